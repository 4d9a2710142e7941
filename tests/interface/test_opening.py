"""The report's opening pages and the terminal's last lines: the four checks, as they were found."""

import re
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from support import FIXTURES, ROOT, needs_latex, saved, small
from sympy.parsing.sympy_parser import implicit_multiplication, parse_expr, standard_transformations

from dendrite_verify import Finding, load_case, load_results, verify
from dendrite_verify.cli import main
from dendrite_verify.rendering import markdown, opening, terminal
from dendrite_verify.rendering.document import Formula, Image, Table
from dendrite_verify.rendering.four_checks import energy, hessian
from dendrite_verify.rendering.four_checks.answers import answers
from dendrite_verify.rendering.outline import report_blocks
from dendrite_verify.rendering.statements import tally
from dendrite_verify.rendering.typeset import plain
from dendrite_verify.rendering.writing import write_reports
from dendrite_verify.solver.model import anisotropy, bounds
from dendrite_verify.solver.model.parameters import Parameters
from dendrite_verify.theory_checks.runner.storage import save

BASELINE = load_results(ROOT / "reports" / "baseline")
ENERGY = ["phase.energy", "potential.energy", "concentration.energy"]
FOUR = ["phase.max-principle", *ENERGY, "anisotropy.hessian", "rate.time"]


def with_claims(*changed, results=BASELINE):
    by_id = {result.id: result for result in changed}
    return replace(results, claims=tuple(by_id.get(each.id, each) for each in results.claims))


def with_table(claim_id, name, table):
    finding = BASELINE[claim_id].finding
    return replace(
        BASELINE[claim_id], finding=replace(finding, tables=finding.tables | {name: table})
    )


def only(*claim_ids):
    return replace(BASELINE, claims=tuple(BASELINE[claim_id] for claim_id in claim_ids))


def opening_text(results):
    return markdown.render([*opening.first_screen(results), *opening.later_pages(results)])


def verdicts(results):
    return [answer.verdict for answer in answers(results)]


def test_the_equations_and_the_four_results_come_before_all_else():
    blocks = list(report_blocks(BASELINE))
    first_table = next(index for index, block in enumerate(blocks) if isinstance(block, Table))
    assert sum(isinstance(block, Formula) for block in blocks[:first_table]) == 3
    assert [row[-1] for row in blocks[first_table].rows()[1:]] == ["holds"] * 2 + [
        "proved",
        "holds",
    ]
    text = opening_text(BASELINE)
    assert "<details" not in text
    parts = [f"{kind} {number}." for number in range(1, 5) for kind in ("Table", "Figure")]
    assert sorted(parts, key=lambda part: text.index(f"\n{part}")) == parts


def test_each_row_links_to_its_section_in_markdown():
    text = opening_text(BASELINE)
    links = re.findall(r"\| \[(.*?)\]\(#(.*?)\)", text)
    assert [title for title, _ in links] == re.findall(r"\n## (\d\. .*)", text)
    assert links[3][1] == "4-convergence-in-τ"


def test_the_readme_has_the_baselines_four_results():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for answer in answers(BASELINE):
        assert f"| {plain(answer.result)} | {answer.verdict} |" in readme


def test_the_range_of_u_is_read_from_the_runs():
    table = BASELINE["phase.max-principle"].finding.tables["range"].copy()
    table.loc[1, "min u"] = -0.25
    evidence = answers(with_claims(with_table("phase.max-principle", "range", table)))[0].evidence
    assert plain(evidence.summary) == "u leaves [0, 1] by 2.5×10⁻¹, on the run “smooth 3D”."
    _, first, second, *_ = evidence.table.rows()
    assert (first[3], second[3], second[1]) == ("yes", "no", "−2.5×10⁻¹")
    assert "leave it are: smooth 3D; noise 2D, consistent P1" in evidence.image.alternative


