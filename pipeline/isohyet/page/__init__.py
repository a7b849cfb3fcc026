"""The atlas's web page."""
