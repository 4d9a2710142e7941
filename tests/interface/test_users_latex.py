"""The LaTeX that a user types in a claim is typeset in each format, or else shown as its source."""

import html
import random
import re
from pathlib import Path

import pytest
from support import compile_latex, needs_latex

from dendrite_verify import Finding, Result, Results
from dendrite_verify.rendering import latex, markdown, webpage
from dendrite_verify.rendering.document import Heading, Items, Paragraph, Prose, Table, prose
from dendrite_verify.rendering.formulas import vocabulary
from dendrite_verify.rendering.formulas.parser import parse
from dendrite_verify.rendering.typeset import plain
from dendrite_verify.rendering.writing import write_reports

# Each text, and what it says without LaTeX.
ORDINARY = {
    r"Then $$c \le 1$$ holds.": "Then c ≤ 1 holds.",
    r"Then \[ c \le 1 \] and \(u > 0\).": "Then c ≤ 1 and u > 0.",
    "If $a +\n  b < c$, then\n$$\n  a = b % why\n$$": "If a + b < c, then a = b",
    r"\begin{equation}\label{eq:a} a = b \end{equation}": "a = b",
    r"\begin{equation*} a = b \tag{E} \end{equation*}": "a = b (E)",
    r"\begin{equation} a \label{x}\end{equation} by \eqref{x}": "a (1) by (1)",
    r"\begin{align} a &= b \tag{3}\label{x} \\ &< c \nonumber \end{align} by \eqref{x}": (
        "a = b (3); < c by (3)"
    ),
    r"\begin{align*} a &= b & c &= d \\[2pt] [e] &= f \\ \end{align*}": "a = b c = d; [e] = f",
    r"\begin{align} a &= b \\ \intertext{so} c &= d \end{align}": "a = b; so; c = d",
    r"\begin{gather} a \\ b \end{gather}": "a; b",
    r"\begin{multline*} a \\ + b \end{multline*}": "a; + b",
    r"\begin{eqnarray} a &=& b \end{eqnarray}": "a = b",
    r"\begin{alignat}{2} a &= b &\quad c &= d \end{alignat}": "a = b c = d",
    r"\begin{equation}\begin{split} a &= b \\ &= c \end{split}\end{equation}": "a = b; = c",
    r"$\begin{aligned} a &= b \\ c &= d \end{aligned}$": "a = b; c = d",
    r"$$a \\ b$$": "a; b",
    r"$f = \begin{cases} 1 & \text{if $x > 0$,} \\ 0 & \text{else} \end{cases}$": (
        "f = {1, if x > 0,; 0, else"
    ),
    r"$\begin{pmatrix} a & b \\ c & \end{pmatrix}^2 \begin{vmatrix} 1 \\ 2 \end{vmatrix}$": (
        "(a, b; c,)² |1; 2|"
    ),
    r"$\left[\begin{array}{c|r} 1 & 2 \\ \hline 3 & 4 \end{array}\right]$": "[1, 2; 3, 4]",
    r"$\bm u + \boldsymbol{\nu} + \mathbf{n}$": "𝒖 + 𝝂 + 𝐧",
    r"$\mathscr{F} \mathcal L \mathfrak{g} \mathbb{R}^3 \mathbb{1}_A$": "ℱ ℒ 𝔤 ℝ³ 𝟙_A",
    r"$\operatorname{div} u \coloneqq \operatorname*{ess\,sup}_x \lVert u \rVert$": (
        "div u ≔ ess sup_x ‖ u ‖"
    ),
    r"$$\tfrac12 \sum_{\substack{i < j \\ j \ne 0}} \frac{a + b}{c}$$": (
        "1/2 ∑_(i < j; j ≠ 0) (a + b)/c"
    ),
    r"$\Big\| \sqrt[3]{x} \Big\| \lesssim \left\{ x \middle| x \not\in A \right\}$": (
        "‖ ³√x ‖ ≲ { x | x ∉ A }"
    ),
    r"$u_n \xrightarrow{w} u \iff {\hat u^k}^2 \sim \binom{n}{2} {\rm d}x$": (
        "u_n →^w u ⟺ û^k² ∼ binom(n, 2) dx"
    ),
    r"$\overline{a + b} \underset{x}{\min}_k u′_1^2$": "overline(a + b) min_x_k u′₁²",
    r"$\text{50\% of a\_b <i> for \$1}$": "50% of a_b <i> for $1",
    r"It is \emph{not $u$, but} \textbf{H\"older}--continuous~\dots": (
        "It is not u, but Hölder–continuous\xa0…"
    ),
    r"Poincar\'e--Wirtinger, Lemma~3, ``so'', 5\% of $x$": (
        "Poincaré–Wirtinger, Lemma\xa03, “so”, 5% of x"
    ),
    r"It costs \$5 if $x$, or \$6.": "It costs $5 if x, or $6.",
    r"\begin{enumerate}\item $a$; \item[(b)] $b$.\end{enumerate}": "(1) a; (b) b.",
    r"\begin{enumerate}[(i)]\item $a$; \item $b$.\end{enumerate}": "(i) a; (ii) b.",
    r"$\left\vert\kern-0.25ex\left\vert u \right\vert\mkern-2mu\right\vert$": "|| u ||",
    r"$\textsl{H}_1 \sum_{i \atop j} \textcolor{red}{u}$": "H₁ ∑_(i; j) u",
    r"{\L}ojasiewicz and G\aa rding, for $u$": "Łojasiewicz and Gårding, for u",
    r"\begin{subequations}\label{s}\begin{align} a \end{align}\end{subequations}": "a",
}
UNFIT = [
    r"$\norm{u} \le 1$",
    r"$\frac{a}{b$",
    r"$a}$",
    r"$$\left( a$$",
    r"$x^1^2$",
    r"$\frac{a}$",
    r"$u_k_$",
    r"$\input{absent}$",
    r"$\text{\mine}$",
    r"\[ a \\ b \, c",
    r"\begin{align} a &= b \end{gather}",
    r"$\begin{cases} a & b & c \end{cases}$",
    r"\[\begin{tikzcd} A \end{tikzcd}\]",
    "$" + "{" * 300 + "}" * 300 + "$",
]


