"""From stations' values to a fitted surface. Every job gets its mean field here."""
