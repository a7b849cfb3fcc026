"""Printed maps: the sheet, the base map, what is painted on it, and its margins."""
