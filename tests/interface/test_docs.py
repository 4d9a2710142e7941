"""The README and the pages under docs/: their examples run, and their links and lists are true."""

import importlib.util
import re
import sys

import nbformat
import pytest
from support import ROOT, python

from dendrite_verify import Scope, load_case, load_results
from dendrite_verify.theory_checks.runner.verification import check_claims

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PAGES_WITH_EXAMPLES = [page for page in PAGES if "```python" in page.read_text()]
PYTHON_BLOCK = re.compile(r"```python\n(.*?)```", re.DOTALL)
TUTORIALS = sorted((ROOT / "docs" / "tutorials").glob("*.ipynb"))
# The file and the anchor of a Markdown link. Either may be empty.
LOCAL_LINK = re.compile(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)")


@pytest.mark.parametrize("page", PAGES_WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_run(page):
    done = python("\n".join(PYTHON_BLOCK.findall(page.read_text())))
    assert done.returncode == 0, done.stderr


def test_the_example_of_a_new_claim_holds(tmp_path, monkeypatch):
    [source] = re.findall(r"```py\n(.*?)```", (ROOT / "docs/development.md").read_text(), re.DOTALL)
    file = tmp_path / "example.py"
    file.write_text(source, encoding="utf-8")
    # It is imported as if it stood in the folder that the page names.
    name = "dendrite_verify.theory_checks.numerics.example"
    spec = importlib.util.spec_from_file_location(name, file)
    module = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, name, module)
    spec.loader.exec_module(module)
    [result] = check_claims([module.small_potential], Scope(load_case("smooth_2d")), 1).claims
    assert (result.verdict, result.control) == ("holds", "caught")


def markdown_of(page):
    if page.suffix != ".ipynb":
        return page.read_text()
    cells = nbformat.read(page, as_version=4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def anchors_of(page):
    """The anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", markdown_of(page).lower(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES + TUTORIALS, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    links = LOCAL_LINK.findall(markdown_of(page))
    assert links
    for file, anchor in links:
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors_of(target), f"{file}#{anchor}"


def test_every_claim_of_the_baseline_is_documented():
    text = "".join(page.read_text() for page in PAGES)
    baseline = load_results(ROOT / "reports" / "baseline")
    names = [claim.id.removeprefix("erratum.") for claim in baseline.claims]
    assert [name for name in names if f"`{name}`" not in text] == []
