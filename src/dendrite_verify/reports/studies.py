"""The named studies: what each runs, and what it reports."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError
from ..runtime import is_first_rank
from ..storage import prepare_folder, write_text
from ..studies import dendrites, pfhub, plans, sharpness
from ..studies.jobs import Plan, Tables, execute, stacked
from ..studies.scope import Depth, Scope, default_case
from ..theory_checks import benchmarks, rates, remarks
from ..theory_checks.finding import Finding
from ..theory_checks.ladders import show
from . import markdown
from .document import Block, Heading, Image, Listing, Paragraph
from .writing import evidence_blocks, write_attachments


@dataclass(frozen=True)
class Request:
    """What the user asked of a study."""

    out: Path | None
    changes: Mapping[str, Any] = field(default_factory=dict)
    depth: Depth = "standard"
    workers: int | None = None
    progress: bool = False

    @property
    def scope(self) -> Scope:
        return Scope(default_case(), builtin=True, depth=self.depth)


@dataclass(frozen=True)
class Study:
    """`pictures` chooses the snapshots of each figure, for a study that grows dendrites."""

    plan: Callable[[Request], Plan]
    report: Callable[[Tables], Finding]
    pictures: Callable[[pd.DataFrame], Mapping[str, pd.DataFrame]] | None = None


def _rough(tables: Tables) -> Finding:
    finding = Finding(
        "The orders in τ when u₀ is barely in H¹ and c₀ barely in L². None is claimed."
    )
    show(finding, "errors", tables["errors"], "τ", (0.5, 1))
    return finding


def _sharpness(tables: Tables) -> Finding:
    summary = (
        "One step from six starts, on rough data and on the data least favourable to convexity. "
        "The least curvature is that of the energy density for δ, and of the step's functional "
        "for τ."
    )
    return Finding(summary, tables=sharpness.summary(tables))


def _figure(name: str, tables: Tables) -> Finding:
    shapes = tables["shapes"]
    measured = shapes.drop(
        columns=["file", *(column for column in shapes if column.startswith("area"))]
    )
    agreement = remarks.agreement(name, shapes)
    return Finding(tables={"shapes": measured, "agreement": agreement})


def _growing(name: str, request: Request) -> Plan:
    if request.out is None:
        raise InputError(f"the study {name} needs a folder, in which it keeps its checkpoints")
    return dendrites.plan(dendrites.cases(name, request.changes), request.out, request.progress)


def _dendrites(name: str, pictures: Callable[[pd.DataFrame], Mapping[str, pd.DataFrame]]) -> Study:
    return Study(partial(_growing, name), partial(_figure, name), pictures)


def _delta_pictures(shapes: pd.DataFrame) -> dict[str, pd.DataFrame]:
    suspects = shapes[shapes["run"].isin(["delta-0.065", *dendrites.RIPPLES])]
    shared = suspects.groupby("run")["t"].max().min()
    sweep = shapes[shapes["run"].str.startswith("delta")].groupby("run").tail(1)
    return {"panels": sweep, "ripples": suspects[suspects["t"] == shared]}


def _rough_ladder(request: Request) -> Plan:
    return plans.ladder({"rough 2D": request.scope.ladders()["rough 2D"]}, request.scope.rungs)


STUDIES = {
    "time": Study(lambda r: plans.smooth_ladders(r.scope), rates.check_time),
    "time-rough": Study(_rough_ladder, _rough),
    "mms-time": Study(lambda r: plans.manufactured_time(r.scope), rates.check_manufactured_time),
    "mms-space": Study(lambda r: plans.manufactured_space(r.scope), rates.check_space),
    "planar": Study(lambda r: plans.planar(r.scope), rates.check_planar),
    "sharpness": Study(lambda _: sharpness.plan(), _sharpness),
    "pfhub7": Study(lambda _: pfhub.plan(), benchmarks.check_pfhub),
    "field-free": Study(partial(_growing, "field-free"), benchmarks.check_field_free),
    "figure-evolution": _dendrites("figure-evolution", lambda shapes: {"panels": shapes}),
    "figure-delta": _dendrites("figure-delta", _delta_pictures),
    "figure-mu": _dendrites("figure-mu", lambda shapes: {"panels": shapes.groupby("run").tail(1)}),
    "figure-noise": _dendrites("figure-noise", lambda shapes: {"panels": shapes}),
}


def run(name: str, request: Request) -> Finding:
    """Run a study, and write its tables, figures and report.md if there is a folder."""
    if name not in STUDIES:
        raise InputError(f"no study {name!r}. There are: {', '.join(STUDIES)}.")
    study = STUDIES[name]
    if request.changes and name not in dendrites.SWEEPS:
        raise InputError(
            f"the study {name} has fixed cases; only {', '.join(dendrites.SWEEPS)} take changes"
        )
    plan = study.plan(request)
    if request.out is not None:
        prepare_folder(request.out)
    tables = stacked(plan, execute(plan, request.workers, request.progress))
    finding = study.report(tables)
    if request.out is not None and is_first_rank():
        write_attachments("", finding, request.out)
        settings = "".join(f" --set '{key}={value}'" for key, value in request.changes.items())
        command = f"dendrite-verify study {name}{' --full' * (request.depth == 'full')}{settings}"
        blocks: list[Block] = [Heading(1, f"Study {name}"), Listing(command)]
        if name in dendrites.SWEEPS:
            blocks.append(Paragraph(dendrites.resolution(name, request.changes), "Resolution"))
        blocks += [Paragraph(finding.summary)] * bool(finding.summary)
        blocks += _pictures(name, study, tables, request.out)
        write_text(
            request.out / "report.md", markdown.render([*blocks, *evidence_blocks("", finding)])
        )
    return finding


def _pictures(name: str, study: Study, tables: Tables, out: Path) -> list[Block]:
    if study.pictures is None:
        return []
    from . import panels

    blocks: list[Block] = []
    for picture, shapes in study.pictures(tables["shapes"]).items():
        draw = panels.evolution if name == "figure-evolution" else panels.sweep
        draw(shapes, out / f"figures/{picture}.png")
        blocks.append(Image(f"figures/{picture}.png", f"{name}: {picture}"))
    return blocks
