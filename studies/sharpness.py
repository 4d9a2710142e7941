"""δ and τ swept across their bounds.

One step is solved from far-apart starts, to see where uniqueness and the maximum principle are
lost. For δ, refinements in τ and h also show where ∇u stops converging.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import anisotropy, bounds
from dendrite_verify.solver.system.jobs import Plan, both, by_name

from .analysis import far_apart_starts
from .analysis.far_apart_starts import Solution, Solutions
from .analysis.order_rules import is_stagnation
from .analysis.plans import SpaceTimeResults, space_time_refinement
from .analysis.refinement import Direction, refined
from .analysis.serial_run import seconds_to_run, started
from .analysis.study import Figure, Picture, Request, Study
from .problems.suite_cases import noisy_case, smooth_case, smooth_space_time_case

_DELTAS = (0.05, 0.06, 0.066, 0.068, 0.075, 0.085, 0.1, 0.15)
# For M = 1/2 the paper's bound is 1/62 = 0.016, and convexity is proved up to 4/21 = 0.19.
_STEPS = (0.008, 0.016, 0.032, 0.1, 0.18, 0.2, 0.25, 0.3, 0.5, 1, 4)
# The values of δ at which τ and h are refined, and those at which ∂u/∂y is drawn.
_REFINED_DELTAS = (0.05, 0.066, 0.07, 0.075, 0.08, 0.085, 0.09, 0.1)
_PICTURED_DELTAS = (0.066, 0.1)
# The pictures are of the run whose τ and h are this multiple of the coarsest level's.
_PICTURED_FACTOR = 1 / 8
# The increment of the central differences that give the Hessian of the energy density.
_INCREMENT = 1e-6

# By the value of δ or τ, and then by the name of the case: what one step gave from each start.
Sweep = dict[float, dict[str, Solutions]]


@dataclass(frozen=True)
class OneStepSweeps:
    """The solutions of one step, as each parameter crosses its bound.

    Attributes:
        delta: Those for each δ.
        step: Those for each τ.
    """

    delta: Sweep
    step: Sweep


@dataclass(frozen=True)
class ObservedOrder:
    """The order at which the Cauchy difference of ∇u in L²(L²) falls from one level to the next.

    Attributes:
        delta: The strength of the anisotropy.
        cells: The cells along a side of the three meshes that the two differences are between.
        difference: The difference between the runs on the two finer of those meshes.
        order: The order.
    """

    delta: float
    cells: tuple[int, int, int]
    difference: float
    order: float


@dataclass(frozen=True)
class Refinements:
    """What the runs to the final time show.

    Attributes:
        orders: An order for each δ and each halving of τ and h.
        slopes: For some δ, ∂u/∂y at the final time, with a row for each y and a column for each x.
    """

    orders: list[ObservedOrder]
    slopes: dict[float, np.ndarray]


@dataclass(frozen=True)
class SharpnessResults:
    """All that the study computes.

    Attributes:
        sweeps: The results of single steps.
        refinements: Those of whole runs.
    """

    sweeps: OneStepSweeps
    refinements: Refinements


def _worst_case_for_delta(delta: float) -> Case:
    """No reaction, and a gradient along an axis, where the energy density loses convexity first."""
    changes = {
        "model.delta": delta,
        "model.C1": 0,
        "model.C2": 0,
        "initial.u": "0.1 + 0.8*x",
        "time.end": 1 / 64,
    }
    return smooth_case(2, 24, changes)


def _worst_case_for_step(step: float) -> Case:
    """No metal and the largest rate, where the step's functional is least convex."""
    changes = {"initial.u": "0", "initial.c": "0", "time.step": step, "time.end": step}
    return smooth_case(2, 4, changes)


def _plan_sweeps() -> Plan[OneStepSweeps]:
    by_delta = {}
    for delta in _DELTAS:
        rough = noisy_case(2, {"model.delta": delta})
        cases = {"rough": rough, "worst": _worst_case_for_delta(delta)}
        by_delta[delta] = far_apart_starts.plan(cases)
    by_step = {}
    for step in _STEPS:
        rough = noisy_case(2, {"model.C1": 0.5, "model.C2": 1, "time.step": step, "time.end": step})
        cases = {"rough": rough, "worst": _worst_case_for_step(step)}
        by_step[step] = far_apart_starts.plan(cases)
    return both(by_name(by_delta), by_name(by_step), OneStepSweeps)


