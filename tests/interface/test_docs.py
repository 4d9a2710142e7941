"""The README and the pages under docs/: their examples run, and their links and lists are true."""

import re

import pytest
from support import ROOT, python

from dendrite_verify import load_results

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PAGES_WITH_EXAMPLES = [page for page in PAGES if "```python" in page.read_text()]
PYTHON_BLOCK = re.compile(r"```python\n(.*?)```", re.DOTALL)
# The path in a Markdown link to a file, without the anchor.
LINKED_FILE = re.compile(r"\]\((?!https?:|#)([^)#]+)")


@pytest.mark.parametrize("page", PAGES_WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_run(page):
    done = python("\n".join(PYTHON_BLOCK.findall(page.read_text())))
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_linked_files_exist(page):
    targets = LINKED_FILE.findall(page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_claim_of_the_baseline_is_documented():
    text = "".join(page.read_text() for page in PAGES)
    baseline = load_results(ROOT / "reports" / "baseline")
    names = [claim.id.removeprefix("erratum.") for claim in baseline.claims]
    assert [name for name in names if f"`{name}`" not in text] == []
