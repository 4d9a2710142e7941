"""Remark 3.4: bounds on the coefficients and on the reaction.

Throughout, s is uᵏ, r is uᵏ⁻¹, and R = m⁻H₁ + m⁺H₂ − g′ is the reaction.
"""

import itertools
from functools import partial

import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.model.parameters import Parameters

from .prover import entailment
from .prover.certificates import between, certified, non_negative
from .prover.definitions import Definitions
from .prover.entailment import Entailment
from .prover.exact import resolve_cut_offs
from .prover.facts import at_most, bounded, equals
from .prover.obligations import NON_NEGATIVE, REAL, UNIT, Expression
from .prover.quantities import constant
from .remark_2_2_cut_offs import RATE, UNCUT
from .shared import notation as n
from .shared.declarations import lemma
from .shared.formulas import Formulas, parameters
from .shared.symbols import C_BRANCHES, RATE_SIGNS, SQUARE, c, m, r, s

# The facts that the proofs of later lemmas recall. `bounded(x, y)` says that |x| ≤ y.
DIFFUSIVE = at_most(n.D_min, n.D)
DIFFUSIVITY = bounded(n.D, n.D_max)
CONDUCTIVE = at_most(n.sigma_min, n.sigma)
CONDUCTIVITY = bounded(n.sigma, n.sigma_max)
MOBILITY = bounded(n.D1, n.D_max)
SIGMA_SLOPE = bounded(n.sigma_prime, n.sigma_slope)
SUBLINEAR = at_most(n.R, n.C_star * n.u)
REACTION = bounded(n.R, n.R_max)
_COEFFICIENT_BOUNDS = (DIFFUSIVE, DIFFUSIVITY, CONDUCTIVE, CONDUCTIVITY, MOBILITY, SIGMA_SLOPE)


@lemma(
    "constitutive.bounds",
    paper="Remark 3.4, (3.12), (3.13), (3.14), (3.15), (3.16)",
    statement=r"Let $s = u^k$ and $r = u^{k-1}$ lie in $[0,1]$. Then $D$ and $\sigma$ lie between "
    r"their values in the metal and in the electrolyte, $|D_1| \le D_{\max}$, and $|\sigma'| \le "
    r"\sigma'_{\max} = \frac{15}{8}|\sigma^e - \sigma^s|$. The reaction $R = -g' + m^-H_1 + "
    r"m^+H_2$ has $|R| \le C^* s$, $|\partial_s R| \le C^*$ and $|R| \le R_{\max}$. Here $M = "
    r"\max(|C_1|, |C_1-C_2|)$, $C^* = \frac12 + 30M$ and $R_{\max} = \frac{\sqrt3}{36} + "
    r"\frac{40M}{9}$.",
    method="An inequality that is affine in a variable is checked at the two ends of that "
    "variable's range. The polynomial that is left is decided by the signs of its coefficients, or "
    "by exact isolation of its real roots.",
    rests_on=("constitutive.cut-offs",),
    assumes=(n.OLD_IN_RANGE, n.IN_RANGE),
    gives=(*_COEFFICIENT_BOUNDS, SUBLINEAR, REACTION),
    # The negative control is that of Remark 2.2.
    control=UNCUT,
)
def useful_inequalities(formulas: Formulas) -> Finding:
    finding = Finding()
    _require_bounds_on_h(finding, formulas)
    _require_between_phases(finding, formulas)
    _require_bounds_for_every_c(finding, formulas)
    _require_bounds_on_reaction(finding, formulas)
    # The facts that this lemma gives are in the notation of the proofs. They are certified as they
    # stand, so that no slip can come between what is shown above and what a proof recalls.
    _require_facts_on_coefficients(finding, formulas)
    _require_facts_on_reaction(finding, formulas)
    return certified(finding)


def _both_orders(low: Expression, high: Expression) -> list[Parameters]:
    """Two models: in one, D and σ are higher in the metal, and in the other they are lower."""
    return [
        parameters(D_metal=high, D_electrolyte=low, sigma_metal=high, sigma_electrolyte=low),
        parameters(D_metal=low, D_electrolyte=high, sigma_metal=low, sigma_electrolyte=high),
    ]


def _require_bounds_on_h(finding: Finding, formulas: Formulas) -> None:
    """Bound h, h′ and h″ on [0, 1]."""
    h_prime = formulas.h_prime(s)
    between(finding, "0 ≤ h ≤ 1", (0, formulas.h(s), 1, SQUARE))
    between(finding, "0 ≤ h′ ≤ 15/8", (0, h_prime, sp.S(bounds.MAX_H_PRIME), SQUARE))
    # Both sides are squared, since a certificate needs rational coefficients.
    between(finding, "|h″| ≤ 10/√3", (0, h_prime.diff(s) ** 2, sp.Rational(100, 3), SQUARE))


def _require_between_phases(finding: Finding, formulas: Formulas) -> None:
    """Bound D(s) and σ(s) for every real s, whichever phase has the greater value."""
    # With high = low + spread, the hypothesis 0 ≤ low ≤ high is a range for each variable.
    low, spread = sp.symbols("low spread", positive=True)
    high = low + spread
    # The solver cuts s off to [0, 1] in D and σ, so s has the same three branches as c.
    boxes = [{low: NON_NEGATIVE, spread: NON_NEGATIVE, s: branch.interval} for branch in C_BRANCHES]
    for name, coefficient in (("D", formulas.diffusivity), ("σ", formulas.conductivity)):
        pieces = []
        for model in _both_orders(low, high):
            pieces += [(low, coefficient(s, model), high, box) for box in boxes]
        between(finding, f"{name} lies between its values in the two phases", *pieces)


