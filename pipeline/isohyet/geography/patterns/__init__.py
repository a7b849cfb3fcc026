"""What shapes the rain of a place, apart from its gauges: the land, and climatologies that are already mapped."""
