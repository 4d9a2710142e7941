"""The exact claims, run as a user runs them, and with no Firedrake to import."""

import gzip
import json
from dataclasses import replace
from pathlib import Path

import pytest
import z3
from support import ROOT, python

from dendrite_verify import Finding, Scope, compare, load_results
from dendrite_verify.studies.problems.suite_cases import default_case
from dendrite_verify.theory_checks.runner import catalogue, paper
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
            assert result.control_witness.endswith("nothing refutes it")
    # Section 5.1 is about the finite elements, and has no exact claim.
    covered = {paper.place(result.paper) for result in results.claims}
    assert covered >= set(paper.TITLES) - {"Section 5.1"}


def check_steps_of_proofs(results):
    """Each step uses only what precedes it, and is backed as its kind says."""
    for name in PROOFS:
        result = results[f"proof.{name}"]
        if any(step.kind == "certified" for step in result.steps):
            assert "counterexample" in result.control_witness
        else:
            assert "no step supplies" in result.control_witness
        certified = {opinion.condition for opinion in result.certificates}
        known = {premise.label for premise in result.premises}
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
    ("printed", "corrected", "verdict"), [(3, 2, "erratum"), (2, 2, "fails"), (3, 4, "fails")]
)
def test_an_erratum_needs_a_false_formula_and_a_true_correction(printed, corrected, verdict):
    texts = {"printed": "", "correction": "2", "consequence": "", "grade": "misprint"}

    @erratum("mine", "", printed_formula=printed, corrected_formula=corrected, **texts)
    def mine(finding: Finding, formulas, number):
        finding.require("it is 1 + 1", number == 1 + 1, witness=f"{number} is not")

    assert check_claims([mine], Scope(default_case())).claims[0].verdict == verdict


def test_every_claim_about_the_paper_has_a_printed_number():
    for claim in catalogue.select():
        assert paper.place(claim.paper) or claim.paper in ("observed", "not stated"), claim.id
