"""How runs are held to an energy lemma.

1. Each step of its proof must hold at every time step, with explicit constants.
2. The terms of its statement must stay below their bounds, and converge as τ and h shrink.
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

from ..prover.facts import Relation
from ..prover.sequences import initial
from ..runner.claims import Derivation
from .energy_runs import Runs
from .evaluated_steps import conclusions_of
from .run_conditions import Slacks, require_slack, slack_table
from .run_values import RunValues
from .slack import slack
from .step_checks import hold_to_steps

# This stands for a bound that overflows, as a Gronwall factor does if T is in the hundreds.
_NO_BOUND = 1e300

# The `method` of the three energy claims.
ENERGY_METHOD = (
    "Each step of the proof is evaluated at every time step, from the very formula that the proof "
    "concludes. An equation must hold to round-off, and an inequality with its explicit constant. "
    r"Each term of the estimate must also converge as $\tau$ and $h$ are halved. The integrals use "
    "the scheme's own quadrature rules, but not the solver's forms."
)


@dataclass(frozen=True)
class Term:
    """A maximum or a sum over all steps of one run, which a lemma bounds independently of τ.

    Attributes:
        name: The term, as the reports print it.
        value: Its value on the run.
        bound: The explicit value of the lemma's constant C.
        typical: Its value for fields of the problem's own size, to which round-off is relative.

    Example:
        >>> float(Term("max‖u‖²", value=0.25, bound=1.0, typical=1.0).slack)
        0.75
    """

    name: str
    value: float
    bound: float
    typical: float

    @property
    def slack(self) -> np.ndarray:
        """How far the value stays below the bound."""
        return slack(self.value, self.bound, self.bound + self.typical)


@dataclass(frozen=True)
class BoundedTerm:
    """A term of a lemma's statement, given by the conclusion of the proof that bounds it.

    Attributes:
        name: The term, as the reports print it.
        relation: Its left side at its greatest over k = 0, …, K is the term. Its right side is a
            constant.

    Example:
        >>> from dendrite_verify.theory_checks.lemma_3_6_phase_energy import U_MAX_L2
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> term = U_MAX_L2.on(RunValues(example_run()))
        >>> term.name, round(term.bound, 12)
        ('max‖u‖²', 1.0)
    """

    name: str
    relation: Relation

    def on(self, values: RunValues) -> Term:
        """Evaluate the term and its bound.

        Args:
            values: Those of one run.
        """
        left = self.relation.left
        greatest = np.maximum(np.max(values(left)), np.max(values(initial(left))))
        bound = np.minimum(np.max(values(self.relation.right)), _NO_BOUND)
        return Term(self.name, float(greatest), float(bound), float(np.max(values.typical(left))))


# Gives the same terms, in one order, for every run.
TermsOf = Callable[[RunNorms], Sequence[Term]]


def check_energy_lemma(runs: Runs, proof: Derivation, terms: Sequence[BoundedTerm]) -> Finding:
    """Hold some runs to an energy lemma.

    Args:
        runs: The evidence.
        proof: The proof of the lemma.
        terms: The terms that the lemma bounds.

    Returns:
        A finding with the table "slack", and with the table "terms" if there are sequences.

    Example:
        >>> from dendrite_verify.theory_checks import lemma_3_6_phase_energy as lemma
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> finding = check_energy_lemma(Runs([example_run()]), lemma.phase_estimates, [])
        >>> finding.met, finding.summary
        (True, 'all 19 steps of the proof hold on all 2 time steps')
    """

    def terms_of(run: RunNorms) -> list[Term]:
        values = RunValues(run, runs.definitions)
        return [term.on(values) for term in terms]

    finding = Finding()
    slacks = hold_to_steps(finding, proof, [RunValues(run, runs.definitions) for run in runs.all])
    slacks |= require_terms_below_bounds(finding, runs.all, terms_of)
    finding.tables["slack"] = slack_table(slacks, runs.all)
    require_terms_to_converge(finding, runs.sequences, terms_of)
    proof_steps = len({conclusion.step for conclusion in conclusions_of(proof)})
    time_steps = sum(len(run.step_numbers) for run in runs.all)
    finding.summary = f"all {proof_steps} steps of the proof hold on all {time_steps} time steps"
    return finding


def require_terms_below_bounds(
    finding: Finding, runs: Sequence[RunNorms], terms: TermsOf
) -> Slacks:
    """Require each term to be at most its bound, on every run.

    Args:
        finding: It gets a condition for each term, whose witness is the tightest run.
        runs: The runs.
        terms: Gives the terms of a run.

    Returns:
        The least slack of each term on each run.

    Example:
        >>> from dendrite_verify.theory_checks.shared.energy_runs import example_run
        >>> too_large = lambda run: [Term("x", value=2, bound=1, typical=1)]
        >>> require_terms_below_bounds(Finding(), [example_run()], too_large)
        {'x ≤ C': {'example': -1.0}}
    """
    slacks: Slacks = {}
    for on_each_run in zip(*map(terms, runs), strict=True):
        name = f"{on_each_run[0].name} ≤ C"
        slacks[name], _ = require_slack(finding, name, runs, [term.slack for term in on_each_run])
    return slacks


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
            Measurement(Quantity(term.name), term.value, scale=term.typical) for term in terms(run)
        ]

    return all_series(sequences, measurements)
