"""The steps of the real proofs, on real runs."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from support import ROOT, small

from dendrite_verify import Control, Finding, Scope, load_results, verify
from dendrite_verify.rendering.writing import write_reports
from dendrite_verify.solver.model import constitutive
from dendrite_verify.solver.system.pool import carry_out
from dendrite_verify.studies.analysis.step_recorder import run_norms
from dendrite_verify.studies.problems.scope import CONTROL_SCOPE
from dendrite_verify.theory_checks.prover.integrals import inner
from dendrite_verify.theory_checks.runner import catalogue
from dendrite_verify.theory_checks.runner.claims import Claim, Derivation
from dendrite_verify.theory_checks.runner.verification import check_claims
from dendrite_verify.theory_checks.shared import notation as n
from dendrite_verify.theory_checks.shared import run_quantities
from dendrite_verify.theory_checks.shared.energy_runs import Runs
from dendrite_verify.theory_checks.shared.evaluated_steps import conclusions_of
from dendrite_verify.theory_checks.shared.proof_measurer import ProofMeasurer
from dendrite_verify.theory_checks.shared.run_values import RunValues
from dendrite_verify.theory_checks.shared.step_checks import hold_to_steps

PROOFS = [claim for claim in catalogue.select() if isinstance(claim, Derivation)]
ENERGY_CLAIMS = ["phase.energy", "potential.energy", "concentration.energy"]
SHORT = {"time.end": 3 / 64, "domain.cells": [5, 4]}


def measured(case):
    return run_norms(case, measurer=ProofMeasurer)


def test_the_baseline_has_a_slack_for_every_step_that_a_run_can_be_held_to():
    baseline = load_results(ROOT / "reports" / "baseline")
    count = 0
    for proof in PROOFS:
        slacks = {int(step.label): step.slack for step in baseline[proof.id].steps}
        with_slack = {number for number, slack in slacks.items() if slack is not None}
        assert with_slack == {conclusion.step for conclusion in conclusions_of(proof)}
        assert all(0 <= slacks[number] <= 1 for number in with_slack)
        if proof.paper in ("Lemma 3.6", "Lemma 3.9", "Lemma 3.10"):
            assert with_slack == set(slacks)
        if with_slack:
            row = f"| {proof.paper} | `"
            (line,) = [x for x in (ROOT / "docs/proofs.md").read_text().splitlines() if row in x]
            assert f"| {len(with_slack)} of {len(slacks)} |" in line
        count += len(with_slack)
    assert count >= 60


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"domain.degree": 2},
        {"domain.mass": "consistent"},
        {"domain.size": [300, 20], "initial.u": "0.5 + 0.4*cos(x/50)", "initial.c": "1e4"},
        {"initial.u": "0", "initial.c": "0", "model.C1": 0, "model.C2": 0},
        {"model.delta": 0, "model.sigma_metal": 1e7, "model.D_metal": 1e-6},
    ],
    ids=["lumped", "P2", "consistent", "large", "at rest", "contrast"],
)
def test_a_true_run_meets_every_step(changes):
    run, finding = measured(small(SHORT | changes)), Finding()
    for proof in PROOFS:
        hold_to_steps(finding, proof, [run])
    assert finding.met and len(finding.conditions) > 90, finding.witness


def test_each_term_of_an_integrand_gets_the_schemes_own_rule():
    """The source has a term with a gradient and one without. No one rule fits both."""
    values = RunValues(measured(small(SHORT)))
    conduction = values(inner(n.sigma * n.grad_phi, n.grad_phi))
    assert values(inner(n.source, n.phi)) == pytest.approx(conduction, rel=1e-11)


def test_a_gronwall_factor_that_overflows_fails_nothing():
    still = {"model.C1": 0, "model.C2": 0, "domain.cells": [2, 2], "time.step": 0.49}
    run = measured(small(still | {"time.end": 0.49 * 1600}))
    (claim,) = catalogue.select(["concentration.energy"])
    assert claim.check(Runs([run])).met


def test_a_step_that_a_run_violates_fails_the_numerical_claim_and_names_the_run(monkeypatch):
    """The runs get a conductivity that is not the solver's, and that is below its lower bound."""

    def too_low(value, model):
        return constitutive.conductivity(value(n.u), model) / 2

    monkeypatch.setitem(run_quantities.COEFFICIENTS, n.sigma, too_low)
    chosen = catalogue.select(["proof.lemma-3-7", "potential.well-posed"])
    results = check_claims(chosen, Scope(small(SHORT)), workers=1, controls=False)
    runs, proof = results["potential.well-posed"], results["proof.lemma-3-7"]
    assert (runs.verdict, proof.verdict) == ("fails", "derived")
    assert runs.witness.startswith("left/right: step 2: ")
    assert "on run case, τ = 0.01562, time step" in runs.witness
    assert [step.label for step in proof.steps if step.slack < 0] == ["2"]
    write_reports(results, ".")
    assert "A run violates this" in Path("report.md").read_text()


