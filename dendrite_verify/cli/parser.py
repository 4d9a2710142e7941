"""The commands, arguments and flags of the command line, with the text of `--help`."""

from argparse import ArgumentParser, ArgumentTypeError
from importlib import metadata
from pathlib import Path

from ..studies import summaries

_DESCRIPTION = "Check an existence proof for a lithium dendrite model, statement by statement."
_EXIT_STATUS = (
    "Exit status: 0 for success; 1 for a claim that failed or was inconclusive, a regression, a "
    "run that broke down or a file that could not be written; 2 for bad input; 130 after Ctrl-C "
    "or another signal to stop."
)
_CASE_HELP = "a case file, or the name of a built-in case"
_SHOW_DEFAULT = "default: %(default)s"


def build_parser() -> ArgumentParser:
    """Build the parser of the whole command line.

    Returns:
        A parser whose result has the command's name in `command`, beside that command's options.

    Example:
        >>> options = build_parser().parse_args(["verify", "--only", "phase.*", "--workers", "2"])
        >>> options.command, options.only, options.workers
        ('verify', ['phase.*'], 2)
    """
    parser = ArgumentParser(prog="dendrite-verify", description=_DESCRIPTION, epilog=_EXIT_STATUS)
    parser.add_argument("--version", action="version", version=metadata.version("dendrite-verify"))
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> ArgumentParser:
        # No abbreviations: a flag added later must not change what an old command line means.
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    _define_verify(command("verify", "give each claim a verdict, and write the reports"))
    _define_simulate(command("simulate", "run a case, and write its history and snapshots"))
    _define_study(command("study", "run an experiment, and write its tables and figures"))
    _define_search(command("search", "look for a counterexample, and shrink it to a case file"))
    _define_compare(command("compare", "say what moved between two folders of results"))
    command("list", "list the claims, the studies and the built-in cases")
    _define_new(command("new", "write a commented case file to start from"))
    return parser


def _define_verify(parser: ArgumentParser) -> None:
    _add_set(parser)
    _add_full_and_workers(parser)
    parser.add_argument(
        "case", nargs="?", metavar="CASE.toml", help=f"{_CASE_HELP} (default: the built-in suite)"
    )
    parser.add_argument(
        "--only",
        nargs="+",
        action="extend",
        default=[],
        metavar="ID_OR_GLOB",
        help='claim ids, globs or printed numbers, as in "Lemma 3.6"',
    )
    parser.add_argument(
        "--out", type=Path, default=Path("reports/latest"), metavar="DIR", help=_SHOW_DEFAULT
    )
    parser.add_argument(
        "--baseline", type=Path, metavar="DIR", help="also compare with these results"
    )


def _define_simulate(parser: ArgumentParser) -> None:
    _add_set(parser)
    parser.add_argument("case", metavar="CASE.toml", help=_CASE_HELP)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument(
        "--resume", action="store_true", help="continue; time.end and output.* may have changed"
    )
    parser.add_argument(
        "--from",
        dest="source",
        type=Path,
        metavar="OLD",
        help="start from this run's last state, or from this snapshot, at its time",
    )


def _define_study(parser: ArgumentParser) -> None:
    _add_set(parser)
    _add_full_and_workers(parser)
    names = list(summaries())
    parser.add_argument("name", choices=names, metavar="NAME", help=", ".join(names))
    parser.add_argument(
        "case", nargs="?", metavar="CASE.toml", help=f"for time and limit: {_CASE_HELP}"
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: reports/NAME")


def _define_search(parser: ArgumentParser) -> None:
    _add_set(parser)
    parser.add_argument(
        "--examples", type=_positive_integer, default=500, metavar="N", help=_SHOW_DEFAULT
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help=_SHOW_DEFAULT)
    parser.add_argument(
        "--out", type=Path, default=Path("reports/search"), metavar="DIR", help=_SHOW_DEFAULT
    )


def _define_compare(parser: ArgumentParser) -> None:
    parser.add_argument("old", type=Path, metavar="OLD_DIR")
    parser.add_argument("new", type=Path, metavar="NEW_DIR")


def _define_new(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="CASE.toml", help="default: standard output"
    )


def _add_set(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="as in model.delta=0.06; repeatable",
    )


def _add_full_and_workers(parser: ArgumentParser) -> None:
    parser.add_argument("--full", action="store_true", help="refine further, which takes longer")
    parser.add_argument(
        "--workers", type=_positive_integer, metavar="N", help="processes (default: one a core)"
    )


def _positive_integer(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"must be a whole number from 1, not {text!r}")
    return int(text)
