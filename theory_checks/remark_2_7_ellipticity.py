"""Remark 2.7: the flux is elliptic."""

import itertools
from typing import Any

import sympy as sp

from .engine import Control, Finding, anisotropy, bounds, claim, dot, erratum, refuted
from .engine.exact import certified, delta, equal, formulas, non_negative, parameters
from .engine.hessian import TYPICAL, rational_functions
from .engine.hypotheses import CONVEX


@claim(
    "anisotropy.elliptic",
    paper="anisotropicbounds",
    statement=r"$c_A|p|^2 \le F(p)\cdot p \le C_A|p|^2$ with "
    r"$c_A = a_0^2(1-3\delta+4\delta/d)^2$ and $C_A = a_0^2(1+\delta)^2$, and both are "
    "attained.",
    method="Each gap is written as a sum of squares.",
    hypotheses=(CONVEX,),
    rests_on=("anisotropy.flux",),
    control=Control(
        "δ is doubled in a",
        lambda _: formulas(a=lambda p, k: anisotropy.a(p, parameters(a0=k.a0, delta=2 * k.delta))),
    ),
)
def elliptic(f: Any) -> Finding:
    finding = Finding()
    for dimension in (2, 3):
        field, label = rational_functions(dimension), f"{dimension}D"
        p, k, n2 = field.p, field.k, field.squares
        a = f.a(p, k)
        equal(finding, f"{label}: F·p = a²|p|²", dot(f.flux(p, k), p), a**2 * dot(p, p))
        spread = sum((x - y) ** 2 for x, y in itertools.combinations(n2, 2)) / dimension
        lowest, highest = 1 - 3 * k.delta + 4 * k.delta / dimension, 1 + k.delta
        equal(
            finding,
            f"{label}: a − √c_A is δ times a sum of squares",
            a / k.a0 - lowest,
            4 * k.delta * spread,
        )
        equal(
            finding,
            f"{label}: √C_A − a is δ times a sum of squares",
            highest - a / k.a0,
            4 * k.delta * field.mixed,
        )
        non_negative(
            finding,
            f"{label}: √c_A ≥ a₀/2",
            (lowest.as_expr() - sp.S.Half, {delta: (0, f.threshold)}),
        )
        attained = [field.at(a**2, point) for point in ((1, 1, 1), (1, 0, 0))]
        name = f"{label}: c_A is attained on the diagonal and C_A on an axis"
        equal(finding, name, attained, list(bounds.ellipticity(parameters(), dimension)))
    return certified(finding)


def _tensor(f: Any, p: list[Any], k: Any) -> Any:
    return sp.Matrix([f.apply_tensor(p, unit, k) for unit in ([1, 0], [0, 1])]).T


@erratum(
    "matrix-norm",
    "anisotropicbounds",
    printed=r"$\int |A(\nabla w)|\,|\nabla w|^2 \le C_A|w|_1^2$ with $C_A = \max a^2$.",
    correction=r"$\int A(\nabla w)\nabla w \cdot \nabla w$ belongs in the middle.",
    consequence="The argument survives: only the corrected form is used.",
)
def matrix_norm(f: Any) -> Finding:
    A, C_A = _tensor(f, [sp.S(4), sp.S.One], TYPICAL), bounds.ellipticity(TYPICAL, 2)[1]
    # The spectral norm is the least of the usual matrix norms.
    norm = sp.sqrt(max((A.T * A).eigenvals()))
    witness = f"at p = (4, 1), a₀ = 1, δ = 1/20, |A| = {float(norm):.4f} > C_A = {float(C_A)}"
    finding = refuted((A.T * A - C_A**2 * sp.eye(2)).det() < 0, witness)
    field = rational_functions(3)
    p, k = field.p, field.k
    equal(finding, "A(p)p·p = a²|p|²", dot(f.apply_tensor(p, p, k), p), f.a(p, k) ** 2 * dot(p, p))
    return finding
