"""The quantities and the hypotheses that the proofs share.

The statements' files import this as `n`, and so write `n.tau` and `n.PHASE`. A quantity's second
argument is the description that the report prints.
"""

import sympy as sp

from dendrite_verify.solver.model import bounds

from ..prover.facts import EarlierSteps, Sentence, WeakForm, Within, at_most
from ..prover.integrals import integral, squared_norm
from ..prover.obligations import NON_NEGATIVE, Expression
from ..prover.quantities import (
    H1,
    Quantity,
    Space,
    arbitrary_vector,
    constant,
    field,
    positive_constant,
    step_value,
    vector_field,
)
from ..prover.sequences import initial, previous, recursive_sequence, running_sum
from ..prover.vectors import E_1, Dot, function_of_a_vector, gradient
from .formulas import Formulas

# Constants.
tau = positive_constant(r"\tau", "the time step")
T = positive_constant("T", "the final time")
a0 = positive_constant("a_0", "the scale of $a$")
delta = constant(r"\delta", "the strength of the anisotropy")
c_A = positive_constant("c_A", "the least value of $a^2$")
C_f = positive_constant("C_f", "the constant of Friedrichs' inequality")
M = constant("M", "the greatest value of $|m|$", within=NON_NEGATIVE)
C_star = positive_constant(
    "C^*",
    "a Lipschitz constant of the reaction",
    equal_to=lambda formulas: formulas.reaction_slope(M),
)
R_max = positive_constant(r"R_{\max}", "a bound on the reaction")
D_min = positive_constant(r"D_{\min}", "the least diffusivity")
D_max = positive_constant(r"D_{\max}", "the greatest diffusivity")
sigma_min = positive_constant(r"\sigma_{\min}", "the least conductivity")
sigma_max = positive_constant(r"\sigma_{\max}", "the greatest conductivity")
sigma_slope = constant(r"{\sigma'_{\max}}", r"a bound on $|\sigma'|$", within=NON_NEGATIVE)
# Subtracting the lift of φ₋ from φ gives the source κσ′∂ₓu and the field E = ∇φ + E_lift·e₁,
# with κ = E_lift = −φ₋/L₁. The proofs hold for any values of the two.
kappa = constant(r"\kappa", "any number, which is 1 in the paper")
lift_drift = constant(r"E_{\mathrm{lift}}", "any number, which is 0 in the paper")

# The functions of H¹ that vanish on both electrodes.
V = Space.V

# The fields at step k and at step k − 1, and their difference quotients d_τ.
u = field("u^k", "the phase field at step $k$", space=H1, initial_space=H1)
c = field("c^k", "the concentration at step $k$", space=H1)
phi = field(
    r"\phi^k", "the potential, where $V$ is the part of $H^1$ that is 0 on both electrodes", space=V
)
u_old = previous(u)
c_old = previous(c)
du = field(r"d_\tau u^k", equal_to=(u - u_old) / tau)
dc = field(r"d_\tau c^k", equal_to=(c - c_old) / tau)
grad_u = gradient(u)
grad_c = gradient(c)
grad_phi = gradient(phi)

# The anisotropy a(p) and the flux F(p). The facts about them are stated for all p and q.
a = function_of_a_vector("a", "the anisotropy, a function of the direction of its argument")
F = function_of_a_vector("F", "the anisotropic flux, $F(p) = A(p)p$", gives_a_vector=True)
p = arbitrary_vector("p")
q = arbitrary_vector("q")


def j(vector: Expression) -> Expression:
    """Give the energy density.

    Args:
        vector: A gradient.

    Returns:
        a²|vector|²/2.

    Example:
        >>> j(sp.S.Zero)
        0
    """
    return a(vector) ** 2 * Dot(vector, vector) / 2


def reaction(formulas: Formulas, new: Expression = u, old: Expression = u_old) -> Expression:
    """Give the scheme's reaction −g′(uᵏ) + m⁻H₁(uᵏ, uᵏ⁻¹) + m⁺H₂(uᵏ, uᵏ⁻¹), of (3.1a).

    Args:
        formulas: Where g′ and the splitting are taken from.
        new: What stands for uᵏ.
        old: What stands for uᵏ⁻¹.

    Returns:
        The definition of `R`.

    Example:
        >>> reaction(Formulas(), new=sp.S.Zero)
        0
    """
    return formulas.split_reaction(new, old, m) - formulas.g_prime(new)


# The coefficients, the reaction, the source of the potential, and the field that drives c.
m = field("m", "the reaction rate $m(c^{k-1})$")
D = field("D", "the diffusivity $D(u^k)$")
D1 = field("D_1", "the mobility $D_1(u^k, c^{k-1})$")
sigma = field(r"\sigma", r"the conductivity $\sigma(u^k)$")
sigma_prime = field(r"\sigma'", r"the derivative $\sigma'(u^k)$")
R = field("R", "the reaction $m^-H_1 + m^+H_2 - g'$ of the scheme", equal_to=reaction)
source = field("f^k", "the source", equal_to=-du + kappa * sigma_prime * Dot(grad_u, E_1))
E = vector_field("E^k", "the field that drives the ions", equal_to=grad_phi + lift_drift * E_1)

