"""LaTeX formulas as MathML, which browsers display without a script."""

import re
import unicodedata
from dataclasses import replace
from functools import cache
from html import escape, unescape
from xml.etree import ElementTree

from latex2mathml.converter import convert_to_element

from .formulas import vocabulary
from .formulas.alphabets import in_alphabet
from .formulas.parser import parse
from .formulas.plain_text import plain_text
from .formulas.spelling import Spelling, joined
from .formulas.tree import Bracket, Command, Grid, Group, Node, Scripted, Words

# A line may break after these operators.
_BREAKING_OPERATORS = set("=+−≤≥→∩")
# In characters of markup. A shorter part of a formula is only a symbol or two, and is not cut off.
_SHORTEST_PART = 120
_TEXT_STYLES = {
    "bold": "font-weight:bold",
    "italic": "font-style:italic",
    "monospace": "font-family:monospace",
}
# For these commands the converter has characters that a browser does not space as operators.
_BETTER_CHARACTERS = {r"\sim": "∼", r"\setminus": "∖", r"\ast": "∗"}
_RULED_SIDES = {"mover": "top", "munder": "bottom"}
# Unicode counts these among the operators, and TeX among the letters.
_NO_OPERATORS = set("∞∂∇∅⊤|϶℘")


@cache
def mathml(latex: str, is_display: bool = False) -> str:
    """Convert a formula to markup that is safe to put in a page.

    Args:
        latex: The formula, without $ signs.
        is_display: Whether it is set large, on a line of its own.

    Returns:
        One or more <math> elements. A formula that does not convert is given as its source, in a
        <code> element.

    Example:
        >>> mathml("u^2")
        '<math><msup><mi>u</mi><mn>2</mn></msup></math>'
    """
    source = f"<code>{escape(latex)}</code>"
    tree = parse(latex)
    if tree is None:
        return source
    try:
        root = convert_to_element(_ConverterSpelling(is_display).write(tree) or "{}")
    except Exception:  # The converter's errors have no common base.
        return source
    for node in root.iter():
        _mend(node)
    if is_display:
        return f'<math display="block">{_tidied("".join(_parts(root)))}</math>'
    return "<wbr>".join(f"<math>{_tidied(part)}</math>" for part in _parts(root))


class _ConverterSpelling(Spelling):
    """Keeps to the LaTeX that latex2mathml converts well."""

    def __init__(self, is_display: bool) -> None:
        self.is_display = is_display

    def write(self, node: Node) -> str:
        if not isinstance(node, Group):
            return super().write(node)
        parts = []
        follows_function = False
        for item in node.items:
            if item == " ":
                continue
            # A browser leaves no space between a function's name and its argument.
            if follows_function and plain_text(item)[:1].isalnum():
                parts.append(r"\,")
            parts.append(self.item(item))
            follows_function = _is_function(item.base if isinstance(item, Scripted) else item)
        return joined(parts).replace(":=", "≔")

    def item(self, node: Node) -> str:
        # The converter gives these several elements, of which a script would take only one.
        if isinstance(node, Command) and node.name in vocabulary.BINOMIALS:
            return f"{{{self.write(node)}}}"
        return super().item(node)

    def symbol(self, symbol: str) -> str:
        return _BETTER_CHARACTERS.get(symbol, symbol)

    def bracket(self, node: Bracket) -> str:
        if node.size in (r"\left", r"\right"):
            return super().bracket(node)
        if node.delimiter == ".":
            return "{}"
        if node.size == r"\middle":
            # The converter knows these two only by name.
            name = {"[": r"\lbrack", "]": r"\rbrack"}.get(node.delimiter, node.delimiter)
            return super().bracket(replace(node, delimiter=name))
        # After \big, the converter would print a command's name.
        return node.size + plain_text(node).replace("\\", "∖")

    def command(self, node: Command) -> str:
        argument = self.write(node.arguments[0])
        if node.name.startswith(r"\operatorname"):
            if re.fullmatch("[A-Za-z]+", argument):
                return rf"\operatorname{{{argument}}}"
            return rf"\mathop{{\mathrm {{{argument}}}}}"
        if node.name == r"\pmod":
            return rf"{{\quad(\mathrm {{mod}}\;{argument})}}"
        if node.name in vocabulary.ALPHABETS:
            # Without the space, a single letter would lose its alphabet.
            return f"{node.name} {{{argument}}}"
        if node.name == r"\not" and len(plain_text(node)) == 1:
            return plain_text(node)
        return super().command(node)

    def words(self, node: Words) -> str:
        # A browser drops an ordinary space at either end.
        return super().words(replace(node, text=node.text.replace(" ", "\N{NO-BREAK SPACE}")))

    def scripted(self, node: Scripted) -> str:
        is_stacked = node.limits == r"\limits" or (
            self.is_display and not node.limits and _has_limits(node.base)
        )
        has_script = node.subscript is not None or node.superscript is not None
        return super().scripted(
            replace(node, limits=r"\limits" if is_stacked and has_script else "")
        )

    def grid(self, node: Grid) -> str:
        if node.environment == "substack":
            return f"{{{super().grid(node)}}}"
        if node.environment == "aligned":
            return rf"{{\begin{{align*}}{self.rows(node)}\end{{align*}}}}"
        if node.environment in ("gathered", "dcases"):
            rows = [[Group((r"\displaystyle", cell)) for cell in row] for row in node.rows]
            node = replace(node, rows=tuple(map(tuple, rows)))
        # The converter would draw a rule at the top or the bottom between the rows instead.
        node = replace(node, rules=tuple(rule for rule in node.rules if 0 < rule < len(node.rows)))
        columns = node.columns or ("ll" if node.environment.endswith("cases") else "c")
        array = rf"\begin{{array}}{{{columns}}}{self.rows(node)}\end{{array}}"
        left, right = vocabulary.MATRICES.get(node.environment, (".", "."))
        return f"{{{array}}}" if left == right == "." else rf"{{\left{left}{array}\right{right}}}"

    def cell(self, node: Group) -> str:
        # The converter drops a last row whose last cell is empty.
        return self.write(node) or "{}"


