"""PFHub benchmark 7a, beside the published uploads (minutes).

The problem and the uploads are in problems/pfhub.py. Stored reports call the levels of a refinement
"rungs" in the names of two columns and one condition, and those names are kept.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dendrite_verify.finding import AtLeast, Finding, Plot
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.system.jobs import Plan, in_list

from .analysis import order_rules
from .analysis.quadrature import Quadrature, SourceRule
from .analysis.refinement import Direction, RefinementSequence, SequenceResults, factors_for
from .analysis.serial_run import seconds_to_run, serial_space, started
from .analysis.series import Measurement, Quantity, Series
from .analysis.study import Study
from .problems.pfhub import (
    END,
    GREATEST_ERROR,
    LEAST_ERROR,
    UPLOADS,
    Upload,
    benchmark_case,
    exact_solution,
)

# A row of a table, by column.
_Row = dict[str, str | float | None]


@dataclass(frozen=True)
class BenchmarkResults:
    """The error in L² at the final time, on each level of the three refinements.

    Attributes:
        linear: The refinement in h with P1.
        quadratic: The refinement in h with P2.
        in_time: The refinement in τ.
    """

    linear: SequenceResults[float]
    quadratic: SequenceResults[float]
    in_time: SequenceResults[float]


def final_error(case: Case, extrapolate: bool) -> float:
    """Run the benchmark, which is periodic in x and has u = 1 at the bottom and u = 0 at the top.

    Args:
        case: A case from `benchmark_case`.
        extrapolate: Whether to run with τ/2 as well, and take 2u_{τ/2} − u_τ. That is Richardson's
            extrapolation, which removes the error of order 1 in τ.

    Returns:
        The error in L² at the final time.
    """
    space = serial_space(case, periodic=True)
    exact = exact_solution(case.model.parameters)
    bottom = space.on_plane(1, 0)
    top = space.on_plane(1, case.domain.size[1])
    stepper = started(case, space=space, fixed_phase=bottom | top)
    source_rule = SourceRule(space)

    def final_state(steps: int) -> np.ndarray:
        tau = case.time.end / steps
        stepper.set(tau=tau)
        initial = np.select([bottom, top], [1, 0], default=exact.u(0, *space.points.T))
        stepper.assign({"u": initial}, 0)
        for step in range(1, steps + 1):
            source = exact.source(step * tau, *source_rule.points)
            stepper.equations["u"].load = source_rule.load(source)
            stepper.advance(("u",))
        return stepper.state()["u"]

    u = final_state(case.time.steps)
    if extrapolate:
        u = 2 * final_state(2 * case.time.steps) - u
    rule = Quadrature(space, ("default", 2 * case.domain.degree + 2))
    return rule.square(rule(u) - exact.u(case.time.end, *rule.points)) ** 0.5


def sequences() -> list[RefinementSequence]:
    """The three refinements, in the order of the attributes of `BenchmarkResults`.

    Their levels are chosen so that the errors lie in the benchmark's range.
    """
    linear_cells = (128, 192, 256, 384)
    linear = benchmark_case(degree=1, cells=linear_cells[0], steps=20)
    quadratic_cells = (48, 64, 96, 128, 176)
    quadratic = benchmark_case(degree=2, cells=quadratic_cells[0], steps=50)
    steps = (16, 32, 64)
    # This mesh is so fine that the error in time outweighs that in space.
    in_time = benchmark_case(degree=2, cells=256, steps=steps[0])
    return [
        RefinementSequence("P1", linear, Direction.SPACE, factors_for(linear_cells)),
        RefinementSequence("P2", quadratic, Direction.SPACE, factors_for(quadratic_cells)),
        RefinementSequence("time", in_time, Direction.TIME, factors_for(steps)),
    ]


def plan() -> Plan[BenchmarkResults]:
    """Plan the three refinements. Those in h remove their error in time by extrapolation."""
    return in_list(map(_plan_sequence, sequences())).then(lambda found: BenchmarkResults(*found))


def _plan_sequence(sequence: RefinementSequence) -> Plan[SequenceResults[float]]:
    def plan_level(case: Case) -> Plan[float]:
        extrapolate = sequence.direction is Direction.SPACE
        return Plan.of(final_error, case, extrapolate).costing(seconds_to_run(case))

    return sequence.plan(plan_level)


def assess(results: BenchmarkResults) -> Finding:
    """Judge the three orders, and tabulate them beside those of the uploads.

    The benchmark's rule is a least-squares fit to the errors in its range. P2 is not yet asymptotic
    in that range, so its condition takes the three finest levels, and the summary gives both.

    Args:
        results: The errors of the three refinements.

    Returns:
        Two conditions for each refinement, and the tables "space", "time" and "orders".
    """
    linear = _errors(results.linear)
    quadratic = _errors(results.quadratic)
    in_time = _errors(results.in_time)

    finding = Finding(summary=_summary(quadratic))
    _require_errors_in_range(finding, linear)
    _require_order_of_all_levels(finding, linear)
    _require_errors_in_range(finding, quadratic)
    _require_order_of_finest_levels(finding, quadratic)
    _require_errors_in_range(finding, in_time)
    _require_order_of_all_levels(finding, in_time)

    our_orders = [_our_orders(series) for series in (linear, quadratic, in_time)]
    finding.tables = {
        "space": _errors_in_space([linear, quadratic]),
        "time": _errors_in_time(in_time, results.in_time.sequence.case),
        "orders": pd.DataFrame([*our_orders, *map(_published_orders, UPLOADS)]),
    }
    slopes_in_h = (order_rules.expected_order(linear), order_rules.expected_order(quadratic))
    finding.plots = [
        Plot("space", "h", "error", "code", slopes=slopes_in_h),
        Plot("time", "τ", "error", "code", slopes=(order_rules.expected_order(in_time),)),
    ]
    return finding


def _errors(results: SequenceResults[float]) -> Series:
    """The errors of one refinement, with the order that is expected of them."""
    case = results.sequence.case
    if results.sequence.direction is Direction.TIME:
        order = case.time_scheme.order
    else:
        order = case.domain.degree + 1
    quantity = Quantity("u in L²", expected_order=order)
    [series] = results.series(lambda error: [Measurement(quantity, error)])
    return series


def _levels_in_range(errors: Series) -> int:
    return sum(1 for error in errors.values if LEAST_ERROR <= error <= GREATEST_ERROR)


def _order_of_finest_levels(errors: Series) -> float:
    """The least-squares order of the three finest levels."""
    finest = replace(errors, sizes=errors.sizes[-3:], values=errors.values[-3:])
    return finest.fitted_order().order


def _require_errors_in_range(finding: Finding, errors: Series) -> None:
    """An error outside the range refutes nothing, but the benchmark's rule then does not apply."""
    in_range = _levels_in_range(errors)
    levels = len(errors.values)
    met = True if in_range == levels else None
    name = f"{errors.run}: errors in the benchmark's range"
    finding.require(name, met, in_range, AtLeast(levels))


