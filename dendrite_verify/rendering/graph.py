"""The proof's dependency graph, coloured by verdict."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from ..theory_checks.engine.results import Result
from .document import COLOURS
from .figures import new_figure, save

CAPTION = (
    "Each claim stands below those that it rests on; an arrow that others imply is left out. A "
    "dashed white box has passed, but rests on a claim that has not."
)


def draw(results: Sequence[Result], path: Path) -> None:
    by_id = {result.id: result for result in results}
    parents = {r.id: [name for name in r.rests_on if name in by_id] for r in results}

    @cache
    def ancestors(name: str) -> frozenset[str]:
        return frozenset(parents[name]).union(*map(ancestors, parents[name]))

    @cache
    def depth(name: str) -> int:
        return 1 + max(map(depth, parents[name]), default=-1)

    rows = [[name for name in by_id if depth(name) == d] for d in range(1 + max(map(depth, by_id)))]
    across: dict[str, float] = {}
    for row in rows:
        wishes = {
            n: sum(map(across.__getitem__, parents[n])) / len(parents[n]) if parents[n] else 0.5
            for n in row
        }
        row.sort(key=wishes.__getitem__)
        # Each box goes below its parents, as far as its neighbours leave room.
        gap, last = min(0.24, 1 / len(row)), 0.0
        for index, name in enumerate(row):
            crowd = sum(abs(wishes[other] - wishes[name]) < gap for other in row[index + 1 :])
            lowest, highest = last + (gap if index else gap / 2), 1 - gap * (len(row) - index - 0.5)
            across[name] = last = min(max(wishes[name] - crowd * gap / 2, lowest), highest)

    figure = new_figure(10, 0.3 + 0.58 * len(rows), layout=None)
    axes = figure.add_axes(
        (0, 0, 1, 1), xlim=(0, 1), ylim=(len(rows) - 0.4, -0.6), frameon=False, xticks=[], yticks=[]
    )
    for name, result in by_id.items():
        passed = {by_id[n].verdict in ("proved", "holds") for n in ancestors(name)}
        shaky = result.verdict in ("proved", "holds") and False in passed
        style = {
            "facecolor": "white" if shaky else COLOURS[result.verdict],
            "linestyle": "--" if shaky else "-",
        }
        box = style | {"boxstyle": "round,pad=0.25", "edgecolor": "0.3", "linewidth": 0.8}
        axes.text(
            across[name],
            depth(name),
            f"{name}\n{result.verdict}",
            ha="center",
            va="center",
            fontsize=8,
            bbox=box,
        )
    for name in by_id:
        implied = frozenset().union(*map(ancestors, parents[name]))
        for parent in sorted(set(parents[name]) - implied):
            bend = 0.12 * (depth(name) - depth(parent) > 1)
            arrow = {
                "arrowstyle": "-|>",
                "color": "0.5",
                "linewidth": 0.8,
                "connectionstyle": f"arc3,rad={bend}",
            }
            ends = (across[name], depth(name) - 0.3), (across[parent], depth(parent) + 0.3)
            axes.annotate("", *ends, arrowprops=arrow | {"shrinkA": 0, "shrinkB": 0}, zorder=0)
    save(figure, path)