def _is_function(node: Node) -> bool:
    if isinstance(node, Command):
        return node.name in vocabulary.OPERATOR_MAKERS
    return node in vocabulary.FUNCTIONS - vocabulary.FUNCTIONS_WITH_LIMITS


def _has_limits(node: Node) -> bool:
    if isinstance(node, Command):
        return node.name in (r"\operatorname*", r"\mathop")
    return node in vocabulary.LARGE_OPERATORS | vocabulary.FUNCTIONS_WITH_LIMITS


def _mend(node: ElementTree.Element) -> None:
    """Bring an element within MathML Core, which is the part of MathML that every browser knows."""
    text = node.text = unescape(node.text or "")
    if node.tag in _RULED_SIDES and node[-1].text == "&#x02015;":
        # The bar of \overline or \underline would not stretch.
        node.attrib = {"style": f"border-{_RULED_SIDES[node.tag]}:.05em solid;padding-block:.1em"}
        node.tag = "mrow"
        del node[-1]
    elif node.tag == "mtable":
        _draw_rules(node)
    elif node.get("width") == "negativethinmathspace":
        node.attrib = {"style": "margin-left:-.167em"}
    elif node.tag in ("mi", "mo") and len(node):
        node.tag = "mrow"
    elif node.tag == "mi" and len(text) == 1 and _is_operator(text):
        node.tag = "mo"
    elif (
        node.tag == "mo" and text.isalpha() and f"\\{text}" not in vocabulary.FUNCTIONS | {r"\mod"}
    ):
        node.tag, node.attrib = "mi", {"mathvariant": "normal"}
    if node.get("mathvariant", "normal") != "normal":
        alphabet = node.attrib.pop("mathvariant")
        if node.tag == "mtext":
            node.set("style", _TEXT_STYLES.get(alphabet, ""))
        else:
            node.text = in_alphabet(text, alphabet)


def _draw_rules(table: ElementTree.Element) -> None:
    """Turn the rules between a table's rows and columns into borders of its cells."""
    below, after = table.attrib.pop("rowlines", ""), table.attrib.pop("columnlines", "")
    for row, row_line in zip(table, [*below.split(), *["none"] * len(table)], strict=False):
        for cell, column_line in zip(row, [*after.split(), *["none"] * len(row)], strict=False):
            lines = {"bottom": row_line, "right": column_line}
            borders = [f"border-{side}:1px solid" for side in lines if lines[side] == "solid"]
            if borders:
                cell.set("style", ";".join(borders))


def _is_operator(character: str) -> bool:
    is_sign = unicodedata.category(character) == "Sm" or character == ":"
    return is_sign and character not in _NO_OPERATORS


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
    unstretched = r'<mo(?![^>]*(?:stretchy="true"|minsize))[^>]*>([|‖/])</mo>'
    markup = re.sub(unstretched, r'<mi mathvariant="normal">\1</mi>', markup)
    # They raise a prime in a superscript, although its glyph is raised already.
    return re.sub(r"<msup>(<mi>[^<]*</mi>)(<m[io]>′</m[io]>)</msup>", r"\1\2", markup)