def _require_order_of_all_levels(finding: Finding, errors: Series) -> None:
    name = f"{errors.run}: order by the benchmark's rule"
    expected = order_rules.expected_order(errors)
    order_rules.require_near_order(finding, name, errors.fitted_order().order, expected)


def _require_order_of_finest_levels(finding: Finding, errors: Series) -> None:
    name = f"{errors.run}: order on the three finest rungs"
    expected = order_rules.expected_order(errors)
    order_rules.require_least_order(finding, name, _order_of_finest_levels(errors), expected)


def _summary(quadratic: Series) -> str:
    order = quadratic.fitted_order().order
    expected = order_rules.expected_order(quadratic)
    within = "within" if order_rules.is_near_order(order, expected) else "not within"
    return (
        f"The L² error at t = {END}. The benchmark's rule is a least-squares fit to errors from "
        f"{LEAST_ERROR:g} to {GREATEST_ERROR:g}, over as much of that range as is practical. By it "
        f"P2 has the order {order:.2f}, which is {within} {order_rules.BAND} of {expected}; the "
        "benchmark expects deviations of 0.2 or more. The condition on P2 takes the three finest "
        "levels instead. That rule is ours, and is weaker than the benchmark's. The other codes "
        "state no orders: theirs are our fits to their published errors, of which "
        "tables/space.csv shows three each."
    )


def _errors_in_space(ours: list[Series]) -> pd.DataFrame:
    """Our errors, and then those of the uploads."""
    rows: list[_Row] = []
    for series in ours:
        for h, error in zip(series.sizes, series.values, strict=True):
            rows.append({"code": f"ours, {series.run}", "h": h, "error": error})
    for upload in UPLOADS:
        for h, error in upload.errors.items():
            rows.append({"code": upload.code, "h": h, "error": error})
    return pd.DataFrame(rows)


def _errors_in_time(errors: Series, case: Case) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "code": f"ours, P{case.domain.degree}",
            "h": case.domain.cell_side,
            "τ": errors.sizes,
            "error": errors.values,
        }
    )


def _our_orders(errors: Series) -> _Row:
    """A row of the table "orders", whose column "order" is that by the benchmark's rule."""
    fit = errors.fitted_order()
    in_range = _levels_in_range(errors)
    levels = len(errors.values)
    return {
        "code": f"ours, {errors.run}",
        "order": fit.order if in_range == levels else None,
        "±": fit.standard_error,
        "rungs in range": f"{in_range} of {levels}",
        "fit to all rungs": fit.order,
        "fit to the three finest": _order_of_finest_levels(errors),
        "pairwise": ", ".join(f"{order:.2f}" for order in errors.pairwise_orders),
    }


def _published_orders(upload: Upload) -> _Row:
    return {
        "code": upload.code,
        "order": upload.order_in_range,
        "rungs in range": f"{upload.levels_in_range} of {upload.levels}",
        "fit to all rungs": upload.order_of_all,
        "upload": upload.source,
    }


STUDY = Study(lambda _: plan(), assess)
