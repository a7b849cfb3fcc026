"""A sheet of A4 to hand in: how one is declared, and written as PDF or HTML."""
