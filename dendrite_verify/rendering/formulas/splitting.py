"""Text with LaTeX in it, split into words and formulas.

Among the words, only commands act. So %, &, _ and braces are printed as they are typed, and so is a
command that is not known here.
"""

import re
import string
import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple

from .vocabulary import ENVIRONMENTS


class Span(NamedTuple):
    r"""A stretch of text that is all of one kind.

    Attributes:
        text: The words, or the LaTeX of a formula without its $ signs or its \[ and \].
        kind: "words", "code" for a fixed-width font, "formula", or "display" for a formula that
            asks for a line of its own.
        source: A formula as it was typed, with its delimiters.
        is_italic: Whether the words are in italics.
        is_bold: Whether they are bold.
    """

    text: str
    kind: Literal["words", "code", "formula", "display"] = "words"
    source: str = ""
    is_italic: bool = False
    is_bold: bool = False

    @property
    def is_mathematics(self) -> bool:
        """Whether it is a formula, displayed or not."""
        return self.kind in ("formula", "display")


_ITALIC = {"emph", "textit", "textsl", "underline", "em", "it", "itshape"}
_BOLD = {"textbf", "bf", "bfseries"}
_UPRIGHT = {"text", "mbox", "hbox", "textrm", "textnormal", "textup", "textsf", "textsc", "rm"}
_STYLES = "|".join(sorted({*_ITALIC, *_BOLD, *_UPRIGHT, "texttt", "tt"}))
_ENVIRONMENTS = "|".join(sorted(ENVIRONMENTS))
_ACCENTS = dict(
    zip(
        "`'^~=u.\"rHvc",
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        strict=True,
    )
)
_LETTERS = {"ss": "ß", "o": "ø", "O": "Ø", "l": "ł", "L": "Ł", "aa": "å", "AA": "Å", "ae": "æ"}
_LETTER_COMMANDS = "|".join(_LETTERS)
_CHARACTERS = {
    **{character: character for character in "$%&#_{} "},
    **dict.fromkeys(("dots", "ldots"), "…"),
    **dict.fromkeys((",", ";", ":", "quad", "qquad"), " "),
    **dict.fromkeys(("\\", "\n", "par", "newline", "smallskip", "medskip", "bigskip"), "\n"),
    **dict.fromkeys(("noindent", "-", "/", "@", "!"), ""),
    **_LETTERS,
    **{"S": "§", "LaTeX": "LaTeX", "TeX": "TeX", "qed": "∎"},
}
_LIGATURES = {"--": "–", "---": "—", "~": "\N{NO-BREAK SPACE}"}
_TOKEN = re.compile(
    rf"""
    (?P<opening> \$\$? | \\[(\[] | \\begin\s*\{{ (?P<environment> {_ENVIRONMENTS} ) \*?\}} )
    | \\ (?P<style> {_STYLES} ) \s*\{{
    | \{{\\ (?P<switch> {_STYLES} ) [ ]+
    | \\verb (?P<bar> [^\w\s] ) (?P<verbatim> .+? ) (?P=bar)
    | (?P<outer> \{{ )? \\ (?P<accent> [`'^~=."] | [urHvc](?=[ {{]) ) [ ]?  # As in H\"older.
      (?P<inner> \{{ )? (?P<letter> [A-Za-z] ) (?(inner)\}}) (?(outer)\}})
    | \{{\\ (?P<enclosed> {_LETTER_COMMANDS} ) \}}  # As in {{\L}}ojasiewicz.
    | \\ (?P<spaced> {_LETTER_COMMANDS} ) [ ]  # As in G\aa rding.
    | \\ (?P<command> [A-Za-z]+ | [\s\S] ) (?: \{{\}} )?
    | `` (?P<quotation> [^`]*? ) ''
    | (?P<ligature> (?<=[\w$)}}]) ---? (?=[\w$(\\]) | (?<=[ ]) ---? (?=[ ])
      | (?<=[\w.,$)}}]) ~ (?=\S) )
    | [^$\\{{`~\n-]+ | [\s\S]
    """,
    re.VERBOSE,
)
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_CLOSINGS = {"$": "$", "$$": "$$", r"\(": r"\)", r"\[": r"\]"}
_END_OF_PARAGRAPH = re.compile(r"\n[ \t]*\n|\Z")
_LABEL = re.compile(r"\\label\{([^{}]*)\}")
_REFERENCE = re.compile(r"\\(eqref|ref|cref|Cref)\{([^{}]*)\}")
# What ends a line of a display, which is as far as a \tag reaches.
_END_OF_LINE = re.compile(r"(\\\\|\$\$|\\[\[\]]|\\end\{(?:equation|align|gather|multline)\*?\})")
# A list that has no other inside it.
_LIST = re.compile(
    r"\\begin\{(itemize|enumerate|description)\}(\[[^\]]*\])?"
    r"((?:(?!\\begin\{(?:itemize|enumerate|description)\}).)*?)\\end\{\1\}",
    re.DOTALL,
)


