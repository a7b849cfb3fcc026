"""The first stage: from the inputs to a table with a row a station."""
