"""The solver's formulas, as the exact claims see them."""

from types import SimpleNamespace
from typing import Any

import sympy as sp

from dendrite_verify.solver.model import anisotropy, bounds, constitutive

from .symbols import delta


def formulas(**replacements: Any) -> SimpleNamespace:
    """The solver's own formulas and constants. A control replaces one of them."""
    own = vars(anisotropy) | vars(constitutive) | vars(bounds)
    return SimpleNamespace(**own | {"threshold": sp.S(bounds.CONVEXITY_THRESHOLD)} | replacements)


def parameters(kind: str = "analysed", **values: Any) -> SimpleNamespace:
    names = ["a0", "C1", "C2", "D_metal", "D_electrolyte", "sigma_metal", "sigma_electrolyte"]
    symbols = {name: sp.Symbol(name, positive=True) for name in names}
    return SimpleNamespace(**symbols | {"kind": kind, "delta": delta, "growth_sign": 1} | values)
