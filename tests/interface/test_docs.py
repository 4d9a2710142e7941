import re
import shutil
import sys

import pytest
from support import ROOT, python

from dendrite_verify import load_results

sys.path.insert(0, str(ROOT / "tools"))
import mutants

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


def test_every_slip_can_be_planted_and_is_in_the_table(tmp_path):
    table = (ROOT / "docs" / "mutants.md").read_text()
    for name, file, right, wrong in mutants.SLIPS:
        (tmp_path / file).parent.mkdir(exist_ok=True, parents=True)
        shutil.copy(mutants.PACKAGE / file, tmp_path / file)
        mutants.plant(tmp_path, file, right, wrong)
        assert f"| {name} |" in table
