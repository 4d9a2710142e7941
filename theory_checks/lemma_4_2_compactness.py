"""Lemma 4.2: the interpolants converge along a subsequence."""

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.studies import limit
from dendrite_verify.studies.analysis.plans import SpaceTimeResults
from dendrite_verify.studies.analysis.serial_run import Perturbation

from .lemma_4_1_stability import BETWEEN, C_LAG, OTHERS_STABLE, STABLE, U_LAG, stability
from .prover import textbook
from .prover.certificates import non_negative
from .prover.facts import Sentence
from .prover.proofs import Proof
from .shared import notation as n
from .shared.declarations import claim, erratum, proof, weakened
from .shared.energy_runs import refined_runs
from .shared.formulas import Formulas
from .shared.hypotheses import IN_THE_LIMIT
from .shared.limit_checks import FINER_RUN, SHORT, TEST_FIELDS, limit_control
from .shared.symbols import c, x


@claim(
    "limit.compact",
    revision=2,
    paper="Lemma 4.2",
    statement=r"$\hat u$ and $u^\pm$ converge to the same limit, strongly in $L^2(L^p)$. Likewise "
    r"$c^+$ converges in $L^2(L^p)$, and $\hat c$ and $c^-$ converge to its limit in "
    r"$L^2(\epsilon,T;L^p)$ for $\epsilon > 0$. The functions $u^+$, $c^+$ and $\phi^+$ converge "
    r"weakly in $L^2(H^1)$, $\partial_t\hat u$ weakly in $L^2(L^2)$, and $\partial_t\hat c$ weakly "
    "in $L^2((H^1)')$.",
    method=FINER_RUN
    + r"Strong convergence is measured with $p = 4$, $\epsilon = T/4$, and the midpoint rule in "
    "time." + TEST_FIELDS,
    hypotheses=IN_THE_LIMIT,
    rests_on=("limit.stable", "instrument.gaps"),
    evidence=refined_runs,
    control=limit_control(
        "a source that changes sign at every step leaves ∂ₜĉ with no bound",
        SHORT,
        Perturbation(oscillating_source_in="c"),
    ),
)
def compact(results: SpaceTimeResults) -> Finding:
    return limit.differences_vanish(results, lambda level: level.compactness)


# What the proof shows. Each limit is along one and the same subsequence.
STRONGLY = Sentence(r"$u^\pm, \hat u \to u$ and $c^\pm, \hat c \to c$ in $L^2(Q)$")
WEAKLY = Sentence(
    r"$u^+ \rightharpoonup u$, $c^+ \rightharpoonup c$ and $\phi^+ \rightharpoonup \phi$ in "
    r"$L^2(H^1)$, with $0 \le u \le 1$, $c \in L^\infty(L^2)$ and $\phi \in L^2(V)$"
)
_WEAKLY_STAR = Sentence(
    r"$u^\pm, \hat u \to u$ weakly* in $L^\infty(Q)$, and $c^\pm, \hat c \to c$ weakly* in "
    r"$L^\infty(L^2)$"
)
_OTHERS_WEAKLY = Sentence(
    r"$u^-, \hat u \rightharpoonup u$ in $L^2(H^1)$, and $c^-, \hat c \rightharpoonup c$ and "
    r"$\phi^- \rightharpoonup \phi$ in $L^2(\epsilon,T;H^1)$ for each $\epsilon > 0$"
)
RATES_CONVERGE = Sentence(
    r"$\partial_t\hat u \rightharpoonup \partial_t u$ in $L^2(Q)$ and "
    r"$\partial_t\hat c \rightharpoonup \partial_t c$ in $L^2((H^1)')$"
)
_IN_LP = Sentence(r"$u^+ \to u$ and $c^+ \to c$ in $L^2(L^p)$")
_LAGGED_IN_LP = Sentence(r"$u^- \to u$ in $L^2(L^p)$")