def everywhere(text):
    """The text as a statement, and in each other place that takes prose."""
    text = Prose(text)
    return [
        *prose(text),
        Paragraph(text, "Method"),
        Heading(2, text),
        Items([[text, text]]),
        Table.of(["a", text], [["b", text]]),
        Table.of(["a", "b"], [[text, text]], text, shares=(0.4, 0.4)),
    ]


def page_of(blocks):
    return webpage.render(blocks, "Report", Path()).partition("<body>")[2]


def compile_strictly(source=None):
    """Compile report.tex. A missing glyph, or a font that TeX has to draw, is an error too."""
    if source:
        Path("report.tex").write_text(source)
    compile_latex(".")
    log = Path("report.log").read_text(errors="replace")
    assert "Missing character" not in log and not re.search(r"\.\d+pk", log)


@pytest.mark.parametrize("text", ORDINARY)
def test_ordinary_latex_is_typeset(text):
    blocks = everywhere(text)
    assert plain(Prose(text)).strip() == ORDINARY[text]
    page = page_of(blocks)
    assert "<math" in page or "$" not in text
    assert "<code>" not in page and "\\" not in page
    words = re.sub(r"\$`.*?`\$|```math\n.*\n```", "", markdown.render(blocks))
    assert "`" not in words and not re.search(r"\\[A-Za-z]", words)
    assert not re.search(r"textbackslash|\\texttt", latex.render(blocks))


@pytest.mark.parametrize("source", UNFIT, ids=lambda source: source[:40])
def test_what_cannot_be_typeset_is_shown_as_its_source(source):
    text = Prose(f"If $u > 0$ then {source}")
    blocks = list(prose(text))
    assert plain(text) == f"If u > 0 then {source}"
    assert f"<code>{html.escape(source)}</code>" in page_of(blocks) and "<math>" in page_of(blocks)
    assert f"`{source}`" in markdown.render(blocks)
    assert r"\texttt{" in latex.render(blocks)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (r"It costs $5 if $\tau$ is small.", "It costs $5 if τ is small."),
        (r"If $\tau$ is small, it costs 5$.", "If τ is small, it costs 5$."),
        ("It costs $5 or $6.", "It costs $5 or $6."),
        (r"See \cite{a}, \eqref{b} and \emph{c", r"See \cite{a}, \eqref{b} and \emph{c"),
        ("Run --only a_b for {0, 1} & ~50%.", "Run --only a_b for {0, 1} & ~50%."),
    ],
)
def test_a_lone_dollar_and_unknown_commands_stay_among_the_words(text, shown):
    assert plain(Prose(text)) == shown


@needs_latex
def test_a_claim_with_all_of_it_compiles():
    text = "\n\n".join([*ORDINARY, *UNFIT])
    claim = Result(id="mine", verdict="holds", control="caught", statement=text, method=text)
    write_reports(Results(claims=(claim,), case={}, versions={}), ".")
    compile_strictly()


@needs_latex
def test_it_compiles_in_cells_and_headings_too():
    compile_strictly(
        latex.render([each for text in [*ORDINARY, *UNFIT] for each in everywhere(text)])
    )


def test_a_display_has_a_line_of_its_own():
    blocks = list(prose(r"Then $$\sum_k c_k \le 1$$ holds."))
    assert markdown.render(blocks) == "Then\n\n```math\n\\sum_k c_k \\le 1\n```\n\nholds.\n"
    assert '<math display="block"><munder>' in page_of(blocks)
    assert r"{\centering$\displaystyle \sum_k c_k \le 1$\par}" in latex.render(blocks)


def test_emphasis_is_kept():
    blocks = [Paragraph(Prose(r"\emph{not $u$ but} \textbf{c}"))]
    assert markdown.render(blocks) == "*not* $`u`$ *but* **c**\n"
    assert "<em> but</em> <b>c</b>" in page_of(blocks)
    assert r"\emph{not }$u$\emph{ but} \textbf{c}" in latex.render(blocks)


