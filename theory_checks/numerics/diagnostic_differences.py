"""The claim that the differences between two runs, in τ and h, are measured rightly.

The runs of made_up_runs.py are given to the code that measures the solver's runs, and its results
are compared with those of known_differences.py.
"""

from collections.abc import Iterator, Mapping, Sequence

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.system.jobs import Plan, by_name
from dendrite_verify.studies.analysis.comparison import step_pairs
from dendrite_verify.studies.analysis.quadrature import Rules
from dendrite_verify.studies.analysis.refinement import (
    Direction,
    RefinementSequence,
    SequenceResults,
    halvings,
    refined,
)
from dendrite_verify.studies.analysis.serial_run import State, seconds_to_run, serial_space
from dendrite_verify.studies.analysis.series import ROUND_OFF, Measurement
from dendrite_verify.studies.analysis.space_time_comparison import measure
from dendrite_verify.studies.analysis.units import Units
from dendrite_verify.studies.analysis.weak_convergence import FLUX_DEFECT
from dendrite_verify.studies.problems.scope import Scope

from ..runner.claims import Control
from ..shared.declarations import claim
from . import known_differences
from .closed_forms import KnownValue, ValuesByRun, agreement, by_quantity_name
from .made_up_runs import LENGTH, LIMIT, SEQUENCE, SMALL, made_up_case, ramp_states, sawtooth_states

# The closed form of a norm drops only terms of about the relative size SMALL.
_STRONG_TOLERANCE = 100 * SMALL
# A pairing also has the error of the scheme's quadrature rule on cosines, on a coarse mesh.
_WEAK_TOLERANCE = 3e-3


def _measured(
    sequence: Sequence[State], limit: Sequence[State], rules: Rules, case: Case
) -> dict[str, Measurement]:
    """All that is measured between two runs on the finer mesh, by the name of its quantity."""
    pairs = step_pairs(iter(sequence), iter(limit), substeps=2)
    found = measure(pairs, rules, Units(case))
    return by_quantity_name(
        [*found.cauchy, *found.compactness, *found.nonlinear_terms, *found.fluxes, *found.weak_form]
    )


def _of_nearly_uniform_runs(
    measured: Mapping[str, Measurement], dimension: int
) -> Iterator[KnownValue]:
    for true_values, tolerance in (
        (known_differences.strong_differences(dimension), _STRONG_TOLERANCE),
        (known_differences.weak_differences(dimension), _WEAK_TOLERANCE),
        (known_differences.weak_residuals(dimension), _WEAK_TOLERANCE),
    ):
        for name, true_value in true_values.items():
            yield KnownValue(name, measured[name].value, true_value, tolerance)


def _round_off_floors(measured: Mapping[str, Measurement], case: Case) -> Iterator[KnownValue]:
    """The value below which a series counts as round-off must follow its own term's size."""
    # Only a series has a floor, so each measurement is repeated on the three levels of one.
    sequence = RefinementSequence("made up", case, Direction.BOTH, halvings(3))
    for name, scale in known_differences.round_off_scales(case.domain.dimension).items():
        [series] = SequenceResults(sequence, [measured[name]] * 3).series(lambda level: [level])
        yield KnownValue("round-off floors", series.floor / ROUND_OFF, scale)


def _of_ramp_and_sawtooth(
    measured: Mapping[str, Measurement], dimension: int
) -> Iterator[KnownValue]:
    known = known_differences.ramp_less_sawtooth(dimension)
    name = "c in L²(H¹)"
    yield KnownValue(name, measured[name].value ** 2, known.squared_norm_of_c)
    name = "c⁺ weakly in L²(H¹)"
    yield KnownValue(name, measured[name].value, known.weak_distance_of_c, _WEAK_TOLERANCE)
    name = FLUX_DEFECT.name
    yield KnownValue(name, measured[name].value, known.flux_defect, _WEAK_TOLERANCE)


def _known_values(case: Case, limit_is_late: bool) -> list[KnownValue]:
    """Measure both pairs of made-up runs. `limit_is_late` is the negative control's error."""
    space = serial_space(refined(case, Direction.BOTH))
    rules = Rules(space)
    nodes = space.points.T / LENGTH
    limit = LIMIT.one_step_late() if limit_is_late else LIMIT
    nearly_uniform = _measured(SEQUENCE.states(nodes), limit.states(nodes), rules, case)
    steep = _measured(ramp_states(nodes), sawtooth_states(nodes), rules, case)
    return [
        *_of_nearly_uniform_runs(nearly_uniform, case.domain.dimension),
        *_round_off_floors(nearly_uniform, case),
        *_of_ramp_and_sawtooth(steep, case.domain.dimension),
    ]


def _plan_in(dimension: int, limit_is_late: bool = False) -> Plan[list[KnownValue]]:
    case = made_up_case(dimension)
    return Plan.of(_known_values, case, limit_is_late).costing(4 * seconds_to_run(case))


def _in_each_dimension(scope: Scope) -> Plan[ValuesByRun]:
    return by_name({f"{dimension}D": _plan_in(dimension) for dimension in scope.dimensions})


def _with_a_late_limit(_: Scope) -> Plan[ValuesByRun]:
    return by_name({"control": _plan_in(2, limit_is_late=True)})


@claim(
    "instrument.gaps",
    revision=2,
    statement="The differences between two runs, in norms and against test functions, and the "
    "residuals of the weak form are computed correctly.",
    method="Fields with known differences take the place of the solver's runs. Some are nearly "
    "uniform, so that each difference is a finite sum. One is a sawtooth, whose mean flux is not "
    "the flux of its mean gradient.",
    rests_on=("instrument.norms",),
    evidence=_in_each_dimension,
    control=Control("the limit lags by a step", _with_a_late_limit),
)
def differences(values: ValuesByRun) -> Finding:
    return agreement(values)
