"""Checks an existence proof for a lithium dendrite model, statement by statement.

The names in `__all__` are the public interface. Submodules are internal, and may change.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import compare, simulate, study, verify
    from .cases.case import Case
    from .cases.reading import load_case
    from .errors import (
        BreakdownError,
        DendriteError,
        FiredrakeMissingError,
        InputError,
        OutputError,
        ResolutionWarning,
    )
    from .reports.comparison import Comparison
    from .solver.simulation import Simulation
    from .studies.scope import Scope
    from .theory_checks.catalogue import register
    from .theory_checks.claim import Claim, Control, Hypothesis
    from .theory_checks.finding import Finding
    from .theory_checks.results import Result, Results, load_results

__all__ = [
    "BreakdownError",
    "Case",
    "Claim",
    "Comparison",
    "Control",
    "DendriteError",
    "Finding",
    "FiredrakeMissingError",
    "Hypothesis",
    "InputError",
    "OutputError",
    "ResolutionWarning",
    "Result",
    "Results",
    "Scope",
    "Simulation",
    "compare",
    "load_case",
    "load_results",
    "register",
    "simulate",
    "study",
    "verify",
]

# Names are imported on first use, so the command starts at once and Firedrake only when needed.
_HOMES = {
    "api": ("compare", "simulate", "study", "verify"),
    "cases.case": ("Case",),
    "cases.reading": ("load_case",),
    "reports.comparison": ("Comparison",),
    "solver.simulation": ("Simulation",),
    "studies.scope": ("Scope",),
    "theory_checks.catalogue": ("register",),
    "theory_checks.claim": ("Claim", "Control", "Hypothesis"),
    "theory_checks.finding": ("Finding",),
    "theory_checks.results": ("Result", "Results", "load_results"),
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = next((module for module, names in _HOMES.items() if name in names), "errors")
    return getattr(importlib.import_module(f".{home}", __name__), name)


def __dir__() -> list[str]:
    return __all__
