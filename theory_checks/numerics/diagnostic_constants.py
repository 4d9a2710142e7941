"""The explicit constants are not too large: for each, some value or some run comes near it.

A bound that is far too large would hold whatever the solver did, so the energy claims would test
nothing. The negative control, on which this check must fail, multiplies every bound by 100.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import anisotropy, bounds, constitutive
from dendrite_verify.solver.model.laws import PAPER_LAWS
from dendrite_verify.solver.model.parameters import Parameters
from dendrite_verify.solver.system.jobs import Plan, both
from dendrite_verify.studies.analysis import step_spectra
from dendrite_verify.studies.analysis.plans import recorded_runs
from dendrite_verify.studies.analysis.step_norms import RunNorms
from dendrite_verify.studies.analysis.step_spectra import StepSpectra
from dendrite_verify.studies.problems.scope import Scope
from dendrite_verify.studies.problems.suite_cases import Changes, smooth_case

from ..lemma_3_6_phase_energy import phase_inequalities, phase_terms
from ..lemma_3_9_potential_energy import potential_inequalities, potential_terms
from ..lemma_3_10_concentration_energy import concentration_inequalities, concentration_terms
from ..runner.claims import Control
from ..shared.declarations import claim
from ..shared.energy_checks import Inequality, Term, ratios_of_sides
from ..shared.energy_constants import friedrichs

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


@dataclass(frozen=True)
class _ExtremeCase:
    """A case in which one part of some bounds outweighs their other parts.

    Attributes:
        name: What the report calls it.
        changes: How it differs from `_PLAIN_MODEL` on the suite's smooth case.
        near_terms: Each picks a term of the lemmas that must come near its bound on this case.
            A case with none serves only the inequalities of the proofs.
    """

    name: str
    changes: Changes
    near_terms: Sequence[Callable[[RunNorms], Term]] = ()


# No reaction, a weak surface tension, and the same D and σ in both phases.
_PLAIN_MODEL = {
    "model.C1": 0,
    "model.C2": 0,
    "model.a0": 0.03,
    "model.D_electrolyte": 1,
    "model.sigma_electrolyte": 1,
}
_SHORT_TIME = {"time.end": 1 / 1024, "time.step": 1 / 4096}
_LONG_TIME = {"time.end": 1 / 4, "time.step": 1 / 64}
_WAVE = "0.5 - 0.1*cos(pi*x)"
# |g′(u)| is greatest on [0, 1] at u = (3 − √3)/6.
_STEEPEST_POINT = "0.2113"

_EXTREME_CASES = (
    _ExtremeCase(
        "the steepest well",
        {**_SHORT_TIME, "initial.u": _STEEPEST_POINT, "initial.c": "1"},
        near_terms=[
            lambda run: phase_terms(run).rate,
            lambda run: potential_terms(run).L2_H1,
            lambda run: concentration_terms(run).max_L2,
        ],
    ),
    _ExtremeCase(
        "the fastest reaction",
        {
            **_LONG_TIME,
            "model.C1": 0.5,
            "model.C2": 0.001,
            "model.sigma_metal": 100,
            "model.sigma_electrolyte": 100,
            "model.D_metal": 1,
            "initial.u": "0.4",
            "initial.c": "0",
        },
        near_terms=[lambda run: phase_terms(run).rate, lambda run: concentration_terms(run).max_L2],
    ),
    _ExtremeCase("nearly no metal", {**_SHORT_TIME, "initial.u": "0.001", "initial.c": "0"}),
    _ExtremeCase(
        "all metal",
        {**_LONG_TIME, "model.a0": 3, "initial.u": "1", "initial.c": "cos(pi*x)"},
        near_terms=[
            lambda run: phase_terms(run).max_L2,
            lambda run: phase_terms(run).L2_H1,
            lambda run: concentration_terms(run).L2_H1,
            lambda run: concentration_terms(run).rate,
        ],
    ),
    _ExtremeCase(
        "a steep wave",
        {**_SHORT_TIME, "model.a0": 0.3, "initial.u": "0.5 + 0.4*cos(3*pi*x)"},
        near_terms=[lambda run: phase_terms(run).L2_H1],
    ),
    _ExtremeCase(
        "a wave that decays",
        {**_LONG_TIME, "model.a0": 1, "initial.u": _WAVE},
        near_terms=[lambda run: phase_terms(run).rate],
    ),
    _ExtremeCase(
        "a graded conductor",
        {**_SHORT_TIME, "model.sigma_metal": 1.2, "initial.u": _WAVE},
        near_terms=[lambda run: potential_terms(run).L2_H1],
    ),
    _ExtremeCase(
        "a strong field",
        {
            **_LONG_TIME,
            "model.sigma_metal": 1e-3,
            "model.sigma_electrolyte": 1e-3,
            "initial.u": _STEEPEST_POINT,
            "initial.c": "0.5",
        },
    ),
)


def _sharp(name: str, greatest_value: float, constant: float) -> _Share:
    return _Share(name, greatest_value / constant, _SHARP)


def _shares_of_reaction_constants() -> Iterator[_Share]:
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
        yield _sharp(f"R_max {where}", abs(R).max(), bounds.reaction_bound(M))
        yield _sharp(f"C* {where}", abs(slopes).max(), bounds.reaction_slope(M))
        yield _sharp(f"1/τ of the paper {where}", 4 * abs(slopes).max(), 1 / bounds.paper_step(M))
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


def _shares_of_terms(case: _ExtremeCase, run: RunNorms) -> Iterator[_Share]:
    """The terms of the lemmas' statements that this case must bring near their bounds."""

    def inequalities(norms: RunNorms) -> list[Inequality]:
        terms = [pick(norms) for pick in case.near_terms]
        return [Inequality(term.name, term.value, term.bound) for term in terms]

    for ratio in ratios_of_sides(run, inequalities):
        yield _Share(f"{ratio.name} with {case.name}", float(ratio.values), _NEAR)


