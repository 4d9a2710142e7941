"""The second check: the energy bounds. Its numbers are the tables "terms" and "slack"."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from ...theory_checks.runner.results import Results
from ..document import Block, Formula, Image, Number, Paragraph, Prose, Table
from ..figures import new_figure
from ..typeset import counted, fraction, listed, plain, significant
from . import plots
from .check import Check, Evidence, stored_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Lemma(NamedTuple):
    """An energy lemma: the claim that checks it, its printed number, and the field it bounds."""

    claim: str
    number: str
    field: str


_PHASE = _Lemma("phase.energy", "3.6", "u")
_POTENTIAL = _Lemma("potential.energy", "3.9", "φ")
_CONCENTRATION = _Lemma("concentration.energy", "3.10", "c")


class Term(NamedTuple):
    """One term on the left side of an energy lemma.

    Attributes:
        lemma: The lemma that bounds it.
        name: What the stored tables call it.
        latex: Its formula.
        constant: The formula of its bound, which solver/model/bounds.py computes.
        marker: Its marker in the plot.
    """

    lemma: _Lemma
    name: str
    latex: str
    constant: str
    marker: str


TERMS = (
    Term(_PHASE, "max‖u‖²", r"\max_k\|u^k\|^2", r"|\Omega|", "o"),
    Term(_PHASE, "τΣ‖u‖₁²", r"\tau\Sigma\|u^k\|_1^2", r"T|\Omega| + T K_u/c_A", "s"),
    Term(_PHASE, "τΣ‖d_τu‖²", r"\tau\Sigma\|d_\tau u^k\|^2", "K_u", "^"),
    Term(_POTENTIAL, "τΣ‖φ‖₁²", r"\tau\Sigma\|\phi^k\|_1^2", r"(1 + C_f^2) K_\phi", "s"),
    Term(_CONCENTRATION, "max‖c‖²", r"\max_k\|c^k\|^2", "K_c", "o"),
    Term(_CONCENTRATION, "τΣ‖c‖₁²", r"\tau\Sigma\|c^k\|_1^2", r"(T + 1/D_{\min}) K_c", "s"),
    Term(
        _CONCENTRATION,
        "τΣ‖d_τc‖² in (H¹)′",
        r"\tau\Sigma\|d_\tau c^k\|_*^2",
        r"3(D_{\max}^2 (K_c/D_{\min} + K_\phi) + K_u)",
        "^",
    ),
)
CONSTANTS = {
    "K_u": r"2J(u_0) + T|\Omega| R_{\max}^2",
    r"K_\phi": r"2(C_f/\sigma_{\min})^2 (1 + T (\sigma'_{\max})^2/c_A) K_u",
    "K_c": r"4^T (\|c_0\|^2 + K_u + K_\phi D_{\max}^2/D_{\min})",
}
_METHOD: list[Block] = [
    Paragraph(
        Prose(
            r"Lemmas 3.6, 3.9 and 3.10 bound the seven squared norms of Table 2 by a constant $C$ "
            r"that does not depend on $\tau$. The paper does not give $C$. Following its proofs, "
            "we derive an explicit $C$ for each norm, from the constants"
        )
    ),
    *(Formula(f"{name} = {formula}") for name, formula in CONSTANTS.items()),
    Paragraph(
        Prose(
            r"Here $J(u) = \int_\Omega j(\nabla u)$, and $R_{\max} = \sqrt{3}/36 + 40M/9$ bounds "
            r"the reaction terms. The least value of $a^2$ is $c_A$, and $C_f$ is the constant "
            r"in Friedrichs' inequality $\|\phi\| \le C_f\|\nabla\phi\|$. For $0 \le u \le 1$, "
            r"the extremes of $D$ are $D_{\min}$ and $D_{\max}$, the least $\sigma$ is "
            r"$\sigma_{\min}$, and the greatest $|\sigma'|$ is $\sigma'_{\max}$."
        )
    ),
    Paragraph(
        Prose(
            "These bounds are generous, and a wrong solver could meet them. So the check asks "
            "more. At every step, each equation tested with its own solution must balance to "
            "round-off, and the inequalities inside the proofs must hold. On smooth data each "
            r"norm must also converge as $\tau$ shrinks."
        )
    ),
]
# The end of the name of a sequence of runs in which the mesh is refined too.
_WITH_MESH = ", τ and h"
# A table with more values of τ would not fit the page.
_MOST_STEPS = 5


class _Measured(NamedTuple):
    """The values of one term.

    Attributes:
        term: The term.
        levels: Its rows of the table "terms", with the columns run, τ, value and bound C.
        greatest_share: The greatest value of term/C over all runs, refined or not.
    """

    term: Term
    levels: pd.DataFrame
    greatest_share: float


def _measure(results: Results, term: Term) -> _Measured | None:
    terms = stored_table(results, term.lemma.claim, "terms")
    slack = stored_table(results, term.lemma.claim, "slack")
    if terms is None or slack is None:
        return None
    # The slack of an inequality is 1 − left/right. Its table has a column for each run.
    least_slack = slack.set_index("inequality").loc[f"{term.name} ≤ C"].min()
    return _Measured(term, terms[terms["quantity"] == term.name], 1 - least_slack)


def _evidence(results: Results) -> Evidence | None:
    found = [_measure(results, term) for term in TERMS]
    measured = [each for each in found if each is not None]
    if not measured:
        return None
    sequences = list(dict.fromkeys(measured[0].levels["run"]))
    summary = Prose(_summary(measured))
    return Evidence(
        summary=summary,
        table=_table(measured, sequences[0]),
        image=_image(sequences, summary),
        draw=lambda: _draw(measured, sequences),
    )


def _percent(share: float) -> Number:
    return Number(f"{significant(100 * share, 2 if share < 0.99 else 4)}%")


def _summary(measured: list[_Measured]) -> str:
    greatest = max(each.greatest_share for each in measured)
    terms = counted(len(measured), "norm")
    if greatest > 1:
        exceeding = sum(each.greatest_share > 1 for each in measured)
        return (
            f"We measure {terms}, and find {exceeding} above the explicit bound, by a factor of up "
            f"to {significant(greatest)}."
        )
    return (
        f"We measure {terms}, and on every run each is below its explicit bound. The closest "
        f"reaches {_percent(greatest)} of it."
    )


def _refinement(sequence: str) -> str:
    if sequence.endswith(_WITH_MESH):
        return r"$\tau$ and the mesh size are halved together"
    return r"$\tau$ is halved on one mesh"


def _extent(levels: pd.DataFrame) -> str:
    """Say how long and how fine the runs are. Results of earlier releases do not record that."""
    if "T" not in levels:
        return ""
    nodes = levels["nodes"]
    return (
        f" These runs end at $T$ = {levels['T'].iloc[0]:g}, and have {nodes.min():,} to "
        f"{nodes.max():,} nodes."
    )


def _table(measured: list[_Measured], sequence: str) -> Table:
    rows = []
    for each in measured:
        term = each.term
        levels = each.levels[each.levels["run"] == sequence].tail(_MOST_STEPS)
        row = [term.lemma.number, Prose(f"${term.latex}$")]
        row += [significant(value) for value in levels["value"]]
        row += [Prose(f"${term.constant}$"), significant(levels["bound C"].iloc[-1])]
        rows.append([*row, _percent(each.greatest_share)])
    first, *others = (fraction(step) for step in levels["τ"])
    steps = [Prose(rf"$\tau$ = {first}"), *others]
    header = ["Lemma", "norm", *steps, Prose("its bound $C$"), Prose("$C$"), "closest"]
    caption = Prose(
        f"Table 2. The norms for “{sequence.removesuffix(_WITH_MESH)}”, as "
        rf"{_refinement(sequence)}.{_extent(levels)} $\Sigma$ sums over all steps. $C$ is "
        "evaluated with the initial data on the last mesh. The last column is the greatest ratio "
        "of the norm to its bound on any of the runs, refined or not."
    )
    return Table.of(header, rows, caption)


def _image(sequences: list[str], summary: str) -> Image:
    names = listed([sequence.removesuffix(_WITH_MESH) for sequence in sequences])
    return Image(
        "figures/energy-bounds.png",
        Prose(
            f"Figure 2. Each norm divided by its bound $C$, as {_refinement(sequences[0])}. "
            "The lemmas say that no curve rises above the dashed line at 1."
        ),
        f"Each norm divided by its bound, against the time step on logarithmic axes, for "
        f"{names}. {plain(summary)}",
    )


def _draw(measured: list[_Measured], sequences: list[str]) -> Figure:
    figure = new_figure(plots.WIDTH, 1.95)
    [panels] = figure.subplots(1, len(sequences), sharey=True, squeeze=False)
    for axes, sequence in zip(panels, sequences, strict=True):
        for term, all_levels, _ in measured:
            levels = all_levels[all_levels["run"] == sequence]
            axes.plot(
                levels["τ"],
                levels["value"] / levels["bound C"],
                marker=term.marker,
                color=plots.FIELD_COLOURS[term.lemma.field],
                # Matplotlib would set the index of a maximum below it.
                label=f"${term.latex}$".replace(r"\max", r"\mathrm{max}"),
            )
        axes.axhline(1, color="k", linestyle="--", linewidth=0.8)
        plots.step_axis(axes, levels["τ"])
        axes.set_title(sequence.removesuffix(_WITH_MESH))
    panels[0].set_ylabel("norm / $C$")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    return figure


_LEMMAS = (_PHASE, _POTENTIAL, _CONCENTRATION)
CHECK = Check(
    title="Energy bounds",
    statement=Prose(
        r"Norms of $u$, $\phi$ and $c$ are bounded independently of $\tau$ (Lemmas 3.6, 3.9, 3.10)."
    ),
    claims=tuple(lemma.claim for lemma in _LEMMAS),
    related={
        f"proof.lemma-{lemma.number.replace('.', '-')}": f"The proof of Lemma {lemma.number}"
        for lemma in _LEMMAS
    },
    method=_METHOD,
    evidence=_evidence,
)
