"""Agreement with values computed without Firedrake, and without this package."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.system.jobs import Plan, in_list
from dendrite_verify.studies.analysis.order_rules import require_orders
from dendrite_verify.studies.analysis.order_tables import (
    add_convergence_tables,
    extrapolation_columns,
)
from dendrite_verify.studies.analysis.refinement import (
    Direction,
    RefinementSequence,
    SequenceResults,
    factors_for,
)
from dendrite_verify.studies.analysis.serial_run import history, seconds_to_run
from dendrite_verify.studies.analysis.series import Measurement, Quantity, Series
from dendrite_verify.studies.problems.scope import CONTROL_SCOPE, Scope
from dendrite_verify.studies.problems.suite_cases import Changes, smooth_case

from ..runner.claims import Control
from ..shared.declarations import claim

# Integrals at the final time, by their columns in history.csv.
Integrals = Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class Reference:
    """What NGSolve gave for a built-in smooth case, with the Rothe scheme at the case's own τ.

    Attributes:
        dimension: That of the case.
        integrals: The values with P3, which are converged in space to about 1e-6.
        tolerance: The relative distance from them within which that computation found lumped P1 to
            lie, on the case's own mesh.
        cells: The cells along a side of the meshes that we run. The last is the case's own.
    """

    dimension: int
    integrals: Integrals
    tolerance: float
    cells: tuple[int, ...]


# By the name of the built-in case.
REFERENCES = {
    "smooth_2d": Reference(
        dimension=2,
        integrals={
            "u_mass": 0.510824,
            "c_mass": 0.489176,
            "u_l2": 0.547414,
            "c_l2": 0.489595,
            "phi_l2": 0.0573192,
            "dirichlet_energy": 0.0170840,
        },
        tolerance=4e-4,
        cells=(16, 32, 64),
    ),
    "smooth_3d": Reference(
        dimension=3,
        integrals={
            "u_mass": 0.502801,
            "c_mass": 0.497199,
            "u_l2": 0.539122,
            "c_l2": 0.506472,
            "phi_l2": 0.055688,
            "dirichlet_energy": 0.016289,
        },
        tolerance=6e-3,
        cells=(4, 8, 16),
    ),
}
# The elements are P1.
_ORDER = 2


@dataclass(frozen=True)
class Comparison:
    """The solver's integrals for one case, beside the independent ones.

    Attributes:
        reference: The independent values.
        computed: The solver's, on each mesh.
    """

    reference: Reference
    computed: SequenceResults[Integrals]

    def distances(self) -> Series:
        """The largest relative distance of an integral from its reference, on each mesh."""
        quantity = Quantity("largest relative distance", expected_order=_ORDER)
        known = self.reference.integrals

        def largest_distance(computed: Integrals) -> list[Measurement]:
            largest = max(abs(computed[column] / known[column] - 1) for column in known)
            return [Measurement(quantity, largest)]

        [series] = self.computed.series(largest_distance)
        return series

    def values(self, column: str) -> Series:
        """Follow one integral through the meshes.

        Args:
            column: Its column in history.csv.

        Returns:
            Its value on each mesh.
        """
        quantity = Quantity(column, expected_order=_ORDER)
        [series] = self.computed.series(lambda level: [Measurement(quantity, level[column])])
        return series


def _plan(scope: Scope, changes: Changes | None = None) -> Plan[list[Comparison]]:
    return in_list(
        _plan_case(name, known, changes)
        for name, known in REFERENCES.items()
        if known.dimension in scope.dimensions
    )


def _plan_case(name: str, known: Reference, changes: Changes | None) -> Plan[Comparison]:
    def final_integrals(table: pd.DataFrame) -> Integrals:
        return {column: float(table[column].iloc[-1]) for column in known.integrals}

    def plan_level(case: Case) -> Plan[Integrals]:
        return Plan.of(history, case).costing(seconds_to_run(case)).then(final_integrals)

    coarsest = smooth_case(known.dimension, known.cells[0], changes)
    sequence = RefinementSequence(name, coarsest, Direction.SPACE, factors_for(known.cells))
    return sequence.plan(plan_level).then(lambda computed: Comparison(known, computed))


def _extrapolations(comparisons: list[Comparison]) -> pd.DataFrame:
    """A row for each case and integral, with its reference and its Richardson extrapolation."""
    rows = []
    for comparison in comparisons:
        for column, known in comparison.reference.integrals.items():
            values = comparison.values(column)
            extrapolation = extrapolation_columns(values)
            rows.append(
                {"run": values.run, "quantity": column, "reference": known, **extrapolation}
            )
    return pd.DataFrame(rows)


@claim(
    "solver.reference",
    statement="As the mesh is refined, the solver's results tend to values that were computed "
    "independently, with the finite element library NGSolve.",
    method="Six integrals at the final time are compared with NGSolve's for P3 elements, on a "
    "smooth case in 2D and one in 3D. They are the integrals of $u$ and $c$ (“mass”), the $L^2$ "
    r"norms of $u$, $c$ and $\phi$ (“l2”), and $J(u)$ (“dirichlet_energy”).",
    revision=2,
    rests_on=("step.unique", "instrument.orders"),
    evidence=_plan,
    # The negative control solves a slightly different problem from the one that NGSolve did.
    control=Control(
        "δ is 0.04 instead of 0.05", lambda _: _plan(CONTROL_SCOPE, {"model.delta": 0.04})
    ),
)
def reference(comparisons: list[Comparison]) -> Finding:
    finding = Finding()
    distances = [comparison.distances() for comparison in comparisons]
    for comparison, series in zip(comparisons, distances, strict=True):
        name = f"relative distance on the case's own mesh: {series.run}"
        finding.at_most(name, series.values[-1], comparison.reference.tolerance)
    observed = require_orders(finding, distances)
    finding.summary = f"the solver tends to NGSolve's values at orders {observed} in h"
    finding.tables["richardson"] = _extrapolations(comparisons)
    add_convergence_tables(finding, "distances", distances, slopes=(_ORDER,))
    return finding
