"""Short formulas as ordinary HTML, for a viewer that removes MathML or rations formulas.

Jupyter removes it from any notebook that the reader has not run, and a₀² would then read "a02".
"""

import re
from html import escape
from xml.etree import ElementTree

_FORMULA = re.compile(r"<math>.*?</math>")
_RELATIONS = set("=<>≠≤≥→⇀↦∈∉⊂⊆≈∼≡≔")
# These are signs at the start of a formula, and after a relation or an opening bracket.
_BINARY_OPERATORS = set("+−±∓×∩∪")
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
    is_simple = all(node.tag in simple_tags and not node.get("style") for node in root.iter())
    return _element(root) if is_simple else match[0]


def _element(node: ElementTree.Element, is_script: bool = False) -> str:
    if node.tag in _SCRIPTS:
        base, *scripts = node
        tagged = zip(_SCRIPTS[node.tag], scripts, strict=True)
        markup = _element(base, is_script) + "".join(
            f"<{tag}>{_element(script, is_script=True)}</{tag}>" for tag, script in tagged
        )
        # A prime's glyph is raised already.
        return markup.replace("<sup>′</sup>", "′")
    if len(node):
        return _row(node, is_script)
    text = node.text or ""
    is_letter = node.tag == "mi" and len(text) == 1 and text.isalpha()
    # TeX sets the Greek capitals upright.
    is_upright = node.get("mathvariant") == "normal" or "Γ" <= text <= "Ω"
    return f"<i>{text}</i>" if is_letter and not is_upright else escape(text)


def _row(node: ElementTree.Element, is_script: bool) -> str:
    """Write elements side by side, with spaces where TeX has them. It has none in a script."""
    markup = ""
    follows_operand = False
    for child in node:
        text = child.text or ""
        part = _element(child, is_script)
        if is_script:
            markup += part
        elif text in _RELATIONS or (text in _BINARY_OPERATORS and follows_operand):
            markup += f" {part} "
        elif text in (",", ";") or (child.tag == "mo" and text.isalpha()):
            markup += f"{part} "
        else:
            markup += part
        follows_operand = text not in _RELATIONS | _BINARY_OPERATORS | set("([,;")
    return markup
