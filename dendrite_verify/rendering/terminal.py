"""What a terminal shows: tables, and the four results with which a verification ends."""

import os
import shutil
import sys
import textwrap
from collections.abc import Sequence

from ..theory_checks.runner.results import FAILING, Result, Results
from .document import Verdict
from .four_checks.answers import answers
from .typeset import counted, plain

# ANSI codes: 1 is bold, 31 red, 32 green, 33 yellow and 36 cyan.
_COLOURS = {
    "proved": "1;32",
    "derived": "1;32",
    "holds": "32",
    "erratum": "36",
    "inconclusive": "1;33",
    "fails": "1;31",
}
_SEPARATOR = "  "
# In characters. The last column keeps this width even if the terminal is too narrow for it.
_LEAST_WRAPPED_WIDTH = 30
# More reasons would push the four results off the screen. The table of all claims has the rest.
_MOST_REASONS = 5


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Set rows of text in columns.

    If standard output is a terminal, the last column wraps, and a `Verdict` in any other column is
    coloured unless the variable NO_COLOR is set.

    Args:
        rows: The cells of each row, the header first.

    Returns:
        The lines of the table.

    Example:
        >>> print(aligned([("claim", "verdict"), ("phase.energy", "holds")]))
        claim         verdict
        phase.energy  holds
    """
    *padded_columns, _ = zip(*rows, strict=True)
    widths = [max(map(len, column)) for column in padded_columns]
    indent = sum(widths) + len(_SEPARATOR) * len(widths)
    if sys.stdout.isatty():
        last_width = max(_LEAST_WRAPPED_WIDTH, shutil.get_terminal_size().columns - indent)
        use_colour = "NO_COLOR" not in os.environ
    else:
        last_width = sys.maxsize
        use_colour = False
    line_break = "\n" + " " * indent
    lines = []
    for *cells, last in rows:
        parts = [
            _padded(cell, width, use_colour) for cell, width in zip(cells, widths, strict=True)
        ]
        parts.append(line_break.join(textwrap.wrap(last, last_width)))
        lines.append(_SEPARATOR.join(parts).rstrip())
    return "\n".join(lines)


def _padded(cell: str, width: int, use_colour: bool) -> str:
    padded = cell.ljust(width)
    if use_colour and isinstance(cell, Verdict) and cell in _COLOURS:
        return f"\033[{_COLOURS[cell]}m{padded}\033[0m"
    return padded


def verdicts(results: Results) -> str:
    """Tabulate each claim's verdict, and whether its negative control was caught.

    Args:
        results: The results of a verification.

    Returns:
        A line for each claim.

    Example:
        >>> from dendrite_verify import Result
        >>> claim = Result(id="phase.energy", verdict="fails", control="caught", witness="step 3")
        >>> print(verdicts(Results(claims=(claim,), case={}, versions={})))
        claim         verdict  control  finding
        phase.energy  fails    caught   step 3
    """
    rows = [("claim", "verdict", "control", "finding")]
    for result in results.claims:
        rows.append((result.id, Verdict(result.verdict), result.control or "-", _finding(result)))
    return aligned(rows)


def four_results(results: Results) -> str:
    """Tabulate the four checks, as the report's first page does.

    Args:
        results: The results of a verification.

    Returns:
        A line for each check, with its verdict and its result.

    Example:
        >>> print(four_results(Results(claims=(), case={}, versions={})))
        check                 verdict  result
        1. Maximum principle  not run  This verification left it out.
        ...
    """
    rows = [(answer.title, answer.verdict, plain(answer.result)) for answer in answers(results)]
    return aligned([("check", "verdict", "result"), *rows])


def attention(results: Results, with_reasons: bool) -> list[str]:
    """Say which claims need attention.

    Args:
        results: The results of a verification.
        with_reasons: Whether to say why each of the first few did not pass.

    Returns:
        Lines on the claims that do not apply to the case, and on those that did not pass.

    Example:
        >>> from dendrite_verify import Result
        >>> claim = Result(id="phase.energy", verdict="fails", control="caught", witness="step 3")
        >>> attention(Results(claims=(claim,), case={}, versions={}), with_reasons=True)
        ['Not passed: phase.energy', '  phase.energy  fails  step 3']
    """
    lines = []
    outside = [result for result in results.claims if result.verdict == "not-applicable"]
    if outside:
        lines.append(
            f"This case is outside the hypotheses of {counted(len(outside), 'claim')}. For "
            f"example, {outside[0].id} {outside[0].witness}."
        )
    failing = [result for result in results.claims if result.verdict in FAILING]
    if failing:
        lines.append(f"Not passed: {', '.join(result.id for result in failing)}")
    if failing and with_reasons:
        first_few = failing[:_MOST_REASONS]
        rows = [(f"  {each.id}", Verdict(each.verdict), each.headline) for each in first_few]
        lines.append(aligned(rows))
    return lines


def _finding(result: Result) -> str:
    """The headline. A claim that does not apply also says what its runs showed all the same."""
    if result.verdict != "not-applicable":
        return result.headline
    finding = result.finding
    if finding.met:
        return f"{result.headline}. Its conditions are met all the same."
    outcome = "Undecided" if finding.met is None else "Not met"
    return f"{result.headline}. {outcome} on this case: {finding.witness}"
