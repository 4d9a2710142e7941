"""The one place where a case file's bytes become settings."""

import codecs
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError
from .case import Case, flatten
from .formula import DECIMAL_COMMA
from .notation import DASHES, INVISIBLE
from .sections import blaming

MAX_BYTES = 1_000_000
LIBRARY = Path(__file__).with_name("library")
TEMPLATE = Path(__file__).with_name("template.toml")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What a word processor, a web page or an old editor leaves in plain text.
_PLAIN = str.maketrans(
    dict.fromkeys("“”„", '"')
    | dict.fromkeys("‘’", "'")
    | dict.fromkeys("\u00a0\u2009\u202f\u3000", " ")
    | dict.fromkeys(f"{INVISIBLE}\x1a", "")
)
# A string or a comment, or else a typeset minus.
_BARE_DASH = re.compile(
    r"""(?s:"{3}.*?"{3}|'{3}.*?'{3})|"(?:\\.|[^"\\\n])*"?|'[^'\n]*'|#.*|""" f"([{DASHES}])"
)

CaseSource = Case | str | os.PathLike[str]


def builtin_names() -> list[str]:
    return sorted(path.stem for path in LIBRARY.glob("*.toml"))


def builtin_case(name: str, changes: Mapping[str, Any] | None = None) -> Case:
    """A case that ships with the package, whatever files the working folder holds."""
    return load_case(LIBRARY / f"{name}.toml", changes)


def load_case(source: CaseSource, changes: Mapping[str, Any] | None = None) -> Case:
    """A case file, the built-in case of that name, or a Case, with `changes` applied to it."""
    if isinstance(source, Case):
        return source.updated(changes) if changes else source
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"expected a Case, a built-in case's name or a path, not a {type(source).__name__}. "
            "Case.from_dict builds one from settings."
        )
    path = Path(source)
    if str(source) in builtin_names() and not path.is_file():
        path = LIBRARY / f"{source}.toml"
    with blaming(str(source)):
        settings = _parse(_decode(_read(path)))
        return Case.from_dict(flatten(settings) | flatten(changes or {}))


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Turn `--set key=value` arguments into changes. The last value of a key wins."""
    changes: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.translate(_PLAIN).partition("="))
        if not equals:
            raise InputError(f"--set {assignment}: expected KEY=VALUE, as in model.delta=0.06")
        try:
            value = _toml(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            value = None if text.lower() == "none" else text
        changes |= flatten({key: value})
    return changes


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"no such file. Built-in cases: {', '.join(builtin_names())}.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"larger than the limit of {MAX_BYTES:,} bytes for a case file")
    return content


def _decode(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        # Code pages agree on ASCII. Anything else is in a comment, or is checked by name later.
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("is not a text file")
    text = re.sub(r"\r+\n?", "\n", text.translate(_PLAIN))
    # The fence around a case that was copied from a web page.
    return re.sub(r"(?m)^```\w*$", "", text)


def _toml(text: str) -> dict[str, Any]:
    """A typeset minus stays in a string, where it tells a pasted 10−3 from a typed 10-3."""
    return tomllib.loads(_BARE_DASH.sub(lambda found: "-" if found[1] else found[0], text))


def _parse(text: str) -> dict[str, Any]:
    try:
        return _toml(text)
    except RecursionError:
        raise InputError("lists or tables are nested too deeply") from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        raise InputError(f"not valid TOML: {error}: {line.strip()[:80]!r}{_hint(line)}") from None


def _hint(line: str) -> str:
    value = line.partition("#")[0].partition("=")[2].strip()
    if re.search(r"\d,\d", value):
        return f"; {DECIMAL_COMMA}"
    if "\\" in value:
        return "; put a formula with a backslash in single quotes"
    if re.search(r"(?<!\d)\.\d|\d\.(?!\d)", value):
        return "; a number needs a digit on each side of its point"
    if value and value[0] not in "\"'[":
        return '; put a word or a formula in quotes, as in "1/15"'
    return ""
