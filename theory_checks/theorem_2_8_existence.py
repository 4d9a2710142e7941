"""Theorem 2.8: a weak solution exists."""

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.studies import limit
from dendrite_verify.studies.analysis.plans import SpaceTimeResults, limit_evidence

from .lemma_4_2_compactness import RATES_CONVERGE, STRONGLY, WEAKLY, compactness
from .lemma_4_3_strong_convergence import LAGGING, NONLINEAR, strong_convergence
from .lemma_4_4_weak_convergence import FLUXES, GRADIENTS, weak_convergence
from .prover import textbook
from .prover.certificates import non_negative
from .prover.facts import Fact, equals
from .prover.obligations import NON_POSITIVE, REAL, UNIT, Range
from .prover.proofs import Proof
from .prover.quantities import local
from .remark_3_1_splitting import REWRITTEN, consistent
from .shared import by_parts
from .shared import notation as n
from .shared.by_parts import at_a_point, coefficient_at_u
from .shared.declarations import claim, erratum, proof, weakened
from .shared.formulas import Formulas, parameters
from .shared.hypotheses import IN_THE_LIMIT
from .shared.limit_checks import FINER_RUN, NOT_CONVEX, TEST_FIELDS
from .shared.symbols import c, m, r, s, x
from .theorem_3_2_discrete_solution import EVERY_STEP, discrete_solution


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
    evidence=limit_evidence,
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
    evidence=limit_evidence,
    control=NOT_CONVEX,
)
def weak_solution(results: SpaceTimeResults) -> Finding:
    return limit.differences_vanish_at_their_order(results, lambda level: level.weak_form)


_SOLVED = Fact(
    r"$(u, c, \phi)$ solves the weak form for almost every $t$, "
    r"for any $\kappa$ and $E_{\mathrm{lift}}$"
)
_INITIAL_VALUES = Fact("$u(0) = u_0$ and $c(0) = c_0$")
_CONTINUOUS = Fact(r"$c \in C([0,T];L^2)$")
_ANY_VOLTAGE = Fact(r"the theorem holds for every $\phi_-$")
_voltage = sp.Symbol(r"\phi_-", real=True)
_length = sp.Symbol("L_1", positive=True)
# The values that κ and E_lift take when the lift of the boundary values is subtracted from φ.
_LIFTED_SOURCE = equals(n.kappa, -_voltage / _length)
_LIFTED_DRIFT = equals(n.lift_drift, -_voltage / _length)


@proof(
    "theorem-2-8",
    paper="Theorem 2.8",
    statement=r"Let $\Omega$ be a box in 2D or 3D, and let $0 \le \delta < 1/15$. Let $T$, $a_0$, "
    r"$C_1$, $C_2$ and the values of $D$ and $\sigma$ in the two phases be positive. Let $c$ be "
    r"cut off to $[0,1]$ in $m$ and $D_1$, and set $A(p)p = 0$ at $p = 0$. Let $u_0 \in H^1$ with "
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
    r"version $\phi = \phi_-$ on $\Gamma_1$, and the last equation has no term in $\sigma'$.",
    rests_on=(consistent, discrete_solution, compactness, strong_convergence, weak_convergence),
    assumes=(n.BOX, n.WEAK_ANISOTROPY, n.DATA),
    gives=(_SOLVED, _INITIAL_VALUES, _CONTINUOUS, _ANY_VOLTAGE),
    control=weakened(
        "the lift's drift is left out, as printed", _LIFTED_DRIFT, equals(n.lift_drift, 0)
    ),
)
def existence(steps: Proof, formulas: Formulas) -> None:
    steps.argue(r"Take $\tau = T/K$. For all large $K$:", n.SHORT_STEPS, n.HORIZON, using=[n.DATA])
    steps.recall(consistent, REWRITTEN)
    steps.recall(discrete_solution, EVERY_STEP)
    steps.recall(compactness, WEAKLY, STRONGLY, RATES_CONVERGE)
    steps.recall(strong_convergence, NONLINEAR, LAGGING)
    steps.recall(weak_convergence, FLUXES, GRADIENTS)
    _weak_form(steps, formulas)
    _initial_values(steps)
    _lifting(steps, formulas)


