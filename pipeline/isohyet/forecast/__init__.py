"""The two forecasts. Only their own commands import them."""
