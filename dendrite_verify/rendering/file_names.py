"""The names of the files for a finding's tables and plots.

A user may give a table any name, but its file must be its own, and its name must suit every file
system, a link in Markdown and pdflatex.
"""

import itertools
import re
import unicodedata
from collections.abc import Iterable

from ..finding import Finding

# With a claim's id and an ending, a name stays well below the usual limit of 255 bytes.
_LONGEST_STEM = 80


def table_files(prefix: str, finding: Finding) -> dict[str, str]:
    """Name the CSV file of each table.

    Args:
        prefix: The claim's id, or nothing for a study, since that has a folder to itself.
        finding: The finding that has the tables.

    Returns:
        The paths relative to the report, by the tables' names.

    Example:
        >>> finding = Finding(tables={"τ": None, "a b": None, "A/B": None})
        >>> list(table_files("mine", finding).values())
        ['tables/mine.tau.csv', 'tables/mine.a-b.csv', 'tables/mine.A-B-2.csv']
    """
    stems = _distinct_stems(prefix, finding.tables)
    return {name: f"tables/{stem}.csv" for name, stem in zip(finding.tables, stems, strict=True)}


def plot_files(prefix: str, finding: Finding) -> list[str]:
    """Name the PNG file of each plot, after the table that it shows.

    Args:
        prefix: The claim's id, or nothing for a study.
        finding: The finding that has the plots.

    Returns:
        The paths relative to the report, in the order of the plots.

    Example:
        >>> from dendrite_verify.finding import Plot
        >>> plots = [Plot("errors", x="τ", y=column, line="run") for column in ("u", "c")]
        >>> plot_files("", Finding(plots=plots))
        ['figures/errors.png', 'figures/errors-2.png']
    """
    stems = _distinct_stems(prefix, [plot.table for plot in finding.plots])
    return [f"figures/{stem}.png" for stem in stems]


def _distinct_stems(prefix: str, names: Iterable[str]) -> list[str]:
    """Number the names that would otherwise meet, even where only their case differs."""
    stems: list[str] = []
    for name in names:
        plain = _in_ascii(name)
        candidates = itertools.chain([plain], (f"{plain}-{n}" for n in itertools.count(2)))
        taken = {stem.lower() for stem in stems}
        stems.append(next(stem for stem in candidates if stem.lower() not in taken))
    return [f"{prefix}.{stem}" if prefix else stem for stem in stems]


def _in_ascii(name: str) -> str:
    """Keep letters and digits. No dot stays, or the claims a and a.b could share the file a.b.c."""
    # This parts an accent from its letter, and turns ² into 2.
    decomposed = unicodedata.normalize("NFKD", name)
    letters = "".join(character for character in decomposed if not unicodedata.combining(character))
    spelt = re.sub("[Α-ΡΣ-Ωα-ω]", lambda greek: f" {_greek_name(greek[0])} ", letters)
    return "-".join(re.findall("[A-Za-z0-9]+", spelt))[:_LONGEST_STEM] or "table"


def _greek_name(letter: str) -> str:
    # Unicode spells it LAMDA.
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return name.capitalize() if letter.isupper() else name.lower()