def _weak_form(steps: Proof, formulas: Formulas) -> None:
    """Pass to the limit in each term of the scheme."""
    u = local("u")
    of_the_scheme = local("R(u,u)")
    of_the_model = local("m h'(u) - g'(u)")
    consistent_reaction = steps.certify(
        "With $u^k = u^{k-1} = u$ the scheme's reaction, written $R(u,u)$, is the model's.",
        equals(of_the_scheme, of_the_model),
        where={
            of_the_scheme: n.reaction(formulas, u).xreplace({n.u_old: u}),
            of_the_model: n.m * formulas.h(u).diff(u) - formulas.g(u).diff(u),
        },
    )
    averaged = steps.argue(
        r"Fix $\chi$ and $\eta$, multiply (4.4) by a smooth $\zeta(t)$, and integrate in time. "
        r"Each term pairs a fixed function with one that converges, at least weakly. That includes "
        r"$\sigma'\partial_{x_1}u^+$, whose limit the paper does not state.",
        Fact(r"the limit solves the weak form against each $\zeta(t)\chi$ and $\zeta(t)\eta$"),
        using=[
            EVERY_STEP,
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
        r"Apply it for a countable dense set of $\chi$ and $\eta$.",
        _SOLVED,
        by=[averaged, WEAKLY],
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


def _lifting(steps: Proof, formulas: Formulas) -> None:
    """Add a linear function ℓ to φ, to meet the boundary values for any voltage φ₋."""
    x, u, phi = by_parts.x, by_parts.u, by_parts.phi
    eta = by_parts.chi
    lift = _voltage * (1 - x / _length)
    sigma = coefficient_at_u(formulas.conductivity)
    sigma_prime = coefficient_at_u(formulas.conductivity_prime)
    steps.let(_LIFTED_SOURCE, _LIFTED_DRIFT)
    with_lift = local(r"\partial_{x_1}(\phi + \ell)")
    without_lift = local(r"\partial_{x_1}\phi")
    field = steps.certify(
        r"Let $\ell = \phi_-(1 - x_1/L_1)$, which has the boundary values. The field that drives "
        r"$c$ is then $\nabla(\phi + \ell)$.",
        equals(without_lift + n.lift_drift, with_lift),
        [_LIFTED_DRIFT],
        where={with_lift: at_a_point((phi + lift).diff(x)), without_lift: at_a_point(phi.diff(x))},
        supplied=True,
    )
    polynomial = Fact(r"$\sigma$ is a polynomial")
    steps.let(polynomial)
    product = steps.cite(
        textbook.CHAIN_RULE,
        "",
        Fact(r"$\sigma(u) \in H^1$, and the product rule holds for $\sigma(u)\eta$"),
        by=[polynomial, WEAKLY],
        supplied=True,
    )
    conduction = local(r"\sigma\,\partial_{x_1}\ell\,\partial_{x_1}\eta")
    source = local(r"\sigma'\,\partial_{x_1}u\,\eta")
    divergence = local(r"\partial_{x_1}(\sigma\eta)")
    by_parts_identity = steps.certify(
        "The lift's part of the conduction is the source, up to a divergence.",
        equals(conduction + n.kappa * source, n.kappa * divergence),
        {_LIFTED_SOURCE: source - divergence, product: 1},
        where={
            conduction: at_a_point(sigma * lift.diff(x) * eta.diff(x)),
            source: at_a_point(sigma_prime * u.diff(x) * eta),
            divergence: at_a_point((sigma * eta).diff(x)),
        },
        supplied=True,
    )
    boundary = steps.cite(
        textbook.GAUSS,
        r"$\eta = 0$ on $\Gamma_1 \cup \Gamma_2$, and $n_1 = 0$ on $\Gamma_3$.",
        Fact(r"$\int\partial_{x_1}(\sigma\eta) = 0$"),
        by=[product, n.BOX],
        supplied=True,
    )
    steps.argue(
        r"So $\phi + \ell$ solves the equations with no source term, and has the boundary values. "
        r"The paper's own system is $\kappa = 1$, $E_{\mathrm{lift}} = 0$.",
        _ANY_VOLTAGE,
        using=[_SOLVED, field, by_parts_identity, boundary],
        supplied=True,
    )


@erratum(
    "initial-range",
    "Theorem 2.8",
    grade="statement",
    printed=r"For $\delta < 1/15$ and any $(u_0, c_0) \in H^1 \times L^2$ there is a solution with "
    r"$u \in H^1(0,T;L^2) \cap L^\infty(0,T;L^\infty)$ and $u(0) = u_0$.",
    correction=r"The theorem should assume $0 \le u_0 \le 1$, as the paper's lemmas do. Without "
    "that it is false: an unbounded $u_0$ gives no bounded $u$, and from some bounded $u_0$ the "
    "solution blows up.",
    consequence="Only the statement changes, since the proof assumes this throughout.",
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
    # That theorem is false: with m ≥ 1 the solution from u₀ = 11/10 blows up.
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
    witness = f"u₀ = |x|^(−1/4) is unbounded, with ‖u₀‖₁² = {norm} on the unit ball in 3D"
    finding.require("no unbounded u₀ is admitted", not admitted, witness=witness.replace("pi", "π"))
    _exclude_blow_up(finding, formulas, values)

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


def _exclude_blow_up(finding: Finding, formulas: Formulas, values: Range) -> None:
    """Certify that the reaction drives u from 2 to infinity, and require that u₀ ≠ 2."""
    start, factor = 2, 7
    # With these constants the rate is at least 1 for every c, so the other equations play no part.
    rate = formulas.reaction_rate(c, parameters(C1=2, C2=1))
    reaction = rate * formulas.h_prime(s) - formulas.g_prime(s)
    least_reaction = formulas.h_prime(s) - formulas.g_prime(s)
    non_negative(
        finding,
        f"for C₁ = 2 and C₂ = 1, mh′ − g′ ≥ h′ − g′, which is ≥ {factor}u⁴ for u ≥ {start}",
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