def split(text: str) -> list[Span]:
    r"""Split a text into its words and its formulas. The formulas are not looked into.

    Args:
        text: Words with LaTeX among them.

    Returns:
        Its spans, in order.

    Example:
        >>> [(span.kind, span.text) for span in split(r"by H\"older, \(u\) costs \$1")]
        [('words', 'by Hölder, '), ('formula', 'u'), ('words', ' costs $1')]
    """
    spans: list[Span] = []
    for _, found in _read(_without_layout(_with_references(text))):
        for span in found:
            if spans and span.kind == "words" and spans[-1]._replace(text=span.text) == span:
                spans[-1] = span._replace(text=spans[-1].text + span.text)
            elif span.text:
                spans.append(span)
    return [_on_one_line(span) for span in spans]


def _on_one_line(span: Span) -> Span:
    if span.kind != "words":
        return span
    return span._replace(text=re.sub(r"\s*\n\s*", " ", span.text))


def lines(text: str) -> list[str]:
    r"""Cut a text at its line ends, and round each display, but never inside a formula.

    Args:
        text: Words with LaTeX among them.

    Returns:
        The source of each line. A \\ is followed by an empty one, as is the end of a paragraph.

    Example:
        >>> lines("If $a\n+ b$ then $$c$$ holds.")
        ['If $a\n+ b$ then', '$$c$$', 'holds.']
    """
    cut = [""]
    for source, spans in _read(_without_layout(_with_references(text))):
        if spans == [Span("\n")]:
            cut += [""] if source == "\n" else ["", ""]
        elif [span.kind for span in spans] == ["display"]:
            cut += [source, ""]
        else:
            cut[-1] += source
    return [line.strip() for line in cut]


def _with_references(text: str) -> str:
    r"""Replace each \eqref by its equation's \tag. An equation that has none is given a number."""
    # The label of a whole group has no line to carry its number, so it stays unresolved.
    text = re.sub(r"(\\begin\{subequations\})\s*\\label\{[^{}]*\}", r"\1", text)
    wanted = {label for _, label in _REFERENCE.findall(text)}
    tags: dict[str, str] = {}
    taken = set(re.findall(r"\\tag\{(\d+)\}", text))
    parts = _END_OF_LINE.split(text)
    for index, part in enumerate(parts):
        for label in _LABEL.finditer(part):
            if tag := re.search(r"\\tag\*?\{([^{}]*)\}", part):
                tags[label[1]] = tag[1]
            elif label[1] in wanted:
                number = next(str(n) for n in range(1, len(taken) + 2) if str(n) not in taken)
                taken.add(number)
                tags[label[1]] = number
                parts[index] = parts[index].replace(label[0], rf"\tag{{{number}}}")

    def printed(reference: re.Match[str]) -> str:
        command, label = reference.groups()
        if label not in tags:
            return reference[0]
        return tags[label] if command == "ref" else f"({tags[label]})"

    return _REFERENCE.sub(printed, "".join(parts))


def _without_layout(text: str) -> str:
    """Give each item of a list a line and a mark, and drop the environments that print nothing."""
    while found := _LIST.search(text):
        before, *items = re.split(r"\\item\b(?:\[([^\]]*)\])?\s*", found[3])
        listed = [before]
        for number, (mark, item) in enumerate(zip(items[::2], items[1::2], strict=True), start=1):
            usual_mark = f"({_numeral(number, found[2])})" if found[1] == "enumerate" else "•"
            listed.append(f"{mark or usual_mark} {item}")
        text = "\n\n".join([text[: found.start()], *listed, text[found.end() :]])
    return re.sub(r"\\(begin|end)\{(subequations|center|quote)\}", "\n", text)


def _numeral(number: int, option: str | None) -> str:
    r"""Write an item's number as its list's option asks, such as [(i)] or [label=(\alph*)]."""
    style = re.search(r"\b(i|roman|a|alph)\b", option or "")
    if style is None or number > len(_ROMAN):
        return str(number)
    return _ROMAN[number - 1] if style[1] in ("i", "roman") else string.ascii_lowercase[number - 1]


