"""From bytes to cells, numbers and dates. Nothing here knows of rain."""
