"""τ and h halved together: whether the suite's runs, or your own, are a Cauchy sequence.

The claims `limit.*` judge their differences by the functions in this file.
"""

from collections.abc import Callable, Sequence

import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.solver.system.jobs import Plan

from .analysis import order_rules
from .analysis.order_tables import add_convergence_tables
from .analysis.plans import SpaceTimeResults, space_time_refinement
from .analysis.refinement import SequenceResults, all_series
from .analysis.series import Measurement, Series
from .analysis.space_time_comparison import SpaceTimeComparison
from .analysis.study import Request, Study
from .analysis.weak_convergence import FLUX_DEFECT
from .problems.initial_data import has_smooth_data, missing_limit
from .problems.scope import coarsest_in_space_time

# Takes one group of differences out of a level's comparison.
Pick = Callable[[SpaceTimeComparison], Sequence[Measurement]]


def differences_vanish(results: SpaceTimeResults, pick: Pick) -> Finding:
    """Require one group of differences to tend to zero as τ and h are halved.

    Two kinds of difference are shown without a condition, and a note says so: on rough data, those
    that need smooth data; and on a user's case, the flux defect if ∇u converges strongly.

    Args:
        results: Those of the refinement sequences.
        pick: Chooses the group, as in `lambda level: level.fluxes`.

    Returns:
        A condition for each sequence and difference, and the table "distances".

    Example:
        >>> from dendrite_verify.solver.system.pool import carry_out
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> cases = {"tiny": smooth_case(2, 2, {"time.end": 1 / 64, "time.step": 1 / 64})}
        >>> results = carry_out(space_time_refinement(cases, 3, cauchy_only=True), workers=1)
        >>> len(differences_vanish(results, lambda level: level.cauchy).conditions)
        7
    """
    judged: list[Series] = []
    too_rough: list[str] = []
    defect_is_implied = False
    for sequence_results in results.sequences:
        is_smooth = has_smooth_data(sequence_results.sequence.case)
        spare_defect = results.may_be_preasymptotic and _gradient_converges(sequence_results)
        for series in sequence_results.series(pick):
            if series.quantity.needs_smooth_data and not is_smooth:
                too_rough.append(series.quantity.name)
            elif series.quantity == FLUX_DEFECT and spare_defect:
                defect_is_implied = True
            else:
                judged.append(series)

    finding = Finding()
    finding.summary = order_rules.require_vanishing(finding, judged, results.may_be_preasymptotic)
    if too_rough:
        names = " and ".join(dict.fromkeys(too_rough))
        finding.notes.append(f"On rough data {names} are shown, but do not enter the verdict.")
    if defect_is_implied:
        finding.notes.append(
            f"∇u converges strongly and the flux is Lipschitz, so {FLUX_DEFECT.name} must vanish. "
            "It is a signed sum that need not fall steadily, and is only shown."
        )
    differences = all_series(results.sequences, pick)
    add_convergence_tables(finding, "distances", differences, slopes=(0.5, 1))
    return finding


def _gradient_converges(results: SequenceResults[SpaceTimeComparison]) -> bool:
    [gradient] = results.series(lambda level: [level.gradient_of_u])
    return order_rules.tends_to_zero(gradient) is True


def differences_vanish_at_their_order(results: SpaceTimeResults, pick: Pick) -> Finding:
    """Require what `differences_vanish` does, and on the suite's own cases the expected orders too.

    A difference aτ + b with a small b > 0 falls for a while, but it loses the order 1.

    Args:
        results: Those of the refinement sequences.
        pick: Chooses the group of differences.

    Returns:
        The finding of `differences_vanish`, with a further condition for each difference that has
        an expected order.

    Example:
        >>> from dendrite_verify.solver.system.pool import carry_out
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> cases = {"tiny": smooth_case(2, 2, {"time.end": 1 / 64, "time.step": 1 / 64})}
        >>> results = carry_out(space_time_refinement(cases, 3), workers=1)
        >>> finding = differences_vanish_at_their_order(results, lambda level: level.fluxes)
        >>> finding.conditions[-2].name
        'last order: tiny, σ′(u⁺)∂ₓu⁺'
    """
    finding = differences_vanish(results, pick)
    if results.may_be_preasymptotic:
        return finding
    for series in all_series(results.sequences, pick):
        expected = series.quantity.expected_order
        if expected is not None:
            witness = f"as τ is halved: {order_rules.listed(series.values)}"
            name = f"last order: {series.label}"
            order_rules.require_least_order(finding, name, series.last_order, expected, witness)
    return finding


def is_cauchy_sequence(results: SpaceTimeResults) -> Finding:
    """Require the Cauchy differences of u, c and φ to tend to zero.

    Args:
        results: Those of the refinement sequences.

    Returns:
        The finding of `differences_vanish`, with a table of the levels.

    Example:
        >>> from dendrite_verify.solver.system.pool import carry_out
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> cases = {"tiny": smooth_case(2, 2, {"time.end": 1 / 64, "time.step": 1 / 64})}
        >>> results = carry_out(space_time_refinement(cases, 3, cauchy_only=True), workers=1)
        >>> is_cauchy_sequence(results).tables["rungs"]["cells"].tolist()
        ['2 × 2', '4 × 4', '8 × 8']
    """
    finding = differences_vanish(results, lambda level: level.cauchy)
    # Stored results know the table of the levels by this name.
    finding.tables["rungs"] = pd.DataFrame(
        {
            "run": each.sequence.name,
            "cells": " × ".join(map(str, case.domain.cells)),
            "steps": case.time.steps,
            "τ": case.time.step,
        }
        for each in results.sequences
        for case in each.sequence.cases
    )
    finding.notes.append(
        "Each difference is between a level and the run with twice its cells along each side and "
        "twice its steps."
    )
    return finding


def _plan(request: Request) -> Plan[SpaceTimeResults]:
    case, scope = request.own_case(), request.scope
    cases = scope.space_time_cases() if case is None else {"case": coarsest_in_space_time(case)}
    return space_time_refinement(
        cases, scope.space_time_levels, cauchy_only=True, may_be_preasymptotic=case is not None
    )


def _assess(results: SpaceTimeResults) -> Finding:
    finding = is_cauchy_sequence(results)
    reason = missing_limit(results.sequences[0].sequence.case)
    if reason:
        finding.conditions.clear()
        finding.summary = (
            f"The data have no limit in h, so the differences are only shown: {reason}."
        )
    return finding


STUDY = Study(_plan, _assess, takes_changes=True, takes_case=True)