def _read(text: str) -> Iterator[tuple[str, list[Span]]]:
    """Go through a text, and give the source and the spans of each piece that cannot be cut."""
    position = 0
    while token := _TOKEN.match(text, position):
        if token["opening"]:
            end, spans = _formula(text, token)
        elif token["style"] or token["switch"]:
            end, spans = _styled(text, token)
        else:
            end, spans = token.end(), _words(token)
        yield text[position:end], spans
        position = end


def _words(token: re.Match[str]) -> list[Span]:
    if token["verbatim"]:
        return [Span(token["verbatim"], "code")]
    if token["quotation"]:
        return [Span("“"), *split(token["quotation"]), Span("”")]
    if token["accent"]:
        return [Span(unicodedata.normalize("NFC", token["letter"] + _ACCENTS[token["accent"]]))]
    if token["enclosed"] or token["spaced"]:
        return [Span(_LETTERS[token["enclosed"] or token["spaced"]])]
    if token["ligature"]:
        return [Span(_LIGATURES[token[0]])]
    return [Span(_CHARACTERS.get(token["command"], token[0]))]


def _styled(text: str, token: re.Match[str]) -> tuple[int, list[Span]]:
    r"""Read the rest of an \emph{…} or the like, and say where it ends."""
    end = closing_brace(text, token.end())
    if end is None:
        return token.end(), [Span(token[0])]
    style = token["style"] or token["switch"]
    spans = []
    for span in split(text[token.end() : end]):
        if span.kind == "words" and style in ("texttt", "tt"):
            span = Span(span.text, "code")
        elif span.kind == "words":
            is_italic, is_bold = span.is_italic or style in _ITALIC, span.is_bold or style in _BOLD
            span = span._replace(is_italic=is_italic, is_bold=is_bold)
        spans.append(span)
    return end + 1, spans


def closing_brace(text: str, start: int) -> int | None:
    r"""Find the brace that closes a group.

    Args:
        text: Any LaTeX.
        start: The position just after the opening brace.

    Returns:
        The position of the closing brace, or None if there is none.

    Example:
        >>> closing_brace(r"{a{b}\}}c", 1), closing_brace("{a", 1)
        (7, None)
    """
    depth = 1
    for token in re.compile(r"\\.|[{}]").finditer(text, start):
        depth += {"{": 1, "}": -1}.get(token[0], 0)
        if depth == 0:
            return token.start()
    return None


def _formula(text: str, token: re.Match[str]) -> tuple[int, list[Span]]:
    """Read the rest of a formula, and say where it ends."""
    opening, start = token[0], token.end()
    closing = _CLOSINGS.get(opening) or opening.replace("begin", "end", 1)
    paragraph = _END_OF_PARAGRAPH.search(text, start)
    last = paragraph.start() if paragraph else len(text)
    # A blank line ends the search for a $, which may be no delimiter at all.
    stop = _closing(text[:last] if opening == "$" else text, start, opening, closing)
    if opening == "$" and (stop is None or _is_lone_dollar(text[start:last], stop - start)):
        return start, [Span("$")]
    if stop is None:
        return last, [Span(text[token.start() : last], "code")]
    end = stop + len(closing)
    source = text[token.start() : end]
    latex = source if token["environment"] else text[start:stop]
    if not latex.strip():
        return end, [Span(source)]
    return end, [Span(latex, "formula" if opening in ("$", r"\(") else "display", source)]


def _closing(text: str, start: int, opening: str, closing: str) -> int | None:
    r"""Find what closes a formula. A \text{…} is passed over, as it may hold a formula itself."""
    tokens = re.compile(
        rf"{re.escape(closing)}|{re.escape(opening)}|(?P<words>\\(?:{_STYLES}|tag\*?)\s*\{{)|\\."
    )
    depth = 1
    while token := tokens.search(text, start):
        start = token.end()
        if token["words"]:
            start = closing_brace(text, start) or start
        elif token[0] == closing:
            depth -= 1
        elif token[0] == opening:
            depth += 1
        if depth == 0:
            return token.start()
    return None


def _is_lone_dollar(rest: str, next_dollar: int) -> bool:
    """Tell "$5 or $6" and "$5 if $x$" from formulas, given the text after the first $."""
    if re.match(r"\d", rest) and re.match(r"\$\d", rest[next_dollar:]):
        return "\\" not in rest[:next_dollar]
    next_one_opens = re.match(r"[\s(]\$\S", rest[next_dollar - 1 :]) is not None
    others = re.findall(r"\\.|\$", rest).count("$")
    return next_one_opens and others % 2 == 0
