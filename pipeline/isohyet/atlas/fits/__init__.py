"""The third stage: fitting, scoring and gridding the surfaces, by way of the cache."""
