"""Numbers that illustrate the convexity of the energy density, for the report's tables and plots.

They come from the solver's own formulas, in floating point. No verdict depends on them.
"""

import itertools
from fractions import Fraction
from functools import cache

import numpy as np
import pandas as pd
import sympy as sp

from dendrite_verify.solver.model import bounds

from .formulas import Formulas, parameters
from .hessian import FunctionOfGradient, entries, hessian_of
from .symbolic_gradient import SymbolicGradient
from .symbols import delta

_STRENGTHS = (0, 0.02, 0.04, 0.05, 0.06, float(bounds.CONVEXITY_THRESHOLD), 0.08, 0.1)
# The gradients p that are sampled have whole components, of at most this size.
_LARGEST_COMPONENT = 6


def least_eigenvalue_table(formulas: Formulas) -> pd.DataFrame:
    """Tabulate the least eigenvalue of the Hessian H(p)/a₀² over many directions p, against δ.

    Args:
        formulas: Where the energy density is taken from.

    Returns:
        A row for each δ, with the columns "δ", "least in 2D" and "least in 3D".

    Example:
        >>> least_eigenvalue_table(Formulas()).iloc[3].round(10).tolist()
        [0.05, 0.2625, 0.2625]
    """
    table = pd.DataFrame({"δ": _STRENGTHS})
    for dimension in (2, 3):
        table[f"least in {dimension}D"] = _least_eigenvalues(formulas.energy_density, dimension)
    return table


@cache
def _least_eigenvalues(density: FunctionOfGradient, dimension: int) -> tuple[float, ...]:
    """One for each δ. They are cached, since the negative control has the same density."""
    gradient = SymbolicGradient(dimension)
    hessian = entries(hessian_of(density, dimension))
    evaluate = sp.lambdify((*gradient.p, parameters().a0, delta), hessian, cse=True)
    components = range(-_LARGEST_COMPONENT, _LARGEST_COMPONENT + 1)
    points = [p for p in itertools.product(components, repeat=dimension) if any(p)]
    coordinates = np.array(points, dtype=float).T
    least = []
    for strength in _STRENGTHS:
        # An entry that does not depend on p comes back as one number.
        values = [np.broadcast_to(x, len(points)) for x in evaluate(*coordinates, 1.0, strength)]
        matrices = np.stack(values, axis=-1).reshape(-1, dimension, dimension)
        least.append(float(np.linalg.eigvalsh(matrices).min()))
    return tuple(least)


def polar_table(formulas: Formulas) -> pd.DataFrame:
    """Tabulate a and a + a″ against the angle θ of p, for a δ below, at and above the threshold.

    In two dimensions the energy density is convex where the stiffness a + a″ is not negative.

    Args:
        formulas: Where a is taken from.

    Returns:
        A row for each curve, δ and θ.

    Example:
        >>> list(polar_table(Formulas()).columns)
        ['curve', 'δ', 'θ', 'value']
    """
    theta = sp.Symbol("θ")
    a = formulas.a([sp.cos(theta), sp.sin(theta)], parameters(a0=1))
    curves = {"a/a₀": a, "stiffness (a + a″)/a₀": a + a.diff(theta, 2)}
    angles = np.linspace(0, 2 * np.pi, 121)
    tables = []
    for name, curve in curves.items():
        evaluate = sp.lambdify((theta, delta), curve)
        for strength in (Fraction(1, 20), bounds.CONVEXITY_THRESHOLD, Fraction(1, 10)):
            values = evaluate(angles, float(strength))
            columns = {"curve": name, "δ": f"δ = {strength}", "θ": angles, "value": values}
            tables.append(pd.DataFrame(columns))
    return pd.concat(tables)
