"""Verdicts, and their stored form: results.json."""

from __future__ import annotations

import json
import math
import os
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dendrite_verify.finding import AtLeast, AtMost, Condition, Finding, Limit, Plot, Within
from dendrite_verify.solver.errors import InputError
from dendrite_verify.solver.system.files import require_format, write_text

from ..prover.steps import Opinion, Premise, Step

FORMAT = 2
FILE = "results.json"
PASSING, FAILING = ("proved", "derived", "holds"), ("inconclusive", "fails")
VERDICTS = (*PASSING, "erratum", "withdrawn", "not-applicable", *FAILING)
GRADES = {
    "statement": "changes a statement",
    "step": "changes a step of a proof",
    "misprint": "a misprint",
}


@dataclass(frozen=True, kw_only=True)
class Result:
    """One claim's verdict. `witness` says why it is not a pass; for an erratum, what refutes it."""

    id: str
    verdict: str
    control: str | None
    witness: str = ""
    statement: str = ""
    paper: str = ""
    method: str = ""
    hypotheses: tuple[str, ...] = ()
    rests_on: tuple[str, ...] = ()
    control_description: str = ""
    control_witness: str = ""
    correction: str = ""
    consequence: str = ""
    grade: str | None = None
    remarks: tuple[str, ...] = ()
    revision: int = 1
    premises: tuple[Premise, ...] = ()
    steps: tuple[Step, ...] = ()
    certificates: tuple[Opinion, ...] = ()
    seconds: float = field(default=0.0, compare=False)
    finding: Finding = field(default_factory=Finding)

    @property
    def headline(self) -> str:
        return self.witness or self.finding.summary


@dataclass(frozen=True, kw_only=True)
class Results:
    """All that one verification found. `results["phase.energy"]` is that claim's Result."""

    claims: tuple[Result, ...]
    case: dict[str, Any]
    versions: dict[str, str]
    builtin: bool = False
    depth: str = "standard"
    paper: str = ""

    def __getitem__(self, claim_id: str) -> Result:
        return {result.id: result for result in self.claims}[claim_id]

    @property
    def ok(self) -> bool:
        """No claim failed or was inconclusive."""
        return not any(result.verdict in FAILING for result in self.claims)

    def table(self) -> pd.DataFrame:
        """A row a claim."""
        rows = [(r.id, r.verdict, r.control, r.headline) for r in self.claims]
        return pd.DataFrame(rows, columns=["id", "verdict", "control", "finding"])

    def _repr_html_(self) -> str:
        """How a notebook displays it."""
        return self.table().fillna("").to_html(index=False, justify="left")


def _plain(value: Any) -> Any:
    """Strict JSON has no NaN, no infinity and no NumPy."""
    if isinstance(value, pd.DataFrame):
        return {
            "columns": list(map(str, value.columns)),
            "rows": _plain(value.to_dict("split", index=False)["data"]),
        }
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _json(value: Any, depth: int = 0) -> str:
    """A condition or a table's row on a line of its own, so that a baseline's diff can be read."""
    entries = list(value.values()) if isinstance(value, dict) else value
    if not isinstance(entries, list) or not any(isinstance(e, dict | list) for e in entries):
        return json.dumps(value, ensure_ascii=False)
    lines, brackets = [_json(entry, depth + 1) for entry in entries], "[]"
    if isinstance(value, dict):
        lines, brackets = (
            [f"{_json(k)}: {line}" for k, line in zip(value, lines, strict=True)],
            "{}",
        )
    body = ",\n".join(" " * (depth + 1) + line for line in lines)
    return f"{brackets[0]}\n{body}\n{' ' * depth}{brackets[1]}"


def save(results: Results, folder: Path) -> None:
    stored: dict[str, Any] = {"format": FORMAT} | asdict(results)
    stored["claims"] = stored.pop("claims")
    for claim in stored["claims"]:
        claim |= claim.pop("finding")
        for condition in claim["conditions"]:
            del condition["limit"]  # It is stored as the text of `required`: see _stored_limit.
        for opinion in claim["certificates"]:
            del opinion["script"]
    write_text(folder / FILE, _json(_plain(stored)) + "\n")


def _record(kind: Any, stored: dict[str, Any]) -> Any:
    own = {f.name: stored[f.name] for f in fields(kind) if f.name in stored}
    return kind(**{name: tuple(v) if isinstance(v, list) else v for name, v in own.items()})


def _stored_limit(required: str) -> Limit | None:
    """Read a condition's limit, which results.json keeps only as text such as "2 ± 0.2"."""
    try:
        match required.split(" "):
            case ["≤", bound]:
                return AtMost(float(bound))
            case ["≥", bound]:
                return AtLeast(float(bound))
            case [expected, "±", band]:
                return Within(float(expected), float(band))
    except ValueError:
        pass  # The bound is a formula or a fraction, as in "≥ 1/15".
    return None


def _result(stored: dict[str, Any]) -> Result:
    if stored["verdict"] not in VERDICTS or not isinstance(stored["id"], str):
        raise ValueError(f"{stored['id']} has the verdict {stored['verdict']!r}")
    if stored.get("grade") not in (None, *GRADES):
        raise ValueError(f"{stored['id']} has the grade {stored['grade']!r}")
    conditions = [
        Condition(**entry, limit=_stored_limit(entry.get("required", "")))
        for entry in stored.get("conditions", [])
    ]
    finding = Finding(
        stored.get("summary", ""),
        [replace(c, observed=math.nan) if c.observed is None else c for c in conditions],
        {
            n: pd.DataFrame(t["rows"], columns=t["columns"])
            for n, t in stored.get("tables", {}).items()
        },
        [Plot(**entry | {"slopes": tuple(entry["slopes"])}) for entry in stored.get("plots", [])],
        stored.get("notes", []),
    )
    # Format 1 has none of these.
    lists = {"premises": Premise, "steps": Step, "certificates": Opinion}
    parts = {key: [_record(kind, e) for e in stored.get(key, [])] for key, kind in lists.items()}
    return _record(Result, stored | parts | {"finding": finding})


def load_results(folder: str | os.PathLike[str]) -> Results:
    """Read the results.json in a folder that `verify` wrote."""
    path = Path(folder) if Path(folder).is_file() else Path(folder) / FILE
    try:
        stored = json.loads(path.read_text(encoding="utf-8-sig"))
        require_format(stored["format"], FORMAT, str(path))
        return Results(
            claims=tuple(map(_result, stored["claims"])),
            case=dict(stored["case"]),
            versions=dict(stored["versions"]),
            builtin=stored.get("builtin", False),
            depth=stored.get("depth", "standard"),
            paper=stored.get("paper", ""),
        )
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path} is damaged ({type(error).__name__}: {error}). Restore it, or run verify again."
        ) from None
