"""The quantities, a family a file: how each is got at the stations, kriged, drawn and put in words."""
