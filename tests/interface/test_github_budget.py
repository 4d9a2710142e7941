"""report.md keeps within what GitHub will typeset.

GitHub does not publish its limits. These are the constants of its script for <math-renderer>, as
the project giscus copied it in December 2024:
https://github.com/giscus/giscus/blob/e2368de/lib/vendor/math-renderer-element.ts
A formula costs 1, and 1 more for each opening brace in it.
"""

import re

import pytest
from support import ROOT

from dendrite_verify import load_results
from dendrite_verify.rendering import markdown
from dendrite_verify.rendering.document import Paragraph, Prose, Table
from dendrite_verify.rendering.outline import report_blocks

MOST_FOR_A_PAGE = 2000
MOST_FOR_A_FORMULA = 100
REFUSED = re.compile(
    r"\\(DeclareMathOperator|DeclarePairedDelimiters|(re)?newtagform|f?colorbox|[hv]?phantom"
    r"|operatorname|Newextarrow|definecolor|mathchoice|unicode)"
)
BLOCKS = list(report_blocks(load_results(ROOT / "reports" / "baseline")))


def formulas_of(blocks):
    page = markdown.render(blocks)
    return re.findall(r"\$`(.*?)`\$", page) + re.findall(r"```math\n(.*?)\n```", page, re.DOTALL)


@pytest.mark.parametrize("growth", [0, 0.3])
def test_the_report_uses_at_most_half_of_the_budget(growth):
    more = [block for index, block in enumerate(BLOCKS) if index % 10 < 10 * growth]
    formulas = formulas_of(BLOCKS + more)
    costs = [1 + formula.count("{") for formula in formulas]
    assert MOST_FOR_A_PAGE / 4 < sum(costs) <= MOST_FOR_A_PAGE / 2
    assert max(costs) <= MOST_FOR_A_FORMULA / 2
    assert not REFUSED.search(" ".join(formulas))


def test_a_users_formula_loses_the_commands_that_github_refuses():
    text = Prose(r"$\operatorname{div} u \phantom{x} \vphantom{y} \operatorname*{ess}_x$")
    (formula,) = formulas_of([Paragraph(text)])
    assert r"\mathrm{div}" in formula and not REFUSED.search(formula)


def test_a_formula_has_nothing_that_a_table_or_html_would_take_for_its_own():
    table = Table.of(["norm"], [[Prose(r"$\|u\| + |a|<b$")]])
    assert formulas_of([table]) == [r"\Vert u\Vert + \vert a\vert\lt b"]


def test_only_a_crowded_page_has_its_short_formulas_as_text():
    line = Paragraph(
        Prose(r"$u^{k-1} \in [-1,1]$, $|\tau|$, $L^2(\Omega)'$, $\frac{1}{2}$ and $a_0^2$")
    )
    assert len(formulas_of([line])) == 5
    assert markdown.render([line] * 400).splitlines()[0] == (
        r"*u*<sup>*k*−1</sup> ∈ \[−1, 1\], \|*τ*\|, *L*<sup>2</sup>(Ω)′, "
        r"$`\frac12`$ and $`a_0^2`$"
    )
