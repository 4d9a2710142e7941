"""How accurate the paper's dendrite is: both schemes, refined in τ and in h (minutes).

Each scheme is extrapolated to τ = 0 and h = 0. The two must tend to one answer, and the error bar
of the figures must cover the error that this shows in the lagged scheme.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dendrite_verify.finding import AtMost, Finding, Plot
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.cases.reading import builtin_case
from dendrite_verify.solver.model.schemes import LAGGED, ROTHE, Scheme
from dendrite_verify.solver.system.jobs import Plan, both, in_list

from .analysis.order_rules import require_near_order
from .analysis.order_tables import extrapolation_columns
from .analysis.refinement import Direction, RefinementSequence, SequenceResults, halvings
from .analysis.series import Quantity, Series
from .analysis.study import Request, Study
from .dendrite.error_bars import PairedShapes, coarse_case
from .dendrite.resumable import coarse_run_name, plan_run, plan_with_coarse_run, resolution
from .dendrite.shapes import SOLID_AREA, TIP, TIP_SPEED, Measure, Shape, grow
from .dendrite.sweeps import until

_MEASURES = (TIP, TIP_SPEED, SOLID_AREA)
_SCHEMES = (LAGGED, ROTHE)
# The levels, as multiples of the case's own step or cell side. Both directions share the level 1.
_FACTORS = {Direction.TIME: halvings(4), Direction.SPACE: (3 / 2, 1, 2 / 3)}
# The relative distance up to which the schemes' limits count as one answer. It is a quarter of the
# error that `field-free` finds in the better scheme, at the case's own step.
_SAME_LIMIT = 0.01


@dataclass(frozen=True)
class AccuracyResults:
    """What the study's runs gave.

    Attributes:
        sequences: The final shape on each level, for each scheme and each direction.
        with_error_bars: The shapes of the lagged scheme at the case's own τ and h, paired with
            those of its coarse run as in the figures.
    """

    sequences: list[SequenceResults[Shape]]
    with_error_bars: PairedShapes


def _case(scheme: Scheme, request: Request) -> Case:
    case = builtin_case("dendrite", until(0.061)).updated(request.changes)
    return case.updated({"scheme": scheme.name})


def refinement_sequences(request: Request) -> list[RefinementSequence]:
    """List the sequences that the study runs.

    Args:
        request: What the user asked for.

    Returns:
        For each scheme, one sequence in τ and one in h.

    Example:
        >>> [(each.name, each.direction.value) for each in refinement_sequences(Request(out=None))]
        [('lagged', 'τ'), ('lagged', 'h'), ('rothe', 'τ'), ('rothe', 'h')]
    """
    sequences = []
    for scheme in _SCHEMES:
        case = _case(scheme, request)
        for direction, factors in _FACTORS.items():
            sequences.append(RefinementSequence(scheme.name, case, direction, factors))
    return sequences


def _cases_by_run(sequence: RefinementSequence) -> dict[str, Case]:
    """The case of each level, by the name of its run and of that run's folder."""
    changed = "step" if sequence.direction is Direction.TIME else "cell"
    cases = {}
    for factor, case in zip(sequence.factors, sequence.cases, strict=True):
        name = sequence.name if factor == 1 else f"{sequence.name}-{changed}-{factor:.3g}"
        cases[name] = case
    return cases


def _plan_sequence(sequence: RefinementSequence, request: Request) -> Plan[SequenceResults[Shape]]:
    cases = _cases_by_run(sequence)
    runs = in_list(plan_run(grow, name, case, request) for name, case in cases.items())
    return runs.then(lambda levels: SequenceResults(sequence, [shapes[-1] for shapes in levels]))


def _plan(request: Request) -> Plan[AccuracyResults]:
    sequences = in_list(_plan_sequence(each, request) for each in refinement_sequences(request))
    # Only the coarse run is new. The other is the level 1 of the lagged scheme, and is made once.
    with_error_bars = plan_with_coarse_run(LAGGED.name, _case(LAGGED, request), request)
    return both(sequences, with_error_bars, AccuracyResults)


def _resolution(request: Request) -> str:
    cases: dict[str, Case] = {}
    for sequence in refinement_sequences(request):
        cases |= _cases_by_run(sequence)
    cases[coarse_run_name(LAGGED.name)] = coarse_case(_case(LAGGED, request))
    return resolution(cases)


@dataclass(frozen=True)
class _Convergence:
    """One measure of one scheme, as τ is refined and as h is. The series' sizes are the factors."""

    in_time: Series
    in_space: Series

    @property
    def as_run(self) -> float:
        """The value at the case's own τ and h."""
        return self.in_time.values[0]

    @property
    def limit(self) -> float:
        """The value at τ = 0 and h = 0, if the errors in τ and in h add up."""
        corrections = [_best_value(each) - self.as_run for each in (self.in_time, self.in_space)]
        # A sequence whose finest run broke down gives no correction.
        return self.as_run + np.nansum(corrections)

    @property
    def uncertainty(self) -> float:
        """How far the limit may be off."""
        return _uncertainty(self.in_time) + _uncertainty(self.in_space)

    @property
    def converges_in_time(self) -> bool:
        """Whether the last three values in τ converge monotonically."""
        return not np.isnan(self.in_time.extrapolation().order)


