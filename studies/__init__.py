"""A file for each named study: its docstring is its summary, and its `STUDY` says what it runs."""

import ast
from pathlib import Path


def summaries() -> dict[str, str]:
    """By name. The files are read and not imported, so that `--help` is instant."""
    found = {}
    for path in sorted(Path(__file__).parent.glob("[a-z]*.py")):
        docstring = ast.get_docstring(ast.parse(path.read_bytes())) or ""
        found[path.stem.replace("_", "-")] = docstring.partition("\n")[0].rstrip(".")
    return found
