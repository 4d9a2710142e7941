"""The command line."""

from __future__ import annotations

import argparse
from importlib import metadata
from pathlib import Path

STUDIES = {
    "time": "self-convergence in τ on smooth data",
    "time-rough": "the same, on data only as regular as the theorem asks",
    "mms-time": "manufactured solutions, ladders in τ",
    "mms-space": "manufactured solutions, ladders in h",
    "planar": "the exact planar profile at oblique angles",
    "sharpness": "δ and τ swept across their bounds",
    "pfhub7": "PFHub benchmark 7a, beside the published uploads (minutes)",
    "field-free": "the dendrite without a field, against an independent code (minutes)",
    "figure-evolution": "the paper's first figure: u, c and φ in time (long, resumable)",
    "figure-delta": "its second: the anisotropy δ (long, resumable)",
    "figure-mu": "its third: the uptake μ (long, resumable)",
    "figure-noise": "its fourth: the noise β (long, resumable)",
}
_STATUS = (
    "Exit status: 0 for success; 1 for a claim that failed or was inconclusive, a regression, a "
    "solve that broke down or a file that could not be written; 2 for bad input."
)


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number from 1, not {text!r}")
    return int(text)


def _option(*flags: str, **settings: object) -> argparse.ArgumentParser:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument(*flags, **settings)  # type: ignore[arg-type]
    return shared


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dendrite-verify",
        description="Check an existence proof for a lithium dendrite model, statement by "
        "statement.",
        epilog=_STATUS,
    )
    parser.add_argument("--version", action="version", version=metadata.version("dendrite-verify"))
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(
        name: str, summary: str, *parents: argparse.ArgumentParser
    ) -> argparse.ArgumentParser:
        # No abbreviations: a flag added later must not change what an old command line means.
        return commands.add_parser(
            name, help=summary, description=summary, parents=parents, allow_abbrev=False
        )

    changes = _option(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="as in model.delta=0.06; repeatable",
    )
    full = _option("--full", action="store_true", help="deeper ladders")
    workers = _option("--workers", type=_count, metavar="N", help="processes (default: one a core)")
    case_help = "a case file, or the name of a built-in case"

    verify = command(
        "verify", "give each claim a verdict, and write the reports", changes, full, workers
    )
    verify.add_argument(
        "case", nargs="?", metavar="CASE.toml", help=f"{case_help} (default: the built-in suite)"
    )
    verify.add_argument(
        "--only",
        nargs="+",
        action="extend",
        default=[],
        metavar="ID_OR_GLOB",
        help="these claims alone",
    )
    verify.add_argument(
        "--out",
        type=Path,
        default=Path("reports/latest"),
        metavar="DIR",
        help="default: %(default)s",
    )
    verify.add_argument(
        "--baseline", type=Path, metavar="DIR", help="also compare with these results"
    )

    simulate = command("simulate", "run a case, and write its history and snapshots", changes)
    simulate.add_argument("case", metavar="CASE.toml", help=case_help)
    simulate.add_argument("--out", type=Path, required=True, metavar="DIR")
    simulate.add_argument("--resume", action="store_true", help="continue from the last checkpoint")

    study = command(
        "study", "run an experiment, and write its tables and figures", changes, full, workers
    )
    study.add_argument("name", choices=STUDIES, metavar="NAME", help=", ".join(STUDIES))
    study.add_argument("--out", type=Path, metavar="DIR", help="default: reports/NAME")

    search = command("search", "look for a counterexample, and shrink it to a case file", changes)
    search.add_argument(
        "--examples", type=_count, default=500, metavar="N", help="default: %(default)s"
    )
    search.add_argument("--seed", type=int, default=0, metavar="N", help="default: %(default)s")
    search.add_argument(
        "--out",
        type=Path,
        default=Path("reports/search"),
        metavar="DIR",
        help="default: %(default)s",
    )

    compare = command("compare", "say what moved between two folders of results")
    compare.add_argument("old", type=Path, metavar="OLD_DIR")
    compare.add_argument("new", type=Path, metavar="NEW_DIR")

    command("list", "list the claims, the studies and the built-in cases")

    new = command("new", "write a commented case file to start from")
    new.add_argument(
        "file", nargs="?", type=Path, metavar="CASE.toml", help="default: standard output"
    )
    return parser