# Test functions.
v = field("v", space=H1)
w = field("w", space=H1)
eta = field(r"\eta", space=V)
grad_v = gradient(v)
grad_w = gradient(w)
grad_eta = gradient(eta)

# The limit of u as τ → 0.
u_limit = field("u", "the limit of the phase field", space=H1)


def summed(term: Quantity) -> Quantity:
    r"""Make τ times the sum of a quantity over the steps 1 to k.

    Args:
        term: A quantity of step k, such as a squared norm.

    Returns:
        A sequence that starts at 0, and grows by τ·term at each step.

    Example:
        >>> summed(u2)
        \tau\sum_{i=1}^k \|u^i\|^2
    """
    return running_sum(term, tau)


volume = integral(r"|\Omega|", 1)
t = recursive_sequence("t_k", lambda before: before + tau, 0, NON_NEGATIVE, "the time")

# A name that ends in 2 is a squared norm in L²(Ω).
u2 = squared_norm(u)
c2 = squared_norm(c)
phi2 = squared_norm(phi)
du2 = squared_norm(du)
grad_u2 = squared_norm(grad_u)
grad_c2 = squared_norm(grad_c)
grad_phi2 = squared_norm(grad_phi)
E2 = squared_norm(E)
source2 = squared_norm(source)
v2 = squared_norm(v)
w2 = squared_norm(w)
grad_v2 = squared_norm(grad_v)
grad_w2 = squared_norm(grad_w)
u2_old, u2_start = previous(u2), initial(u2)
c2_old, c2_start = previous(c2), initial(c2)

J = integral("J(u^k)", j(grad_u))
J_old, J_start = previous(J), initial(J)
dual_rate = step_value(
    r"\|d_\tau c^k\|_*^2", r"the squared norm of $d_\tau c^k$ in $(H^1)'$", within=NON_NEGATIVE
)

# The standing hypotheses.
BOX = Sentence(r"$\Omega$ is a box, and $d = 2$ or $3$", is_timeless=True)
WEAK_ANISOTROPY = Within(delta, 0, sp.S(bounds.CONVEXITY_THRESHOLD), excludes_high=True)
SHORT_STEP = Within(tau, 0, sp.S.Half)
SLOW_REACTION = Within(C_star, 0, 1 / (4 * tau), excludes_high=True)
HORIZON = at_most(t, T)
DATA = Sentence(r"$u_0 \in H^1$, $0 \le u_0 \le 1$ and $c_0 \in L^2$", is_timeless=True)
# The paper's (3.6), with its domain and its time interval. The proofs also admit τ = 1/2.
STANDING = (BOX, WEAK_ANISOTROPY, SHORT_STEP, SLOW_REACTION, HORIZON, DATA)

# What is assumed or shown of one step.
OLD_IN_RANGE = Within(u_old, 0, 1)
IN_RANGE = Within(u, 0, 1)
OLD_IN_L2 = Sentence(r"$c^{k-1} \in L^2$")

# The three equations of a step, in weak form.
PHASE = WeakForm("(3.1a)", du - R, F(grad_u))
POTENTIAL = WeakForm("(3.1b)", -source, sigma * grad_phi, V)
CONCENTRATION = WeakForm("(3.1c)", dc + du, D * grad_c + D1 * E)

EARLIER_STEPS = EarlierSteps((HORIZON, OLD_IN_RANGE, IN_RANGE, PHASE, POTENTIAL, CONCENTRATION))

# What the lemmas on one step assume of it, as each of its three equations is added.
AFTER_PHASE = (*STANDING, OLD_IN_RANGE, PHASE, IN_RANGE, EARLIER_STEPS)
AFTER_POTENTIAL = (*AFTER_PHASE, POTENTIAL)
AFTER_STEP = (*AFTER_POTENTIAL, CONCENTRATION)

# How the statements of Section 4 begin.
FOR_ANY_LIFT = (
    r"Under the standing assumptions (3.6), and for any $\kappa$ and $E_{\mathrm{lift}}$, "
)
# The words with which the proofs of Section 4 define the functions of time.
INTERPOLANTS = (
    r"there are $K$ steps, with $t_K = T$, and $Q = \Omega \times (0,T)$. For "
    r"$t_{k-1} < t \le t_k$, put $u^+(t) = u^k$ and $u^-(t) = u^{k-1}$, and let $\hat u(t)$ be "
    r"linear between the two. The same goes for $c$, and for $\phi$ with $\phi^0 = 0$. Under an "
    r"integral over $Q$, $u^k$ and $u^{k-1}$ stand for $u^+$ and $u^-$, and a sum beside it runs "
    r"up to $k = K$. A space $L^2(X)$ is $L^2(0,T;X)$"
)
