"""How hypotheses, evidence and negative controls decide a verdict."""

from dataclasses import replace

import pytest
from support import small, small_dendrite

from dendrite_verify import (
    Claim,
    Control,
    Finding,
    InputError,
    Result,
    Results,
    Scope,
    register,
    simulate,
    verify,
)
from dendrite_verify.rendering import terminal
from dendrite_verify.solver.system.jobs import Plan, in_list
from dendrite_verify.studies.analysis.step_recorder import run_norms
from dendrite_verify.theory_checks.lemma_3_3_maximum_principle import RangeRuns
from dendrite_verify.theory_checks.runner import catalogue
from dendrite_verify.theory_checks.runner.verification import check_claims

PER_STEP = ["phase.max-principle", "step.unique", "concentration.conserved", "anisotropy.elliptic"]


@pytest.mark.parametrize(
    ("changes", "hypothesis", "still_apply"),
    [
        ({"model.delta": "1/15"}, "δ < 1/15", PER_STEP[2:3]),
        ({"time.step": "1/62", "time.end": "2/62"}, "τ < 1/(2 + 120M)", PER_STEP[2:]),
        ({"initial.u": "1.2*x"}, "0 ≤ u₀ ≤ 1", PER_STEP[2:]),
        ({"model.kind": "physical"}, "the analysed model", PER_STEP[2:]),
        ({"scheme": "lagged"}, "the Rothe scheme", PER_STEP[2:]),
        ({"domain.degree": 2}, "lumped P1", PER_STEP[1:]),
        ({"domain.mass": "consistent"}, "lumped P1", PER_STEP[1:]),
        ({"domain.finest": 0.05}, "a fixed box mesh", PER_STEP[3:]),
    ],
)
def test_a_broken_hypothesis_is_named_and_never_passed(changes, hypothesis, still_apply):
    for result in verify(small(changes), only=PER_STEP, workers=1).claims:
        if result.id in still_apply:
            assert result.verdict in ("holds", "proved")
        else:
            assert result.verdict == "not-applicable"
            assert hypothesis in result.witness
            assert result.finding.conditions


def test_the_theorems_do_not_apply_to_the_dendrite():
    results = verify(small_dendrite(7000), only=["limit.*", "phase.energy", "rate.time"], workers=1)
    assert {result.verdict for result in results.claims} == {"not-applicable"}
    assert results.ok


def test_an_unusual_admissible_case_passes():
    unusual = {
        "model": {"a0": 0.1, "delta": 0, "C1": 0.2, "C2": 0.7, "D_metal": 0.1, "sigma_metal": 9},
        "domain": {"size": [2, 0.5], "cells": [10, 4]},
        "initial": {"u": "sin(pi*x/4)^2", "c": "0.5 + 1.5*cos(pi*x)"},
    }
    results = verify(small(unusual), only=["phase.*", "potential.*", "conc*", "limit.*"], workers=1)
    assert [(r.id, r.witness) for r in results.claims if r.verdict != "holds"] == []


def test_a_state_at_rest_shows_no_rate():
    at_rest = small({"initial.u": 0, "initial.c": 1, "time.end": 4 / 64})
    results = verify(at_rest, only=["rate.time", "*.energy", "limit.compact"], workers=1)
    assert [r.id for r in results.claims if r.verdict != "holds"] == ["rate.time"]
    assert (results["rate.time"].verdict, results.ok) == ("inconclusive", False)
    assert "round-off" in results["rate.time"].witness


def below_one(value):
    finding = Finding()
    finding.at_most("the value", value, 1, "here")
    return finding


CLAIM = Claim(
    id="mine",
    statement="",
    evidence=lambda _: 0,
    check=below_one,
    control=Control("2", lambda _: 2),
)
BLOW_UP = small({"scheme": "lagged", "time.step": 50, "time.end": 5000})


@pytest.mark.parametrize(
    ("changes", "verdict", "control", "witness"),
    [
        ({}, "holds", "caught", ""),
        ({"exact": True}, "proved", "caught", ""),
        ({"evidence": lambda _: 3}, "fails", "caught", "the value: 3, required ≤ 1, here"),
        ({"evidence": lambda _: float("nan")}, "fails", "caught", "nan"),
        ({"control": Control("0", lambda _: 0)}, "fails", "missed", "did not fail on its control"),
        ({"evidence": lambda _: "text"}, "inconclusive", "caught", "TypeError"),
        ({"check": lambda _: Finding()}, "inconclusive", "missed", "no condition"),
        ({"evidence": lambda _: simulate(BLOW_UP)}, "inconclusive", "caught", "broke down"),
    ],
)
def test_the_verdict_follows_from_the_check_and_its_control(changes, verdict, control, witness):
    (result,) = check_claims([replace(CLAIM, **changes)], Scope(small())).claims
    assert (result.verdict, result.control) == (verdict, control)
    assert witness in result.witness


def test_a_claim_is_refused_if_it_is_malformed():
    with pytest.raises(InputError, match="needs a control"):
        replace(CLAIM, control=None)
    with pytest.raises(InputError, match="claim id"):
        replace(CLAIM, id="../up")
    with pytest.raises(InputError, match="already"):
        register(replace(CLAIM, id="phase.energy"))
    with pytest.raises(InputError, match="not a claim"):
        register(replace(CLAIM, rests_on=("nothing",)))


def test_every_claim_rests_on_claims_that_exist():
    claims = catalogue.select()
    assert {name for claim in claims for name in claim.rests_on} <= {claim.id for claim in claims}


@pytest.mark.parametrize("value", [float("nan"), float("inf"), -float("inf")])
def test_no_condition_is_met_by_a_value_that_is_not_finite(value):
    finding = Finding()
    finding.at_least("at least", value, 0)
    finding.at_most("at most", value, 0)
    finding.require("an order", True, value)
    assert [condition.met for condition in finding.conditions] == [False] * 3


def run_with_a_nan(case, attribute):
    run = run_norms(case)
    getattr(run.states, attribute)[3] = float("nan")
    return run


@pytest.mark.parametrize("attribute", ["u_min", "u_max"])
def test_a_nan_at_one_step_of_the_evidence_fails_the_claim(attribute):
    plan = in_list([Plan.of(run_with_a_nan, small(), attribute)]).then(RangeRuns)
    (claim,) = catalogue.select(["phase.max-principle"])
    (result,) = check_claims([replace(claim, evidence=lambda _: plan)], Scope(small()), 1).claims
    assert result.verdict == "fails"
    assert f"{attribute} is nan in row 3" in result.witness


@pytest.mark.parametrize(
    ("met", "said"),
    [(True, "met all the same"), (False, "Not met on this case: "), (None, "Undecided on this")],
)
def test_the_terminal_says_what_a_claim_that_does_not_apply_has_found(met, said):
    finding = Finding()
    finding.require("the residual is small", met, witness="at step 3")
    result = Result(
        id="mine", verdict="not-applicable", control="caught", witness="needs P1", finding=finding
    )
    printed = terminal.verdicts(Results(claims=(result,), case={}, versions={}))
    assert "needs P1. " in printed and said in printed
    assert ("at step 3" in printed) == (met is not True)
