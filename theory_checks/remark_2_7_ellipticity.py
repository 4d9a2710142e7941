"""Remark 2.7: the flux is elliptic."""

import itertools
from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import anisotropy, bounds
from dendrite_verify.solver.model.algebra import Vector, dot
from dendrite_verify.solver.model.parameters import Parameters

from .prover.certificates import certified, equal, non_negative
from .prover.facts import at_most, equals
from .prover.obligations import Expression
from .prover.vectors import Dot
from .runner.claims import Control
from .shared import notation as n
from .shared.declarations import erratum, lemma
from .shared.formulas import Formulas, parameters
from .shared.hypotheses import CONVEX
from .shared.symbolic_gradient import AXIS, DIAGONAL, TYPICAL, SymbolicGradient
from .shared.symbols import delta

ELLIPTIC = at_most(n.c_A * Dot(n.p, n.p), Dot(n.F(n.p), n.p))
EULER = equals(Dot(n.F(n.p), n.p), 2 * n.j(n.p))


def _a_with_doubled_delta(p: Vector, model: Parameters) -> Expression:
    """The negative control: an a that is not the one in the flux."""
    return anisotropy.a(p, replace(model, delta=2 * model.delta))


@lemma(
    "anisotropy.elliptic",
    paper="Remark 2.7, (2.25), (2.26), (2.27)",
    statement=r"For $0 \le \delta < \frac{1}{15}$, $c_A|p|^2 \le F(p)\cdot p = 2j(p) \le C_A|p|^2$ "
    r"with $c_A = a_0^2(1-3\delta+4\delta/d)^2$ and $C_A = a_0^2(1+\delta)^2$, and both bounds are "
    "attained.",
    method=r"The difference between $a$ and each of its bounds is $\delta$ times a sum of squares.",
    hypotheses=(CONVEX,),
    rests_on=("anisotropy.flux",),
    assumes=(n.WEAK_ANISOTROPY,),
    gives=(ELLIPTIC, EULER),
    control=Control("δ is doubled in a", lambda _: Formulas(a=_a_with_doubled_delta)),
)
def elliptic(formulas: Formulas) -> Finding:
    finding, model = Finding(), parameters()
    for dimension in (2, 3):
        gradient, label = SymbolicGradient(dimension), f"{dimension}D"
        p = gradient.p
        a = formulas.a(p, model)
        F_dot_p = dot(formulas.flux(p, model), p)
        # By these identities it is enough to bound a².
        equal(finding, f"{label}: F·p = a²|p|²", F_dot_p, a**2 * gradient.length_squared)
        equal(finding, f"{label}: F·p = 2j", F_dot_p, 2 * formulas.energy_density(p, model))
        _require_extremes_of_a(finding, formulas, gradient)
    return certified(finding)


def _require_extremes_of_a(
    finding: Finding, formulas: Formulas, gradient: SymbolicGradient
) -> None:
    """Show that a² is least on the diagonal and greatest on an axis, where it is c_A and C_A."""
    dimension, model = gradient.dimension, parameters()
    label = f"{dimension}D"
    a = formulas.a(gradient.p, model)
    lowest = gradient.at(a / model.a0, DIAGONAL)
    highest = gradient.at(a / model.a0, AXIS)

    # a lies between these two values, since S − 1/d and 1 − S are sums of squares.
    pairs = itertools.combinations(gradient.normal_squares, 2)
    spread = sum((first - second) ** 2 for first, second in pairs) / dimension
    name = f"{label}: a − √c_A is δ times a sum of squares"
    equal(finding, name, a / model.a0 - lowest, 4 * delta * spread)
    name = f"{label}: √C_A − a is δ times a sum of squares"
    equal(finding, name, highest - a / model.a0, 4 * delta * gradient.cross_terms)

    # The lower one is positive, so the inequalities may be squared.
    claimed = {delta: (0, formulas.threshold)}
    non_negative(finding, f"{label}: √c_A ≥ a₀/2", (lowest - sp.S.Half, claimed))
    attained = [gradient.at(a**2, DIAGONAL), gradient.at(a**2, AXIS)]
    name = f"{label}: c_A is attained on the diagonal and C_A on an axis"
    equal(finding, name, attained, list(bounds.ellipticity(model, dimension)))


def _with_spectral_norm(A: sp.Matrix, p: sp.Matrix) -> Expression:
    """|A||p|² for a 2 × 2 matrix A, where |A|² is the greater eigenvalue of AᵀA.

    The paper does not say which norm it means. The Frobenius norm is larger, so it fails too.
    """
    gram = A.T * A
    half_trace = gram.trace() / 2
    greater_eigenvalue = half_trace + sp.sqrt(half_trace**2 - gram.det())
    return sp.sqrt(greater_eigenvalue) * p.dot(p)


@erratum(
    "matrix-norm",
    "Remark 2.7, (2.26)",
    grade="misprint",
    printed=r"$c_A|w|_1^2 \le \int |A(\nabla w)|\,|\nabla w|^2 \le C_A|w|_1^2$, with "
    r"$C_A = \max a^2$.",
    correction=r"$\int A(\nabla w)\nabla w \cdot \nabla w$ belongs in the middle, as in the "
    "identity (2.25) from which the paper derives the bounds.",
    consequence="None. Only the corrected form is used.",
    printed_formula=_with_spectral_norm,
    corrected_formula=lambda A, p: (A * p).dot(p),
    # The upper bound is then false on an axis, where a² = C_A.
    near_miss="the corrected integrand is a hundredth too large",
    near_miss_formula=lambda A, p: 101 * (A * p).dot(p) / 100,
)
def matrix_norm(
    finding: Finding, formulas: Formulas, integrand: Callable[[sp.Matrix, sp.Matrix], Expression]
) -> None:
    def ratio(p: Vector, model: Parameters) -> Expression:
        """The integrand divided by |p|², which is said to lie between c_A and C_A."""
        columns = [formulas.apply_tensor(p, unit, model) for unit in ([1, 0], [0, 1])]
        A = sp.Matrix(columns).T
        return integrand(A, sp.Matrix(p)) / dot(p, p)

    # Near an axis a² is almost C_A, and the term a∇a pᵀ takes the norm of A above it.
    value = ratio([sp.S(4), sp.S.One], TYPICAL)
    _, C_A = bounds.ellipticity(TYPICAL, 2)
    witness = f"at ∇w = (4, 1), a₀ = 1, δ = 1/20, |A| = {float(value):.4f} > C_A = {float(C_A)}"
    finding.require("the upper bound holds near an axis", value <= C_A, witness=witness)
    if not value.is_Rational:
        # The identity below is for rational functions. With square roots SymPy would not finish.
        finding.require("the integrand is a²|∇w|²", None, witness="it has square roots")
        return

    # Both bounds hold for every w if the ratio is a², whose extremes are c_A and C_A.
    p, model = SymbolicGradient(2).p, parameters()
    equal(finding, "the integrand is a²|∇w|²", ratio(p, model), formulas.a(p, model) ** 2)
