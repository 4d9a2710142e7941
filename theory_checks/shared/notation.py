"""The symbols and the hypotheses that the proofs share.

The statements' files import this as `n`, and so write `n.tau` and `n.PHASE`.
"""

import sympy as sp

from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.model.algebra import dot

from ..prover.facts import Fact, at_most
from ..prover.obligations import REAL, UNIT, Expression, Symbol
from ..prover.quantities import (
    integral,
    local,
    non_negative_constant,
    positive_constant,
    recursive_sequence,
    vector,
    with_previous_value,
)
from .formulas import Formulas
from .symbols import delta

# Constants.
tau = positive_constant(r"\tau")
T = positive_constant("T")
# Remark 2.7: c_A|p|² ≤ F(p)·p.
c_A = positive_constant("c_A")
# Lemma 2.5: the eigenvalues of the Hessian of j lie in [λ, Λ].
lowest = positive_constant(r"\lambda")
highest = positive_constant(r"\Lambda")
# The constant of Friedrichs' inequality.
C_f = positive_constant("C_f")
# The bounds on the coefficients: |m| ≤ M, |R| ≤ C*u, |R| ≤ R_max, and those on D, σ and |σ′|.
M = non_negative_constant("M")
C_star = positive_constant("C^*")
R_max = positive_constant(r"R_{\max}")
D_min = positive_constant(r"D_{\min}")
D_max = positive_constant(r"D_{\max}")
sigma_min = positive_constant(r"\sigma_{\min}")
sigma_max = positive_constant(r"\sigma_{\max}")
sigma_slope = non_negative_constant(r"{\sigma'_{\max}}")
# ϑ stands for 2τC*. That turns τ < 1/(4C*) into a fixed range, ϑ < 1/2, as a certificate needs.
theta = positive_constant(r"\vartheta")
# Subtracting the lift of φ₋ from φ gives the source κσ′∂ₓu and the field E = ∇φ + E_lift·e₁,
# with κ = E_lift = −φ₋/L₁. The paper's system has κ = 1 and E_lift = 0. The proofs hold for any
# values of the two.
kappa = sp.Symbol(r"\kappa", real=True)
lift_drift = sp.Symbol(r"E_{\mathrm{lift}}", real=True)

# The fields at a point, at step k and at step k − 1, and their difference quotients d_τ.
u = local("u^k")
u_old = local("u^{k-1}")
c = local("c^k")
c_old = local("c^{k-1}")
phi = local(r"\phi^k")
grad_c = vector(r"\nabla c^k")
grad_phi = vector(r"\nabla \phi^k")
E = vector("E^k")
du = (u - u_old) / tau
dc = (c - c_old) / tau

# The flux F and the energy density j, at p = ∇uᵏ and at a second gradient q, such as ∇uᵏ⁻¹.
p = vector("p")
q = vector("q")
F = vector("F(p)")
F_q = vector("F(q)")
j = local("j(p)")
j_q = local("j(q)")

# The coefficients at a point, the scheme's reaction R, and the source fᵏ of the potential.
m = local("m")
R = local("R")
D = local("D")
D1 = local("D_1")
sigma = local(r"\sigma")
sigma_prime = local(r"\sigma'")
source = -du + kappa * sigma_prime * p[0]

# Two arbitrary functions in H¹.
v = local("v")
w = local("w")
grad_v = vector(r"\nabla v")
grad_w = vector(r"\nabla w")


def minus(one: list[Expression], other: list[Expression]) -> list[Expression]:
    """Subtract one vector from another.

    Args:
        one: A list of components.
        other: Another, of the same length.

    Returns:
        The components of one − other.

    Example:
        >>> minus(p, q)[0]
        (p)_1 - (q)_1
    """
    return [left - right for left, right in zip(one, other, strict=True)]


def squared_norm(name: str, value: Expression | list[Expression]) -> Symbol:
    r"""Make the symbol for ‖value‖², the integral of |value|² over Ω.

    Args:
        name: The LaTeX of what stands inside the norm.
        value: A number or a vector, at a point.

    Returns:
        The integral.

    Example:
        >>> norm = squared_norm("v - w", v - w)
        >>> norm, norm.integrand
        (\|v - w\|^2, (v - w)**2)
    """
    square = dot(value, value) if isinstance(value, list) else value**2
    return integral(rf"\|{name}\|^2", square)