def test_the_energy_result_is_the_greatest_ratio_on_any_run():
    conditions = [each for claim_id in ENERGY for each in BASELINE[claim_id].finding.conditions]
    ratios = {each.name: each.observed for each in conditions if each.name.endswith("≤ C")}
    of_sums = max(ratio for name, ratio in ratios.items() if "τΣ" in name)
    of_maxima = max(ratio for name, ratio in ratios.items() if "max" in name)
    percentages = re.findall(r"\d+%", answers(BASELINE)[1].result)
    assert percentages == [f"{of_sums:.0%}", f"{of_maxima:.0%}"]
    slack = BASELINE["potential.energy"].finding.tables["slack"].copy()
    slack.loc[slack["inequality"] == "τΣ‖φ‖₁² ≤ C", "noise 3D"] = -2
    evidence = answers(with_claims(with_table("potential.energy", "slack", slack)))[1].evidence
    assert "find 1 above our explicit bound, by a factor of up to 3.00" in evidence.summary
    assert evidence.table.rows()[4][-2:] == ["300.0%", "noise 3D"]


def test_every_term_of_the_energy_lemmas_is_shown():
    tables = [BASELINE[claim_id].finding.tables["terms"] for claim_id in ENERGY]
    stored = {name for table in tables for name in table["quantity"]}
    assert {term.name for term in energy.TERMS} == stored


def test_the_printed_constants_are_those_that_the_runs_are_held_to():
    names = {
        "J(u_0)": "J0",
        r"|\Omega|": "V",
        r"\|c_0\|^2": "start",
        r"R_{\max}": "R",
        r"\sigma_{\min}": "low",
        r"\sigma'_{\max}": "slope",
        r"D_{\min}": "Dmin",
        r"D_{\max}": "Dmax",
        r"K_\phi": "Kphi",
    }
    symbols = sp.symbols([*names.values(), "T", "c_A", "C_f", "K_u", "K_c"])
    J0, V, start, R, low, slope, Dmin, Dmax, Kphi, T, c_A, C_f, K_u, K_c = symbols

    def read(latex):
        for name, plain_name in names.items():
            latex = latex.replace(name, f" {plain_name} ")
        rules = (*standard_transformations, implicit_multiplication)
        return parse_expr(latex.replace("^", "**"), {str(each): each for each in symbols}, rules)

    slopes = bounds.slope_bound(K_u, T, c_A)
    expected = [
        bounds.rate_bound(J0, T, V, R),
        bounds.field_bound(K_u, slopes, C_f, low, slope),
        bounds.energy_bound(start, K_u, Kphi, Dmin, Dmax, bounds.GROWTH_BASE**T),
        V,
        bounds.phase_bound(slopes, T, V),
        K_u,
        bounds.potential_bound(Kphi, C_f),
        K_c,
        bounds.concentration_bound(K_c, T, Dmin),
        bounds.dual_bound(K_c, K_u, Kphi, Dmin, Dmax),
    ]
    printed = [*energy.CONSTANTS.values(), *(term.constant for term in energy.TERMS)]
    for latex, formula in zip(printed, expected, strict=True):
        assert sp.expand(read(latex) - formula) == 0, latex


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_printed_identity_is_that_of_the_solvers_hessian(dimension):
    [formula] = [block.latex for block in hessian.CHECK.method if isinstance(block, Formula)]
    first, second, third = map(int, re.findall(r"(\d+)\\delta", formula))
    a0, delta = 0.7, 0.03
    p = sp.symbols(f"p:{dimension}", real=True)
    density = anisotropy.energy_density(p, Parameters(a0=a0, delta=delta))
    point, v = np.random.default_rng(1).normal(size=(2, dimension))
    at_point = dict(zip(p, point, strict=True))
    H = np.array(sp.hessian(density, p).subs(at_point), dtype=float)
    rho = sp.sqrt(2 * density)
    grad_rho = np.array([rho.diff(each).subs(at_point) for each in p], dtype=float)
    n = point / np.linalg.norm(point)
    w, S = v - (v @ n) * n, np.sum(n**4)
    a = a0 * (1 - 3 * delta + 4 * delta * S)
    across = (1 - first * delta + second * delta * (1 - S)) * (w @ w) + third * delta * n**2 @ w**2
    assert v @ H @ v == pytest.approx((grad_rho @ v) ** 2 + a * a0 * across, rel=1e-12)


