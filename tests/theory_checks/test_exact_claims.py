"""The exact claims, run as a user runs them, and with no Firedrake to import."""

import gzip
import json
from dataclasses import replace
from pathlib import Path

import pytest
import z3
from support import ROOT, python

from dendrite_verify import Finding, Scope, compare, load_results
from dendrite_verify.rendering.sections import _negative_control
from dendrite_verify.solver.model import bounds
from dendrite_verify.studies.problems.suite_cases import default_case
from dendrite_verify.theory_checks.prover.obligations import Certificate
from dendrite_verify.theory_checks.runner import catalogue, paper
from dendrite_verify.theory_checks.runner.claims import Erratum
from dendrite_verify.theory_checks.runner.verification import check_claims
from dendrite_verify.theory_checks.shared.declarations import erratum

PROOFS = [
    "lemma-2-5",
    "theorem-2-8",
    "theorem-3-2",
    "lemma-3-3",
    *(f"lemma-3-{number}" for number in range(5, 11)),
    *(f"lemma-4-{number}" for number in range(1, 5)),
]
# The verdict of a claim whose id starts with one of these words. Every other claim is "proved".
VERDICT_OF_FAMILY = {"erratum": "erratum", "proof": "derived"}
EXACT_ERRATA = [claim for claim in catalogue.select() if isinstance(claim, Erratum) and claim.exact]
# No false correction escapes the first condition of these two: one is an identity for all values,
# and the other is taken where the bound is attained.
CAUGHT_BY_THE_SPOT_CHECK = {"erratum.antiderivatives", "erratum.sigma-max"}
# This one's near miss has a counterexample of its own.
CAUGHT_BY_THE_SPOT_CHECK.add("erratum.initial-range")


def test_every_exact_claim_has_its_verdict_without_firedrake():
    """The four checks share one test, since with a fixture each worker would repeat the run."""
    done = python("""
import sys
sys.modules["firedrake"] = None
from dendrite_verify import verify
from dendrite_verify.theory_checks.runner import catalogue
verify(only=[claim.id for claim in catalogue.select() if claim.exact], out="out")
""")
    assert done.returncode == 0, done.stderr
    results = load_results("out")
    check_verdicts(results)
    check_steps_of_proofs(results)
    check_certificate_files(results)
    check_against_baseline_of_format_1(results)


def check_verdicts(results):
    """Each claim passes, its negative control is caught, and the paper is covered."""
    withdrawn = {result.id for result in results.claims if result.verdict == "withdrawn"}
    assert withdrawn == {"erratum.previous-step", "erratum.exponent-range"}
    for result in results.claims:
        if result.id not in withdrawn:
            family = result.id.split(".")[0]
            assert result.verdict == VERDICT_OF_FAMILY.get(family, "proved"), result.id
            assert result.control == "caught", result.id
        assert (result.grade is not None) == (result.verdict == "erratum")
        if result.verdict == "erratum":
            assert result.witness and result.correction and result.consequence
    covered = {paper.place(result.paper) for result in results.claims}
    assert covered >= set(paper.TITLES)


def check_steps_of_proofs(results):
    """Each step uses only what precedes it, and is backed as its kind says."""
    for name in PROOFS:
        result = results[f"proof.{name}"]
        if any(step.kind == "certified" for step in result.steps):
            assert "counterexample" in result.control_witness
        else:
            assert "no step supplies" in result.control_witness
        certified = {opinion.condition for opinion in result.certificates}
        known = {premise.label for premise in result.premises if premise.label}
        for step in result.steps:
            assert {*step.uses, *step.hypotheses.values()} <= known
            assert (f"step {step.label}" in certified) == (step.kind == "certified")
            assert bool(step.theorem and step.hypotheses) == (step.kind == "cited")
            known.add(step.label)


def check_certificate_files(results):
    """Each SMT-LIB file stands alone: Z3 reads it whole, and decides it by its default strategy."""
    files = []
    for result in results.claims:
        files += [Path("out") / opinion.file for opinion in result.certificates]
    assert len(files) > 200
    assert set(files) == set(Path("out/certificates").iterdir())
    # Every seventh file is tried, to keep the test short.
    for path in files[::7]:
        script = path.read_text(encoding="utf-8")
        questions = script.count("(check-sat)")
        assert questions > 0, path
        context = z3.Context()
        answers = z3.Z3_eval_smtlib2_string(context.ref(), script).split()
        assert answers == ["unsat"] * questions, path


