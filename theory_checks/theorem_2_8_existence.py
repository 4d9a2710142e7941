"""Theorem 2.8: a weak solution exists."""

from collections.abc import Callable

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.studies import limit
from dendrite_verify.studies.analysis.plans import SpaceTimeResults

from .lemma_4_2_compactness import RATES_CONVERGE, STRONGLY, WEAKLY, compactness
from .lemma_4_3_strong_convergence import LAGGING, NONLINEAR, strong_convergence
from .lemma_4_4_weak_convergence import FLUXES, GRADIENTS, weak_convergence
from .prover import textbook
from .prover.certificates import non_negative
from .prover.facts import Sentence, equals
from .prover.obligations import NON_POSITIVE, REAL, UNIT, Expression, Range
from .prover.proofs import Proof
from .prover.quantities import constant, field, positive_constant
from .prover.vectors import E_1, Dot, gradient
from .remark_3_1_splitting import REWRITTEN, consistent
from .shared import by_parts
from .shared import notation as n
from .shared.by_parts import coefficient_at_u
from .shared.declarations import claim, erratum, proof, weakened
from .shared.energy_runs import Runs, refined_runs
from .shared.formulas import Formulas, parameters
from .shared.hypotheses import IN_THE_LIMIT
from .shared.limit_checks import FINER_RUN, NOT_CONVEX, TEST_FIELDS
from .shared.step_checks import hold_to_steps, within_the_hypotheses
from .shared.symbols import c, m, r, s, x
from .theorem_3_2_discrete_solution import AT_EACH_STEP, EVERY_STEP, discrete_solution


@claim(
    "limit.continuum",
    paper="Theorem 2.8",
    statement=r"As $\tau$ and $h$ tend to 0 together, $u_\tau^+$ is a Cauchy sequence in "
    r"$L^\infty(L^2)$ and $L^2(H^1)$, so that $\nabla u_\tau^+$ converges strongly. $\phi_\tau^+$ "
    r"is one in $L^2(H^1)$. Finally, $c_\tau^+$ is one in $L^2(L^2)$, and on smooth data "
    r"also in $L^\infty(L^2)$ and $L^2(H^1)$.",
    method="The meshes are nested, and the difference between each run and the next is integrated "
    "exactly on the finer one. Rough data are fixed functions, which are projected to each mesh. "
    "This asks more than the theorem, which has only a subsequence and weak convergence.",
    hypotheses=IN_THE_LIMIT,
    rests_on=("limit.compact", "anisotropy.monotone"),
    evidence=refined_runs,
    control=NOT_CONVEX,
)
def continuum(results: SpaceTimeResults) -> Finding:
    return limit.is_cauchy_sequence(results)


@claim(
    "limit.weak-solution",
    revision=2,
    paper="Theorem 2.8",
    statement=r"The limit solves the weak form, with $u(0) = u_0$ and $c(0) = c_0$.",
    method=FINER_RUN + "It is put into the model's weak form, which has no splitting of the "
    "reaction, no values from the step before and no mass lumping. The residual of the equation "
    r"for $u$ has a second part, which must vanish too. That is the difference between the flux "
    r"$A(\nabla u)\nabla u$ of the weak limit and the weak limit of the flux." + TEST_FIELDS,
    hypotheses=IN_THE_LIMIT,
    rests_on=("limit.fluxes", "limit.continuum"),
    evidence=refined_runs,
    control=NOT_CONVEX,
)
def weak_solution(results: SpaceTimeResults) -> Finding:
    finding = limit.differences_vanish_at_their_order(results, lambda level: level.weak_form)
    runs = Runs(sequences=results.runs_by_sequence()).all
    hold_to_steps(finding, existence, within_the_hypotheses(runs))
    return finding