def test_the_computed_eigenvalues_stand_beside_the_formula():
    header, formula, in_2d, in_3d = answers(BASELINE)[2].evidence.table.rows()
    assert formula[1:] == in_2d[1:] == in_3d[1:]
    assert (formula[header.index("1/15")], formula[header.index("0.1")]) == ("0.0000", "−0.5500")
    wrong = (
        BASELINE["anisotropy.hessian"].finding.tables["eigenvalues"].assign(**{"least in 3D": 1.0})
    )
    evidence = answers(with_claims(with_table("anisotropy.hessian", "eigenvalues", wrong)))[
        2
    ].evidence
    assert evidence.table.rows()[3][-1] == "1.0000" and "miss it" in evidence.image.alternative


def test_an_eigenvalue_is_called_the_least_only_if_that_was_proved():
    assert "Its least eigenvalue" in answers(BASELINE)[2].result
    assert "least" not in answers(only("anisotropy.hessian"))[2].result


def test_errors_and_orders_stand_side_by_side_with_a_row_for_each_step():
    header, *rows = answers(BASELINE)[3].evidence.table.rows()
    assert [plain(name) for name in header[1:]] == [
        "τ",
        *("error of u", "EOC", "error of c", "EOC", "error of φ", "EOC"),
    ]
    assert [row[1] for row in rows] == 2 * ["1/64", "1/128", "1/256", "1/512", "1/1024"]
    errors = BASELINE["rate.time"].finding.tables["errors"]
    of_c = errors[(errors["run"] == "smooth 2D") & (errors["quantity"] == "c in L²(H¹)")]["error"]
    assert rows[6][4] == f"{1000 * of_c.iloc[1]:.2f}×10⁻³"
    assert rows[6][5] == f"{np.log2(of_c.iloc[0] / of_c.iloc[1]):.2f}"


def test_a_check_has_the_worst_verdict_of_its_claims_and_gives_the_reason():
    results = with_claims(
        replace(BASELINE["phase.energy"], verdict="inconclusive", witness="too coarse"),
        replace(BASELINE["concentration.energy"], verdict="fails", witness="step 3 of $x$"),
        replace(BASELINE["anisotropy.sylvester"], verdict="fails", witness="minor 2"),
    )
    assert verdicts(results) == ["holds", "fails", "fails", "holds"]
    text = opening_text(results)
    assert text.count(r"The claim concentration.energy fails: step 3 of \$x\$.") == 2
    assert "| No run exceeds" in opening_text(BASELINE) and "| No run exceeds" not in text


def test_a_long_reason_is_cut_between_hypotheses_or_else_between_words():
    def result(witness):
        changed = replace(BASELINE["rate.time"], verdict="not-applicable", witness=witness)
        return answers(with_claims(changed))[3].result

    assert result("needs " + "a box (domain.finest); " * 20).endswith("(domain.finest); and more.")
    assert result("needs " + "hypothesis " * 50).endswith(" hypothesis …")


def test_a_check_that_rests_on_a_failed_self_test_says_so():
    results = with_claims(replace(BASELINE["instrument.norms"], verdict="fails"))
    assert "rests on the claim instrument.norms, which did not pass" in answers(results)[0].result
    assert "rests on" not in answers(results)[2].result


def test_a_missed_negative_control_is_not_reported_as_caught():
    missed = replace(BASELINE["rate.time"], verdict="fails", control="missed")
    text = opening_text(replace(BASELINE, claims=(missed,)))
    assert "It wrongly does not if" in text and "It does so" not in text


def test_a_check_that_was_left_out_says_so():
    results = only("potential.energy", "rate.time")
    assert verdicts(results) == ["not run", "partly run", "not run", "holds"]
    assert "left out phase.energy and concentration.energy" in answers(results)[1].result
    assert len(answers(results)[1].evidence.table.rows()) == 2


