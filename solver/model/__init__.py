"""The model's formulas, each written once, as arithmetic on SymPy, UFL or NumPy values.

So the exact claims prove things about the very functions that the solver assembles.
"""