_SOLVED = Sentence(
    r"for any $\kappa$ and $E_{\mathrm{lift}}$, and almost every $t$, $(u, c, \phi)$ solves the "
    r"theorem's three equations, with $\nabla\phi + E_{\mathrm{lift}}e_1$ for $\nabla\phi$ in the "
    r"second and $\kappa\sigma'$ for $\sigma'$ in the third"
)
_INITIAL_VALUES = Sentence("$u(0) = u_0$ and $c(0) = c_0$")
_CONTINUOUS = Sentence(r"$c \in C([0,T];L^2)$")
_PAPERS_SYSTEM = Sentence("the theorem holds for the paper's system")
_ANY_VOLTAGE = Sentence(r"it holds for every applied voltage $\phi_-$")

# The lift ℓ = φ₋(1 − x₁/L₁) is the linear function that has the boundary values of the potential.
_voltage = constant(r"\phi_-", "the applied voltage")
_length = positive_constant("L_1", "the distance between the electrodes")
_lift_slope = constant(
    r"\ell'",
    r"the derivative of $\ell$ along $x_1$",
    equal_to=(_voltage * (1 - by_parts.x / _length)).diff(by_parts.x),
)
_LIFT_SLOPE = equals(_lift_slope, -_voltage / _length)


@proof(
    "theorem-2-8",
    revision=2,
    paper="Theorem 2.8",
    statement=r"Let $\Omega$ be a box in 2D or 3D. Its faces $x_1 = 0$ and "
    r"$x_1 = L_1$ are the electrodes $\Gamma_1$ and $\Gamma_2$. Let $T$, $a_0$, $C_1$ and $C_2$ be "
    r"positive, and let $0 \le \delta < 1/15$. The double well is $g(u) = u^2(1-u)^2/4$, and "
    r"$h(u) = u^3(6u^2 - 15u + 10)$ rises from 0 to 1. The diffusivity is "
    r"$D(u) = D(1)h(u) + D(0)(1 - h(u))$ with $D(0), D(1) > 0$, and the conductivity $\sigma(u)$ "
    r"has the same form. With $c$ cut off to $\bar c = \min(\max(c, 0), 1)$, the reaction rate is "
    r"$m(c) = C_1 - C_2\bar c$ and the mobility is $D_1(u,c) = D(u)\bar c$. The flux $A(p)p$ is "
    r"the gradient of $\frac12 a(p)^2|p|^2$, and is 0 at $p = 0$. Here "
    r"$a(p) = a_0(1 - 3\delta + 4\delta\sum_i p_i^4/|p|^4)$. Let $u_0 \in H^1$ with "
    r"$0 \le u_0 \le 1$, and let $c_0 \in L^2$."
    "\n"
    r"Then there are $u \in L^2(H^1) \cap H^1(L^2)$ with $0 \le u \le 1$, "
    r"$c \in L^2(H^1) \cap H^1((H^1)') \cap L^\infty(L^2)$ and $\phi \in L^2(H^1)$, with "
    r"$u(0) = u_0$, $c(0) = c_0$, and $\phi = 0$ on $\Gamma_1 \cup \Gamma_2$. For almost every "
    r"$t$, every $\chi \in H^1$, and every $\eta \in H^1$ that vanishes on "
    r"$\Gamma_1 \cup \Gamma_2$, they satisfy"
    "\n"
    r"$(\partial_t u, \chi) + (A(\nabla u)\nabla u, \nabla\chi) + (g'(u), \chi) = "
    r"(m(c)h'(u), \chi)$"
    "\n"
    r"$\langle\partial_t c, \chi\rangle + (D(u)\nabla c + D_1(u,c)\nabla\phi, \nabla\chi) = "
    r"-(\partial_t u, \chi)$"
    "\n"
    r"$(\sigma(u)\nabla\phi, \nabla\eta) = (-\partial_t u + \sigma'(u)\partial_{x_1}u, \eta)$"
    "\n"
    r"Beyond the paper, the same holds for any applied voltage $\phi_- \in \mathbb{R}$. In that "
    r"version $\phi = \phi_-$ on $\Gamma_1$, and the last equation has no term in $\sigma'$. "
    "The theorem does not cover the model of the paper's simulations, in Section 5, which does not "
    "cut $c$ off and has further constants.",
    rests_on=(consistent, discrete_solution, compactness, strong_convergence, weak_convergence),
    assumes=(n.BOX, n.WEAK_ANISOTROPY, n.DATA),
    gives=(_SOLVED, _INITIAL_VALUES, _CONTINUOUS, _PAPERS_SYSTEM, _ANY_VOLTAGE),
    control=weakened(
        "the lift's drift is left out, as printed", _LIFT_SLOPE, equals(_lift_slope, 0)
    ),
)
def existence(steps: Proof, _: Formulas) -> None:
    steps.let(n.INTERPOLANTS)
    steps.argue(
        r"Take $K$ steps, of length $\tau = T/K$. The constant $C^*$ does not depend on $\tau$, "
        "so the following holds for all large $K$.",
        n.SHORT_STEP,
        n.SLOW_REACTION,
        n.HORIZON,
        using=[],
    )
    steps.recall(consistent, REWRITTEN)
    steps.recall(discrete_solution, EVERY_STEP, *AT_EACH_STEP)
    steps.recall(compactness, WEAKLY, STRONGLY, RATES_CONVERGE)
    steps.recall(strong_convergence, NONLINEAR, LAGGING)
    steps.recall(weak_convergence, FLUXES, GRADIENTS)
    _weak_form(steps)
    _initial_values(steps)
    _lifting(steps)


