"""Lemma 3.9: the energy estimate for φ."""

from typing import Any

import numpy as np
import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import bounds
from dendrite_verify.solver.model.algebra import dot
from dendrite_verify.studies.instruments import plans
from dendrite_verify.studies.instruments.jobs import Tables

from .lemma_3_6_phase_energy import RATES, SLOPES, K_u, phase_estimates, rates, slopes
from .lemma_3_7_potential_step import FIELD, SOURCE, potential_step
from .prover import textbook
from .prover.certificates import between, equal
from .prover.exact import resolve_cut_offs
from .prover.facts import at_most, equals
from .prover.obligations import UNIT
from .prover.proofs import Proof
from .prover.quantities import integral, non_negative_constant
from .remark_3_4_bounds import CONDUCTIVE, useful_inequalities
from .runner.claims import Control
from .shared import notation as n
from .shared.declarations import claim, erratum, proof
from .shared.energy_checks import THREE_WAYS, broken, energy_lemma
from .shared.energy_constants import Estimates, Sides
from .shared.formulas import Formulas, parameters
from .shared.hypotheses import ASSUMPTIONS
from .shared.symbols import s


def potential_steps(k: Estimates) -> Sides:
    e = k.run
    sources = np.sqrt(e.du2) + k.sigma_slope * np.sqrt(e.ux2)
    return {
        "σ_min|φ|₁² ≤ (σ∇φ, ∇φ)": (k.sigma_min * e.grad_phi2, e.conduction),
        "‖φ‖² ≤ C_f²|φ|₁²": (e.phi2, k.C_f**2 * e.grad_phi2),
        "σ_min|φ|₁ ≤ C_f(‖d_τu‖ + max|σ′|‖∂ₓu‖)": (
            k.sigma_min * np.sqrt(e.grad_phi2),
            k.C_f * sources,
        ),
    }


def potential_terms(k: Estimates) -> Sides:
    e = k.run
    return {
        "τΣ‖φ‖₁²": (
            e.summed(e.phi2 + e.grad_phi2)[-1],
            bounds.potential_bound(k.field_bound, k.C_f),
        )
    }


@claim(
    "potential.energy",
    revision=2,
    paper="Lemma 3.9, (3.48)",
    statement=r"$\tau\sum_k \|\phi^k\|_1^2 \le C$.",
    method=THREE_WAYS + r" $C_f$ is $L_1/\pi$, or $h/(2\sin(\pi h/2L_1))$ with lumping.",
    hypotheses=ASSUMPTIONS,
    rests_on=("phase.energy", "potential.well-posed"),
    evidence=plans.ledgers,
    control=broken({"nu": -1}, "∂ₜu enters the potential equation with the other sign"),
)
def potential_energy(tables: Tables) -> Finding:
    identities = {"identity: tested with φᵏ": "identity_phi"}
    return energy_lemma(identities, potential_steps, potential_terms, tables)


K_phi, K_E = non_negative_constant(r"K_\phi"), non_negative_constant("K_E")
_fields, drifts = n.summed(n.grad_phi2), n.summed(n.E2)
_sizes = n.summed(n.phi2)
POTENTIAL_NORM = at_most(_sizes + _fields, bounds.potential_bound(K_phi, n.C_f))
DRIFTS = at_most(drifts, K_E)


