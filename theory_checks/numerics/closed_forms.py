"""Comparing what our diagnostics compute with values that are known in closed form."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.studies.analysis.series import Measurement

# The tolerance for a value that is exact but for round-off.
EXACT = 1e-11
# Stored results know the table of values by this name, and its columns by these.
TABLE = "readings"
_COLUMNS = ["run", "instrument", "reading", "true value", "tolerance"]


@dataclass(frozen=True)
class KnownValue:
    """A number that one of our diagnostics computed, beside the number that it should be.

    Attributes:
        name: What was computed. Values of one name share a condition in the report.
        computed: What the diagnostic gave.
        true_value: The closed form. It must not be 0, which a diagnostic that does nothing would
            give too.
        tolerance: The relative error that is allowed.

    Example:
        >>> KnownValue("∫x", computed=0.625, true_value=0.5, tolerance=0.3).relative_error
        0.25
    """

    name: str
    computed: float
    true_value: float
    tolerance: float = EXACT

    @property
    def relative_error(self) -> float:
        """|computed/true_value − 1|, which is infinite if the true value is 0."""
        if self.true_value == 0:
            return math.inf
        return float(abs(self.computed / self.true_value - 1))


# The evidence of a claim: values, under the name of the mesh or the data that they come from.
ValuesByRun = Mapping[str, Sequence[KnownValue]]


def by_quantity_name(measurements: Iterable[Measurement]) -> dict[str, Measurement]:
    """Index measurements, so that each closed form can find the one that it is for.

    A closed form whose quantity has been renamed or dropped then raises a KeyError, which fails its
    claim. So no comparison can lapse unnoticed.

    Args:
        measurements: What a diagnostic returned.

    Returns:
        Each measurement, under the name of its quantity.

    Example:
        >>> from dendrite_verify.studies.analysis.series import Quantity
        >>> by_quantity_name([Measurement(Quantity("u in L²"), 0.5)])["u in L²"].value
        0.5
    """
    return {measurement.quantity.name: measurement for measurement in measurements}


def agreement(values_by_run: ValuesByRun) -> Finding:
    """Require every computed value to lie within its tolerance of its true value.

    Args:
        values_by_run: The values, under the name of the mesh or the data that they come from.

    Returns:
        A finding with a table of all the values, and a condition for each name. The condition shows
        the value of that name that uses the greatest share of its tolerance.

    Example:
        >>> on_two_meshes = {"2D": [KnownValue("∫1", 1.0, 1)], "3D": [KnownValue("∫1", 1.5, 1)]}
        >>> agreement(on_two_meshes).witness
        'relative error: ∫1: 0.5, required ≤ 1e-11, computed 1.5 for a true value of 1 (3D)'
    """
    rows = []
    worst: dict[str, tuple[str, KnownValue]] = {}
    for run, values in values_by_run.items():
        for value in values:
            rows.append(
                (run, value.name, float(value.computed), float(value.true_value), value.tolerance)
            )
            _, worst_so_far = worst.setdefault(value.name, (run, value))
            if _share_of_tolerance(value) > _share_of_tolerance(worst_so_far):
                worst[value.name] = run, value

    finding = Finding(f"{len(rows)} computed values agree with closed forms")
    for name, (run, value) in worst.items():
        witness = (
            f"computed {value.computed:.10g} for a true value of {value.true_value:.10g} ({run})"
        )
        finding.at_most(f"relative error: {name}", value.relative_error, value.tolerance, witness)
    finding.tables[TABLE] = pd.DataFrame(rows, columns=_COLUMNS)
    return finding


def _share_of_tolerance(value: KnownValue) -> float:
    """The error over the tolerance. A NaN counts as infinite, so that no comparison skips it."""
    share = value.relative_error / value.tolerance
    return math.inf if math.isnan(share) else share
