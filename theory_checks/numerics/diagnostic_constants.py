"""The explicit constants are not too large: for each, some value or some run comes near it.

A bound that is far too large would hold whatever the solver did, so the energy claims would test
nothing. Each negative control, on which this check must fail, loosens the formula of one constant.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import anisotropy, bounds, constitutive
from dendrite_verify.solver.model.algebra import Value
from dendrite_verify.solver.model.laws import PAPER_LAWS
from dendrite_verify.solver.model.parameters import Parameters
from dendrite_verify.solver.system.jobs import Plan, both
from dendrite_verify.studies.analysis import step_spectra
from dendrite_verify.studies.analysis.step_norms import RunNorms
from dendrite_verify.studies.analysis.step_spectra import StepSpectra
from dendrite_verify.studies.problems.scope import Scope
from dendrite_verify.studies.problems.suite_cases import smooth_case

from ..lemma_3_6_phase_energy import U_L2_H1, U_MAX_L2, U_RATE, phase_estimates
from ..lemma_3_9_potential_energy import PHI_L2_H1, potential_estimate
from ..lemma_3_10_concentration_energy import C_L2_H1, C_MAX_L2, C_RATE, concentration_estimates
from ..prover.definitions import Definitions
from ..runner.claims import Control
from ..shared import extreme_cases
from ..shared.declarations import claim
from ..shared.energy_checks import BoundedTerm
from ..shared.energy_runs import measured_runs
from ..shared.evaluated_steps import conclusions_of
from ..shared.formulas import Formulas
from ..shared.run_quantities import friedrichs
from ..shared.run_values import RunValues
from ..shared.step_checks import slack_of

# The share of a sharp constant that must be reached. The rest is lost between the samples.
_SHARP = 0.99
# The share of any other bound that must be reached. It comes from a chain of Young's, Friedrichs'
# and Gronwall's inequalities, each of which may lose a factor of 4.
_NEAR = 1 / 64
# A sharp constant may be exceeded by round-off.
_GREATEST_SHARE = 1 + 1e-9


class _Share(NamedTuple):
    """How near a value comes to its bound.

    Attributes:
        name: What the report calls the bound.
        reached: The value over the bound.
        required: The least that this may be.
    """

    name: str
    reached: float
    required: float


# Each case, with the terms of the lemmas that must come near their bounds on it. A case with none
# serves only the steps of the proofs.
_NEAR_TERMS: dict[extreme_cases.ExtremeCase, Sequence[BoundedTerm]] = {
    extreme_cases.STEEPEST_WELL: [U_RATE, PHI_L2_H1, C_MAX_L2],
    extreme_cases.FASTEST_REACTION: [U_RATE, C_MAX_L2],
    extreme_cases.NEARLY_NO_METAL: [],
    extreme_cases.ALL_METAL: [U_MAX_L2, U_L2_H1, C_L2_H1, C_RATE],
    extreme_cases.STEEP_WAVE: [U_L2_H1],
    extreme_cases.DECAYING_WAVE: [U_RATE],
    extreme_cases.GRADED_CONDUCTOR: [PHI_L2_H1],
    extreme_cases.STRONG_FIELD: [],
}


def _sharp(name: str, greatest_value: float, constant: float) -> _Share:
    return _Share(name, greatest_value / constant, _SHARP)


def _shares_of_reaction_constants(formulas: Formulas) -> Iterator[_Share]:
    """Sample h′, R and ∂R/∂s for s = uᵏ in [0, 1]."""
    s = np.linspace(1e-6, 1, 2001)
    yield _sharp("max h′", PAPER_LAWS.h_prime(s).max(), float(bounds.MAX_H_PRIME))

    # R is extreme at the ends of the ranges of r = uᵏ⁻¹ and of m. Each r gets a row of samples.
    r = np.array([[0], [1]])
    c_beyond_each_cut_off = np.array([-1.0, 2.0])
    # Each constant has a part from g′ and a part in M. The first stands alone at M = 0, and the
    # second outweighs it at M = 1000, which is tried with each sign of m.
    for C1, C2 in ((0, 0), (1000, 1000), (1, 1001)):
        model = Parameters(kind="analysed", C1=C1, C2=C2)
        M = bounds.largest_rate(model)
        rates = constitutive.reaction_rate(c_beyond_each_cut_off, model)
        R = np.array([PAPER_LAWS.split_reaction(s, r, m) - PAPER_LAWS.g_prime(s) for m in rates])
        slopes = np.diff(R) / np.diff(s)
        where = f"for C₁ = {C1}, C₂ = {C2}"
        yield _sharp(f"R_max {where}", abs(R).max(), formulas.reaction_bound(M))
        yield _sharp(f"C* {where}", abs(slopes).max(), formulas.reaction_slope(M))
        yield _sharp(f"1/τ of the paper {where}", 4 * abs(slopes).max(), 1 / formulas.paper_step(M))
        yield _sharp(f"1/τ for convexity {where}", slopes.max(), 1 / bounds.convex_step(M))


def _shares_of_ellipticity_constants() -> Iterator[_Share]:
    """Sample a² in directions that include the axes and the diagonal, where it is extreme."""
    model = Parameters(a0=0.5, delta=0.06)
    for dimension in (2, 3):
        # Each column is a vector with entries from 0 to 4. The first is 0, which has no direction.
        lattice = np.indices([5] * dimension).reshape(dimension, -1)
        directions = lattice[:, 1:].astype(float)
        a_squared = anisotropy.a(list(directions), model) ** 2
        c_A, C_A = bounds.ellipticity(model, dimension)
        yield _sharp(f"C_A in {dimension}D", a_squared.max(), C_A)
        yield _sharp(f"1/c_A in {dimension}D", 1 / a_squared.min(), 1 / c_A)


def _shares_of_friedrichs_constant(spectra: Mapping[str, StepSpectra]) -> Iterator[_Share]:
    for element, found in spectra.items():
        claimed = friedrichs(found.units.domain)
        yield _sharp(f"C_f with {element}", found.friedrichs_constant, claimed)


def _shares_of_terms(runs: Sequence[RunValues]) -> Iterator[_Share]:
    """The terms of the lemmas' statements, on the cases that must bring them near their bounds."""
    for (case, terms), values in zip(_NEAR_TERMS.items(), runs, strict=True):
        for term in (each.on(values) for each in terms):
            yield _Share(f"{term.name} with {case.name}", term.value / term.bound, _NEAR)


