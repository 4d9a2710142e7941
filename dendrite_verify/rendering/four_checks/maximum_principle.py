"""The first check: u stays in [0, 1]. Its numbers are the table "range" of its claim."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ...finding import AtMost
from ...theory_checks.runner.results import Results
from ..document import Image, Number, Paragraph, Prose, Table
from ..figures import new_figure
from ..typeset import counted, scientific
from . import plots
from .check import Check, Evidence, stored_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CLAIM = "phase.max-principle"
_METHOD = Prose(
    r"Lemma 3.3 says that $0 \le u^k \le 1$ at every step. We read $u$ at every node after every "
    "step, and never clip it. The lemma's proof has no mesh. It carries over to lumped P1 if each "
    "simplex has $d$ consecutive edges, one parallel to each axis, as ours do. For comparison, we "
    r"repeat the runs “noise” without lumping (at $\delta = 0.05$), and with $\delta > 1/15$."
)


class _Run(NamedTuple):
    """The range of u over the computed steps of one run.

    Attributes:
        name: What the run is called.
        decides: False for a run that drops a hypothesis, and is only shown for comparison.
        above_zero: min u.
        below_one: 1 − max u.
        nodes: The number of nodes. Results of earlier releases do not have it.
        steps: The number of steps, likewise.
        tolerance: How far the claim lets u leave [0, 1].
    """

    name: str
    decides: bool
    above_zero: float
    below_one: float
    nodes: int | None
    steps: int | None
    tolerance: float

    @property
    def margin(self) -> float:
        """The distance of u from the nearer end of [0, 1], which is negative if u is outside."""
        return min(self.above_zero, self.below_one)

    @property
    def stays_inside(self) -> bool:
        """Whether u stays in [0, 1], to the claim's tolerance."""
        return self.margin >= -self.tolerance


def _evidence(results: Results) -> Evidence | None:
    stored = stored_table(results, _CLAIM, "range")
    if stored is None:
        return None
    # Each of the claim's conditions is that one run's excess over [0, 1] is at most this.
    limit = results[_CLAIM].finding.conditions[0].limit
    tolerance = limit.bound if isinstance(limit, AtMost) else 0
    runs = [
        _Run(
            row["run"],
            row["claimed"],
            row["min u"],
            row["1 − max u"],
            row.get("nodes"),
            row.get("steps"),
            tolerance,
        )
        for row in stored.to_dict("records")
    ]
    return Evidence(
        summary=Prose(_summary([run for run in runs if run.decides])),
        table=_table(runs, applies=results[_CLAIM].verdict != "not-applicable"),
        image=_image(runs),
        draw=lambda: _draw(runs),
    )


def _summary(runs: list[_Run]) -> str:
    closest = min(runs, key=lambda run: run.margin)
    distance = scientific(abs(closest.margin), 2)
    if not closest.stays_inside:
        return f"$u$ leaves [0, 1] by {distance}, on the run “{closest.name}”."
    steps = sum(run.steps or 0 for run in runs)
    in_all = f"all {counted(steps, 'step')}" if steps else "every step"
    where = rf"$0 \le u \le 1$ at every node, after {in_all} of {counted(len(runs), 'run')}"
    if closest.margin < 0:
        return f"{where}, but for a solver error of {distance}."
    return f"{where}. No step brings $u$ nearer to 0 or 1 than {distance}."


def _table(runs: list[_Run], applies: bool) -> Table:
    has_sizes = runs[0].nodes is not None
    sizes = ["nodes", "steps"] if has_sizes else []
    header = ["run", Prose(r"$\min u$"), Prose(r"$1 - \max u$"), "in [0, 1]", "counted"]
    rows = []
    for run in runs:
        row = [run.name, scientific(run.above_zero, 2), scientific(run.below_one, 2)]
        row.append("yes" if run.stays_inside else "no")
        row.append("yes" if run.decides and applies else "no")
        if has_sizes:
            row += [Number(f"{run.nodes:,}"), Number(f"{run.steps:,}")]
        rows.append(row)
    caption = Prose(
        "Table 1. The range of $u$ over all nodes and all steps after the initial data. A negative "
        f"number means that $u$ has left [0, 1]. We allow {scientific(runs[0].tolerance, 1)} for "
        "the error of Newton's method. Only the runs that are counted decide the verdict."
    )
    return Table.of([*header, *sizes], rows, caption)


def _image(runs: list[_Run]) -> Image:
    outside = [run.name for run in runs if not run.stays_inside]
    shown = f"The runs that leave it are: {'; '.join(outside)}." if outside else "None leaves it."
    return Image(
        "figures/maximum-principle.png",
        Prose(
            r"Figure 1. Each bar runs from $\min u$ to $\max u$, and is orange, with a cross, "
            "if it leaves the shaded interval [0, 1]. The runs below the dotted line are those "
            "for comparison."
        ),
        f"The range of u on each of {counted(len(runs), 'run')}, as a bar beside the interval "
        f"from 0 to 1. {shown}",
    )


def _draw(runs: list[_Run]) -> Figure:
    figure = new_figure(plots.WIDTH, 0.4 + 0.125 * len(runs))
    axes = figure.subplots()
    axes.axvspan(0, 1, color="0.94")
    for end in (0, 1):
        axes.axvline(end, color=plots.GREY, linewidth=0.6)
    for row, run in enumerate(runs):
        lowest, highest = run.above_zero, 1 - run.below_one
        colour = plots.BLUE if run.stays_inside else plots.RED
        axes.plot([lowest, highest], [row, row], color=colour, linewidth=3, solid_capstyle="butt")
        for value, margin in ((lowest, run.above_zero), (highest, run.below_one)):
            if margin < -run.tolerance:
                axes.plot(value, row, "kx", markersize=5)
    deciding = sum(run.decides for run in runs)
    axes.axhline(deciding - 0.5, color="k", linestyle=":", linewidth=0.8)
    axes.set_yticks(range(len(runs)), [run.name for run in runs], fontsize=8)
    axes.set_ylim(len(runs) - 0.4, -0.6)
    axes.set_xlabel("$u$", labelpad=0)
    return figure


CHECK = Check(
    title="Maximum principle",
    statement=Prose("The phase field $u$ stays in $[0,1]$ (Lemma 3.3)."),
    claims=(_CLAIM,),
    related={"proof.lemma-3-3": "The lemma's proof"},
    method=[Paragraph(_METHOD)],
    evidence=_evidence,
)
