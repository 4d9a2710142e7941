"""Planning a study's runs, each in a folder under runs/ from which it can be resumed.

A run is found again by its name, so a study that was begun with an earlier release resumes only
as long as the names stay as they are.
"""

from collections.abc import Callable, Mapping
from pathlib import Path

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.errors import InputError
from dendrite_verify.solver.runs.checkpoint import CHECKPOINT, Checkpoint
from dendrite_verify.solver.system.jobs import Plan, Value, both

from ..analysis.serial_run import seconds_to_run
from ..analysis.study import Request
from .error_bars import PairedShapes, coarse_case
from .shapes import grow


def plan_run(
    job: Callable[[Case, Path, bool], Value], name: str, case: Case, request: Request
) -> Plan[Value]:
    """Plan one run in a folder of its own.

    Args:
        job: Runs and measures it, as `shapes.grow` does, given the case, the folder and whether to
            show progress.
        name: The name of the run, and of its folder.
        case: Its case.
        request: What the user asked for.

    Returns:
        The plan of what the job returns.

    Raises:
        InputError: If the user gave no folder for the study.

    Example:
        >>> from dendrite_verify import load_case
        >>> [job] = plan_run(grow, "table-1", load_case("dendrite"), Request(Path("out"))).jobs
        >>> print(job.arguments[1])
        out/runs/table-1
    """
    if request.out is None:
        raise InputError("this study needs a folder, in which it keeps its checkpoints")
    folder = _folder(request.out, name, case)
    # The adaptive mesh grows with the dendrite, so a run that ends later costs more for each step.
    seconds = case.time.end * seconds_to_run(case)
    return Plan.of(job, case, folder, request.progress).costing(seconds).named(name)


def _folder(out: Path, name: str, case: Case) -> Path:
    """The run's folder. If that holds a run with the other element, one beside it is used."""
    folder = out / "runs" / name
    checkpoint = folder / CHECKPOINT
    degree = case.domain.degree
    if checkpoint.exists() and Checkpoint.load(checkpoint).case.domain.degree != degree:
        return folder.with_name(f"{name}-P{degree}")
    return folder


def coarse_run_name(name: str) -> str:
    """Name the coarse run that belongs to a run.

    Args:
        name: The name of the run.

    Returns:
        The name of the coarse run, and of its folder.

    Example:
        >>> coarse_run_name("table-1")
        'table-1-coarser'
    """
    return f"{name}-coarser"


def plan_with_coarse_run(name: str, case: Case, request: Request) -> Plan[PairedShapes]:
    """Plan a dendrite, and the coarse run that gives it its error bars.

    Args:
        name: The name of the run.
        case: Its case.
        request: What the user asked for.

    Returns:
        The plan of the shapes of its snapshots, each paired with that of the coarse run.

    Example:
        >>> from dendrite_verify import load_case
        >>> plan = plan_with_coarse_run("table-1", load_case("dendrite"), Request(Path("out")))
        >>> [job.name for job in plan.jobs]
        ['table-1', 'table-1-coarser']
    """
    own = plan_run(grow, name, case, request)
    coarse = plan_run(grow, coarse_run_name(name), coarse_case(case), request)
    return both(own, coarse, PairedShapes.by_time)


def resolution(cases: Mapping[str, Case]) -> str:
    """Describe the discretisation of some runs, for a report.

    Args:
        cases: The case of each run, by the run's name.

    Returns:
        A sentence that gives each discretisation once, with the runs that have it.

    Example:
        >>> from dendrite_verify import load_case
        >>> resolution({"a": load_case("dendrite"), "b": load_case("dendrite", {"model.mu": 1})})
        'lagged scheme, P2, cell side 1/64 at the interface, τ = 6.1e-05 (a, b).'
    """
    runs_with: dict[str, list[str]] = {}
    for name, case in cases.items():
        runs_with.setdefault(_discretisation(case), []).append(name)
    return "; ".join(f"{text} ({', '.join(names)})" for text, names in runs_with.items()) + "."


def _discretisation(case: Case) -> str:
    domain = case.domain
    element = f"lumped P{domain.degree}" if domain.lumped else f"P{domain.degree}"
    side = f"cell side 1/{2**domain.levels / domain.cell_side:.4g} at the interface"
    return f"{case.time_scheme.name} scheme, {element}, {side}, τ = {case.time.step:.4g}"