def _plan_refinements(levels: int) -> Plan[Refinements]:
    coarsest = {
        delta: smooth_space_time_case(2, {"model.delta": delta}) for delta in _REFINED_DELTAS
    }
    named_cases = {f"δ = {delta}": case for delta, case in coarsest.items()}
    orders = space_time_refinement(named_cases, levels, cauchy_only=True).then(_observed_orders)
    slopes = {}
    for delta in _PICTURED_DELTAS:
        case = refined(coarsest[delta], Direction.BOTH, _PICTURED_FACTOR)
        slopes[delta] = Plan.of(_final_slopes, case).costing(seconds_to_run(case))
    return both(orders, by_name(slopes), Refinements)


def _plan(request: Request) -> Plan[SharpnessResults]:
    refinements = _plan_refinements(request.scope.space_time_levels)
    return both(_plan_sweeps(), refinements, SharpnessResults)


def _final_slopes(case: Case) -> np.ndarray:
    """∂u/∂y at the final time, on each edge of the mesh that is parallel to the y axis."""
    stepper = started(case)
    for _ in range(case.time.steps):
        stepper.advance()
    h = case.domain.cell_side
    columns, rows = np.rint(stepper.space.points / h).astype(int).T
    u = np.empty((rows.max() + 1, columns.max() + 1))
    u[rows, columns] = stepper.state()["u"]
    return np.diff(u, axis=0) / h