def _weak_form(steps: Proof) -> None:
    """Pass to the limit in each term of the scheme."""
    u = n.u_limit
    of_the_scheme = field("R(u,u)", equal_to=lambda formulas: n.reaction(formulas, u, u))
    of_the_model = field(
        "m h'(u) - g'(u)",
        equal_to=lambda formulas: n.m * formulas.h(u).diff(u) - formulas.g(u).diff(u),
    )
    consistent_reaction = steps.certify(
        "With $u^k = u^{k-1} = u$ the scheme's reaction, written $R(u,u)$, is the model's.",
        equals(of_the_scheme, of_the_model),
        unfold=[of_the_scheme, of_the_model],
    )
    averaged = steps.argue(
        "Fix a test function in each of the scheme's three equations, as the premises state them. "
        r"Multiply by a smooth $\zeta(t)$, and integrate in time. Each term pairs a fixed function "
        r"with one that converges, at least weakly. That includes $\sigma'\partial_{x_1}u^+$, "
        "whose limit the paper does not state.",
        Sentence(r"the limit solves the three equations against each such $\zeta(t)\chi$"),
        using=[
            EVERY_STEP,
            n.PHASE,
            n.POTENTIAL,
            n.CONCENTRATION,
            RATES_CONVERGE,
            REWRITTEN,
            NONLINEAR,
            LAGGING,
            consistent_reaction,
            FLUXES,
            GRADIENTS,
        ],
        supplied=True,
    )
    steps.cite(
        textbook.DU_BOIS_REYMOND,
        r"Apply it for a countable dense set of test functions $\chi$.",
        _SOLVED,
        by=[averaged, WEAKLY],
        using=[RATES_CONVERGE],
    )


def _initial_values(steps: Proof) -> None:
    steps.cite(
        textbook.TRACE,
        r"The value at $t = 0$ is bounded and linear, so it passes to weak limits. Take $X = L^2$ "
        r"for $\hat u$, and $X = (H^1)'$ for $\hat c$.",
        _INITIAL_VALUES,
        by=[STRONGLY, RATES_CONVERGE, n.DATA],
        supplied=True,
    )
    steps.cite(
        textbook.LIONS_MAGENES,
        "So the initial value of $c$ is taken in $L^2$.",
        _CONTINUOUS,
        by=[WEAKLY, RATES_CONVERGE],
        supplied=True,
    )