def _shares_of_steps(runs: Sequence[RunValues]) -> Iterator[_Share]:
    """Each inequality of the three proofs, at the time step and on the run where it is tightest."""
    for proof in (phase_estimates, potential_estimate, concentration_estimates):
        for conclusion in conclusions_of(proof):
            if not conclusion.relation.is_equation:
                # Where both sides are 0, no share of the bound is reached.
                slacks = [np.ma.filled(slack_of(conclusion, values), 1).min() for values in runs]
                yield _Share(f"{proof.paper}, {conclusion.name}", 1 - np.min(slacks), _NEAR)


@dataclass(frozen=True)
class _Evidence:
    """What `instrument.constants` is checked on.

    Attributes:
        runs: The run of each case of `_NEAR_TERMS`, in their order.
        spectra: The spectra that give Friedrichs' constant, by the name of the element.
        formulas: Those of the constants.
    """

    runs: list[RunNorms]
    spectra: dict[str, StepSpectra]
    formulas: Formulas


def _plan(_: Scope, formulas: Formulas) -> Plan[_Evidence]:
    cases = {extreme.name: extreme.case for extreme in _NEAR_TERMS}
    box = {"domain.size": [0.5, 2]}
    elements = {
        "lumped P1": smooth_case(2, 3, box),
        "P2": smooth_case(2, 6, box | {"domain.degree": 2}),
    }
    evidence = partial(_Evidence, formulas=formulas)
    return both(measured_runs(cases), step_spectra.plan(elements), evidence)


def _loose_reaction_bound(M: Value) -> Value:
    return bounds.reaction_bound(0) + 5 * M


def _loose_field_bound(*data: Value) -> Value:
    return 64 * bounds.field_bound(*data)


@claim(
    "instrument.constants",
    revision=2,
    statement="The explicit constants are not far too large. Each sharp constant is attained to "
    "within 1%. For each inequality in the proofs of the energy lemmas there is a run on which "
    "the left side is at least 1/64 of the right.",
    method="A function that a sharp constant bounds is sampled over its range. For the lemmas, "
    "each run is chosen so that one term of a bound outweighs the others. The “share reached” is "
    "the value divided by its bound.",
    rests_on=("instrument.norms",),
    evidence=partial(_plan, formulas=Formulas()),
    control=Control(
        "R_max has 5M in place of 40M/9",
        partial(_plan, formulas=Formulas(reaction_bound=_loose_reaction_bound)),
    ),
    further_controls=(
        Control(
            "K_φ is 64 times too large",
            partial(_plan, formulas=Formulas(field_bound=_loose_field_bound)),
        ),
    ),
)
def constants(evidence: _Evidence) -> Finding:
    definitions = Definitions(evidence.formulas)
    runs = [RunValues(run, definitions) for run in evidence.runs]
    shares = [
        *_shares_of_reaction_constants(evidence.formulas),
        *_shares_of_ellipticity_constants(),
        *_shares_of_friedrichs_constant(evidence.spectra),
        *_shares_of_terms(runs),
        *_shares_of_steps(runs),
    ]

    finding = Finding()
    for name, reached, required in shares:
        met = required <= reached <= _GREATEST_SHARE
        finding.require(f"share reached: {name}", met, reached, f"{required:.3g} to 1")
    least = min(share.reached for share in shares)
    finding.summary = (
        f"of {len(shares)} bounds, even the loosest is reached to {least:.1%} of its size"
    )
    return finding
