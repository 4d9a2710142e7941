"""NIST's PFHub benchmark 7a: its problem, its exact solution, and the results that others uploaded.

It is a manufactured solution of the Allen–Cahn equation, which is our phase equation with δ = 0 and
m = 0. The study `pfhub7` runs it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import sympy as sp

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model.parameters import Parameters

from .suite_cases import smooth_case

END = 8
# The benchmark fits its orders to the errors in this range.
LEAST_ERROR = 1e-4
GREATEST_ERROR = 5e-3


@dataclass(frozen=True, kw_only=True)
class Upload:
    """Another code's results. No upload states an order, so these are our least-squares fits.

    Attributes:
        code: What the report calls it.
        source: Its name at PFHub.
        levels: How many errors it published.
        order_of_all: The order that fits all of them.
        levels_in_range: How many of them are in the benchmark's range.
        order_in_range: The order that fits those, or None if they are fewer than the three that the
            benchmark asks for.
        errors: Three of its errors in L², by the spacing of the mesh. A refinement in τ has none.

    Example:
        >>> [upload.code for upload in UPLOADS if upload.order_in_range is None]
        ['FiPy', 'PRISMS-PF, quadratic']
    """

    code: str
    source: str
    levels: int
    order_of_all: float
    levels_in_range: int
    order_in_range: float | None
    errors: dict[float, float]


# From github.com/usnistgov/pfhub: the uploads are in _data/simulations/, and their numbers in
# results/benchmark7a.0.ipynb.raw.html.
UPLOADS = (
    Upload(
        code="FiPy",
        source="fipy_7a_explicitDW",
        levels=4,
        order_of_all=2.11,
        levels_in_range=2,
        order_in_range=None,
        errors={0.005: 1.39e-3, 0.0025: 3.37e-4, 0.00125: 8.34e-5},
    ),
    Upload(
        code="PRISMS-PF, linear",
        source="PRISMSPF_Linear",
        levels=6,
        order_of_all=2.13,
        levels_in_range=6,
        order_in_range=2.13,
        errors={0.0078: 1.83e-3, 0.0039: 4.18e-4, 0.00195: 1.03e-4},
    ),
    Upload(
        code="PRISMS-PF, quadratic",
        source="PRISMSPF_Quad",
        levels=6,
        order_of_all=3.68,
        levels_in_range=2,
        order_in_range=None,
        errors={0.0104: 5.09e-4, 0.0052: 1.97e-5, 0.0026: 2.55e-6},
    ),
    Upload(
        code="FiPy, time",
        source="fipy_7a_explicitDW",
        levels=8,
        order_of_all=0.46,
        levels_in_range=4,
        order_in_range=0.97,
        errors={},
    ),
)


def benchmark_case(degree: int, cells: int, steps: int) -> Case:
    """Make the benchmark's case, on the rectangle [0, 1] × [0, 1/2].

    Args:
        degree: That of the elements.
        cells: The number of cells along x. There are half as many along y.
        steps: The number of steps up to the final time.

    Returns:
        The case. It holds neither the benchmark's initial data nor its boundary conditions.

    Example:
        >>> case = benchmark_case(degree=1, cells=128, steps=16)
        >>> case.domain.cells, case.time.step
        ((128, 64), 0.5)
    """
    settings = {
        "model": {"kind": "physical", "a0": 0.02, "delta": 0, "gamma": 4, "C1": 0, "C2": 0},
        "domain": {"size": [1, 0.5], "cells": [cells, cells // 2], "degree": degree},
        "time": {"end": END, "step": END / steps},
    }
    return smooth_case(2, 2, settings)


@dataclass(frozen=True)
class ExactSolution:
    """The benchmark's solution and its source, as NumPy functions of (t, x, y).

    Attributes:
        u: The phase field.
        source: ∂ₜu + γg′(u) − a₀²Δu.
    """

    u: Callable[[float, np.ndarray, np.ndarray], np.ndarray]
    source: Callable[[float, np.ndarray, np.ndarray], np.ndarray]


@cache
def exact_solution(model: Parameters) -> ExactSolution:
    """Derive the source of the wavy front u = (1 − tanh((y − α)/(√2·a₀)))/2.

    Its height is α = 1/4 + 0.0075·t·sin(8πx) + 0.03·sin(22πx + 0.0625πt). SymPy differentiates g
    here, so that the source does not depend on the solver's own g′.

    Args:
        model: The coefficients of the benchmark's case.

    Returns:
        The solution and its source.

    Example:
        >>> model = benchmark_case(degree=1, cells=4, steps=1).model.parameters
        >>> round(float(exact_solution(model).u(0, 0, 0.25)), 6)
        0.5
    """
    t, x, y, s = sp.symbols("t x y s", real=True)
    growing_wave = 0.0075 * t * sp.sin(8 * sp.pi * x)
    travelling_wave = 0.03 * sp.sin(sp.pi * (22 * x + 0.0625 * t))
    height = 0.25 + growing_wave + travelling_wave
    u = (1 - sp.tanh((y - height) / (2**0.5 * model.a0))) / 2
    g_prime = model.laws.g(s).diff(s).subs(s, u)
    laplacian = u.diff(x, 2) + u.diff(y, 2)
    source = u.diff(t) + model.gamma * g_prime - model.a0**2 * laplacian
    return ExactSolution(sp.lambdify((t, x, y), u), sp.lambdify((t, x, y), source, cse=True))