def _best_value(series: Series) -> float:
    """The extrapolated value, or the finest if the series cannot be extrapolated."""
    found = series.extrapolation()
    return found.finest if np.isnan(found.limit) else found.limit


def _uncertainty(series: Series) -> float:
    """The grid convergence index in absolute terms, or else the spread of the last three values."""
    found = series.extrapolation()
    if np.isnan(found.gci):
        return np.ptp(series.values[-3:])
    return found.gci * abs(found.finest)


def _convergence(results: AccuracyResults, measure: Measure, scheme: Scheme) -> _Convergence:
    series = {
        each.sequence.direction: _series(each, measure)
        for each in results.sequences
        if each.sequence.case.time_scheme is scheme
    }
    return _Convergence(series[Direction.TIME], series[Direction.SPACE])


def _series(results: SequenceResults[Shape], measure: Measure) -> Series:
    sequence = results.sequence
    if sequence.direction is Direction.TIME:
        order = sequence.case.time_scheme.order
    else:
        # The measures are positions and areas of a level set, which err as u itself does.
        order = sequence.case.domain.degree + 1
    return Series(
        run=sequence.name,
        quantity=Quantity(measure.name, expected_order=order),
        sizes=np.array(sequence.factors),
        values=np.array([measure.of(shape) for shape in results.levels]),
        size_symbol=sequence.direction.size_symbol,
    )


def _assess(results: AccuracyResults) -> Finding:
    time = max(_times(results))
    finding = Finding(f"At t = {time:g}. A factor multiplies the case's own step or cell side.")
    tabulated = []
    for measure in _MEASURES:
        lagged = _convergence(results, measure, LAGGED)
        rothe = _convergence(results, measure, ROTHE)
        _require_one_answer(finding, measure, lagged, rothe)
        error = abs(lagged.limit - lagged.as_run)
        bar = results.with_error_bars[measure].bars[-1]
        finding.at_most(f"{measure.name}: the error, within the figures' error bar", error, bar)
        tabulated += [lagged, rothe]
    _add_tables(finding, tabulated)
    return finding


def _times(results: AccuracyResults) -> list[float]:
    """The time of each run's last snapshot. They differ if it falls between two steps."""
    times = []
    for sequence in results.sequences:
        times += [shape.time for shape in sequence.levels]
    return times


def _require_one_answer(
    finding: Finding, measure: Measure, lagged: _Convergence, rothe: _Convergence
) -> None:
    """Require the schemes' difference to vanish at their order in τ, and their limits to agree."""
    difference = Series(
        run="both schemes",
        quantity=Quantity(measure.name),
        sizes=lagged.in_time.sizes,
        values=abs(rothe.in_time.values - lagged.in_time.values),
    )
    # If the schemes had different limits, this order would be too high or too low. The condition
    # keeps its released name, in which "gap" is their difference.
    name = f"{measure.name}: order in τ of the schemes' gap"
    require_near_order(finding, name, difference.last_order, min(LAGGED.order, ROTHE.order))

    distance = abs(rothe.limit / lagged.limit - 1)
    can_tell = lagged.converges_in_time and rothe.converges_in_time
    finding.require(
        f"{measure.name}: distance between the schemes' limits",
        distance <= _SAME_LIMIT if can_tell else None,
        distance,
        AtMost(_SAME_LIMIT),
        "from refinement sequences in τ that converge",
    )


def _add_tables(finding: Finding, tabulated: list[_Convergence]) -> None:
    limits, extrapolations = [], []
    for each in tabulated:
        limits.append(
            {
                **_labels(each.in_time),
                "as run": each.as_run,
                "limit": each.limit,
                "±": each.uncertainty,
                "relative error as run": each.as_run / each.limit - 1,
            }
        )
        for series in (each.in_time, each.in_space):
            # Stored tables know a refinement sequence as a "ladder".
            extrapolations.append(
                {**_labels(series), "ladder": series.size_symbol, **extrapolation_columns(series)}
            )
    finding.tables["limits"] = pd.DataFrame(limits)
    finding.tables["ladders"] = pd.DataFrame(extrapolations)
    finding.tables["steps"] = _values_table([each.in_time for each in tabulated])
    finding.tables["cells"] = _values_table([each.in_space for each in tabulated])
    for table in ("steps", "cells"):
        plot = Plot(table, x="factor", y="value", line="scheme", panel="quantity", kind="linear")
        finding.plots.append(plot)


def _labels(series: Series) -> dict[str, str]:
    return {"quantity": series.quantity.name, "scheme": series.run}


def _values_table(all_series: list[Series]) -> pd.DataFrame:
    """A row for each level of each series."""
    parts = [
        pd.DataFrame({**_labels(series), "factor": series.sizes, "value": series.values})
        for series in all_series
    ]
    return pd.concat(parts, ignore_index=True)


STUDY = Study(_plan, _assess, takes_changes=True, resolution=_resolution)