@proof(
    "lemma-3-9",
    paper="Lemma 3.9",
    statement=r"Under (3.6), and for any $\kappa$ and $b$, $\tau\sum\|\phi^k\|_1^2$ and "
    r"$\tau\sum\|E^k\|^2$ are bounded independently of $\tau$.",
    rests_on=(useful_inequalities, phase_estimates, potential_step),
    assumes=n.AFTER_POTENTIAL,
    gives=(POTENTIAL_NORM, DRIFTS),
    control=Control(
        "K_φ loses its factor 2",
        lambda _: Formulas(field_bound=lambda *data: bounds.field_bound(*data) / 2),
    ),
)
def potential_estimate(steps: Proof, f: Any) -> None:
    steps.recall(useful_inequalities, CONDUCTIVE)
    steps.recall(phase_estimates, RATES, SLOPES)
    steps.recall(potential_step, SOURCE, FIELD)
    slope_bound = f.slope_bound(K_u, n.T, n.c_A)
    steps.define(K_phi, f.field_bound(K_u, slope_bound, n.C_f, n.sigma_min, n.sigma_slope, n.kappa))
    steps.define(K_E, f.drift_bound(K_phi, n.T, n.volume, n.lift_drift))
    slope, weight = dot(n.grad_phi, n.grad_phi), n.C_f**2 / n.sigma_min
    conduction = integral(r"(\sigma\nabla\phi^k, \nabla\phi^k)", n.sigma * slope)
    load = integral(r"(f^k, \phi^k)", n.source * n.phi)
    tested = steps.test(
        r"Test with $\phi^k$.", n.POTENTIAL, (n.phi, n.grad_phi), equals(conduction, load)
    )
    coercive = steps.integrate(
        "Coercivity.", at_most(n.sigma_min * n.grad_phi2, conduction), {CONDUCTIVE: slope}
    )
    young = steps.integrate(
        r"Young's inequality, with the weight $C_f^2/\sigma_{\min}$.",
        at_most(2 * load, weight * n.source2 + n.phi2 / weight),
        squares={weight * n.source - n.phi: 1 / weight},
    )
    friedrichs = steps.cite(
        textbook.FRIEDRICHS, "", at_most(n.phi2, n.C_f**2 * n.grad_phi2), by=[n.POTENTIAL]
    )
    gain, steep, share = weight / n.sigma_min, (n.kappa * n.sigma_slope) ** 2, 1 / n.sigma_min
    one_step = steps.certify(
        r"Add these, and absorb $\phi^k$, as in (3.50).",
        at_most(n.grad_phi2, gain * n.source2),
        {tested: 2 * share, coercive: 2 * share, young: share, friedrichs: 1 / n.C_f**2},
    )
    total = steps.induct(
        "Sum over the steps, for (3.51).",
        at_most(_fields, 2 * gain * (rates + steep * slopes)),
        {one_step: n.tau, SOURCE: n.tau * gain, n.EARLIER_STEPS: 1},
    )
    field = steps.certify(
        "Insert the bounds on $u$.",
        at_most(_fields, K_phi),
        {total: 1, RATES: 2 * gain, SLOPES: 2 * gain * steep},
    )
    values = steps.induct(
        "Sum Friedrichs' inequality.",
        at_most(_sizes, n.C_f**2 * _fields),
        {friedrichs: n.tau, n.EARLIER_STEPS: 1},
    )
    steps.certify("This is (3.48).", POTENTIAL_NORM, {values: 1, field: 1 + n.C_f**2})
    lifted = steps.induct(
        "Sum the fields with the lift.",
        equals(drifts, _fields + n.lift_drift**2 * n.t * n.volume),
        {FIELD: n.tau, n.EARLIER_STEPS: 1},
        supplied=True,
    )
    weights = {lifted: 1, field: 1, n.HORIZON: n.lift_drift**2 * n.volume}
    steps.certify("Up to the end.", DRIFTS, weights, supplied=True)


@erratum(
    "sigma-max",
    "Lemma 3.9, (3.49)",
    grade="misprint",
    printed=r"$\sigma'_{\max} := \max_{s \in \mathbb{R}} \sigma'(s)$ bounds the factor "
    r"$\sigma'(u^k)$ of the source. The paper has $\sigma^e < \sigma^s$.",
    correction=r"$\sigma'_{\max} := \max_{[0,1]}|\sigma'| = \frac{15}{8}|\sigma^e - \sigma^s|$.",
    consequence="None, by the maximum principle.",
    printed_formula=lambda slope: sp.maximum(slope, s),
    corrected_formula=lambda slope: max(
        sp.maximum(sign * slope, s, sp.Interval(0, 1)) for sign in (1, -1)
    ),
)
def sigma_max(finding: Finding, f: Any, greatest: Any) -> None:
    # σ′ is proportional to σᵉ − σˢ, so one value of that stands for all.
    k = parameters(sigma_metal=1, sigma_electrolyte=2)
    slope = resolve_cut_offs(f.conductivity_prime(s, k), {s: UNIT})
    bound, middle = greatest(slope), slope.subs(s, sp.S.Half)
    witness = f"for σᵉ − σˢ = −1 it is {bound}, though σ′(1/2) = {middle}"
    finding.require("it bounds |σ′(1/2)|", abs(middle) <= bound, witness=witness)
    between(finding, "it bounds |σ′| on [0, 1]", (-bound, slope, bound, {s: UNIT}))
    equal(finding, "it is 15/8 of the jump", bound, bounds.conductivity_slope(sp.S.One))
