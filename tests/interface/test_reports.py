import csv
import json
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from support import ROOT

from dendrite_verify import Finding, InputError, Result, Results, compare, load_results
from dendrite_verify.rendering.writing import write_reports

BASELINE = load_results(ROOT / "reports" / "baseline")
TEXT = r"=1+1 <script>alert(1)</script> \input{absent} $x$ & 50% | [a](b) Жук ☃"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The baseline, and a claim with a user's text wherever one can stand."""
    finding = Finding(
        TEXT, tables={"../t": pd.DataFrame({TEXT: [TEXT], "n": [-1.5]})}, notes=[TEXT]
    )
    finding.require(TEXT, False, TEXT, TEXT, TEXT)
    texts = dict.fromkeys(("witness", "paper", "control_description", "control_witness"), TEXT)
    mine = Result(id="mine", verdict="fails", control="caught", finding=finding, **texts)
    folder = tmp_path_factory.mktemp("report")
    write_reports(replace(BASELINE, claims=(*BASELINE.claims, mine)), folder)
    return folder


def test_the_page_is_self_contained_and_runs_nothing(report):
    page = (report / "report.html").read_text()
    assert "<script" not in page and "&lt;script&gt;" in page
    assert set(re.findall(r'(?:src|href)="(data:|#|[^"]*)', page)) == {"data:", "#"}
    assert page.count("<math") > 100 and "<code>" not in page


def test_markdown_keeps_text_as_text_and_its_pictures_exist(report):
    text = (report / "report.md").read_text()
    assert not re.search(r"(?<!\\)(<script|\[a\]|\$x)", text)
    pictures = re.findall(r"!\[.*\]\((.*)\)", text)
    assert len(pictures) > 10 and all((report / name).exists() for name in pictures)


def test_a_spreadsheet_runs_nothing(report):
    (path,) = (report / "tables").glob("mine*")
    assert list(csv.reader(path.read_text().splitlines())) == [
        [f"'{TEXT}", "n"],
        [f"'{TEXT}", "-1.5"],
    ]


def test_junit(report):
    suite = ElementTree.parse(report / "junit.xml").find("testsuite")
    assert (int(suite.get("tests")), suite.get("failures")) == (len(BASELINE.claims) + 1, "1")
    assert suite.find("testcase[@name='mine']/failure").get("message") == TEXT


def test_latex_keeps_text_as_text_and_knows_our_symbols(report):
    source = (report / "report.tex").read_text()
    assert r"\input" not in source
    assert set(re.findall(r"U\+(\w+)", source)) == {f"{ord(c):04X}" for c in "Жук☃"}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex, which .ci/run installs")
def test_latex_compiles(report):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    done = subprocess.run(command, cwd=report, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]


def test_results_are_strict_json_and_read_back_whole(report):
    json.loads((report / "results.json").read_text(), parse_constant=pytest.fail)
    stored = load_results(report)
    assert stored["mine"].finding.notes == [TEXT]
    assert compare(BASELINE, stored).regressions == ("mine: a new claim, fails",)


def only(*claims):
    return Results(claims=claims, case=BASELINE.case, versions={})


def test_a_new_report_removes_the_old_ones_tables_and_no_others():
    write_reports(only(BASELINE["phase.unique"]), "out")
    Path("out/tables/notes.csv").write_text("mine")
    write_reports(only(BASELINE["splitting.signs"]), "out")
    assert [path.name for path in Path("out/tables").iterdir()] == ["notes.csv"]


def scaled(result, factor):
    errors = result.finding.tables["errors"].copy()
    errors.loc[0, "error"] *= factor
    return replace(
        result, finding=replace(result.finding, tables=result.finding.tables | {"errors": errors})
    )


def test_a_comparison_says_what_moved_and_by_how_much():
    rate = BASELINE["rate.time"]
    assert compare(only(rate), only(scaled(rate, 1 + 1e-5))).ok
    (line,) = compare(only(rate), only(scaled(rate, 1.01))).regressions
    assert re.match(
        r"rate.time: error in table errors \(smooth 2D, u in L∞.*moved from .*\+1.00%", line
    )
    (line,) = compare(only(rate), only(scaled(rate, float("nan")))).regressions
    assert "has vanished" in line
    (line,) = compare(only(rate), only(replace(rate, verdict="not-applicable"))).regressions
    assert line == "rate.time: the verdict was holds and is not-applicable"
    assert compare(only(rate), only()).regressions == ("rate.time: the claim has vanished",)
    assert compare(only(), only(rate)).ok


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "damaged"),
        ("[]", "damaged"),
        ('{"format": 1, "claims": [3]}', "damaged"),
        ('{"format": 2}', "Upgrade"),
    ],
)
def test_damaged_results_are_explained(text, cause):
    Path("results.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_results(".")
