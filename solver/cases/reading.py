"""Reading cases from files, from the built-in library, and from the command line's `--set`."""

import codecs
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..errors import InputError
from .case import Case, flatten
from .formula import DECIMAL_COMMA
from .notation import DASHES, INVISIBLE
from .sections import blaming

MAX_BYTES = 1_000_000
LIBRARY = Path(__file__).with_name("library")
TEMPLATE = Path(__file__).with_name("template.toml")

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Undoes what a word processor, a web page or an old editor leaves in plain text: curly quotes,
# special spaces, invisible characters and the end-of-file mark of DOS.
_TO_PLAIN_TEXT = str.maketrans(
    {
        **dict.fromkeys("“”„", '"'),
        **dict.fromkeys("‘’", "'"),
        **dict.fromkeys("\u00a0\u2009\u202f\u3000", " "),
        **dict.fromkeys(f"{INVISIBLE}\x1a", ""),
    }
)
# Strings and comments are matched whole, so that `dash` matches only outside them.
_STRING_COMMENT_OR_DASH = re.compile(
    r"""(?s:"{3}.*?"{3}|'{3}.*?'{3})"""  # a string of several lines
    r"""|"(?:\\.|[^"\\\n])*"?"""  # a string in double quotes, closed or not
    r"|'[^'\n]*'"  # a string in single quotes
    r"|#.*"  # a comment
    f"|(?P<dash>[{DASHES}])"
)
_LONGEST_QUOTATION = 80

CaseSource = Case | str | os.PathLike[str]


def builtin_names() -> list[str]:
    """List the names of the cases that ship with the package, in alphabetical order.

    Example:
        >>> "smooth_2d" in builtin_names()
        True
    """
    return sorted(path.stem for path in LIBRARY.glob("*.toml"))


def builtin_case(name: str, changes: Mapping[str, object] | None = None) -> Case:
    """Load a case that ships with the package, even if the working folder has a file of that name.

    Args:
        name: One of `builtin_names()`.
        changes: Values that replace the case's own, as for `load_case`.

    Returns:
        The case with the changes applied.

    Example:
        >>> builtin_case("smooth_3d").domain.dimension
        3
    """
    return load_case(LIBRARY / f"{name}.toml", changes)


def load_case(source: CaseSource, changes: Mapping[str, object] | None = None) -> Case:
    """Load a case from a TOML file or by its built-in name, and check it.

    This needs no Firedrake. `dendrite-verify new` prints a case file with every key explained.

    Args:
        source: The path of a case file, the name of a built-in case such as "smooth_2d",
            "smooth_3d" or "dendrite", or a `Case`. A file in the working folder takes precedence
            over the built-in case of the same name.
        changes: Values that replace the source's own. Give them by dotted keys, as in
            `{"model.delta": 0.06}`, or by sections, as in `{"model": {"delta": 0.06}}`. A number
            may be a formula such as "1/15". None unsets a key that has no default value, such as
            "domain.finest".

    Returns:
        The case, which is valid and immutable. Its attributes follow the keys of the file.

    Raises:
        InputError: If the file cannot be read, a key is unknown or missing, or a value is out of
            range. The message names the key.

    Example:
        >>> case = load_case("smooth_2d", {"domain.cells": [12, 12], "time.step": "1/128"})
        >>> case.domain.cells, case.time.steps
        ((12, 12), 32)
        >>> _ = Path("mine.toml").write_text(case.to_toml())
        >>> load_case("mine.toml") == case
        True
        >>> load_case("dendrite", {"domain.finest": None}).domain.levels
        0
    """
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


def parse_assignments(assignments: Iterable[str]) -> dict[str, object]:
    """Turn the arguments of `--set` into changes for `load_case`.

    Args:
        assignments: Texts of the form KEY=VALUE. A value is read as TOML if it can be, the word
            `none` as None, and anything else as a string.

    Returns:
        The values by their dotted keys. The last value given for a key wins.

    Raises:
        InputError: If a text has no = or its key is unknown.

    Example:
        >>> parse_assignments(["domain.cells=[4, 2]", "time.step=1/64", "domain.finest=none"])
        {'domain.cells': [4, 2], 'time.step': '1/64', 'domain.finest': None}
    """
    changes: dict[str, object] = {}
    for assignment in assignments:
        key, equals, text = assignment.translate(_TO_PLAIN_TEXT).partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: expected KEY=VALUE, as in model.delta=0.06")
        changes |= flatten({key.strip(): _assigned_value(text.strip())})
    return changes


def _assigned_value(text: str) -> object:
    try:
        return _load_toml(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return None if text.lower() == "none" else text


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


def _encoding_of(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # A case begins with an ASCII character, which in UTF-16 has one zero byte.
    if content[:1] == b"\0":
        return "utf-16-be"
    if content[1:2] == b"\0":
        return "utf-16-le"
    return "utf-8"


def _decode(content: bytes) -> str:
    """The file as plain text, whatever its encoding and its line endings."""
    try:
        text = content.decode(_encoding_of(content))
    except UnicodeDecodeError:
        # Guessing the wrong code page does no harm, since all agree on ASCII. Any other character
        # is in a comment, or in a key or a value that is checked later.
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("is not a text file")
    text = re.sub(r"\r+\n?", "\n", text.translate(_TO_PLAIN_TEXT))
    # A case that was copied from a web page may still have Markdown's fence around it.
    return re.sub(r"(?m)^```\w*$", "", text)


def _load_toml(text: str) -> dict[str, object]:
    """Read TOML in which a number may have a typeset minus.

    Inside a string the typeset minus is kept, because it tells a pasted 10−3 from a typed 10-3.
    """
    plain = _STRING_COMMENT_OR_DASH.sub(lambda match: "-" if match["dash"] else match[0], text)
    return tomllib.loads(plain)


def _parse(text: str) -> dict[str, object]:
    try:
        return _load_toml(text)
    except RecursionError:
        raise InputError("lists or tables are nested too deeply") from None
    except ValueError as error:
        line = _offending_line(text, error)
        quotation = line.strip()[:_LONGEST_QUOTATION]
        raise InputError(f"not valid TOML: {error}: {quotation!r}{_advice(line)}") from None


def _offending_line(text: str, error: ValueError) -> str:
    """The line that tomllib's message names, or the last line if it names none."""
    if place := re.search(r"at line (\d+)", str(error)):
        return text.split("\n")[int(place[1]) - 1]
    return text.rstrip().split("\n")[-1]


def _advice(line: str) -> str:
    """How to mend a line that is not TOML, if it has one of the usual mistakes."""
    without_comment = line.partition("#")[0]
    value = without_comment.partition("=")[2].strip()
    if re.search(r"\d,\d", value):
        return f"; {DECIMAL_COMMA}"
    if "\\" in value:
        return "; put a formula with a backslash in single quotes"
    if re.search(r"(?<!\d)\.\d|\d\.(?!\d)", value):
        return "; a number needs a digit on each side of its point"
    if value and value[0] not in "\"'[":
        return '; put a word or a formula in quotes, as in "1/15"'
    return ""
