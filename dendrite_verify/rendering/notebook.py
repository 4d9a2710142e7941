"""How a notebook displays `Results`: the report's first screen, and then a row for each claim."""

from ..theory_checks.runner.results import Results
from . import opening, webpage
from .document import Heading, Table

# A table with more claims than this is folded away.
_MOST_UNFOLDED = 12


def display(results: Results) -> str:
    """Render results for a notebook.

    Args:
        results: The results of a verification.

    Returns:
        A piece of HTML.

    Example:
        >>> "Maximum principle" in display(Results(claims=(), case={}, versions={}))
        True
    """
    # A title would enter the notebook's own table of contents.
    blocks = [block for block in opening.first_screen(results) if not isinstance(block, Heading)]
    is_long = len(results.claims) > _MOST_UNFOLDED
    caption = "Each claim has a row below. “Caught” means that it failed on its negative control."
    blocks.append(Table(results.table(), caption, folded=is_long))
    return webpage.fragment(blocks)
