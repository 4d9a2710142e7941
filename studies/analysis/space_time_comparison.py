"""A run against the run with half its step and half its cells' side: one level in τ and h.

The two meshes are nested, so the coarser run's fields are also functions of the finer space, and
every difference is an integral over the finer mesh. The finer run stands for the unknown limit.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from dendrite_verify.solver.cases.case import Case

from ..problems import initial_data
from .comparison import Distances, Norm, StepPair, prolongation, step_pairs
from .quadrature import Rules
from .refinement import Direction, refined
from .serial_run import UNPERTURBED, Perturbation, started, states
from .series import Measurement, Quantity
from .step_norms import RunNorms
from .step_recorder import Measurer, StepRecorder
from .strong_convergence import StrongDifferences
from .units import Units
from .weak_convergence import WeakDifferences

if TYPE_CHECKING:
    from dendrite_verify.solver.fem.stepper import Stepper


@dataclass(frozen=True, kw_only=True)
class SpaceTimeComparison:
    """The differences between a run and the next finer one, for each statement about the limit.

    Attributes:
        cauchy: The differences of u, c and φ in the norms of `limit.continuum`.
        gradient_of_u: The one of these that is of ∇u in L²(L²).
        compactness: The strong and weak differences of the interpolants, for Lemma 4.2.
        nonlinear_terms: The strong differences of the nonlinear terms, for Lemma 4.3.
        fluxes: The weak differences of the fluxes, for Lemma 4.4.
        weak_form: The finer run's residuals in the weak form, and the coarser run's distance from
            the initial data after one step, for Theorem 2.8.
        runs: The per-step norms of the coarser and the finer run, for the energy lemmas.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> level = compare_with_finer(smooth_case(2, 2, {"time.end": 1 / 32}))
        >>> level.gradient_of_u.quantity.name, [run.case.domain.cells for run in level.runs]
        ('∇u in L²(L²)', [(2, 2), (4, 4)])
    """

    cauchy: tuple[Measurement, ...]
    gradient_of_u: Measurement
    compactness: tuple[Measurement, ...] = ()
    nonlinear_terms: tuple[Measurement, ...] = ()
    fluxes: tuple[Measurement, ...] = ()
    weak_form: tuple[Measurement, ...] = ()
    runs: tuple[RunNorms, ...] = ()


def compare_with_finer(
    case: Case,
    perturbation: Perturbation = UNPERTURBED,
    cauchy_only: bool = False,
    measurer: Measurer | None = None,
) -> SpaceTimeComparison:
    """Run a case and its refinement in τ and h, and measure their differences.

    Args:
        case: A case on a fixed mesh.
        perturbation: An error to plant in both runs, for a negative control.
        cauchy_only: Whether to measure only `cauchy` and `gradient_of_u`, which is much faster.
        measurer: What else is to be measured at each step of both runs.

    Returns:
        The differences.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> level = compare_with_finer(smooth_case(2, 2, {"time.end": 1 / 32}), cauchy_only=True)
        >>> len(level.cauchy), len(level.fluxes)
        (7, 0)
    """
    coarse = _started_from_one_function(case, perturbation)
    fine = _started_from_one_function(refined(case, Direction.BOTH), perturbation)
    coarse_states = states(coarse, perturbation)
    fine_states = states(fine, perturbation)
    recorders = []
    if not cauchy_only:
        recorders = [StepRecorder(run.case, run.space, measurer) for run in (coarse, fine)]
        coarse_states = recorders[0].recording(coarse_states)
        fine_states = recorders[1].recording(fine_states)
    on_fine_mesh = map(prolongation(coarse.space, fine.space), coarse_states)
    pairs = step_pairs(on_fine_mesh, fine_states, substeps=2)
    comparison = measure(pairs, Rules(fine.space), Units(case), cauchy_only)
    return replace(comparison, runs=tuple(recorder.result() for recorder in recorders))


def _started_from_one_function(case: Case, perturbation: Perturbation) -> Stepper:
    """Start from data that are one function on all meshes: rough data are projected."""
    stepper = started(case, perturbation)
    points = stepper.space.points
    stepper.assign({name: initial_data.on_nodes(case, name, points) for name in ("u", "c")}, 0)
    return stepper


def measure(
    pairs: Iterable[StepPair], rules: Rules, units: Units, cauchy_only: bool = False
) -> SpaceTimeComparison:
    """Measure the differences between two runs that are given by their states.

    Args:
        pairs: Each step of the coarser run, with two steps of the finer, all on the finer mesh.
        rules: The quadrature rules on the finer mesh.
        units: The scales of the coarser run's case.
        cauchy_only: Whether to measure only `cauchy` and `gradient_of_u`.

    Returns:
        The differences, without `runs`.

    Example:
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> run = started(smooth_case(2, 2))
        >>> state = run.state()
        >>> at_rest = [StepPair(0, old=state, new=state, fine=[state] * 3)]
        >>> measure(at_rest, Rules(run.space), Units(run.case)).gradient_of_u.value
        0.0
    """
    distances = Distances(rules.gauss, units)
    if cauchy_only:
        for pair in pairs:
            _add_half_steps(distances, pair, units)
        return _cauchy_differences(distances)

    strong = StrongDifferences(rules.gauss, units)
    weak = WeakDifferences(rules.gauss, units)
    from_initial_data: list[Measurement] = []
    for pair in pairs:
        _add_half_steps(distances, pair, units)
        strong.add(pair)
        weak.add(pair)
        if pair.index == 0:
            from_initial_data += _distances_from_initial_data(pair, rules, units)
    return replace(
        _cauchy_differences(distances),
        compactness=(*strong.of_interpolants(), *weak.of_interpolants()),
        nonlinear_terms=tuple(strong.of_nonlinear_terms()),
        fluxes=tuple(weak.of_fluxes()),
        weak_form=(*weak.residuals(), *from_initial_data),
    )


def _add_half_steps(distances: Distances, pair: StepPair, units: Units) -> None:
    for fine_state in pair.fine[1:]:
        distances.add(pair.new, fine_state, units.case.time.step / 2)


def _cauchy_differences(distances: Distances) -> SpaceTimeComparison:
    gradient_of_u = distances.measured("u", Norm.GRADIENT_L2_L2)
    cauchy = (
        distances.measured("u", Norm.L2_H1),
        gradient_of_u,
        distances.measured("u", Norm.MAX_L2),
        distances.measured("c", Norm.L2_L2),
        distances.measured("phi", Norm.L2_H1),
        # These two are dominated by the first instants. If c₀ is in L² and no better, they fall
        # more slowly than any power of τ.
        distances.measured("c", Norm.L2_H1, needs_smooth_data=True),
        distances.measured("c", Norm.MAX_L2, needs_smooth_data=True),
    )
    return SpaceTimeComparison(cauchy=cauchy, gradient_of_u=gradient_of_u)


def _distances_from_initial_data(
    first: StepPair, rules: Rules, units: Units
) -> Iterator[Measurement]:
    """These vanish if the limit takes the initial values. On rough data their order is only 1/2."""
    initial = first.fine[0]
    norm_of_one = units.volume**0.5
    change_of_u = rules.gauss(first.new["u"] - initial["u"])
    in_L2 = rules.gauss.square(change_of_u) ** 0.5
    yield Measurement(Quantity("û(τ) − u₀ in L²"), in_L2, norm_of_one)
    in_dual_norm = rules.dual_norm2(first.new["c"] - initial["c"]) ** 0.5
    yield Measurement(Quantity("ĉ(τ) − c₀ in (H¹)′"), in_dual_norm, units.sizes["c"] * norm_of_one)
