"""How a quantity is declared, and the catalogue of those that the families declare."""
