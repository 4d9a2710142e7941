"""Remark 2.6: the flux is monotone."""

from typing import Any

import numpy as np
import sympy as sp

from .engine import Finding, claim, dot, erratum, hessian, refuted
from .engine.exact import certified, equal, parameters
from .engine.hessian import TYPICAL, rational_functions, require_convex
from .engine.hypotheses import CONVEX
from .lemma_2_5_convexity import BEYOND


@claim(
    "anisotropy.monotone",
    paper="monotone",
    statement=r"$(F(p)-F(q))\cdot(p-q) \ge 0$, and $J(w) - J(v) \le J'(w)[w-v]$.",
    method="$F$ is shown to be the gradient of the density $j$, to be continuous at 0, and "
    "to have a positive definite Jacobian elsewhere.",
    hypotheses=(CONVEX,),
    rests_on=("anisotropy.hessian", "anisotropy.sylvester"),
    control=BEYOND,
)
def monotone(f: Any) -> Finding:
    finding = Finding()
    for dimension in (2, 3):
        field, label, convex = rational_functions(dimension), f"{dimension}D", Finding()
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
        finding.require(
            f"{label}: H > 0 away from 0", convex.met, "certified", witness=convex.witness
        )
    finding.notes.append(
        "Along any segment, t ↦ F(q + t(p − q))·(p − q) is continuous, and increasing except where "
        "the segment meets 0. That is monotonicity, and its integral is the inequality."
    )
    return certified(finding)


@erratum(
    "transposed-flux",
    "convexineq",
    printed=r"$J(w) - J(v) \le \int \nabla w \cdot A(\nabla w)\nabla(w-v)$.",
    correction=r"$\int A(\nabla w)\nabla w \cdot \nabla(w-v)$. The order matters, since $A$ is not "
    r"symmetric: $A^Tp = a^2p$.",
    consequence="The argument survives: the energy estimate uses the corrected form.",
)
def transposed_flux(f: Any) -> Finding:
    p, q = [sp.S(2), sp.S.One], [sp.Rational(39, 20), sp.Rational(11, 10)]
    left = f.energy_density(p, TYPICAL) - f.energy_density(q, TYPICAL)
    right = dot(p, f.apply_tensor(p, [x - y for x, y in zip(p, q, strict=True)], TYPICAL))
    witness = f"for ∇w = (2, 1), ∇v = (39/20, 11/10), δ = 1/20 it reads {float(left):.6f} ≤ {right}"
    finding = refuted(left > right, witness)
    field = rational_functions(3)
    gradient = field.gradient(f.energy_density(field.p, field.k))
    equal(
        finding,
        "A(p)p is the density's gradient",
        f.apply_tensor(field.p, field.p, field.k),
        gradient,
    )
    require_convex(finding, f)
    return finding
