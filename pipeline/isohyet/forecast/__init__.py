"""The two forecast methods: arrays in, arrays out."""
