"""Whether rain, or a gauge, has changed: trends and breaks."""
