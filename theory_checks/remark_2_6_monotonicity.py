"""Remark 2.6: the flux is monotone."""

from typing import Any

import numpy as np
import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model.algebra import dot

from .lemma_2_5_convexity import BEYOND
from .prover.certificates import certified, equal, require_all
from .shared import hessian
from .shared.declarations import claim, erratum
from .shared.formulas import parameters
from .shared.hessian import TYPICAL, RationalFunctions, require_convex
from .shared.hypotheses import CONVEX


@claim(
    "anisotropy.monotone",
    paper="Remark 2.6, (2.24)",
    statement=r"For $0 \le \delta < \frac{1}{15}$, $F$ is the gradient of $j$, is continuous at 0, "
    r"and has a positive definite Jacobian elsewhere. So $(F(p)-F(q))\cdot(p-q) \ge 0$ and "
    r"$J(w) - J(v) \le J'(w)[w-v]$, as the proof of Lemma 2.5 spells out.",
    method="Identities, and the certificate of convexity.",
    hypotheses=(CONVEX,),
    rests_on=("anisotropy.hessian", "anisotropy.sylvester"),
    control=BEYOND,
)
def monotone(f: Any) -> Finding:
    finding = Finding()
    for dimension in (2, 3):
        field, label, convex = RationalFunctions(dimension), f"{dimension}D", Finding()
        p, k = field.p, field.k
        F, H = f.flux(p, k), hessian.hessian_of(f.energy_density, dimension)
        equal(finding, f"{label}: F = ∇j", F, field.gradient(f.energy_density(p, k)))
        equal(
            finding,
            f"{label}: Hp = F, so F is 1-homogeneous and continuous at 0",
            [dot(row, p) for row in H],
            F,
        )
        # Two nearby slopes that straddle an axis are where monotonicity is lost first.
        k = parameters(a0=1, delta=f.threshold)
        pair = [[sp.S(20), sp.S(side), *[sp.S.Zero] * (dimension - 2)] for side in (1, -1)]
        jump = [np.subtract(*both) for both in ([f.flux(q, k) for q in pair], pair)]
        name = f"{label}: (F(p) − F(q))·(p − q) for p, q = (20, ±1), δ = {f.threshold}"
        finding.require(name, dot(*jump) >= 0, float(dot(*jump)), "≥ 0")
        hessian.certify(convex, f, dimension)
        require_all(finding, f"{label}: H > 0 away from 0", convex)
    return certified(finding)


@erratum(
    "transposed-flux",
    "Remark 2.6, (2.24)",
    grade="misprint",
    printed=r"$J_a(w) - J_a(v) \le J_a'(w)[w-v] = \int \nabla w \cdot A(\nabla w)\nabla(w-v)$, "
    r"for $\delta < 1/15$.",
    correction=r"$\int A(\nabla w)\nabla w \cdot \nabla(w-v)$, as in (2.17). The order matters, "
    r"since $A$ is not symmetric: $A^Tp = a^2p$.",
    consequence="None. The proof of Lemma 3.6 uses the corrected form.",
    printed_formula=lambda A, p, z: dot(p, A(z)),
    corrected_formula=lambda A, p, z: dot(A(p), z),
)
def transposed_flux(finding: Finding, f: Any, integrand: Any) -> None:
    def stated(p: list[Any], z: list[Any], k: Any) -> Any:
        return integrand(lambda vector: f.apply_tensor(p, vector, k), p, z)

    p, q = [sp.S(2), sp.S.One], [sp.Rational(39, 20), sp.Rational(11, 10)]
    left = f.energy_density(p, TYPICAL) - f.energy_density(q, TYPICAL)
    right = stated(p, [x - y for x, y in zip(p, q, strict=True)], TYPICAL)
    witness = f"for ∇w = (2, 1), ∇v = (39/20, 11/10), δ = 1/20 it reads {float(left):.6f} ≤ {right}"
    finding.require("it holds for two nearby slopes", left <= right, witness=witness)
    field, z = RationalFunctions(3), list(sp.symbols("z1:4"))
    slope = dot(field.gradient(f.energy_density(field.p, field.k)), z)
    equal(finding, "it is the density's derivative", stated(field.p, z, field.k), slope)
    require_convex(finding, f)