@proof(
    "lemma-4-2",
    paper="Lemma 4.2",
    statement=n.FOR_ANY_LIFT + r"there are $u$, $c$ and $\phi$ with the "
    r"following limits, (4.9), along a subsequence of $\tau \to 0$. Here $1 \le p < 6$ in 3D, "
    r"and $1 \le p < \infty$ in 2D. The functions $u^\pm$ and $\hat u$ tend to $u$ weakly* in "
    r"$L^\infty(Q)$ and weakly in $L^2(H^1)$, and $u^\pm$ also strongly in $L^2(L^p)$. The "
    r"functions $c^\pm$ and $\hat c$ tend to $c$ weakly* in $L^\infty(L^2)$ and strongly in "
    "$L^2(Q)$, and $c^+$ also strongly in $L^2(L^p)$. In $L^2(H^1)$, $c^+$ tends weakly to $c$ and "
    r"$\phi^+$ to $\phi$. So do $c^-$, $\hat c$ and $\phi^-$, but in $L^2(\epsilon,T;H^1)$ for "
    r"each $\epsilon > 0$. Last, $\partial_t\hat u \rightharpoonup \partial_t u$ in $L^2(Q)$, and "
    r"$\partial_t\hat c \rightharpoonup \partial_t c$ in $L^2((H^1)')$.",
    rests_on=(stability,),
    assumes=n.STANDING,
    gives=(STRONGLY, WEAKLY, _WEAKLY_STAR, _OTHERS_WEAKLY, RATES_CONVERGE, _IN_LP, _LAGGED_IN_LP),
    control=weakened("Lemma 4.1 bounds only the interpolants that the paper bounds", OTHERS_STABLE),
)
def compactness(steps: Proof, _: Formulas) -> None:
    steps.recall(stability, STABLE, OTHERS_STABLE, BETWEEN, U_LAG, C_LAG)
    interpolants = steps.let(n.INTERPOLANTS)
    weak_limits = steps.cite(
        textbook.ALAOGLU,
        r"Pass to a subsequence, and call the limit of $\phi^+$ simply $\phi$.",
        Sentence(
            r"$u^+$, $c^+$, $\phi^+$, $\partial_t\hat u$ and $\partial_t\hat c$ have weak or weak* "
            "limits, in each space in which they are bounded"
        ),
        by=[STABLE],
    )
    other_weak_limits = steps.cite(
        textbook.ALAOGLU,
        r"Pass to a further subsequence. A bound on $(\tau,T)$ holds on $(\epsilon,T)$ once "
        r"$\tau < \epsilon$, and a diagonal subsequence serves for every $\epsilon > 0$.",
        Sentence(r"$u^-$, $\hat u$, $c^-$, $\hat c$ and $\phi^-$ have such limits too"),
        by=[OTHERS_STABLE],
    )
    compact_embedding = steps.cite(
        textbook.RELLICH,
        r"It applies for $p < 6$, and for every finite $p$ if $d = 2$.",
        Sentence("$H^1$ embeds compactly in $L^p$, and so in $L^2$"),
        by=[n.BOX],
    )
    away_from_the_start = steps.cite(
        textbook.AUBIN_LIONS,
        r"The spaces are $H^1 \subset L^2 \subset (H^1)'$. "
        r"The lemma needs a time derivative, which only the linear interpolants have. Apply it "
        r"to $\hat u$ on $(0,T)$. Apply it to $\hat c$ on $(\epsilon,T)$, since $c_0$ need not be "
        "in $H^1$. Take a diagonal subsequence again, and call the limits $u$ and $c$.",
        Sentence(r"$\hat u \to u$ in $L^2(Q)$, and $\hat c \to c$ in each $L^2(\epsilon,T;L^2)$"),
        by=[compact_embedding, OTHERS_STABLE, STABLE],
        supplied=True,
    )
    steps.argue(
        r"The limit $c$ inherits the bound of $\hat c$ in $L^\infty(L^2)$. So the integral of "
        r"$\|\hat c - c\|^2$ over $(0,\epsilon)$ is at most a constant times $\epsilon$, whatever "
        r"$\tau$ is, and $\hat c \to c$ on all of $Q$. Next, $|u^\pm - \hat u| \le |u^+ - u^-|$ at "
        r"each point, and the right side tends to 0 in $L^2(Q)$. The same holds for $c$.",
        STRONGLY,
        using=[interpolants, away_from_the_start, OTHERS_STABLE, BETWEEN, U_LAG, C_LAG],
        supplied=True,
    )
    steps.argue(
        "Identify the weak limits. A sequence has only one limit in the sense of distributions, so "
        "every weak or weak* limit of an interpolant of $u$ is $u$, and likewise for $c$. In that "
        "sense the derivative of the limit is the limit of the derivatives. A weak limit stays in "
        r"any closed convex set that holds the sequence, which gives $0 \le u \le 1$ and "
        r"$\phi \in L^2(V)$. Last, $\phi^-(t) = \phi^+(t - \tau)$. Move that shift to the test "
        r"function. Translation is continuous in $L^2$, so the shifted test function converges "
        r"strongly. Hence $\phi^-$ has the limit $\phi$ too.",
        WEAKLY,
        _WEAKLY_STAR,
        _OTHERS_WEAKLY,
        RATES_CONVERGE,
        using=[interpolants, weak_limits, other_weak_limits, STRONGLY, STABLE, OTHERS_STABLE],
    )
    steps.cite(
        textbook.EHRLING,
        r"Let $p \ge 2$, since smaller exponents then follow. "
        r"For each $\theta > 0$ there is a $C_\theta$ with $\|y\|_{L^p} \le \theta\|y\|_{H^1} + "
        r"C_\theta\|y\|_{L^2}$. Take $y = u^+ - u$ and $y = c^+ - c$, which are bounded in "
        r"$L^2(H^1)$ because the limits lie there. Integrate the square over time, let "
        r"$\tau \to 0$, and then let $\theta \to 0$.",
        _IN_LP,
        by=[compact_embedding, STABLE, STRONGLY],
        using=[WEAKLY],
    )
    steps.cite(
        textbook.EHRLING,
        "Do the same with $y = u^- - u$.",
        _LAGGED_IN_LP,
        by=[compact_embedding, OTHERS_STABLE, STRONGLY],
        using=[WEAKLY],
    )


