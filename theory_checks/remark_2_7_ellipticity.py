"""Remark 2.7: the flux is elliptic."""

import itertools
from typing import Any

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import anisotropy, bounds
from dendrite_verify.solver.model.algebra import dot

from .prover.certificates import certified, equal, non_negative
from .prover.facts import at_most, equals
from .runner.claims import Control
from .shared import notation as n
from .shared.declarations import erratum, lemma
from .shared.formulas import Formulas, parameters
from .shared.hessian import TYPICAL, RationalFunctions
from .shared.hypotheses import CONVEX
from .shared.symbols import delta

ELLIPTIC = at_most(n.c_A * dot(n.p, n.p), dot(n.F, n.p), r"$c_A|p|^2 \le F(p)\cdot p$")
EULER = equals(dot(n.F, n.p), 2 * n.j, r"$F(p)\cdot p = 2j(p)$")


@lemma(
    "anisotropy.elliptic",
    paper="Remark 2.7, (2.25), (2.26), (2.27)",
    statement=r"For $0 \le \delta < \frac{1}{15}$, $c_A|p|^2 \le F(p)\cdot p = 2j(p) \le C_A|p|^2$ "
    "with "
    r"$c_A = a_0^2(1-3\delta+4\delta/d)^2$ and $C_A = a_0^2(1+\delta)^2$, and both are "
    "attained.",
    method="Each gap is written as a sum of squares.",
    hypotheses=(CONVEX,),
    rests_on=("anisotropy.flux",),
    assumes=(n.WEAK_ANISOTROPY,),
    gives=(ELLIPTIC, EULER),
    control=Control(
        "δ is doubled in a",
        lambda _: Formulas(a=lambda p, k: anisotropy.a(p, parameters(a0=k.a0, delta=2 * k.delta))),
    ),
)
def elliptic(f: Any) -> Finding:
    finding = Finding()
    for dimension in (2, 3):
        field, label = RationalFunctions(dimension), f"{dimension}D"
        p, k, n2 = field.p, field.k, field.squares
        a = f.a(p, k)
        equal(finding, f"{label}: F·p = a²|p|²", dot(f.flux(p, k), p), a**2 * dot(p, p))
        equal(finding, f"{label}: F·p = 2j", dot(f.flux(p, k), p), 2 * f.energy_density(p, k))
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
            (lowest - sp.S.Half, {delta: (0, f.threshold)}),
        )
        attained = [field.at(a**2, point) for point in ((1, 1, 1), (1, 0, 0))]
        name = f"{label}: c_A is attained on the diagonal and C_A on an axis"
        equal(finding, name, attained, list(bounds.ellipticity(parameters(), dimension)))
    return certified(finding)


def _spectral_norm(A: Any, p: Any) -> Any:
    """|A||p|², with the spectral norm, which Frobenius' exceeds. A is 2 × 2."""
    square = A.T * A
    half = square.trace() / 2
    return sp.sqrt(half + sp.sqrt(half**2 - square.det())) * p.dot(p)


@erratum(
    "matrix-norm",
    "Remark 2.7, (2.26)",
    grade="misprint",
    printed=r"$c_A|w|_1^2 \le \int |A(\nabla w)|\,|\nabla w|^2 \le C_A|w|_1^2$, with "
    r"$C_A = \max a^2$.",
    correction=r"$\int A(\nabla w)\nabla w \cdot \nabla w$ belongs in the middle, as in (2.25).",
    consequence="None. Only the corrected form is used.",
    printed_formula=_spectral_norm,
    corrected_formula=lambda A, p: (A * p).dot(p),
)
def matrix_norm(finding: Finding, f: Any, middle: Any) -> None:
    def stated(p: list[Any], k: Any) -> Any:
        columns = [f.apply_tensor(p, unit, k) for unit in ([1, 0], [0, 1])]
        return middle(sp.Matrix(columns).T, sp.Matrix(p)) / dot(p, p)

    value, C_A = stated([sp.S(4), sp.S.One], TYPICAL), bounds.ellipticity(TYPICAL, 2)[1]
    witness = f"at ∇w = (4, 1), a₀ = 1, δ = 1/20, |A| = {float(value):.4f} > C_A = {float(C_A)}"
    finding.require("the upper bound holds near an axis", value <= C_A, witness=witness)
    if finding.met:
        field = RationalFunctions(2)
        p, k = field.p, field.k
        equal(finding, "the integrand is a²|∇w|²", stated(p, k), f.a(p, k) ** 2)
