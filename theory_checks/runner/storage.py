"""The stored form of results: results.json. docs/reports.md lists its keys.

The keys are the names of the records' attributes, so renaming an attribute changes the format.
"""

import json
import math
import os
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from dendrite_verify.finding import Condition, Finding, Plot, read_limit
from dendrite_verify.solver.errors import InputError
from dendrite_verify.solver.system.files import require_format, write_text

from ..prover.steps import Opinion, Premise, Step
from .results import GRADES, VERDICTS, ControlOutcome, Result, Results

FORMAT = 3
FILE = "results.json"

Json = Any  # what the json module reads and writes
Record = TypeVar("Record", Result, Premise, Step, Opinion, ControlOutcome)


def save(results: Results, folder: Path) -> None:
    """Write results.json. An earlier one is replaced whole or not at all.

    Args:
        results: What to store. The SMT-LIB scripts of its certificates are left out.
        folder: Where to write it.

    Example:
        >>> save(Results(claims=(), case={}, versions={}), Path("."))
        >>> json.loads(Path("results.json").read_text())["format"]
        3
    """
    stored = {"format": FORMAT, **asdict(results)}
    # The long list of claims goes last, so that the file opens with what was verified.
    claims = stored.pop("claims")
    for claim in claims:
        claim.update(claim.pop("finding"))
        for condition in claim["conditions"]:
            del condition["limit"]  # It is stored as the text of `required`: see read_limit.
        for opinion in claim["certificates"]:
            del opinion["script"]
    stored["claims"] = claims
    write_text(folder / FILE, _json_text(_as_json(stored)) + "\n")


def _as_json(value: object) -> Json:
    """The value in the types of strict JSON, which has no NaN, no infinity and no NumPy."""
    if isinstance(value, pd.DataFrame):
        rows = value.to_dict("split", index=False)["data"]
        return {"columns": list(map(str, value.columns)), "rows": _as_json(rows)}
    if isinstance(value, dict):
        return {key: _as_json(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(entry) for entry in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if value is None or isinstance(value, str | int | float):
        return value
    return str(value)


def _json_text(value: Json, depth: int = 0) -> str:
    """JSON with each condition and each row on one line, so that a baseline's diff can be read."""
    if not _is_nested(value):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, dict):
        opening, closing = "{", "}"
        lines = [
            f"{_json_text(key)}: {_json_text(entry, depth + 1)}" for key, entry in value.items()
        ]
    else:
        opening, closing = "[", "]"
        lines = [_json_text(entry, depth + 1) for entry in value]
    indent = " " * depth
    body = ",\n".join(f"{indent} {line}" for line in lines)
    return f"{opening}\n{body}\n{indent}{closing}"


def _is_nested(value: Json) -> bool:
    """Whether it is a dict or a list that holds another."""
    if isinstance(value, dict):
        value = list(value.values())
    return isinstance(value, list) and any(isinstance(entry, dict | list) for entry in value)


def results_file(given: Path) -> Path:
    """Find the file of results that a user means.

    Args:
        given: A folder, or the file itself.

    Returns:
        The file's path, whether or not it exists.

    Example:
        >>> print(results_file(Path("baseline")))
        baseline/results.json
    """
    return given if given.is_file() else given / FILE


def load_results(folder: str | os.PathLike[str]) -> Results:
    """Read back the results that `verify` wrote, or a baseline.

    Those of an earlier release open too. Nothing is run, and Firedrake is not needed.

    Args:
        folder: The folder that was given to `verify` as `out`, or the results.json in it.

    Returns:
        The verdicts, with their conditions and tables. A condition's number that was infinite
        comes back as NaN. The SMT-LIB scripts stay in their own files.

    Raises:
        InputError: If the file cannot be read, is damaged, or is of a later format.

    Example:
        >>> import dendrite_verify as dv
        >>> _ = dv.verify(only="splitting.signs", out="report")
        >>> dv.load_results("report")["splitting.signs"].verdict
        'proved'
    """
    path = results_file(Path(folder))
    try:
        stored = json.loads(path.read_text(encoding="utf-8-sig"))
        require_format(stored["format"], FORMAT, str(path))
        return Results(
            claims=tuple(map(_read_result, stored["claims"])),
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


def _read_result(stored: dict[str, Json]) -> Result:
    if stored["verdict"] not in VERDICTS or not isinstance(stored["id"], str):
        raise ValueError(f"{stored['id']} has the verdict {stored['verdict']!r}")
    if stored.get("grade") not in (None, *GRADES):
        raise ValueError(f"{stored['id']} has the grade {stored['grade']!r}")
    parts = {
        "finding": _read_finding(stored),
        # Format 1 has none of these three.
        "premises": [_read_record(Premise, entry) for entry in stored.get("premises", [])],
        "steps": [_read_record(Step, entry) for entry in stored.get("steps", [])],
        "certificates": [_read_record(Opinion, entry) for entry in stored.get("certificates", [])],
        # Formats 1 and 2 have none of these.
        "further_controls": [
            _read_record(ControlOutcome, entry) for entry in stored.get("further_controls", [])
        ],
    }
    return _read_record(Result, stored | parts)


def _read_record(kind: type[Record], stored: dict[str, Json]) -> Record:
    """Make a record of those keys that are its attributes. The others keep their defaults."""
    attributes: dict[str, Json] = {}
    for attribute in fields(kind):
        if attribute.name in stored:
            value = stored[attribute.name]
            attributes[attribute.name] = tuple(value) if isinstance(value, list) else value
    return kind(**attributes)


def _read_finding(stored: dict[str, Json]) -> Finding:
    """A finding's keys are stored among those of its claim."""
    tables = {
        name: pd.DataFrame(table["rows"], columns=table["columns"])
        for name, table in stored.get("tables", {}).items()
    }
    return Finding(
        summary=stored.get("summary", ""),
        conditions=[_read_condition(entry) for entry in stored.get("conditions", [])],
        tables=tables,
        plots=[_read_plot(entry) for entry in stored.get("plots", [])],
        notes=stored.get("notes", []),
    )


def _read_plot(stored: dict[str, Json]) -> Plot:
    attributes: dict[str, Json] = stored | {"slopes": tuple(stored["slopes"])}
    return Plot(**attributes)


def _read_condition(stored: dict[str, Json]) -> Condition:
    if stored.get("observed", "") is None:
        # A number that is not finite was stored as null.
        stored = stored | {"observed": math.nan}
    return Condition(**stored, limit=read_limit(stored.get("required", "")))