def _lifting(steps: Proof) -> None:
    """Add a linear function ℓ to φ, to meet the boundary values for any voltage φ₋."""
    lift = steps.let(
        r"$\ell = \phi_-(1 - x_1/L_1)$, which is $\phi_-$ on $\Gamma_1$ and 0 on $\Gamma_2$"
    )
    slope = -_voltage / _length
    steps.certify(
        r"For an applied voltage we will add $\ell$ to the potential.",
        _LIFT_SLOPE,
        unfold=[_lift_slope],
        supplied=True,
    )
    without_lift = field(r"\partial_{x_1}\phi", "the derivative of the limit potential")
    with_lift = field(r"\partial_{x_1}(\phi + \ell)", equal_to=without_lift + _lift_slope)
    drift = steps.certify(
        r"That adds a constant to the field that drives $c$.",
        equals(with_lift, without_lift + slope),
        [_LIFT_SLOPE],
        unfold=[with_lift],
        supplied=True,
    )
    product = steps.cite(
        textbook.CHAIN_RULE,
        "",
        Sentence(r"$\sigma(u) \in H^1$, and the product rule holds for $\sigma(u)\eta$"),
        by=[steps.let(r"the conductivity is a polynomial in the phase field"), WEAKLY],
        supplied=True,
    )

    u, eta = n.u_limit, n.eta
    u_x, eta_x = Dot(gradient(u), E_1), Dot(n.grad_eta, E_1)
    model = parameters(
        sigma_metal=positive_constant(r"\sigma(1)", "the conductivity of the metal"),
        sigma_electrolyte=positive_constant(r"\sigma(0)", "the conductivity of the electrolyte"),
    )

    def at_u(coefficient: Callable[..., Expression]) -> Expression:
        return coefficient_at_u(coefficient, model).xreplace({by_parts.u: u})

    def product_rule(formulas: Formulas) -> Expression:
        return at_u(formulas.conductivity).diff(u) * u_x * eta + sigma * eta_x

    sigma = field(r"\sigma(u)", equal_to=lambda formulas: at_u(formulas.conductivity))
    sigma_prime = field(r"\sigma'(u)", equal_to=lambda formulas: at_u(formulas.conductivity_prime))
    divergence = field(r"\partial_{x_1}(\sigma(u)\eta)", equal_to=product_rule)
    by_parts_identity = steps.certify(
        r"The part of $\ell$ in the conduction is a multiple of the source, up to a divergence.",
        equals(sigma * _lift_slope * eta_x + slope * sigma_prime * u_x * eta, slope * divergence),
        {_LIFT_SLOPE: sigma * eta_x, product: 1},
        unfold=[sigma_prime, divergence],
        supplied=True,
    )
    boundary = steps.cite(
        textbook.GAUSS,
        r"$\eta = 0$ on $\Gamma_1 \cup \Gamma_2$, and the other faces are parallel to $e_1$.",
        Sentence(r"$\int\partial_{x_1}(\sigma(u)\eta) = 0$"),
        by=[product, n.BOX],
        supplied=True,
    )
    steps.argue(
        r"The solution was found for any $\kappa$ and $E_{\mathrm{lift}}$. Choose $\kappa = 1$ and "
        r"$E_{\mathrm{lift}} = 0$ for the paper's system. For an applied voltage, choose "
        r"$\kappa = E_{\mathrm{lift}} = -\phi_-/L_1$ instead. Then $\phi + \ell$ has the boundary "
        r"values, and solves the equations with no term in $\sigma'$.",
        _PAPERS_SYSTEM,
        _ANY_VOLTAGE,
        using=[
            _SOLVED,
            _INITIAL_VALUES,
            WEAKLY,
            RATES_CONVERGE,
            lift,
            drift,
            by_parts_identity,
            boundary,
        ],
        supplied=True,
    )


