"""All that needs no Firedrake, run once and as a user does."""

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

PROOFS = ["lemma-2-5", "theorem-2-8", "theorem-3-2", "lemma-3-3"]
PROOFS += [f"lemma-3-{n}" for n in range(5, 11)] + [f"lemma-4-{n}" for n in range(1, 5)]


def test_every_exact_claim_has_its_verdict_without_firedrake():
    """One test, since a second process would repeat the work."""
    done = python("""
import sys
sys.modules["firedrake"] = None
from dendrite_verify import verify
from dendrite_verify.theory_checks.runner import catalogue
verify(only=[claim.id for claim in catalogue.select() if claim.exact], out="out")
""")
    assert done.returncode == 0, done.stderr
    results = load_results("out")
    for check in (_verdicts, _proofs, _certificates, _released_baseline):
        check(results)


def _verdicts(results):
    withdrawn = {r.id for r in results.claims if r.verdict == "withdrawn"}
    assert withdrawn == {"erratum.previous-step", "erratum.exponent-range"}
    for r in results.claims:
        expected = {"erratum": "erratum", "proof": "derived"}.get(r.id.split(".")[0], "proved")
        assert r.id in withdrawn or (r.verdict, r.control) == (expected, "caught"), r.id
        assert (r.grade is not None) == (r.verdict == "erratum")
        if r.verdict == "erratum":
            assert r.witness and r.correction and r.consequence
            assert r.control_witness.endswith("nothing refutes it")
    assert {paper.place(r.paper) for r in results.claims} >= {*paper.TITLES} - {"Section 5.1"}


def _proofs(results):
    for name in PROOFS:
        result = results[f"proof.{name}"]
        has_algebra = any(step.kind == "certified" for step in result.steps)
        assert ("counterexample" if has_algebra else "no step supplies") in result.control_witness
        certified = {opinion.condition for opinion in result.certificates}
        known = {premise.label for premise in result.premises}
        for step in result.steps:
            assert {*step.uses, *step.hypotheses.values()} <= known
            assert (f"step {step.label}" in certified) == (step.kind == "certified")
            assert bool(step.theorem and step.hypotheses) == (step.kind == "cited")
            known.add(step.label)


def _certificates(results):
    """The files stand alone: Z3's own reader takes each whole, with its default strategy."""
    files = [Path("out") / opinion.file for r in results.claims for opinion in r.certificates]
    assert len(files) > 200 and {*files} == {*Path("out/certificates").iterdir()}
    for path in files[::7]:
        context, script = z3.Context(), path.read_text(encoding="utf-8")
        answers = z3.Z3_eval_smtlib2_string(context.ref(), script).split()
        assert answers == ["unsat"] * script.count("(check-sat)") != [], path


def _released_baseline(results):
    stored = gzip.decompress((ROOT / "tests/fixtures/format-1/baseline.json.gz").read_bytes())
    Path("results.json").write_bytes(stored)
    old, ran = load_results("."), {r.id for r in results.claims}
    assert len(old.claims) == len(json.loads(stored)["claims"]) == 52
    comparison = compare(replace(old, claims=[r for r in old.claims if r.id in ran]), results)
    assert comparison.regressions == ()
    assert "erratum.previous-step: the erratum is withdrawn" in comparison.notes
    assert "erratum.lifting: it has gained a control" in comparison.notes


@pytest.mark.parametrize(
    ("printed", "corrected", "verdict"), [(3, 2, "erratum"), (2, 2, "fails"), (3, 4, "fails")]
)
def test_an_erratum_needs_a_false_formula_and_a_true_correction(printed, corrected, verdict):
    texts = {"printed": "", "correction": "2", "consequence": "", "grade": "misprint"}

    @erratum("mine", "", printed_formula=printed, corrected_formula=corrected, **texts)
    def mine(finding: Finding, _, number):
        finding.require("it is 1 + 1", number == 1 + 1, witness=f"{number} is not")

    assert check_claims([mine], Scope(default_case())).claims[0].verdict == verdict


def test_every_claim_about_the_paper_has_a_printed_number():
    for claim in catalogue.select():
        assert paper.place(claim.paper) or claim.paper in ("observed", "not stated"), claim.id
