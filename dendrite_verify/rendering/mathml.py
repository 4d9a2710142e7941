"""LaTeX formulas as MathML, which browsers display without a script."""

import re
from functools import cache
from html import escape
from xml.etree import ElementTree

from latex2mathml.converter import convert

_NAMESPACE = "{http://www.w3.org/1998/Math/MathML}"
# A line may break after these operators.
_BREAKING_OPERATORS = set("=+−≤≥→∩")
# In characters of markup. A shorter part of a formula is only a symbol or two, and is not cut off.
_SHORTEST_PART = 120


@cache
def mathml(latex: str) -> str:
    """Convert a formula to markup that is safe to put in a page.

    Args:
        latex: The formula, without $ signs.

    Returns:
        One or more <math> elements. A formula that does not convert to pure MathML is given as its
        source, in a <code> element.

    Example:
        >>> mathml("u^2")
        '<math><msup><mi>u</mi><mn>2</mn></msup></math>'
    """
    source = f"<code>{escape(latex)}</code>"
    try:
        root = ElementTree.fromstring(convert(latex))
    except Exception:  # The converter's errors have no common base.
        return source
    if not all(_is_mathml(node) for node in root.iter()):
        return source
    for node in root.iter():
        node.tag = node.tag.removeprefix(_NAMESPACE)
    return "<wbr>".join(f"<math>{_tidied(part)}</math>" for part in _parts(root))


def _is_mathml(node: ElementTree.Element) -> bool:
    """Tell MathML, whose tags begin with m, from a tag such as <script> inside the formula."""
    _, _, tag = node.tag.rpartition("}")
    return tag.startswith("m")


def _parts(root: ElementTree.Element) -> list[str]:
    """Cut a formula after each operator outside brackets, as no browser breaks a line in MathML."""
    is_one_row = len(root) == 1 and root[0].tag == "mrow"
    row = root[0] if is_one_row else root
    parts = [""]
    open_brackets = 0
    # An operator at the start, or straight after another, is a sign, as in "= −1".
    follows_operand = False
    for node in row:
        operator = node.text if node.tag == "mo" else None
        if operator == "(":
            open_brackets += 1
        elif operator == ")":
            open_brackets -= 1
        is_breaking = operator in _BREAKING_OPERATORS
        ends_part = (
            is_breaking
            and follows_operand
            and open_brackets == 0
            and len(parts[-1]) > _SHORTEST_PART
        )
        follows_operand = not is_breaking
        if ends_part:
            # As the last element of its part, it would otherwise be spaced as a postfix operator.
            node.set("form", "infix")
        parts[-1] += ElementTree.tostring(node, encoding="unicode")
        if ends_part:
            parts.append("")
    return [part for part in parts if part]


def _tidied(markup: str) -> str:
    """Work round two habits of browsers that make a formula hard to read."""
    # They put as much space round a bar or a slash as round a relation.
    markup = re.sub(r"<mo[^>]*>([|‖/])</mo>", r'<mi mathvariant="normal">\1</mi>', markup)
    # They raise a prime in a superscript, although its glyph is raised already.
    return re.sub(r"<msup>(<mi>[^<]*</mi>)(<m[io]>′</m[io]>)</msup>", r"\1\2", markup)
