"""The report in each format, results.json, and the comparison of two sets of results."""

import csv
import json
import re
import sys
import time
from dataclasses import replace
from pathlib import Path

import junitparser
import numpy as np
import pandas as pd
import pytest
from support import ROOT, compile_latex, needs_latex, run, small

from dendrite_verify import (
    Finding,
    InputError,
    Result,
    Results,
    compare,
    load_case,
    load_results,
    verify,
)
from dendrite_verify.finding import Within
from dendrite_verify.rendering import graph, markdown, opening
from dendrite_verify.rendering.evidence import evidence_blocks
from dendrite_verify.rendering.graph_layout import layout
from dendrite_verify.rendering.writing import write_reports
from dendrite_verify.theory_checks.runner import paper
from dendrite_verify.theory_checks.runner.storage import save

BASELINE = load_results(ROOT / "reports" / "baseline")
# A user's text that a spreadsheet, a browser, LaTeX or Markdown would each act on if it could.
TEXT = r"=1+1 <script>alert(1)</script> \input{absent} $x$ & 50% | [a](b) Жук ☃"


def results_of(*claims):
    return Results(claims=claims, case=BASELINE.case, versions={})


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The folder of a report of the baseline, and of one more claim with TEXT in every field."""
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


def test_junit_has_a_test_case_for_each_claim(report):
    (suite,) = junitparser.JUnitXml.fromfile(str(report / "junit.xml"))
    assert (suite.tests, suite.failures, suite.errors) == (len(BASELINE.claims) + 1, 1, 0)
    outcomes = {case.name: case.result for case in suite if case.result}
    (failure,) = outcomes.pop("mine")
    assert isinstance(failure, junitparser.Failure) and failure.message == TEXT
    assert {*outcomes} == {r.id for r in BASELINE.claims if r.verdict == "withdrawn"}


def test_junit_has_the_time_that_each_claim_took():
    started = time.perf_counter()
    verify(small(), only=["step.unique", "erratum.previous-step"], workers=1, out="out")
    elapsed = time.perf_counter() - started
    (suite,) = junitparser.JUnitXml.fromfile("out/junit.xml")
    with_runs, without_runs = (case.time for case in suite)
    assert without_runs < elapsed / 10 < with_runs < elapsed
    assert suite.time == pytest.approx(with_runs + without_runs, abs=0.002)


def test_latex_keeps_text_as_text_and_knows_our_symbols(report):
    source = (report / "report.tex").read_text()
    assert r"\input" not in source
    assert set(re.findall(r"(?<!\\else)\(U\+(\w+)", source)) == {f"{ord(c):04X}" for c in "Жук☃"}


@needs_latex
def test_latex_compiles(report):
    compile_latex(report)


def write_report_of_statement(statement):
    claim = Result(id="mine", verdict="holds", control="caught", statement=statement)
    write_reports(results_of(claim), ".")


@needs_latex
def test_latex_compiles_whatever_symbols_a_claim_has():
    ranges = [(0xA0, 0x250), (0x300, 0x400), (0x2000, 0x2330), (0x25A0, 0x2800), (0x1F600, 0x1F605)]
    symbols = [chr(code) for start, stop in ranges for code in range(start, stop)] + ["%", "#"]
    write_report_of_statement("\n".join(rf"a {x} b, $a {x} b^{x} \text{{{x}}}$" for x in symbols))
    compile_latex(".")


@needs_latex
def test_latex_prints_the_common_symbols():
    common = "≤≥≠≈≡∼∝≪≫→←↔⇒⇔↦⇀∞∂∇∑∏∫√±×·÷∈∉⊂⊆∪∩∅∀∃¬∧∨⟨⟩‖′°µΩΔΓλαβφεℝℕ²³₀₁½…–—“”"
    write_report_of_statement(f"{common} and ${common}$")
    # What TeX does not know is printed as its code, so here that is made an error.
    source = Path("report.tex")
    source.write_text(re.sub(r"\(U\+(\w+)\)", r"\\errmessage{\1}", source.read_text()))
    compile_latex(".")


def test_every_statement_has_a_section_and_no_latex_label_shows(report):
    # The paper's source uses these labels. A reader knows only the printed numbers.
    labels = (
        "lemmaxprin|lemenergy|lemexistence|lemsemi|lem:|\\bthm[a-z]|fullydiscretised|sec5|finalform"
    )
    for name, heading in (("html", '">{}: '), ("md", "\n## {}: "), ("tex", "section*{{{}: ")):
        text = (report / f"report.{name}").read_text()
        places = [text.index(heading.format(statement)) for statement in paper.TITLES]
        assert places == sorted(places)
        assert not re.search(labels, re.sub(r'"data:[^"]*', "", text))


def test_the_pages_links_lead_somewhere(report):
    page = (report / "report.html").read_text()
    links = set(re.findall(r'href="#([^"]*)', page))
    anchors = set(re.findall(r'id="([^"]*)', page))
    assert links and links <= anchors


def opening_pages(new_verdicts):
    claims = (replace(r, verdict=new_verdicts.get(r.id, r.verdict)) for r in BASELINE.claims)
    results = replace(BASELINE, claims=tuple(claims))
    return markdown.render([*opening.first_screen(results), *opening.later_pages(results)])


def test_the_opening_says_no_more_than_was_found():
    passed = opening_pages({})
    steps = [step.kind for r in BASELINE.claims for step in r.steps]
    assert "Theorem 2.8 is established in a corrected form" in passed and "withdrawn" not in passed
    assert f"{steps.count('certified')} certified, {steps.count('cited')} cited" in passed
    assert BASELINE["erratum.initial-range"].correction[:25] in passed
    assert "is not established here" in opening_pages({"anisotropy.elliptic": "fails"})
    broken = opening_pages({"proof.theorem-2-8": "fails"})
    assert "does not go through" in broken and "as it should read" not in broken


def test_the_graph_keeps_its_boxes_apart_and_its_arrows_clear_of_them():
    arrows = graph.arrows(BASELINE)
    places, routes = layout(arrows)
    assert ("Lemma 4.4", "Theorem 2.8") in arrows and ("Lemma 4.2", "Theorem 2.8") not in arrows
    assert all((np.diff(route[:, 1]) == 1).all() for route in routes)
    boxes = np.array([*places.values()])
    waypoints = np.array([point for route in routes for point in route[1:-1]])
    box_to_box = abs(boxes[:, None] - boxes).max(axis=2)
    box_to_waypoint = abs(boxes[:, None] - waypoints).max(axis=2)
    assert box_to_box[~np.eye(len(boxes), dtype=bool)].min() > 0.99
    assert box_to_waypoint.min() > 0.5
    assert np.ptp(boxes[:, 0]) < 5


def test_a_met_condition_shows_no_negative_margin():
    finding = Finding()
    finding.at_most("met, by less than the printed limit's rounding", 1.00004, 1.000041)
    finding.at_most("violated", 3, 1)
    margins = next(evidence_blocks("", finding)).frame["margin"]
    assert 0 <= margins[0] < 1e-5 and margins[1] == -2


def test_a_margin_is_the_same_after_the_results_are_stored():
    finding = Finding()
    finding.at_most("at most", 0.25, 1 / 3)
    finding.at_least("at least", -1, 1e-8)
    finding.within("within", 1.75, expected=2, band=0.5)
    finding.require("undecided", None, 1.25, Within(2, 0.5))
    finding.require("in words", True, 0.5, "≥ 1/15")
    save(results_of(Result(id="mine", verdict="fails", control="caught", finding=finding)), Path())
    stored = load_results(".")["mine"].finding
    margins = [condition.margin for condition in finding.conditions]
    assert margins == [0.3333 - 0.25, -1 - 1e-8, 0.25, -0.25, None]
    assert [condition.margin for condition in stored.conditions] == margins
    (claim,) = json.loads(Path("results.json").read_text())["claims"]
    assert list(claim["conditions"][0]) == ["name", "met", "observed", "required", "witness"]


def test_a_notebook_shows_the_first_screen_and_then_each_claim():
    mine = Result(id="mine", verdict="fails", control="caught", witness="<b>")
    shown = results_of(BASELINE["rate.time"], mine)._repr_html_()
    cells = re.findall("<td[^>]*>(.*?)</td>", shown)
    assert shown.index("∂") < shown.index("1. Maximum principle") < shown.index("0.97 to 1.00")
    assert cells[-4:] == ["mine", "fails", "caught", "&lt;b&gt;"]
    assert "<a " not in shown


@pytest.mark.parametrize("case", ["smooth_2d", "dendrite"])
def test_a_notebook_that_was_not_run_keeps_its_subscripts(case):
    # Jupyter removes MathML from such a notebook.
    shown = replace(BASELINE, case=load_case(case).to_dict(), builtin=False)._repr_html_()
    assert "<math" not in shown
    assert "<i>a</i><sub>0</sub><sup>2</sup>(1 + <i>δ</i>)(1 − 15<i>δ</i>)" in shown


@pytest.mark.parametrize("commit", ["0123456789ab", "0123456789ab-dirty"])
def test_a_baseline_comes_from_a_clean_commit_and_has_its_pictures(commit):
    save(replace(BASELINE, versions={"commit": commit}), Path("run"))
    done = run([sys.executable, ROOT / "tools" / "accept_baseline.py", "run", "baseline"])
    if commit.endswith("dirty"):
        assert "clean commit" in done.stderr and not Path("baseline").exists()
        return
    text = Path("baseline/report.md").read_text()
    pictures = {Path("baseline", name) for name in re.findall(r"!\[.*\]\((.*)\)", text)}
    assert len(pictures) == 5 and pictures == set(Path("baseline/figures").iterdir())
    assert paper.TEXT in text
    assert not re.search(r"\| -[\d.e-]+ \| met \|", text)


def test_the_committed_baseline_is_of_a_clean_commit():
    assert "dirty" not in BASELINE.versions["commit"]
    assert (ROOT / "reports" / "baseline" / "figures" / "dependencies.png").exists()


def test_results_are_strict_json_and_read_back_whole(report):
    json.loads((report / "results.json").read_text(), parse_constant=pytest.fail)
    stored = load_results(report)
    assert stored["mine"].finding.notes == [TEXT]
    assert compare(BASELINE, stored).regressions == ("mine: a new claim, fails",)


def with_first_error_scaled(result, factor):
    errors = result.finding.tables["errors"].copy()
    errors.loc[0, "error"] *= factor
    finding = replace(result.finding, tables=result.finding.tables | {"errors": errors})
    return replace(result, finding=finding)


def compare_claims(old, new):
    return compare(results_of(old), results_of(new))


def test_a_comparison_says_what_moved_and_by_how_much():
    rate = BASELINE["rate.time"]
    assert compare_claims(rate, with_first_error_scaled(rate, 1 + 1e-5)).ok
    (line,) = compare_claims(rate, with_first_error_scaled(rate, 1.01)).regressions
    assert re.match(
        r"rate.time: error in table errors \(smooth 2D, u in L∞.*moved from .*\+1.00%", line
    )
    (line,) = compare_claims(rate, with_first_error_scaled(rate, float("nan"))).regressions
    assert "has vanished" in line
    (line,) = compare_claims(rate, replace(rate, verdict="not-applicable")).regressions
    assert line == "rate.time: the verdict was holds and is not-applicable"
    (line,) = compare(results_of(rate), results_of()).regressions
    assert line == "rate.time: the claim has vanished"
    assert compare(results_of(), results_of(rate)).ok


def test_a_negative_control_lost_or_a_step_no_longer_certified_is_a_regression():
    erratum = BASELINE["erratum.lifting"]
    proof = BASELINE["proof.lemma-3-6"]
    argued = (replace(proof.steps[0], kind="argued"), *proof.steps[1:])
    for old, change in (
        (erratum, {"control": None}),
        (erratum, {"grade": "misprint"}),
        (proof, {"steps": argued}),
        (proof, {"verdict": "withdrawn"}),
    ):
        assert len(compare_claims(old, replace(old, **change)).regressions) == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "damaged"),
        ("[]", "damaged"),
        ('{"format": 1, "claims": [3]}', "damaged"),
        ('{"format": 4}', "Upgrade"),
    ],
)
def test_damaged_results_are_explained(text, cause):
    Path("results.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_results(".")


def test_a_revised_claim_has_its_verdict_compared_but_not_its_numbers():
    rate = BASELINE["rate.time"]
    revised = replace(with_first_error_scaled(rate, 2), revision=rate.revision + 1)
    comparison = compare_claims(rate, revised)
    assert comparison.ok and "not compared" in comparison.notes[0]
    assert not compare_claims(rate, replace(revised, verdict="not-applicable")).ok
