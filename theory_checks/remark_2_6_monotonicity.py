"""Remark 2.6: the flux is monotone."""

from collections.abc import Callable

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model.algebra import Vector, dot
from dendrite_verify.solver.model.parameters import Parameters

from .lemma_2_5_convexity import BEYOND
from .prover.certificates import certified, equal, require_all
from .prover.obligations import Expression
from .shared import hessian
from .shared.declarations import claim, erratum
from .shared.formulas import Formulas, parameters
from .shared.hessian import hessian_of, require_convex, times
from .shared.hypotheses import CONVEX
from .shared.symbolic_gradient import TYPICAL, SymbolicGradient


@claim(
    "anisotropy.monotone",
    paper="Remark 2.6, (2.24)",
    statement=r"For $0 \le \delta < \frac{1}{15}$, $F$ is the gradient of $j$, is continuous at 0, "
    r"and has a positive definite Jacobian elsewhere. So $(F(p)-F(q))\cdot(p-q) \ge 0$ and "
    r"$J(w) - J(v) \le J'(w)[w-v]$, as the proof of Lemma 2.5 spells out.",
    method="Exact identities show that the Jacobian of $F$ is the Hessian $H$. The certificate of "
    "Lemma 2.5 shows that $H$ is positive definite.",
    hypotheses=(CONVEX,),
    rests_on=("anisotropy.hessian", "anisotropy.sylvester"),
    # The negative control is that of Lemma 2.5.
    control=BEYOND,
)
def monotone(formulas: Formulas) -> Finding:
    finding, model = Finding(), parameters()
    for dimension in (2, 3):
        gradient, label = SymbolicGradient(dimension), f"{dimension}D"
        p = gradient.p
        F = formulas.flux(p, model)
        H = hessian_of(formulas.energy_density, dimension)

        # The Jacobian of F is H, and F does not jump at p = 0, where H need not exist.
        j = formulas.energy_density(p, model)
        equal(finding, f"{label}: F = ∇j", F, gradient.differentiate(j))
        name = f"{label}: Hp = F, so F is 1-homogeneous and continuous at 0"
        equal(finding, name, times(H, p), F)

        _require_monotone_across_an_axis(finding, formulas, dimension)

        # So (F(p) − F(q))·(p − q) is the integral of (p − q)ᵀH(p − q) ≥ 0 from q to p.
        certificate = Finding()
        hessian.certify(certificate, formulas, dimension)
        require_all(finding, f"{label}: H > 0 away from 0", certificate)
    return certified(finding)


def _minus(one: Vector, other: Vector) -> Vector:
    return [left - right for left, right in zip(one, other, strict=True)]


def _require_monotone_across_an_axis(finding: Finding, formulas: Formulas, dimension: int) -> None:
    """Try two nearby gradients on either side of an axis, where monotonicity is lost first.

    The proof does not need this. It gives a counterexample if the claimed threshold exceeds 0.0672.
    """
    model = parameters(a0=1, delta=formulas.threshold)
    p = sp.S([20, 1, 0])[:dimension]
    q = sp.S([20, -1, 0])[:dimension]
    product = dot(_minus(formulas.flux(p, model), formulas.flux(q, model)), _minus(p, q))
    name = f"{dimension}D: (F(p) − F(q))·(p − q) for p, q = (20, ±1), δ = {formulas.threshold}"
    finding.require(name, product >= 0, observed=float(product), required="≥ 0")


# The integrand of J′(w)[w − v], from the map z ↦ A(p)z, from p = ∇w, and from z = ∇(w − v).
_Integrand = Callable[[Callable[[Vector], Vector], Vector, Vector], Expression]


@erratum(
    "transposed-flux",
    "Remark 2.6, (2.24)",
    grade="misprint",
    printed=r"$J_a(w) - J_a(v) \le J_a'(w)[w-v] = \int \nabla w \cdot A(\nabla w)\nabla(w-v)$, "
    r"for $\delta < 1/15$.",
    correction=r"The integral is $\int A(\nabla w)\nabla w \cdot \nabla(w-v)$, as in the paper's "
    "own formula (2.17) for $J_a'$. The order matters, since $A$ is not symmetric: $A^Tp = a^2p$.",
    consequence="None. The proof of Lemma 3.6 uses the corrected form.",
    printed_formula=lambda A, p, z: dot(p, A(z)),
    corrected_formula=lambda A, p, z: dot(A(p), z),
    # The inequality is then false for v close to w, if the integral is negative.
    near_miss="the corrected integral is a tenth too large",
    near_miss_formula=lambda A, p, z: 11 * dot(A(p), z) / 10,
)
def transposed_flux(finding: Finding, formulas: Formulas, integrand: _Integrand) -> None:
    def stated(p: Vector, z: Vector, model: Parameters) -> Expression:
        return integrand(lambda vector: formulas.apply_tensor(p, vector, model), p, z)

    # For affine w and v it is an inequality between integrands. This pair refutes the printed one.
    grad_w = [sp.S(2), sp.S.One]
    grad_v = [sp.Rational(39, 20), sp.Rational(11, 10)]
    left = formulas.energy_density(grad_w, TYPICAL) - formulas.energy_density(grad_v, TYPICAL)
    right = stated(grad_w, _minus(grad_w, grad_v), TYPICAL)
    witness = (
        "for ∇w = (2, 1), ∇v = (39/20, 11/10), δ = 1/20 the printed inequality reads "
        f"{float(left):.6f} ≤ {right}"
    )
    finding.require("it holds for two nearby slopes", left <= right, witness=witness)

    # It holds for every pair if the integrand is ∇j(p)·z, because a convex j lies above its
    # tangent planes.
    gradient, model = SymbolicGradient(3), parameters()
    z = list(sp.symbols("z1:4"))
    derivative = dot(gradient.differentiate(formulas.energy_density(gradient.p, model)), z)
    equal(finding, "it is the density's derivative", stated(gradient.p, z, model), derivative)
    require_convex(finding, formulas)