def test_a_sentence_that_is_wrapped_stays_one_paragraph():
    blocks = prose(
        "\n    If $u > 0$ on the\n    boundary, then\n    $c$ is small.\n    So is $u$.\n"
    )
    assert markdown.render(list(blocks)) == (
        "If $`u > 0`$ on the boundary, then $`c`$ is small.\n\nSo is $`u`$.\n"
    )


def test_each_item_of_a_list_has_a_line():
    blocks = prose(r"Both \begin{itemize} \item $a$, and \item b\\ c \end{itemize} hold.")
    assert markdown.render(list(blocks)) == "Both\n\n• $`a`$, and\n\n• b\n\nc\n\nhold.\n"


def test_a_browser_gets_the_letters_of_each_alphabet():
    # Chrome ignores the attribute that asks for an alphabet.
    page = page_of([Paragraph(Prose(r"$\bm{u} \mathscr{F} \mathfrak{su} \mathbb R \mathrm{d}$"))])
    assert re.sub(r"<[^>]*>|\s", "", page) == "𝒖ℱ𝔰𝔲ℝd"
    assert '<mi mathvariant="normal">d</mi>' in page


@needs_latex
def test_every_known_command_is_typeset_and_no_symbol_vanishes():
    visible = sorted(
        vocabulary.SYMBOLS - vocabulary.SPACES - vocabulary.INVISIBLE - {r"\backslash"}
    )
    commands = [name for name in visible if name.startswith("\\")]
    assert [name for name in commands if plain(Prose(f"${name}$")) in ("", name)] == []
    delimiters = sorted(vocabulary.DELIMITERS - {r"\backslash"})
    formulas = [
        *(f"a {name} b^{name}" for name in visible),
        *(f"{name}{{Z}}" for name in sorted(vocabulary.ONE_ARGUMENT)),
        *(f"{name}{{Z}}{{b}}" for name in sorted(vocabulary.TWO_ARGUMENTS)),
        *(rf"\left{name} a \middle{name} \Big{name} \right." for name in delimiters),
        *(rf"\begin{{{name}}} Z \end{{{name}}}" for name in sorted(vocabulary.MATRICES)),
    ]
    for formula in formulas:
        assert not re.search(r"\\|<code>", page_of([Paragraph(Prose(f"${formula}$"))])), formula
    compile_strictly(latex.render([Paragraph(Prose(f"${formula}$")) for formula in formulas]))


def random_texts(count, seed):
    """Formulas of pieces that TeX is strict about. Most are malformed."""
    pieces = r"""
        a 1 α é ² - * [ ] ( | < . % # ~ ' ^ ^ _ _ { { } } {} & \\ \, \tau \sum \max \limits \hat
        \bar \frac \sqrt \left( \right) \middle| \big \not \bm \mathbb \text{a} \text{$b$} \tag{1}
        \over \rm \displaystyle \operatorname \underbrace \xrightarrow \substack \pmod \bmod \dots
        \begin{aligned} \end{aligned} \begin{cases} \end{cases} \mathop \overset \colon \boxed
    """.split()  # noqa: SIM905
    chance = random.Random(seed)
    return [" ".join(chance.choices(pieces, k=chance.randint(1, 7))) for _ in range(count)]


@needs_latex
def test_no_formula_that_is_accepted_stops_pdflatex():
    accepted = [formula for formula in random_texts(4000, seed=0) if parse(formula) is not None]
    assert len(accepted) > 500
    blocks = [Paragraph(Prose(rf"\({formula}\)")) for formula in accepted]
    compile_strictly(latex.render(blocks))
    assert "<code>" not in page_of(blocks)


def test_each_text_of_a_claim_is_typeset():
    finding = Finding(r"$a_1$", notes=["So $$a_2$$\nA listing keeps $a_8$ as it is."])
    finding.at_most(r"$a_3$", 0, 1)
    texts = {"statement": "$a_4$", "method": "$a_5$", "control_description": "$a_6$"}
    claim = Result(
        id="mine",
        verdict="holds",
        control="caught",
        finding=finding,
        hypotheses=("$a_7$",),
        **texts,
    )
    write_reports(Results(claims=(claim,), case={}, versions={}), ".")
    page = Path("report.html").read_text()
    assert set(re.findall(r"<msub><mi>a</mi><mn>([1-9])</mn>", page)) == set("1234567")


@needs_latex
def test_the_rules_of_a_butcher_tableau_are_drawn():
    tableau = r"$\begin{array}{c|cc} 0 & 0 & 0 \\ 1 & 1 & 0 \\ \hline & a & b \\ \hline\end{array}$"
    blocks = [Paragraph(Prose(tableau))]
    for source in (latex.render(blocks), markdown.render(blocks)):
        assert re.search(r"1 & 1 & 0 \\\\ \\hline +& a & b \\\\ \\hline", source)
    compile_strictly(latex.render(blocks))
    cells = re.findall(r"<mtd([^>]*)>", page_of(blocks))
    assert ["border-bottom" in cell for cell in cells] == [False] * 3 + [True] * 3 + [False] * 3
    assert ["border-right" in cell for cell in cells] == [True, False, False] * 3
