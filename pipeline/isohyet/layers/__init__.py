"""The mapped quantities: how each is got at the stations, declared, evaluated on the grid and styled."""
