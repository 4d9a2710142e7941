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
        is_maximum: True for a maximum over time, which includes the initial data. The other terms
            are sums over the steps.
    """

    lemma: _Lemma
    name: str
    latex: str
    constant: str
    marker: str
    is_maximum: bool = False


TERMS = (
    Term(_PHASE, "max‖u‖²", r"\max_k\|u^k\|^2", r"|\Omega|", "o", is_maximum=True),
    Term(_PHASE, "τΣ‖u‖₁²", r"\tau\Sigma\|u^k\|_1^2", r"T|\Omega| + T K_u/c_A", "s"),
    Term(_PHASE, "τΣ‖d_τu‖²", r"\tau\Sigma\|d_\tau u^k\|^2", "K_u", "^"),
    Term(_POTENTIAL, "τΣ‖φ‖₁²", r"\tau\Sigma\|\phi^k\|_1^2", r"(1 + C_f^2) K_\phi", "s"),
    Term(_CONCENTRATION, "max‖c‖²", r"\max_k\|c^k\|^2", "K_c", "o", is_maximum=True),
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
            r"that does not depend on $\tau$. The paper does not give $C$, so we derive one for "
            r"each norm by following its proofs. Let $J(u) = \int_\Omega j(\nabla u)$, and let "
            r"$R_{\max} = \sqrt{3}/36 + 40M/9$, which bounds the reaction terms. Let $c_A$ be the "
            r"least value of $a^2$, and $C_f$ the constant in Friedrichs' inequality "
            r"$\|\phi\| \le C_f\|\nabla\phi\|$. Let $D_{\min}$, $D_{\max}$, $\sigma_{\min}$ and "
            r"$\sigma'_{\max}$ be the extremes of $D$, $\sigma$ and $|\sigma'|$ for $u$ in "
            "$[0,1]$. With $4^T$ from Gronwall's lemma, our bounds are built from"
        )
    ),
    *(Formula(f"{name} = {formula}") for name, formula in CONSTANTS.items()),
    Paragraph(
        Prose(
            "These bounds are generous, and a wrong solver could meet them. So at every step we "
            "also require the inequalities inside the proofs, and that each equation balances to "
            "round-off when it is tested with its own solution. On smooth data, the changes in "
            r"each norm must also shrink as $\tau$ is halved."
        )
    ),
]
# The end of the name of a sequence of runs in which the mesh is refined too.
_WITH_MESH = ", τ and h"
# A table with more values of τ would not fit the page.
_MOST_STEPS = 4
# Two curves may coincide, and both must still be seen.
_LINE_STYLES: dict[str, dict[str, object]] = {
    "u": {"markersize": 3},
    "φ": {"markersize": 3, "linestyle": ":"},
    "c": {"markersize": 6, "linestyle": "-.", "fillstyle": "none"},
}


class _Measured(NamedTuple):
    """The values of one term.

    Attributes:
        term: The term.
        levels: Its rows of the table "terms", with the columns run, τ, value and bound C.
        greatest_share: The greatest value of term/C over all runs, refined or not.
        closest_run: The run that has it.
    """

    term: Term
    levels: pd.DataFrame
    greatest_share: float
    closest_run: str


def _measure(results: Results, term: Term) -> _Measured | None:
    terms = stored_table(results, term.lemma.claim, "terms")
    slack = stored_table(results, term.lemma.claim, "slack")
    if terms is None or slack is None:
        return None
    # The slack of an inequality is 1 − left/right. Its table has a column for each run.
    by_run = slack.set_index("inequality").loc[f"{term.name} ≤ C"]
    levels = terms[terms["quantity"] == term.name]
    return _Measured(term, levels, 1 - by_run.min(), by_run.idxmin().removesuffix(_WITH_MESH))


def _evidence(results: Results) -> Evidence | None:
    if results.case.get("model", {}).get("kind") == "physical":
        # The constants are those of the analysed model, and bound nothing in this one.
        return None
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
    norms = counted(len(measured), "squared norm")
    exceeding = [each.greatest_share for each in measured if each.greatest_share > 1]
    if exceeding:
        return (
            f"Of {norms}, we find {len(exceeding)} above our explicit bound, by a factor of up to "
            f"{significant(max(exceeding))}."
        )
    sums = [each.greatest_share for each in measured if not each.term.is_maximum]
    maxima = [each.greatest_share for each in measured if each.term.is_maximum]
    summary = (
        f"No run exceeds our explicit bounds on {norms}. The sums over time reach at most "
        f"{_percent(max(sums))} of their bounds."
    )
    if maxima:
        summary += f" The maxima over time, initial data included, reach {_percent(max(maxima))}."
    return summary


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
        rows.append([*row, _percent(each.greatest_share), each.closest_run])
    steps = [fraction(step) for step in levels["τ"]]
    columns = [Prose(rf"$\tau$ = {steps[0]}"), *steps[1:]]
    header = ["Lemma", "norm", *columns, Prose("our bound $C$"), Prose("$C$"), "worst", "on"]
    caption = Prose(
        rf"Table 2. The norms for “{sequence.removesuffix(_WITH_MESH)}” at $\tau$ = {steps[0]} to "
        rf"{steps[-1]}, as {_refinement(sequence)}.{_extent(levels)} $\Sigma$ sums over the steps, "
        "and a maximum includes $k = 0$. The column $C$ is for the last of these runs. The last "
        "two columns give the greatest ratio of the norm to its bound over all our runs, and "
        "the run that has it."
    )
    return Table.of(header, rows, caption)


def _image(sequences: list[str], summary: str) -> Image:
    names = listed([sequence.removesuffix(_WITH_MESH) for sequence in sequences])
    return Image(
        "figures/energy-bounds.png",
        Prose(
            f"Figure 2. Each norm divided by its bound $C$, as {_refinement(sequences[0])}. "
            "Our bounds say that no curve rises above the dashed line at 1."
        ),
        f"Each norm divided by its bound, against the time step on logarithmic axes, for "
        f"{names}. {plain(summary)}",
    )


def _draw(measured: list[_Measured], sequences: list[str]) -> Figure:
    figure = new_figure(plots.WIDTH, 1.95)
    [panels] = figure.subplots(
        1, len(sequences), sharey=True, squeeze=False, gridspec_kw=plots.PANELS
    )
    for axes, sequence in zip(panels, sequences, strict=True):
        for each in measured:
            term, levels = each.term, each.levels[each.levels["run"] == sequence]
            axes.plot(
                levels["τ"],
                levels["value"] / levels["bound C"],
                marker=term.marker,
                **_LINE_STYLES[term.lemma.field],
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