def test_a_check_that_broke_down_has_no_table_and_no_plot():
    finding = Finding()
    finding.require("no evidence", None, witness="Newton's method diverged")
    broken = {"verdict": "inconclusive", "witness": finding.witness, "finding": finding}
    results = replace(BASELINE, claims=tuple(replace(BASELINE[each], **broken) for each in FOUR))
    write_reports(results, "out")
    assert [answer.evidence for answer in answers(results)] == [None] * 4
    assert all("Newton's method diverged" in answer.result for answer in answers(results))


def test_self_tests_are_counted_apart():
    of_the_paper, beyond, self_tests = tally(BASELINE)
    counts = [
        sum(map(int, re.findall(r"\d+", each))) for each in (of_the_paper, beyond, self_tests)
    ]
    assert counts[2] == sum(result.id.startswith("instrument.") for result in BASELINE.claims) > 0
    assert sum(counts) == sum(result.verdict != "withdrawn" for result in BASELINE.claims)


def test_a_users_case_is_the_one_that_is_shown():
    case = small({"model.delta": 0.1, "domain.cells": [4, 4], "time.end": 1 / 16})
    results = verify(case, only=["phase.max-principle", "anisotropy.hessian"], out="out")
    assert verdicts(results) == ["not-applicable", "not run", "not-applicable", "not run"]
    text = Path("out/report.md").read_text(encoding="utf-8").partition("# The audit")[0]
    assert "δ = 0.1 and τ = 1/64, on 4 × 4 cells" in text and "smooth 2D" not in text
    assert "since it needs δ < 1/15 (model.delta = 0.1)" in text
    assert re.search(r"\| case \| .* \| no \| 25 \| 4 \|", text)
    assert "the formula gives −0.550" in text


def test_the_scaling_of_a_larger_box_is_stated():
    larger = replace(only("phase.energy"), case=small({"domain.size": [4, 2]}).to_dict())
    assert "divided by its longest side, $`L`$ = 4." in opening_text(larger)
    assert "longest side" not in opening_text(BASELINE)


def test_a_field_without_an_order_is_not_said_to_have_one():
    errors = BASELINE["rate.time"].finding.tables["errors"].copy()
    errors.loc[errors["quantity"].str.startswith("u"), ["error", "order"]] = [0, np.nan]
    answer = answers(with_claims(with_table("rate.time", "errors", errors)))[3]
    assert "the errors of c and φ have orders" in plain(answer.evidence.summary)


def test_the_theorem_has_a_warning_if_a_lemma_beneath_it_fails():
    broken = opening_text(with_claims(replace(BASELINE["proof.lemma-3-6"], verdict="fails")))
    assert "as it should read\n\n**Warning.** Theorem 2.8 is not established" in broken
    assert "Warning" not in opening_text(BASELINE)


def test_constant_data_have_no_order_to_show():
    case = small({"initial.u": 0, "initial.c": 0.5, "domain.cells": [2, 2], "time.end": 1 / 16})
    save(verify(case, only="rate.time", workers=1), Path("out"))
    write_reports(load_results("out"), "out")
    assert "too small to give an order" in answers(load_results("out"))[3].evidence.summary


def test_a_physical_case_has_its_own_equations_and_no_energy_bounds():
    results = replace(only(*ENERGY), case=load_case("dendrite").to_dict(), builtin=False)
    assert answers(results)[1].evidence is None
    first, *_ = (block for block in opening.first_screen(results) if isinstance(block, Formula))
    assert first.latex.startswith(r"\epsilon^2\partial_t u")
    assert "P2 elements" in opening_text(results) and "“lagged”" in opening_text(results)


def test_every_picture_has_a_caption_and_other_alternative_text():
    write_reports(BASELINE, "out")
    page = Path("out/report.html").read_text(encoding="utf-8")
    figures = re.findall(r'<img alt="(.*?)" src="[^"]*"><figcaption>(.*?)</figcaption>', page)
    assert len(figures) == page.count("<img") > 15
    assert all(len(alt) > 40 and len(caption) > 40 and alt != caption for alt, caption in figures)


