"""The model's formulas, each written once, as arithmetic on SymPy, UFL or NumPy values."""