def _observed_orders(results: SpaceTimeResults) -> list[ObservedOrder]:
    found = []
    for each in results.sequences:
        [series] = each.series(lambda level: [level.gradient_of_u])
        # The coarsest level has no order, since there is no difference before its own.
        later_levels = zip(
            each.sequence.cases[1:], series.values[1:], series.pairwise_orders, strict=True
        )
        for case, difference, order in later_levels:
            n = case.domain.cells[0]
            found.append(ObservedOrder(case.model.delta, (n // 2, n, 2 * n), difference, order))
    return found


def _least_curvature_of_density(delta: float) -> float:
    """The least eigenvalue of the energy density's Hessian over all directions, divided by a₀²."""
    model = _worst_case_for_delta(delta).model.parameters
    # By the fourfold symmetry, these angles stand for all.
    angles = np.linspace(0, np.pi / 4, 91)
    p = np.array([np.cos(angles), np.sin(angles)])
    columns = []
    for unit_vector in np.eye(2):
        shift = _INCREMENT * unit_vector[:, None]
        ahead = anisotropy.flux(list(p + shift), model)
        behind = anisotropy.flux(list(p - shift), model)
        columns.append(np.subtract(ahead, behind))
    hessians = np.transpose(columns) / (2 * _INCREMENT)
    return float(np.linalg.eigvalsh(hessians).min() / model.a0**2)


def _least_curvature_of_functional(step: float) -> float:
    """The least 1 − τ·∂R/∂s, for the reaction R(s, r, m) with s and r in [0, 1] and |m| ≤ M."""
    model = _worst_case_for_step(step).model.parameters
    M = bounds.largest_rate(model)
    s = np.linspace(0, 1, 3001)
    # R is linear in r, and in m on each side of 0. Its slope is greatest at their extreme values.
    reactions = [
        model.laws.split_reaction(s, r, m) - model.laws.g_prime(s) for r in (0, 1) for m in (-M, M)
    ]
    return float(1 - step * np.gradient(reactions, s, axis=1).max())


def _sweep_table(
    symbol: str, sweep: Sweep, least_curvature: Callable[[float], float]
) -> pd.DataFrame:
    """A row for each value of the parameter, with the worst that any case and start gave."""
    rows = []
    for value, by_case in sweep.items():
        found: list[Solution] = []
        for solutions in by_case.values():
            found += far_apart_starts.converged(solutions).values()
        distances = [solution.distance_from_first for solution in found]
        rows.append(
            {
                symbol: value,
                "least curvature": least_curvature(value),
                "excess over [0, 1]": max((solution.excess for solution in found), default=np.nan),
                "distance between solutions": max(distances, default=np.nan),
                "solves of 12 that converge": len(found),
            }
        )
    return pd.DataFrame(rows)


def _mesh_names(cells: tuple[int, ...]) -> str:
    return ", ".join(f"{count}²" for count in cells)


def _orders_table(orders: list[ObservedOrder]) -> pd.DataFrame:
    # Stored results know the Cauchy difference by the column name "gap".
    return pd.DataFrame(
        {
            "δ": each.delta,
            "meshes": _mesh_names(each.cells),
            "gap": each.difference,
            "order": each.order,
        }
        for each in orders
    )


def _by_meshes(orders: list[ObservedOrder]) -> dict[tuple[int, ...], list[ObservedOrder]]:
    groups: dict[tuple[int, ...], list[ObservedOrder]] = {}
    for each in orders:
        groups.setdefault(each.cells, []).append(each)
    return groups


def _where_convergence_is_lost(orders: list[ObservedOrder]) -> str:
    places = []
    for cells, group in _by_meshes(orders).items():
        stagnating = [each.delta for each in group if is_stagnation(each.order)]
        where = f"from δ = {min(stagnating):g}" if stagnating else "nowhere"
        places.append(f"{where} on {_mesh_names(cells)} cells")
    return (
        f"The Cauchy difference of ∇u stops falling {', and '.join(places)}. Beyond 1/15, the "
        "shortest wave across a gradient that lies along an axis grows at the rate "
        "4a₀²(1 + δ)(15δ − 1)/h². It needs time to grow, and a band many cells wide in which the "
        "gradient is near enough to the axis. So a mesh loses convergence somewhat beyond 1/15, "
        "and a finer one nearer to it."
    )


def _assess(results: SharpnessResults) -> Finding:
    orders = results.refinements.orders
    tables = {
        "delta": _sweep_table("δ", results.sweeps.delta, _least_curvature_of_density),
        "step": _sweep_table("τ", results.sweeps.step, _least_curvature_of_functional),
        "limit": _orders_table(orders),
    }
    note = (
        "The first two tables are of one step from six starts, on rough data and on the data least "
        "favourable to convexity. The least curvature is that of the energy density for δ, and of "
        "the step's functional for τ."
    )
    return Finding(_where_convergence_is_lost(orders), tables=tables, notes=[note])


def _draw(results: SharpnessResults) -> Figure:
    """One figure: the order against δ, and beside it ∂u/∂y on each side of 1/15."""
    import matplotlib.figure

    figure = matplotlib.figure.Figure((13, 4), layout="constrained")
    curves, *panels = figure.subplots(1, 1 + len(_PICTURED_DELTAS))

    for cells, group in _by_meshes(results.refinements.orders).items():
        deltas = [each.delta for each in group]
        orders = [each.order for each in group]
        curves.plot(deltas, orders, "o-", label=f"{_mesh_names(cells)} cells")
    threshold = bounds.CONVEXITY_THRESHOLD
    curves.axvline(float(threshold), color="0.4", linestyle="--", label=f"δ = {threshold}")
    curves.axhline(0, color="0.8", zorder=0)
    curves.set(xlabel="δ", ylabel="observed order", title="∇u in L²(L²), as τ and h are halved")
    curves.legend(frameon=False)

    slopes = results.refinements.slopes
    steepest = max(np.abs(grid).max() for grid in slopes.values())
    for axes, (delta, grid) in zip(panels, slopes.items(), strict=True):
        image = axes.imshow(
            grid, "RdBu", origin="lower", extent=(0, 1, 0, 1), vmin=-steepest, vmax=steepest
        )
        axes.set(xlabel="x", ylabel="y", title=f"∂u/∂y at the end, δ = {delta}, {len(grid)}² cells")
    figure.colorbar(image, ax=panels)
    return figure


_LIMIT = Picture(
    "limit",
    _draw,
    caption=(
        "The left panel shows the order at which the Cauchy difference of ∇u falls, as the time "
        "step τ and the mesh size h are halved together, against the strength δ of the "
        "anisotropy. Each line is from three successive meshes. An order of 0 or less means that "
        "∇u does not converge. The dashed line is the theorem's bound δ = 1/15. The other panels "
        "show ∂u/∂y at the final time on each side of that bound, with one colour scale."
    ),
    alternative=(
        "Three panels. In the first, the order is near 1 up to δ = 0.07 and then drops below 0, "
        "sooner on the finer meshes. In the second, ∂u/∂y is smooth at δ = 0.066. In the third, "
        "at δ = 0.1, it has stripes on the scale of the mesh near the top and bottom edges."
    ),
)

STUDY = Study(_plan, _assess, pictures=[_LIMIT])