@pytest.mark.parametrize("release", ["format-1", "format-2"])
def test_the_four_checks_of_an_earlier_release_are_shown(release):
    results = load_results(FIXTURES / release / "four-checks.json")
    write_reports(results, "out")
    assert verdicts(results) == ["holds", "holds", "proved", "holds"]
    images = [block for block in opening.later_pages(results) if isinstance(block, Image)]
    assert len(images) == 4 and all(Path("out", image.path).exists() for image in images)
    assert "0.97 to 1.00" in answers(results)[3].result


def everything_failed():
    long_reason = "left/right of a long inequality, on a run with a long name. " * 20
    failed = [
        replace(result, verdict="fails", witness=long_reason)
        for result in BASELINE.claims
        if not result.steps and not result.correction
    ]
    return with_claims(*failed)


def nothing_applies():
    long_reason = "needs the analysed model (model.kind = physical); " * 20
    changes = {"initial.c": " + ".join(["0.001*x"] * 200), "domain.size": [4, 2]}
    case = load_case("smooth_2d", changes).to_dict()
    finding = Finding()
    finding.at_most(long_reason, 2, 1)
    changed = [
        replace(
            BASELINE[claim_id],
            verdict="not-applicable",
            witness=long_reason,
            finding=replace(BASELINE[claim_id].finding, conditions=finding.conditions),
        )
        for claim_id in FOUR
    ]
    return replace(with_claims(*changed), case=case, builtin=False)


@needs_latex
@pytest.mark.parametrize("results", [lambda: BASELINE, everything_failed, nothing_applies])
def test_the_opening_takes_five_pages_at_most_and_fits_their_width(results):
    write_reports(results(), ".")
    source = Path("report.tex").read_text(encoding="utf-8")
    opening_pages, page_break, _ = source.partition(r"\clearpage")
    assert page_break and "as it should read" in opening_pages
    Path("opening.tex").write_text(opening_pages + r"\end{document}", encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "opening.tex"]
    log = subprocess.run(command, capture_output=True, text=True, errors="replace").stdout
    assert int(re.search(r"\((\d+) pages", log)[1]) <= 5
    assert "Overfull" not in log


def test_the_terminal_has_the_four_results_in_plain_text():
    header, *lines = terminal.four_results(BASELINE).splitlines()
    assert header.split() == ["check", "verdict", "result"] and len(lines) == 4
    assert "proved   The Hessian is positive definite for 0 ≤ δ < 1/15" in lines[2]
    assert not re.search(r"[$\\^_]", "".join(lines))


def test_the_terminal_ends_with_the_four_results_and_what_needs_attention(capsys):
    assert main(["verify", "--only", "anisotropy.hessian", "--out", "before"]) == 0
    *_, last_result, _, attention = capsys.readouterr().out.splitlines()
    assert last_result.startswith("4. Convergence in τ") and attention == "Nothing needs attention."
    case = saved(small({"model.delta": 0.1}))
    assert main(["verify", case, "--only", "anisotropy.hessian"]) == 0
    assert capsys.readouterr().out.endswith("hessian needs δ < 1/15 (model.delta = 0.1).\n")


def test_a_regression_follows_the_four_results_and_leads_with_the_verdict(capsys, monkeypatch):
    save(only("anisotropy.hessian"), Path("before"))
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "summary.md")
    arguments = ["--set", "model.delta=0.1", "--only", "anisotropy.hessian", "--baseline", "before"]
    assert main(["verify", *arguments]) == 1
    output = capsys.readouterr().out
    _, _, ending = output.partition("4. Convergence in τ")
    assert ending.splitlines()[2:4] == ["Regressions against before:", "1 verdict has changed:"]
    assert "Nothing needs attention" not in output
    assert "1 verdict has changed" in Path("summary.md").read_text(encoding="utf-8")