def _require_bounds_for_every_c(finding: Finding, formulas: Formulas) -> None:
    """Bound m and D₁ on each branch of their cut-off, since c has no maximum principle."""
    model = parameters()
    boxes = [
        {s: UNIT, c: branch.interval, model.C1: NON_NEGATIVE, model.C2: NON_NEGATIVE}
        for branch in C_BRANCHES
    ]
    rate = formulas.reaction_rate(c, model)
    pieces = [(model.C1 - model.C2, rate, model.C1, box) for box in boxes]
    between(finding, "C₁ − C₂ ≤ m ≤ C₁ for every c, so |m| ≤ M", *pieces)

    D1_over_D = formulas.mobility(s, c, model) / formulas.diffusivity(s, model)
    pieces = [(0, D1_over_D, 1, box) for box in boxes]
    between(finding, "0 ≤ D₁ ≤ D for every c", *pieces)


def _require_bounds_on_reaction(finding: Finding, formulas: Formulas) -> None:
    """Bound R and ∂ₛR by the constants of solver/model/bounds.py."""
    # R_max = √3/36 + 40M/9 is the sum of a bound on g′ and a bound on the split reaction. Each is
    # found by setting the other to 0. The first is squared, to make it rational.
    g_prime = formulas.g_prime(s)
    bound_on_g_prime = bounds.reaction_bound(M=sp.S.Zero, root_three=sp.sqrt(3))
    between(finding, "|g′| ≤ √3/36", (0, g_prime**2, bound_on_g_prime**2, SQUARE))

    for sign, interval in RATE_SIGNS.items():
        box = SQUARE | {m: interval}
        # Every bound grows with M, so it is enough to take M = |m|.
        M = resolve_cut_offs(sp.Max(m, -m), box)
        split = resolve_cut_offs(formulas.split_reaction(s, r, m), box)
        R = split - g_prime
        C_star = bounds.reaction_slope(M)
        for name, value, bound in (
            ("|m⁻H₁ + m⁺H₂| ≤ 40M/9", split, bounds.reaction_bound(M, root_three=sp.S.Zero)),
            ("|R| ≤ C*s", R, C_star * s),
            ("|∂ₛR| ≤ C*", R.diff(s), C_star),
        ):
            between(finding, f"{name}, for {sign}", (-bound, value, bound, box))

        # The functional that uᵏ minimises is strictly convex if ∂ₛR < 1/τ. It is defined on all of
        # H¹, so here s is not confined to [0, 1].
        slack = 1 / bounds.convex_step(M) - R.diff(s)
        name = f"∂ₛR ≤ 1/4 + 10M on the whole line, for {sign}"
        non_negative(finding, name, (slack, box | {s: REAL}))


def _require_facts_on_coefficients(finding: Finding, formulas: Formulas) -> None:
    """Certify the facts on D, D₁, σ and σ′, with the solver's formulas put for those symbols."""
    low = constant("low", within=NON_NEGATIVE)
    spread = constant("spread", within=NON_NEGATIVE)
    high = low + spread
    constants = {
        n.D_min: low,
        n.sigma_min: low,
        n.D_max: high,
        n.sigma_max: high,
        n.sigma_slope: formulas.conductivity_slope(spread),
    }
    meanings = [
        {
            n.D: formulas.diffusivity(n.u, model),
            n.D1: formulas.mobility(n.u, n.c_old, model),
            n.sigma: formulas.conductivity(n.u, model),
            n.sigma_prime: formulas.conductivity_prime(n.u, model),
        }
        for model in _both_orders(low, high)
    ]
    cases = [
        Entailment(fact, ranges=[n.IN_RANGE], substitute=partial(_with_values, meaning | constants))
        for fact, meaning in itertools.product(_COEFFICIENT_BOUNDS, meanings)
    ]
    entailment.require(finding, "D, D₁, σ and σ′, as the proofs take them", *cases)


def _with_values(values: dict[Expression, Expression], formula: Expression) -> Expression:
    return formula.xreplace(values)


def _require_facts_on_reaction(finding: Finding, formulas: Formulas) -> None:
    """Certify R ≤ C*u and ±R ≤ R_max, with the solver's formulas put for those symbols."""
    # A certificate needs rational coefficients, so √3 is a symbol in [3/2, 2] whose square is 3.
    root_three = constant("√3", within=(sp.Rational(3, 2), 2))
    definitions = Definitions(formulas)
    meaning = {
        n.R: definitions.value_of(n.R),
        n.C_star: definitions.value_of(n.C_star),
        n.R_max: formulas.reaction_bound(n.M, root_three),
    }
    substitute = partial(_with_values, meaning)
    ranges = [n.IN_RANGE, n.OLD_IN_RANGE, RATE]
    cases = [Entailment(SUBLINEAR, ranges=ranges, substitute=substitute)]

    # The bound on g′ is attained, so √3/36 ± g′ has a double root, and the certificate must be
    # given its square. With y = ±(1/2 − u), and z for the symbol √3,
    #     z/36 ± g′ = (z/3 − y)(y + z/6)² + (y/12 + z/108)(3 − z²).
    for sign in (1, -1):
        y = sign * (sp.S.Half - n.u)
        cases.append(
            Entailment(
                at_most(sign * n.R, n.R_max),
                premises={equals(root_three**2, 3): y / 12 + root_three / 108},
                squares={y + root_three / 6: root_three / 3 - y},
                ranges=ranges,
                substitute=substitute,
            )
        )
    entailment.require(finding, "R ≤ C*u and |R| ≤ R_max, as the proofs take them", *cases)
