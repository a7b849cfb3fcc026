"""The covariance model, and how it is chosen and fitted."""