@erratum(
    "initial-range",
    "Theorem 2.8",
    grade="statement",
    printed=r"For $\delta < 1/15$ and any $(u_0, c_0) \in H^1 \times L^2$ there is a solution with "
    r"$u \in H^1(0,T;L^2) \cap L^\infty(0,T;L^\infty)$ and $u(0) = u_0$.",
    correction=r"The theorem should assume $0 \le u_0 \le 1$, as the paper's lemmas do. Without "
    "that it is false.",
    consequence="An unbounded $u_0$ gives no bounded $u$, and from some bounded $u_0$ the solution "
    "blows up. But only the statement changes, since the proof assumes the range throughout.",
    remarks=(
        r"For an unbounded $u_0$, its norm in $H^1$ is computed, and the rest is argued, not "
        r"checked: $u \in H^1(L^2)$ is continuous into $L^2$, where $\{|v| \le C\}$ is closed, so "
        "a bounded $u$ has a bounded $u_0$.",
        r"For a bounded $u_0$, take $u_0 = 2$, $C_1 = 2$ and $C_2 = 1$, so that $m \ge 1$ whatever "
        r"$c$ is. Put $f = h' - g'$. It is certified that $m(c)h' - g' \ge f$ everywhere, and that "
        r"$f(v) \ge 7v^4$ for $v \ge 2$. The rest is argued, not checked. The solution of "
        "$v' = f(v)$ with $v(0) = 2$ blows up before $t = 1/168$. If $u$ is a bounded solution, "
        r"test (2.11a) with $(v - u)^+$. The diffusion term has the right sign, since $v$ is "
        r"constant in space and $A(p)p \cdot p \ge 0$, and $f$ is Lipschitz on bounded sets. So "
        r"Gronwall's lemma gives $u \ge v$ while $v$ exists, and there is no bounded solution for "
        r"$T \ge 1/168$. This does not say that every $u_0$ outside $[0,1]$ blows up.",
    ),
    # The values that u₀ may take.
    printed_formula=REAL,
    corrected_formula=UNIT,
    near_miss="the corrected theorem admits 0 ≤ u₀ ≤ 11/10",
    near_miss_formula=(0, sp.Rational(11, 10)),
    revision=2,
)
def initial_range(finding: Finding, formulas: Formulas, values: Range) -> None:
    lowest, highest = values
    # x is the radius in the unit ball.
    u0 = x ** sp.Rational(-1, 4)
    norm = sp.integrate(4 * sp.pi * x**2 * (u0**2 + u0.diff(x) ** 2), (x, 0, 1))
    admitted = norm.is_finite and lowest <= u0.subs(x, 1) and sp.limit(u0, x, 0) <= highest
    witness = (
        f"u₀ = |x|^(−1/4) is unbounded, and in H¹ on any box around 0 in 3D: ‖u₀‖₁² = {norm} on "
        "the unit ball"
    )
    finding.require("no unbounded u₀ is admitted", not admitted, witness=witness.replace("pi", "π"))
    _exclude_blow_up(finding, formulas, values, start=sp.S(2), factor=sp.S(7))
    _exclude_blow_up(finding, formulas, values, start=sp.Rational(11, 10), factor=sp.Rational(1, 5))

    # Where s = uᵏ lies outside [0, 1], both the old value r and the reaction must pull it back.
    reaction = formulas.split_reaction(s, r, m) - formulas.g_prime(s)
    below_zero = {r: values, m: REAL, s: NON_POSITIVE}
    above_one = {r: values, m: REAL, s: (1, sp.oo)}
    non_negative(
        finding,
        "from these values a step is driven back into [0, 1]",
        (r, below_zero),
        (reaction, below_zero),
        (1 - r, above_one),
        (-reaction, above_one),
    )


def _exclude_blow_up(
    finding: Finding, formulas: Formulas, values: Range, start: Expression, factor: Expression
) -> None:
    """Certify a reaction of at least factor·u⁴ from `start` on, and require that u₀ ≠ start."""
    # With these constants the rate is at least 1 for every c, so the other equations play no part.
    rate = formulas.reaction_rate(c, parameters(C1=2, C2=1))
    reaction = rate * formulas.h_prime(s) - formulas.g_prime(s)
    least_reaction = formulas.h_prime(s) - formulas.g_prime(s)
    non_negative(
        finding,
        f"for C₁ = 2 and C₂ = 1, mh′ − g′ ≥ h′ − g′, which is ≥ {factor}·u⁴ for u ≥ {start}",
        (reaction - least_reaction, {c: REAL, s: REAL}),
        (least_reaction - factor * s**4, {s: (start, sp.oo)}),
    )
    latest_time = sp.integrate(1 / (factor * s**4), (s, start, sp.oo))
    lowest, highest = values
    finding.require(
        f"u₀ = {start}, from which u blows up before t = {latest_time}, is not admitted",
        not lowest <= start <= highest,
        witness=f"u₀ = {start} lies in H¹",
    )
