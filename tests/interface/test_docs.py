import ast
import re
import shutil
import sys
from pathlib import Path

import pytest
from support import ROOT, python

from dendrite_verify import load_results

sys.path.insert(0, str(ROOT / "tools"))
from mutation import rules
from mutation.slips import SLIPS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```python" in p.read_text()], ids=lambda p: p.name
)
def test_the_examples_run(page):
    done = python("\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)))
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_claim_of_the_baseline_is_documented():
    text = "".join(page.read_text() for page in PAGES)
    assert [
        c.id
        for c in load_results(ROOT / "reports" / "baseline").claims
        if f"`{c.id.removeprefix('erratum.')}`" not in text
    ] == []


def test_every_slip_can_be_planted_and_is_in_the_table():
    table = (ROOT / "docs" / "mutants.md").read_text()
    for slip in SLIPS:
        assert f"| {rules.by_hand(ROOT / 'dendrite_verify', *slip).name} |" in table


def test_every_mutant_by_rule_is_another_program(tmp_path):
    package = ROOT / "dendrite_verify"
    for mutant in list(rules.by_rule(package))[::25]:
        (tmp_path / mutant.file).parent.mkdir(exist_ok=True, parents=True)
        copy = Path(shutil.copy(package / mutant.file, tmp_path / mutant.file))
        before = ast.dump(ast.parse(copy.read_bytes()))
        mutant.plant(tmp_path)
        assert ast.dump(ast.parse(copy.read_bytes())) != before
