"""A file for each named study: its docstring is its summary, and its `STUDY` says what it runs."""

import ast
from pathlib import Path


def summaries() -> dict[str, str]:
    """List the studies. The files are read and not imported, so that `--help` is instant.

    Returns:
        The first line of each study's docstring, by the study's name.

    Example:
        >>> summaries()["planar"]
        'The exact planar profile at oblique angles'
    """
    found = {}
    for path in sorted(Path(__file__).parent.glob("[a-z]*.py")):
        docstring = ast.get_docstring(ast.parse(path.read_bytes())) or ""
        first_line = docstring.partition("\n")[0]
        found[path.stem.replace("_", "-")] = first_line.rstrip(".")
    return found
