"""Making an atlas. stages.py reads as the whole job: read, summarise, plan, krige, write."""
