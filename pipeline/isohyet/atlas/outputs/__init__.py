"""The last stage: every file of an atlas."""