def summed(term: Symbol) -> Symbol:
    r"""Make the symbol for τ times the sum of a quantity over the steps 1 to k.

    Args:
        term: A quantity ≥ 0 of step k, such as a squared norm.

    Returns:
        A sequence that starts at 0, and grows by τ·term at each step.

    Example:
        >>> total = summed(v2)
        >>> total, total.recurrence.now - total.recurrence.before
        (\tau\Sigma\|v\|^2, \tau*\|v\|^2)
    """
    return recursive_sequence(rf"\tau\Sigma{term.name}", lambda before: before + tau * term, 0)


def reaction(formulas: Formulas, value: Expression = u) -> Expression:
    """Give the scheme's reaction R = −g′(uᵏ) + m⁻H₁(uᵏ, uᵏ⁻¹) + m⁺H₂(uᵏ, uᵏ⁻¹) of (3.1a).

    Args:
        formulas: Where g′ and the splitting are taken from.
        value: What stands for uᵏ.

    Returns:
        What the symbol `R` stands for.

    Example:
        >>> reaction(Formulas(), value=sp.S.Zero)
        0
    """
    return formulas.split_reaction(value, u_old, m) - formulas.g_prime(value)


volume = integral(r"|\Omega|", 1)
t = recursive_sequence("t_k", lambda before: before + tau, 0)

# A name that ends in 2 is a squared norm in L²(Ω).
du2 = squared_norm(r"d_\tau u^k", du)
dc2 = squared_norm(r"d_\tau c^k", dc)
grad_u2 = squared_norm(r"\nabla u^k", p)
grad_c2 = squared_norm(r"\nabla c^k", grad_c)
phi2 = squared_norm(r"\phi^k", phi)
grad_phi2 = squared_norm(r"\nabla\phi^k", grad_phi)
E2 = squared_norm("E^k", E)
source2 = squared_norm("f^k", source)
v2 = squared_norm("v", v)
w2 = squared_norm("w", w)
grad_v2 = squared_norm(r"\nabla v", grad_v)
grad_w2 = squared_norm(r"\nabla w", grad_w)

# The integrals that the inductions over k follow from their initial values.
u2_start = non_negative_constant(r"\|u_0\|^2")
u2_old = squared_norm("u^{k-1}", u_old)
u2 = with_previous_value(squared_norm("u^k", u), u2_old, u2_start)
c2_start = non_negative_constant(r"\|c_0\|^2")
c2_old = squared_norm("c^{k-1}", c_old)
c2 = with_previous_value(squared_norm("c^k", c), c2_old, c2_start)
J_start = non_negative_constant("J(u_0)")
J_old = integral("J(u^{k-1})", j_q)
J = with_previous_value(integral("J(u^k)", j), J_old, J_start, within=REAL)

# The standing hypotheses.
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

# What is assumed or shown of one step.
OLD_IN_RANGE = Fact(r"$0 \le u^{k-1} \le 1$", box={u_old: UNIT})
IN_RANGE = Fact(r"$0 \le u^k \le 1$", box={u: UNIT})
OLD_IN_L2 = Fact(r"$c^{k-1} \in L^2$")
EARLIER_STEPS = Fact("what is assumed of step $k$ holds at each earlier step")

# The three equations of a step, in weak form.
PHASE = Fact(
    r"$u^k \in H^1$ solves (3.1a), that is, "
    r"$(d_\tau u^k, \chi) + (F(\nabla u^k), \nabla\chi) = (R, \chi)$",
    form=lambda chi, gradient: du * chi + dot(F, gradient) - R * chi,
)
POTENTIAL = Fact(
    r"$\phi^k \in V$ solves (3.1b), that is, $(\sigma\nabla\phi^k, \nabla\eta) = (f^k, \eta)$",
    form=lambda eta, gradient: sigma * dot(grad_phi, gradient) - source * eta,
)
CONCENTRATION = Fact(
    r"$c^k \in H^1$ solves (3.1c), that is, $(d_\tau c^k + d_\tau u^k, \chi) + (D\nabla c^k + "
    r"D_1E^k, \nabla\chi) = 0$",
    form=lambda chi, gradient: (dc + du) * chi + D * dot(grad_c, gradient) + D1 * dot(E, gradient),
)

# What the lemmas on one step assume of it, as each of its three equations is added.
AFTER_PHASE = (*STANDING, OLD_IN_RANGE, PHASE, IN_RANGE, EARLIER_STEPS)
AFTER_POTENTIAL = (*AFTER_PHASE, POTENTIAL)
AFTER_STEP = (*AFTER_POTENTIAL, CONCENTRATION)
