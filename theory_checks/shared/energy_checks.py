"""How runs are held to an energy lemma.

A lemma's own file says what must hold, in three functions of a run:

1. its identities: the equation, tested as in the proof, whose residual must be round-off;
2. the inequalities of its proof, which must hold at every step with explicit constants;
3. the terms of its statement, which must stay below their bounds, and converge as τ and h shrink.

`check_energy_lemma` holds every run to all three.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dendrite_verify.finding import Finding, Plot
from dendrite_verify.studies.analysis.order_rules import require_convergence
from dendrite_verify.studies.analysis.refinement import SequenceResults, all_series
from dendrite_verify.studies.analysis.series import Measurement, Quantity, Series
from dendrite_verify.studies.analysis.step_norms import RunNorms
from dendrite_verify.studies.problems.initial_data import has_smooth_data

from .energy_runs import Runs

# Newton's method leaves a relative residual below 5e-12, and the linear solves one below 1e-12.
RESIDUAL_TOLERANCE = 1e-11
# Some inequalities are equalities for δ = 0 or for a constant field. So that round-off does not
# decide them, the left side may exceed the right by this share.
_INEQUALITY_TOLERANCE = 1e-10

# The `method` of the three energy claims.
ENERGY_METHOD = (
    "Three things are checked. The energy identity, which is the equation tested as in the proof, "
    "must hold to round-off at each step. Each inequality of the proof must hold with its explicit "
    r"constant. Each term of the estimate must converge as $\tau$ and $h$ are halved. The "
    "integrals use the scheme's own inner product, and are coded a second time for this check."
)


@dataclass(frozen=True)
class Residual:
    """By how much one run misses an equation.

    Attributes:
        name: What the reports call it.
        values: The residual at each step, relative to the size of the equation's terms.

    Example:
        >>> Residual("tested with uᵏ", np.array([2e-15, 1e-15])).values.size
        2
    """

    name: str
    values: np.ndarray


@dataclass(frozen=True)
class Inequality:
    """The two sides of left ≤ right, on one run.

    Attributes:
        name: The inequality, as the reports print it.
        left: A value for each step, or one number for the whole run.
        right: The same for the other side. One number may stand for all steps.

    Example:
        >>> Inequality("‖uᵏ‖² ≤ |Ω|", left=np.array([0.4, 0.3]), right=1.0).right
        1.0
    """

    name: str
    left: np.ndarray | float
    right: np.ndarray | float


@dataclass(frozen=True)
class Term:
    """A maximum or a sum over all steps of one run, which a lemma bounds independently of τ.

    Attributes:
        name: The term, as the reports print it.
        value: Its value on the run.
        bound: The explicit value of the lemma's constant C.

    Example:
        >>> Term("max‖u‖²", value=0.3, bound=1.0).inequality
        Inequality(name='max‖u‖² ≤ C', left=0.3, right=1.0)
    """

    name: str
    value: float
    bound: float

    @property
    def inequality(self) -> Inequality:
        """The statement that the term is at most its bound."""
        return Inequality(f"{self.name} ≤ C", self.value, self.bound)


# What a lemma's file supplies. Each function gives the same items, in one order, for every run.
ResidualsOf = Callable[[RunNorms], Sequence[Residual]]
InequalitiesOf = Callable[[RunNorms], Sequence[Inequality]]
TermsOf = Callable[[RunNorms], Sequence[Term]]


def check_energy_lemma(
    runs: Runs, identities: ResidualsOf, inequalities: InequalitiesOf, terms: TermsOf
) -> Finding:
    """Hold some runs to an energy lemma.

    Args:
        runs: The evidence.
        identities: Gives the residuals of the equations that the proof starts from.
        inequalities: Gives the inequalities that the proof passes through.
        terms: Gives the terms that the lemma bounds.

    Returns:
        A finding with the table "slack", and with the table "terms" if there are sequences.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> finding = check_energy_lemma(
        ...     Runs([example_run()]),
        ...     identities=lambda run: [Residual("tested with uᵏ", run.steps.identity_u)],
        ...     inequalities=lambda run: [Inequality("J falls", run.new.J, run.old.J)],
        ...     terms=lambda run: [Term("max‖u‖²", run.states.u2.max(), run.volume)],
        ... )
        >>> finding.met, finding.summary
        (True, 'the energy identity and 2 inequalities hold on all 2 time steps')
    """

    def all_inequalities(run: RunNorms) -> list[Inequality]:
        return [*inequalities(run), *(term.inequality for term in terms(run))]

    finding = Finding()
    require_round_off(finding, runs.all, identities)
    require_inequalities(finding, runs.all, all_inequalities)
    require_terms_to_converge(finding, runs.sequences, terms)
    bounds = len(finding.tables["slack"])
    steps = sum(len(run.step_numbers) for run in runs.all)
    finding.summary = (
        f"the energy identity and {bounds} inequalities hold on all {steps} time steps"
    )
    return finding


def equation_residuals(run: RunNorms) -> list[Residual]:
    """List the residuals of the scheme's three equations, each against every basis function.

    Args:
        run: The run.

    Returns:
        Those of the equations for u, φ and c.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> equation_residuals(example_run())[1].name
        'relative residual: φ'
    """
    return [
        Residual("relative residual: u", run.steps.residual_u),
        Residual("relative residual: φ", run.steps.residual_phi),
        Residual("relative residual: c", run.steps.residual_c),
    ]


def require_round_off(finding: Finding, runs: Sequence[RunNorms], residuals: ResidualsOf) -> float:
    """Require each residual to be round-off, at every step of every run.

    Args:
        finding: It gets a condition for each residual, whose witness is the worst step.
        runs: The runs.
        residuals: Gives the residuals of a run.

    Returns:
        The greatest of all the residuals.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> require_round_off(Finding(), [example_run()], equation_residuals) < 1e-11
        True
    """
    greatest = []
    for on_each_run in zip(*map(residuals, runs), strict=True):
        values = [residual.values for residual in on_each_run]
        name = on_each_run[0].name
        greatest.append(_require_at_most(finding, name, runs, values, RESIDUAL_TOLERANCE))
    return float(np.max(greatest))


def require_inequalities(
    finding: Finding, runs: Sequence[RunNorms], inequalities: InequalitiesOf
) -> None:
    """Require each inequality to hold, at every step of every run.

    Args:
        finding: It gets a condition for each inequality, whose witness is the tightest step. It
            also gets the table "slack", of 1 − left/right at the tightest step of each run.
        runs: The runs. The levels of a sequence have one name, and share a column of the table.
        inequalities: Gives the inequalities of a run.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> finding = Finding()
        >>> require_inequalities(finding, [example_run()], lambda run: [Inequality("2 ≤ 1", 2, 1)])
        >>> finding.met, list(finding.tables)
        (False, ['slack'])
    """
    rows = []
    ratios_by_run = [ratios_of_sides(run, inequalities) for run in runs]
    for on_each_run in zip(*ratios_by_run, strict=True):
        values = [ratio.values for ratio in on_each_run]
        name = on_each_run[0].name
        _require_at_most(finding, f"left/right: {name}", runs, values, limit=1)
        for run, ratios in zip(runs, values, strict=True):
            rows.append({"inequality": name, "run": run.name, "slack": 1 - ratios.max()})
    slack = pd.DataFrame(rows).pivot_table(
        values="slack", index="inequality", columns="run", aggfunc="min", sort=False
    )
    finding.tables["slack"] = slack.rename_axis(columns=None).reset_index()


@dataclass(frozen=True)
class Ratio:
    """The left side of an inequality over its right side, on one run. It holds if this is ≤ 1.

    Attributes:
        name: The name of the inequality.
        values: The ratio at each step, or one number for the whole run.
    """

    name: str
    values: np.ndarray


def ratios_of_sides(run: RunNorms, inequalities: InequalitiesOf) -> list[Ratio]:
    """Divide each left side by its right side, after allowing the right side its round-off.

    The ratio is left/((1 + ε)·max(right, 0) + ε·typical), with ε = 1e-10. Here `typical` is the
    left side for fields of the problem's own size. It matters where both sides are nearly 0.

    Args:
        run: The run.
        inequalities: Gives the inequalities of a run.

    Returns:
        The ratio for each inequality.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> [ratio] = ratios_of_sides(example_run(), lambda run: [Inequality("1 ≤ 4", 1, 4)])
        >>> round(float(ratio.values), 6)
        0.25
    """
    ratios = []
    for actual, typical in zip(inequalities(run), inequalities(run.typical()), strict=True):
        right = np.maximum(actual.right, 0) * (1 + _INEQUALITY_TOLERANCE)
        allowed = right + _INEQUALITY_TOLERANCE * typical.left
        ratios.append(Ratio(actual.name, np.asarray(actual.left / allowed)))
    return ratios


def require_terms_to_converge(
    finding: Finding, sequences: Sequence[SequenceResults[RunNorms]], terms: TermsOf
) -> None:
    """Require each term to converge along each refinement sequence whose data are smooth.

    Args:
        finding: It gets a condition for each such sequence and term. If there is any sequence, it
            also gets the table "terms" and its plot.
        sequences: The runs of each sequence.
        terms: Gives the terms of a run.

    Example:
        >>> finding = Finding()
        >>> require_terms_to_converge(finding, sequences=[], terms=lambda run: [])
        >>> finding.conditions
        []
    """
    if not sequences:
        return
    smooth = [each for each in sequences if has_smooth_data(each.sequence.case)]
    require_convergence(finding, series_of_terms(smooth, terms))
    if len(smooth) < len(sequences):
        finding.notes.append(
            "On rough data the sums approach their limits as slowly as the data allow. They are "
            "shown and must stay below their bounds, but are not required to converge."
        )
    rows = []
    for run in Runs(sequences=sequences).all:
        extent = (run.case.time.end, run.case.domain.unknowns)
        for term in terms(run):
            rows.append((run.name, term.name, run.tau, term.value, term.bound, *extent))
    columns = ["run", "quantity", "τ", "value", "bound C", "T", "nodes"]
    finding.tables["terms"] = pd.DataFrame(rows, columns=columns)
    finding.plots.append(Plot("terms", "τ", "value", line="quantity", panel="run"))


def series_of_terms(sequences: Sequence[SequenceResults[RunNorms]], terms: TermsOf) -> list[Series]:
    """Follow each term through the levels of each refinement sequence.

    Args:
        sequences: The runs of each sequence.
        terms: Gives the terms of a run.

    Returns:
        A series for each sequence and term.

    Example:
        >>> series_of_terms(sequences=[], terms=lambda run: [])
        []
    """

    def measurements(run: RunNorms) -> list[Measurement]:
        return [
            Measurement(Quantity(term.name), term.value, scale=typical.value)
            for term, typical in zip(terms(run), terms(run.typical()), strict=True)
        ]

    return all_series(sequences, measurements)


def place_of_greatest(run: RunNorms, values: np.ndarray) -> str:
    """Say where some values are greatest, for a witness.

    Args:
        run: The run that they belong to.
        values: One for each step, or one number for the whole run.

    Returns:
        The run, its τ and, if there is a value for each step, the step.

    Example:
        >>> from dataclasses import replace
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> place_of_greatest(replace(example_run(), name="tiny"), np.array([1, 5]))
        'run tiny, τ = 0.01562, step 2'
    """
    place = f"run {run.name}, τ = {run.tau:.4g}"
    if values.ndim == 0:
        return place
    return f"{place}, step {np.argmax(values) + 1}"


def _require_at_most(
    finding: Finding,
    name: str,
    runs: Sequence[RunNorms],
    values_by_run: Sequence[np.ndarray],
    limit: float,
) -> float:
    """Add one condition on the greatest value over all runs and steps, and return that value."""
    maxima = [values.max() for values in values_by_run]
    # NumPy's max and argmax both pick out a NaN, which then fails the condition.
    worst = int(np.argmax(maxima))
    place = place_of_greatest(runs[worst], values_by_run[worst])
    finding.at_most(name, maxima[worst], limit, place)
    return maxima[worst]