def check_against_baseline_of_format_1(results):
    """A baseline that an earlier release wrote can be read, and shows no regression."""
    stored = gzip.decompress((ROOT / "tests/fixtures/format-1/baseline.json.gz").read_bytes())
    Path("results.json").write_bytes(stored)
    baseline = load_results(".")
    assert len(baseline.claims) == len(json.loads(stored)["claims"]) == 52
    exact_ids = {result.id for result in results.claims}
    exact_part = [result for result in baseline.claims if result.id in exact_ids]
    comparison = compare(replace(baseline, claims=exact_part), results)
    assert comparison.regressions == ()
    assert "erratum.previous-step: the erratum is withdrawn" in comparison.notes
    assert "erratum.lifting: it has gained a control" in comparison.notes


@pytest.mark.parametrize(
    ("printed", "corrected", "tolerance", "verdict"),
    [(3, 2, 0, "erratum"), (2, 2, 0, "fails"), (3, 4, 0, "fails"), (3, 2, 0.5, "fails")],
    ids=["sound", "true as printed", "false correction", "lax test"],
)
def test_an_erratum_needs_a_false_formula_a_true_correction_and_a_sharp_test(
    printed, corrected, tolerance, verdict
):
    texts = {"printed": "", "correction": "2", "consequence": "", "grade": "misprint"}
    near_miss = {"near_miss": "it is 2.1", "near_miss_formula": 2.1}

    @erratum("mine", "", printed_formula=printed, corrected_formula=corrected, **texts, **near_miss)
    def mine(finding: Finding, formulas, number):
        finding.require("it is 1 + 1", abs(number - 2) <= tolerance, witness=f"{number} is not")

    assert check_claims([mine], Scope(default_case())).claims[0].verdict == verdict


@pytest.mark.parametrize("claim", EXACT_ERRATA, ids=lambda claim: claim.id)
def test_the_control_of_an_erratum_is_a_third_formula_that_fails_as_a_correction(claim):
    scope = Scope(default_case())
    printed, corrected = claim.evidence(scope)
    printed_in_control, near_miss = claim.control.evidence(scope)
    assert printed_in_control is printed
    assert near_miss not in (printed, corrected)

    refuted, *on_near_miss = claim.check((printed, near_miss)).conditions
    assert refuted.met is True
    violated = [condition for condition in on_near_miss if condition.met is False]
    assert violated[0].witness
    assert "printed" not in violated[0].witness
    if claim.id not in CAUGHT_BY_THE_SPOT_CHECK:
        assert isinstance(violated[0], Certificate)
    # Formulas that are functions are told apart by what the test finds of them.
    for other in (printed, corrected):
        assert on_near_miss != claim.check((printed, other)).conditions[1:]


def test_a_rate_of_the_right_sign_and_the_wrong_size_is_no_correction():
    """This erratum alone is checked by runs, so its near miss is a third run."""
    (claim,) = catalogue.select(["erratum.growth-sign"])
    (result,) = check_claims([claim], Scope(default_case())).claims
    assert (result.verdict, result.control) == ("erratum", "caught")
    assert result.control_witness.startswith("metal with the sign reversed")


def test_the_printed_theorem_admits_bounded_data_that_blow_up():
    (claim,) = catalogue.select(["erratum.initial-range"])
    printed, _ = claim.evidence(Scope(default_case()))
    finding = claim.check((printed, (0, 2)))
    assert finding.witness.startswith("u₀ = 2, from which u blows up before t = 1/168")


def test_a_printed_norm_that_passes_its_spot_check_leaves_the_erratum_undecided(monkeypatch):
    """That happens if the anisotropy is changed. The symbolic square root would never finish."""
    monkeypatch.setattr(bounds, "ellipticity", lambda *_: (0, 2))
    (claim,) = catalogue.select(["erratum.matrix-norm"])
    assert claim.check(claim.evidence(Scope(default_case()))).met is None


def test_a_stored_control_is_reported_as_what_it_was():
    stored = load_results(ROOT / "tests/fixtures/format-2")["erratum.swapped-splitting"]
    assert "Given the correction as if it were printed" in str(_negative_control(stored))
    near_miss = replace(stored, control_description="a sign is off", control_witness="at m = 1")
    sentence = str(_negative_control(near_miss))
    assert "must fail if a sign is off" in sentence
    assert "at m = 1" in sentence


def test_every_claim_about_the_paper_has_a_printed_number():
    for claim in catalogue.select():
        assert paper.place(claim.paper) or claim.paper in ("observed", "not stated"), claim.id
