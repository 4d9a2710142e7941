"""The symbols and the hypotheses that the proofs share."""

from typing import Any

import sympy as sp

from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.model.algebra import dot

from ..prover.facts import Fact, at_most
from ..prover.obligations import REAL, UNIT
from ..prover.quantities import (
    integral,
    local,
    non_negative_constant,
    positive_constant,
    recursive_sequence,
    vector,
    with_previous_value,
)
from .symbols import delta

tau, T, C_star, R_max = map(positive_constant, (r"\tau", "T", "C^*", r"R_{\max}"))
c_A, C_f, lowest, highest = map(positive_constant, ("c_A", "C_f", r"\lambda", r"\Lambda"))
D_min, D_max = positive_constant(r"D_{\min}"), positive_constant(r"D_{\max}")
sigma_min, sigma_max = positive_constant(r"\sigma_{\min}"), positive_constant(r"\sigma_{\max}")
M, sigma_slope = non_negative_constant("M"), non_negative_constant(r"{\sigma'_{\max}}")
# The paper's system has κ = 1 and b = 0. Lifting φ₋ gives κ = b = −φ₋/L₁.
kappa, lift_drift = sp.Symbol(r"\kappa", real=True), sp.Symbol(r"b", real=True)
# τ < 1/(4C*) is a range of ϑ = 2τC*.
theta = positive_constant(r"\vartheta")

# Values at a point. F and j are taken at p, which is ∇uᵏ, and at a second slope q.
u, u_old, c, c_old, phi = map(local, ("u^k", "u^{k-1}", "c^k", "c^{k-1}", r"\phi^k"))
m, R, D, D1, sigma, sigma_prime = map(local, ("m", "R", "D", "D_1", r"\sigma", r"\sigma'"))
p, q, F, F_q = map(vector, ("p", "q", "F(p)", "F(q)"))
j, j_q, v, w = map(local, ("j(p)", "j(q)", "v", "w"))
grad_c, grad_phi, grad_v, grad_w = (vector(rf"\nabla {x}") for x in ("c^k", r"\phi^k", "v", "w"))
E = vector("E^k")
du, dc = (u - u_old) / tau, (c - c_old) / tau
source = -du + kappa * sigma_prime * p[0]


def minus(one: list[Any], other: list[Any]) -> list[Any]:
    return [a - b for a, b in zip(one, other, strict=True)]


def squared_norm(name: str, value: Any) -> Any:
    """‖·‖² over Ω, of a number or a vector."""
    return integral(rf"\|{name}\|^2", dot(value, value) if isinstance(value, list) else value**2)


def summed(term: Any) -> Any:
    """τΣ over the steps up to k."""
    return recursive_sequence(rf"\tau\Sigma{term.name}", lambda before: before + tau * term, 0)


def reaction(f: Any, value: Any = u) -> Any:
    """R = −g′ + m⁻H₁ + m⁺H₂, by the solver's formulas."""
    return f.split_reaction(value, u_old, m) - f.g_prime(value)


volume, t = integral(r"|\Omega|", 1), recursive_sequence("t_k", lambda before: before + tau, 0)
u2, u2_old, du2 = (
    squared_norm("u^k", u),
    squared_norm("u^{k-1}", u_old),
    squared_norm(r"d_\tau u^k", du),
)
c2, c2_old, dc2 = (
    squared_norm("c^k", c),
    squared_norm("c^{k-1}", c_old),
    squared_norm(r"d_\tau c^k", dc),
)
grad_u2, grad_c2 = squared_norm(r"\nabla u^k", p), squared_norm(r"\nabla c^k", grad_c)
phi2, grad_phi2 = squared_norm(r"\phi^k", phi), squared_norm(r"\nabla\phi^k", grad_phi)
v2, grad_v2 = squared_norm("v", v), squared_norm(r"\nabla v", grad_v)
w2, grad_w2 = squared_norm("w", w), squared_norm(r"\nabla w", grad_w)
E2, source2 = squared_norm("E^k", E), squared_norm("f^k", source)
J, J_old = integral("J(u^k)", j), integral("J(u^{k-1})", j_q)
u2_start, c2_start, J_start = map(non_negative_constant, (r"\|u_0\|^2", r"\|c_0\|^2", "J(u_0)"))
u2 = with_previous_value(u2, u2_old, u2_start)
c2 = with_previous_value(c2, c2_old, c2_start)
J = with_previous_value(J, J_old, J_start, within=REAL)

BOX = Fact(r"$\Omega$ is a box, and $d = 2$ or $3$")
WEAK_ANISOTROPY = Fact(r"$0 \le \delta < 1/15$", box={delta: (0, sp.S(bounds.CONVEXITY_THRESHOLD))})
SHORT_STEPS = Fact(
    r"$\tau < 1/2$ and $\tau < 1/(4C^*)$",
    box={tau: (0, sp.S.Half), theta: (0, sp.S.Half)},
    meaning={C_star: theta / (2 * tau)},
)
HORIZON = at_most(t, T, r"$t_k = k\tau \le T$")
DATA = Fact(r"$u_0 \in H^1$, $0 \le u_0 \le 1$ and $c_0 \in L^2$")
# The paper's (3.6), with its domain and its time interval.
STANDING = (BOX, WEAK_ANISOTROPY, SHORT_STEPS, HORIZON, DATA)

OLD_IN_RANGE = Fact(r"$0 \le u^{k-1} \le 1$", box={u_old: UNIT})
IN_RANGE = Fact(r"$0 \le u^k \le 1$", box={u: UNIT})
OLD_IN_L2 = Fact("$c^{k-1} \\in L^2$")
EARLIER_STEPS = Fact("what is assumed of step $k$ holds at each earlier step")
PHASE = Fact(
    r"$u^k \in H^1$ solves (3.1a), $(d_\tau u^k, \chi) + (F(\nabla u^k), \nabla\chi) = (R, \chi)$",
    form=lambda chi, slope: du * chi + dot(F, slope) - R * chi,
)
POTENTIAL = Fact(
    r"$\phi^k \in V$ solves (3.1b), $(\sigma\nabla\phi^k, \nabla\eta) = (f^k, \eta)$",
    form=lambda eta, slope: sigma * dot(grad_phi, slope) - source * eta,
)
CONCENTRATION = Fact(
    r"$c^k \in H^1$ solves (3.1c), "
    r"$(d_\tau c^k + d_\tau u^k, \chi) + (D\nabla c^k + D_1E^k, \nabla\chi) = 0$",
    form=lambda chi, slope: (dc + du) * chi + D * dot(grad_c, slope) + D1 * dot(E, slope),
)
# What the lemmas on one step assume of it, as each of its three equations is added.
AFTER_PHASE = (*STANDING, OLD_IN_RANGE, PHASE, IN_RANGE, EARLIER_STEPS)
AFTER_POTENTIAL = (*AFTER_PHASE, POTENTIAL)
AFTER_STEP = (*AFTER_POTENTIAL, CONCENTRATION)
