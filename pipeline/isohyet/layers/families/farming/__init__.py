"""The families that a farmer plans by."""
