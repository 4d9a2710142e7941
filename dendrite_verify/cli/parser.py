"""The command line."""

import argparse
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any

from ..studies import summaries

_STATUS = (
    "Exit status: 0 for success; 1 for a claim that failed or was inconclusive, a regression, a "
    "run that broke down or a file that could not be written; 2 for bad input; 130 after Ctrl-C "
    "or SIGTERM."
)


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number from 1, not {text!r}")
    return int(text)


_SHARED: dict[str, dict[str, Any]] = {
    "--set": {
        "action": "append",
        "default": [],
        "metavar": "KEY=VALUE",
        "help": "as in model.delta=0.06; repeatable",
    },
    "--full": {"action": "store_true", "help": "deeper ladders"},
    "--workers": {"type": _count, "metavar": "N", "help": "processes (default: one a core)"},
}
_CASE = "a case file, or the name of a built-in case"
_FOLDER: dict[str, Any] = {"type": Path, "metavar": "DIR"}
_DEFAULT = "default: %(default)s"


def build_parser() -> argparse.ArgumentParser:
    about = "Check an existence proof for a lithium dendrite model, statement by statement."
    parser = argparse.ArgumentParser(prog="dendrite-verify", description=about, epilog=_STATUS)
    parser.add_argument("--version", action="version", version=metadata.version("dendrite-verify"))
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, *shared: str) -> Callable[..., Any]:
        """Returns the means to add the command's own arguments."""
        # No abbreviations: a flag added later must not change what an old command line means.
        one = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        for flag in shared:
            one.add_argument(flag, **_SHARED[flag])
        return one.add_argument

    add = command("verify", "give each claim a verdict, and write the reports", *_SHARED)
    add("case", nargs="?", metavar="CASE.toml", help=f"{_CASE} (default: the built-in suite)")
    add(
        "--only",
        nargs="+",
        action="extend",
        default=[],
        metavar="ID_OR_GLOB",
        help='claim ids, globs or printed numbers, as in "Lemma 3.6"',
    )
    add("--out", default=Path("reports/latest"), help=_DEFAULT, **_FOLDER)
    add("--baseline", help="also compare with these results", **_FOLDER)

    add = command("simulate", "run a case, and write its history and snapshots", "--set")
    add("case", metavar="CASE.toml", help=_CASE)
    add("--out", required=True, **_FOLDER)
    add("--resume", action="store_true", help="continue; time.end and output.* may have changed")
    start = "start from this run's last state, or from this snapshot, at its time"
    add("--from", dest="source", type=Path, metavar="OLD", help=start)

    add = command("study", "run an experiment, and write its tables and figures", *_SHARED)
    add("name", choices=(names := list(summaries())), metavar="NAME", help=", ".join(names))
    add("case", nargs="?", metavar="CASE.toml", help=f"for time and limit: {_CASE}")
    add("--out", help="default: reports/NAME", **_FOLDER)

    add = command("search", "look for a counterexample, and shrink it to a case file", "--set")
    add("--examples", type=_count, default=500, metavar="N", help=_DEFAULT)
    add("--seed", type=int, default=0, metavar="N", help=_DEFAULT)
    add("--out", default=Path("reports/search"), help=_DEFAULT, **_FOLDER)

    add = command("compare", "say what moved between two folders of results")
    add("old", type=Path, metavar="OLD_DIR")
    add("new", type=Path, metavar="NEW_DIR")

    command("list", "list the claims, the studies and the built-in cases")

    add = command("new", "write a commented case file to start from")
    add("file", nargs="?", type=Path, metavar="CASE.toml", help="default: standard output")
    return parser
