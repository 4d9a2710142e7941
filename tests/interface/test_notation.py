"""The audit's notation defines what the results use, before it is used, and nothing else."""

import re
from dataclasses import replace

import pytest
from support import ROOT

from dendrite_verify import Result, Results, load_results, verify
from dendrite_verify.rendering import markdown, notation, webpage
from dendrite_verify.rendering.document import Heading, Items

BASELINE = load_results(ROOT / "reports" / "baseline")


def lines_for(*claims):
    found = notation.blocks(Results(claims=claims, case={}, versions={}))
    lists = [block for block in found if isinstance(block, Items)]
    return [line for block in lists for item in block.items for line in item]


def stating(statement):
    return Result(id="mine", verdict="holds", control="caught", statement=statement)


def position(start, lines):
    [index] = [index for index, line in enumerate(lines) if line.startswith(start)]
    return index


def test_a_claim_that_uses_no_symbol_gets_no_notation():
    results = Results(claims=(stating("The mass is positive."),), case={}, versions={})
    assert list(notation.blocks(results)) == []


def test_a_cited_equation_is_written_out_after_the_symbols_in_it():
    lines = lines_for(stating("(3.1a) has one solution."))
    equation = position("(3.1a) ", lines)
    for definition in ("$V$ is", "$F(p) =", "$R =", "$f^k =", "The lift"):
        assert position(definition, lines) < equation
    assert not any("interpolants" in line for line in lines)


def test_no_entry_uses_a_later_one():
    entries = [entry for topic in notation._TOPICS.values() for entry in topic]
    too_early = [
        (earlier.lines[0], later.cue)
        for index, later in enumerate(entries)
        for earlier in entries[:index]
        if re.search(later.cue, "\n".join(earlier.lines))
    ]
    assert too_early == []


@pytest.mark.parametrize(
    "start",
    [
        "(2.2) ",
        "(2.11b) ",
        "(3.1c) ",
        "The standing assumptions (3.6)",
        "The equations (4.4)",
        "The nonlinear terms (4.10a)",
        "For $t_{k-1} < t",
        "$C^* =",
        r"$\Lambda =",
        "$|v|_1 =",
        "For a function $v$",
        "In the numerical evidence $h$",
    ],
)
def test_a_whole_verification_defines(start):
    assert sum(line.startswith(start) for line in lines_for(*BASELINE.claims)) == 1


def test_a_few_claims_get_only_their_own_topics():
    results = replace(BASELINE, claims=(BASELINE["rate.time"],))
    headings = [block.text for block in notation.blocks(results) if isinstance(block, Heading)]
    assert "The runs and their tables" in headings
    assert "One time step" not in headings and "The passage to the limit" not in headings
    assert len(lines_for(BASELINE["rate.time"])) < 10


def test_beta_is_explained_only_for_the_results_that_have_it():
    older = stating(r"This holds for any $\beta$ in the field $E^k = \nabla\phi^k + \beta e_1$.")
    lines = lines_for(older)
    assert position("The lift", lines) < position(r"These results write $\beta$", lines)
    today = verify(only="proof.lemma-3-8", workers=1)
    assert not any(r"\beta" in line for line in lines_for(*today.claims))


def test_every_formula_is_typeset_in_markdown_and_html(tmp_path):
    blocks = list(notation.blocks(BASELINE))
    assert all(line.count("$") % 2 == 0 for line in lines_for(*BASELINE.claims))
    assert r"\$" not in markdown.render(blocks)
    assert "<code>" not in webpage.render(blocks, "Notation", tmp_path)
