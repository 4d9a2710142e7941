"""Short formulas as ordinary HTML, for a viewer that removes MathML.

Jupyter removes it from any notebook that the reader has not run, and a₀² would then read "a02".
"""

import re
from html import escape
from xml.etree import ElementTree

_FORMULA = re.compile(r"<math>.*?</math>")
_SPACED_OPERATORS = set("=<>≠≤≥→+−")
# The tags of the scripts that follow the base of each element.
_SCRIPTS = {"msub": ["sub"], "msup": ["sup"], "msubsup": ["sub", "sup"]}


def without_mathml(markup: str) -> str:
    """Rewrite each formula that needs no more than subscripts and superscripts.

    Args:
        markup: HTML with <math> elements.

    Returns:
        The same HTML. A formula with a fraction, a root or an accent stays MathML.

    Example:
        >>> without_mathml("so <math><msup><mi>u</mi><mn>2</mn></msup><mo>=</mo><mn>1</mn></math>")
        'so <i>u</i><sup>2</sup> = 1'
    """
    return _FORMULA.sub(_formula, markup)


def _formula(match: re.Match[str]) -> str:
    root = ElementTree.fromstring(match[0])
    simple_tags = {"math", "mrow", "mi", "mn", "mo", *_SCRIPTS}
    is_simple = all(node.tag in simple_tags for node in root.iter())
    return _element(root) if is_simple else match[0]


def _element(node: ElementTree.Element) -> str:
    children = [_element(child) for child in node]
    if node.tag in _SCRIPTS:
        base, *scripts = children
        tagged = zip(_SCRIPTS[node.tag], scripts, strict=True)
        return base + "".join(f"<{tag}>{script}</{tag}>" for tag, script in tagged)
    text = node.text or ""
    if text in _SPACED_OPERATORS:
        return f" {escape(text)} "
    if text == ",":
        return ", "
    if node.tag == "mi" and len(text) == 1 and text.isalpha():
        return f"<i>{text}</i>"
    return escape(text) + "".join(children)
