"""Tables for a terminal."""

import os
import shutil
import sys
import textwrap
from collections.abc import Sequence

from ..theory_checks.runner.results import FAILING, Results

_ANSI = {
    "proved": "1;32",
    "derived": "1;32",
    "holds": "32",
    "erratum": "36",
    "inconclusive": "1;33",
    "fails": "1;31",
}


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Columns two spaces apart. On a terminal the last one wraps, and verdicts have colour."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)][:-1]
    indent, terminal = sum(widths) + 2 * len(widths), sys.stdout.isatty()
    room = max(30, shutil.get_terminal_size().columns - indent) if terminal else sys.maxsize
    lines = []
    for *cells, last in rows:
        padded = [cell.ljust(width) for cell, width in zip(cells, widths, strict=True)]
        if terminal and "NO_COLOR" not in os.environ:
            padded = [
                f"\033[{_ANSI[p.strip()]}m{p}\033[0m" if p.strip() in _ANSI else p for p in padded
            ]
        lines.append(
            "  ".join([*padded, f"\n{' ' * indent}".join(textwrap.wrap(last, room))]).rstrip()
        )
    return "\n".join(lines)


def verdicts(results: Results) -> str:
    rows = [("claim", "verdict", "control", "finding")]
    rows += [(r.id, r.verdict, r.control or "-", r.headline) for r in results.claims]
    failing = [result.id for result in results.claims if result.verdict in FAILING]
    return aligned(rows) + f"\n\nNot passed: {', '.join(failing)}" * bool(failing)