def test_the_slack_is_stored_and_printed_beside_its_step():
    verify(small(SHORT), only=["proof.lemma-3-9", "potential.energy", "proof.lemma-4-2"], out=".")
    stored = {
        claim["id"]: claim for claim in json.loads(Path("results.json").read_text())["claims"]
    }
    assert all(step["slack"] is None for step in stored["proof.lemma-4-2"]["steps"])
    results = load_results(".")
    table = results["potential.energy"].finding.tables["slack"].set_index("inequality")
    for step in results["proof.lemma-3-9"].steps:
        rows = table[table.index == f"step {step.label}"]
        assert step.slack == (rows.min(axis=None) if len(rows) else 0)
    report = Path("report.md").read_text()
    assert report.count("Slack on the runs: ") == 11 and ", a factor of " in report


def test_a_run_outside_the_hypotheses_gives_no_step_a_slack():
    case = small(SHORT | {"model.delta": 0.1})
    results = verify(case, only=["proof.lemma-3-7", "proof.lemma-3-9", "potential.*"])
    assert results["potential.energy"].verdict == "not-applicable"
    assert results["potential.well-posed"].verdict == "holds"
    assert {step.slack for result in results.claims for step in result.steps} == {None}


def test_a_p2_field_that_leaves_its_range_between_the_nodes_fails_no_claim_on_one_step():
    plateau = {"domain.degree": 2, "initial.u": "min(1, 8*x)", "time.end": 1 / 64, "model.a0": 1}
    case = small(SHORT | plateau)
    run = measured(case)
    assert run.states.u_min.min() >= 0 and run.states.u_max.max() <= 1
    unfiltered = Finding()
    hold_to_steps(unfiltered, catalogue.select(["proof.theorem-3-2"])[0], [run])
    assert unfiltered.met is False
    assert verify(case, only="step.unique")["step.unique"].verdict == "holds"


@pytest.mark.parametrize("claim", catalogue.select(ENERGY_CLAIMS), ids=lambda claim: claim.id)
def test_one_control_breaks_an_identity_and_the_other_only_bounds(claim):
    def violated(control):
        finding = claim.check(carry_out(control.evidence(CONTROL_SCOPE), workers=1))
        assert any(each.name.startswith("identity") for each in finding.conditions)
        return {each.name.split(":")[0] for each in finding.conditions if not each.met}

    (too_small,) = claim.further_controls
    assert "identity" in violated(claim.control)
    assert violated(too_small) == {"left/right"}
    # With the true constants, the control's own run passes.
    runs = carry_out(too_small.evidence(CONTROL_SCOPE), workers=1)
    assert claim.check(Runs(runs.single)).met


def test_the_controls_of_the_constants_loosen_the_formulas_that_the_runs_are_held_to():
    (result,) = verify(only="instrument.constants").claims
    assert (result.verdict, result.control) == ("holds", "caught")
    assert result.control_witness.startswith("share reached: R_max for C₁ = 1000")
    (loose_field,) = result.further_controls
    assert loose_field.outcome == "caught" and "τΣ‖φ‖₁²" in loose_field.witness


def test_a_claim_fails_if_it_misses_a_further_control():
    def check(value):
        finding = Finding()
        finding.at_most("the value", value, 1)
        return finding

    claim = Claim(
        id="mine",
        statement="",
        evidence=lambda _: 0,
        check=check,
        control=Control("it is 2", lambda _: 2),
        further_controls=(Control("it is 1", lambda _: 1),),
    )
    (result,) = check_claims([claim], Scope(small())).claims
    assert result.verdict == "fails" and "its control in which it is 1" in result.witness
    caught = replace(claim, further_controls=(Control("it is 3", lambda _: 3),))
    results = check_claims([caught], Scope(small()))
    write_reports(results, ".")
    assert load_results(".")["mine"].further_controls == results["mine"].further_controls
    assert "It must also fail if it is 3. It does fail" in Path("report.md").read_text()