@erratum(
    "first-interval",
    "Lemma 4.2, (4.9e), (4.9i)",
    grade="statement",
    printed=r"For $c_0 \in L^2$, $c_\tau^\pm \to c$ in $L^2(0,T;L^p)$ for $p < 6$, and "
    r"$\hat c_\tau, c_\tau^\pm \rightharpoonup c$ in $L^2(0,T;H^1)$.",
    correction=r"On the first time step the interpolant $c_\tau^-$ of the old values $c^{k-1}$ "
    r"equals $c_0$, which need only be in $L^2$. So in general $c_\tau^-$ converges in $L^2(L^p)$ "
    r"only for $p \le 2$. It and the linear interpolant $\hat c_\tau$ converge weakly in "
    r"$L^2(H^1)$ only on $(\epsilon,T)$, for $\epsilon > 0$.",
    remarks=(
        r"$\phi_\tau^-$ needs a $\phi^0$, which the paper does not define. With $\phi^0 = 0$, "
        r"$\phi_\tau^-$ converges weakly in $L^2(0,T;H^1)$, as (4.9g) states.",
    ),
    consequence=r"$c_\tau^-$ enters only through $m$ and $D_1$, which are bounded and continuous, "
    "so Lemma 4.3 stands. The Aubin–Lions step has to start after the first interval.",
    # An exponent p for which c⁻ is said to lie in L²(Lᵖ).
    printed_formula=4,
    corrected_formula=2,
    # It is false for c₀ = x^(−1/3).
    near_miss="the correction admits the exponent p = 3",
    near_miss_formula=3,
)
def first_interval(finding: Finding, _: Formulas, p: int) -> None:
    c0 = x ** sp.Rational(-1, 4)
    of_square = sp.integrate(c0**2, (x, 0, 1))
    of_power = sp.integrate(c0**p, (x, 0, 1))
    is_counterexample = of_square.is_finite and not of_power.is_finite
    witness = f"c₀ = x^(−1/4) has ∫c₀² = {of_square} and ∫|c₀|^{p} = {of_power}".replace("oo", "∞")
    finding.require("c⁻ lies in Lᵖ on the first interval", not is_counterexample, witness=witness)
    name = "|c₀|ᵖ ≤ 1 + c₀², so that it does for every c₀ in L²"
    non_negative(finding, name, (1 + c**2 - c**p, {c: (0, sp.oo)}))
