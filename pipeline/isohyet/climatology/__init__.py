"""The climatological methods: arrays in, arrays out, one method a file."""