def _inequalities_of_the_proofs(run: RunNorms) -> list[Inequality]:
    return phase_inequalities(run) + potential_inequalities(run) + concentration_inequalities(run)


def _shares_of_inequalities(runs: Sequence[RunNorms]) -> Iterator[_Share]:
    """Each inequality of the proofs, at the step and on the run where it is tightest."""
    ratios_by_run = [ratios_of_sides(run, _inequalities_of_the_proofs) for run in runs]
    for on_each_run in zip(*ratios_by_run, strict=True):
        tightest = max(ratio.values.max() for ratio in on_each_run)
        yield _Share(on_each_run[0].name, tightest, _NEAR)


@dataclass(frozen=True)
class _Evidence:
    """What `instrument.constants` is checked on.

    Attributes:
        runs: The run of each of `_EXTREME_CASES`, in their order.
        spectra: The spectra that give Friedrichs' constant, by the name of the element.
        looseness: The factor by which every bound is multiplied. It is 1 but in the control.
    """

    runs: list[RunNorms]
    spectra: dict[str, StepSpectra]
    looseness: float


def _plan(_: Scope, looseness: float = 1) -> Plan[_Evidence]:
    cases = {
        case.name: smooth_case(2, 12, {**_PLAIN_MODEL, **case.changes}) for case in _EXTREME_CASES
    }
    box = {"domain.size": [0.5, 2]}
    elements = {
        "lumped P1": smooth_case(2, 3, box),
        "P2": smooth_case(2, 6, box | {"domain.degree": 2}),
    }
    evidence = partial(_Evidence, looseness=looseness)
    return both(recorded_runs(cases), step_spectra.plan(elements), evidence)


@claim(
    "instrument.constants",
    statement="The explicit constants are not far too large. Each sharp constant is attained to "
    "within 1%. For each inequality of the energy lemmas there is a run on which the left side is "
    "at least 1/64 of the right.",
    method="A function that a sharp constant bounds is sampled over its range. For the lemmas, "
    "each run is chosen so that one term of a bound outweighs the others. The “share reached” is "
    "the value divided by its bound.",
    rests_on=("instrument.norms",),
    evidence=_plan,
    control=Control("every bound is a hundred times looser", partial(_plan, looseness=100)),
)
def constants(evidence: _Evidence) -> Finding:
    shares = [
        *_shares_of_reaction_constants(),
        *_shares_of_ellipticity_constants(),
        *_shares_of_friedrichs_constant(evidence.spectra),
    ]
    for case, run in zip(_EXTREME_CASES, evidence.runs, strict=True):
        shares += _shares_of_terms(case, run)
    shares += _shares_of_inequalities(evidence.runs)

    finding = Finding()
    for share in shares:
        reached = share.reached / evidence.looseness
        met = share.required <= reached <= _GREATEST_SHARE
        finding.require(f"share reached: {share.name}", met, reached, f"{share.required:.3g} to 1")
    least = min(share.reached for share in shares)
    finding.summary = (
        f"of {len(shares)} bounds, even the loosest is reached to {least:.1%} of its size"
    )
    return finding
