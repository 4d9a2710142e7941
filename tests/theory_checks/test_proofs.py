"""A proof must not go through with a wrong step, nor take what it does not have."""

from dataclasses import replace
from pathlib import Path

import pytest
import sympy as sp
from support import small

from dendrite_verify import Control, Scope
from dendrite_verify.rendering.writing import write_reports
from dendrite_verify.solver.model import bounds
from dendrite_verify.theory_checks import lemma_3_6_phase_energy as lemma_3_6
from dendrite_verify.theory_checks.prover import exact, smt, textbook
from dendrite_verify.theory_checks.prover.facts import EarlierSteps, Sentence, at_most, equals
from dendrite_verify.theory_checks.prover.integrals import inner, integral
from dendrite_verify.theory_checks.runner import catalogue
from dendrite_verify.theory_checks.runner.verification import check_claims
from dendrite_verify.theory_checks.shared import notation as n
from dendrite_verify.theory_checks.shared.declarations import proof
from dendrite_verify.theory_checks.shared.formulas import Formulas

PAIRING = inner(n.v, n.w)
RATES = n.summed(n.du2)
SMALL = at_most(n.du2, 1)


def result_of(claim):
    return check_claims([claim], Scope(small()), controls=False).claims[0]


def outcome(list_steps, rests_on=(), assumes=(), gives=()):
    """The result of a proof that consists of these steps."""
    unused = Control("nothing", lambda _: Formulas())

    @proof("mine", statement="", rests_on=rests_on, control=unused, assumes=assumes, gives=gives)
    def mine(steps, _):
        list_steps(steps)

    return result_of(mine)


def young(weight):
    """A step that claims 2(v, w) ≤ 4‖v‖² + weight·‖w‖², which is true from the weight 1/4 on."""
    conclusion = at_most(2 * PAIRING, 4 * n.v2 + weight * n.w2)
    return lambda steps: steps.integrate("", conclusion, squares={2 * n.v - n.w / 2: 1})


def summing(bound, using=(SMALL,)):
    """An induction that claims τΣ‖d_τu‖² ≤ bound. With SMALL, the best bound is the time."""
    return lambda steps: steps.induct("", at_most(RATES, bound), dict.fromkeys(using, n.tau))


@pytest.mark.parametrize(
    ("steps", "verdict", "witness"),
    [
        (young(sp.Rational(1, 4)), "derived", ""),
        (young(sp.Rational(249, 1000)), "fails", "step 1: false, counterexample v = "),
        (summing(n.t), "derived", ""),
        (summing(n.t * sp.Rational(99, 100)), "fails", "counterexample"),
        # The step of the induction is right, and its start is not.
        (summing(n.t - 1), "fails", "counterexample"),
        # A true fact that this proof does not have.
        (summing(n.t, [at_most(n.du2, 1)]), "fails", "counterexample"),
        (summing(n.t + n.du2), "inconclusive", "no value at k = 0"),
        # A premise turned round by a negative weight.
        (lambda s: s.certify("", at_most(1, n.du2), {SMALL: -1}), "fails", "counterexample"),
        # True, but not by this certificate: that is no refutation.
        (lambda s: s.certify("", at_most(n.du2, 2), {SMALL: 3}), "inconclusive", "no certificate"),
        (lambda s: s.certify("", equals(n.du2, 1), [SMALL]), "inconclusive", "cannot follow"),
        # True of the integrands, and false of the integrals.
        (lambda s: s.integrate("", at_most(n.v2 * n.w2, PAIRING**2)), "inconclusive", "not linear"),
        (
            lambda s: s.integrate("", at_most(2 * PAIRING, n.v2 + n.w2 + 1)),
            "inconclusive",
            "linear",
        ),
        # A bound on an integral is no bound on its integrand.
        (lambda s: s.integrate("", at_most(n.du2, n.volume), [SMALL]), "fails", "counterexample"),
        (
            lambda s: s.cite(textbook.SOBOLEV, "", Sentence("so"), by=[n.BOX]),
            "fails",
            "Lipschitz domain",
        ),
        (lambda s: s.argue("", Sentence("so"), using=[n.DATA]), "fails", "no step supplies"),
        (
            lambda s: s.recall(lemma_3_6.phase_estimates, lemma_3_6.RATES),
            "inconclusive",
            "not give",
        ),
    ],
)
def test_a_step_goes_through_only_if_it_is_right(steps, verdict, witness):
    result = outcome(steps, assumes=(SMALL, EarlierSteps((SMALL,))))
    assert result.verdict == verdict and witness in result.witness


@pytest.mark.parametrize(
    ("premise", "conclusion", "weight"),
    [
        (equals(n.lift_drift, 0), equals(0, 1), -1 / n.lift_drift),
        (at_most(n.M, 0), at_most(1, 0), 1 / n.M),
    ],
)
def test_no_certificate_divides_by_what_may_be_zero(premise, conclusion, weight):
    result = outcome(lambda s: s.certify("", conclusion, {premise: weight}), assumes=(premise,))
    assert result.verdict == "inconclusive" and "may be 0" in result.witness


def test_a_tested_equation_is_the_weak_form_with_that_function():
    rate, flux, reaction = inner(n.du, n.v), inner(n.F(n.grad_u), n.grad_v), inner(n.R, n.v)

    def tested(sign):
        conclusion = equals(rate + flux, sign * reaction)
        return lambda steps: steps.test("", n.PHASE, n.v, conclusion)

    assert outcome(tested(1), assumes=(n.PHASE,)).verdict == "derived"
    assert outcome(tested(-1), assumes=(n.PHASE,)).verdict == "fails"
    assert outcome(tested(1)).verdict == "fails"


def test_a_lemma_is_recalled_only_under_its_hypotheses():
    source = lemma_3_6.phase_estimates

    def list_steps(steps):
        steps.recall(source, lemma_3_6.RATES)

    assert outcome(list_steps, rests_on=[source], assumes=n.AFTER_PHASE).verdict == "derived"
    result = outcome(list_steps, rests_on=[source], assumes=n.STANDING)
    assert result.verdict == "fails" and "the hypotheses of proof.lemma-3-6" in result.witness


@pytest.mark.parametrize("other", [integral("(v, w)", n.v * n.u), integral("(v, w)", n.v**2)])
def test_a_name_has_one_meaning_within_a_proof(other):
    def list_steps(steps):
        young(sp.Rational(1, 4))(steps)
        steps.certify("", at_most(other, other + 1))

    result = outcome(list_steps)
    assert result.verdict == "inconclusive" and "$(v, w)$ has two meanings" in result.witness


def test_two_proofs_may_give_one_name_different_meanings():
    for integrand in (n.v**2, n.w**2):
        non_negative = at_most(0, integral("N", integrand))
        assert outcome(lambda s, fact=non_negative: s.integrate("", fact)).verdict == "derived"


def test_a_name_has_one_meaning_inside_a_sum_too():
    other = n.summed(integral(n.du2.name, n.v**2))
    result = outcome(lambda s: s.certify("", at_most(0, other + n.du2)))
    assert result.verdict == "inconclusive" and "two meanings" in result.witness


def test_sympys_cache_keeps_two_meanings_of_a_name_apart():
    for integrand in (n.v**2, n.w**2):
        (found,) = (2 * integral("N", integrand) + 1).expand().free_symbols
        assert found.meaning.integrand == integrand


def test_a_step_lists_no_premise_that_the_proof_lacks_even_if_it_could_do_without():
    result = outcome(lambda s: s.certify("", at_most(0, n.du2), {SMALL: 0}))
    assert result.verdict == "fails" and "no step supplies" in result.witness


def proof_of(name):
    (claim,) = catalogue.select([f"proof.{name}"])
    return result_of(claim)


def label_of(result, text):
    (label,) = [premise.label for premise in result.premises if text in premise.text]
    return label


def test_the_report_gets_the_weights_the_squares_and_the_substitutions():
    result = proof_of("lemma-3-10")
    algebra = {step.label: step.algebra for step in result.steps}
    assert algebra["6"] == (
        r"Add these: step 1 times $2 \tau$; step 2; step 3 times $2 \tau$; step 4 times $\tau$; "
        r"step 5 times $\tau$."
    )
    assert r"0 \le \frac{1}{D_{\min}} |D_1 E^k + D_{\min} \nabla c^k|^2" in algebra["5"]
    assert f"Substitute {label_of(result, '$K_c = ')}." in algebra["10"]
    assert all(step.algebra for step in result.steps if step.kind == "certified")
    notation = [premise.text for premise in result.premises if premise.source == "notation"]
    assert r"$D_{\min} > 0$ is the least diffusivity" in notation
    # The index of a sum is not its limit.
    assert r"\sum_{i=1}^k \|c^i\|^2" in result.steps[11].conclusions[0]


def test_the_report_says_at_which_vectors_a_general_fact_is_used():
    convex = proof_of("lemma-3-6").steps[7]
    assert r"at $p = \nabla u^k$ and $q = \nabla u^{k-1}$" in convex.algebra


@pytest.mark.parametrize(
    ("name", "step", "premise"),
    [
        ("lemma-3-3", 1, r"$- M \le m \le M$"),
        ("lemma-3-10", 9, r"$t_k \le T$"),
        ("theorem-2-8", 3, "(3.1b): "),
    ],
)
def test_a_cited_or_argued_step_lists_what_it_needs(name, step, premise):
    result = proof_of(name)
    (label,) = [each.label for each in result.premises if each.text.startswith(premise)]
    assert label in result.steps[step - 1].uses


def test_the_compactness_lemma_defines_its_interpolants_and_concludes_all_its_limits():
    (claim,) = catalogue.select(["proof.lemma-4-2"])
    given = " ".join(fact.text for fact in claim.gives)
    for limit in (r"weakly* in $L^\infty(Q)$", r"c^-, \hat c \rightharpoonup c", r"\phi^-"):
        assert limit in given
    result = result_of(claim)
    assert label_of(result, "$u^+(t) = u^k$")
    assert all("6" in step.uses for step in result.steps[6:])


def test_the_theorem_defines_its_symbols_and_says_what_it_does_not_cover():
    statement = proof_of("theorem-2-8").statement
    for definition in ("g(u) =", "h(u) =", "D(u) =", "m(c) =", "D_1(u,c) =", "a(p) =", "cut off"):
        assert definition in statement
    assert "does not cover the model of the paper's simulations" in statement


def test_no_proof_is_derived_if_a_claim_beneath_it_fails():
    cut_offs, *above = catalogue.select(
        ["constitutive.cut-offs", "constitutive.bounds", "proof.lemma-3-6", "proof.lemma-3-9"]
    )
    broken = replace(cut_offs, evidence=cut_offs.control.evidence)
    unrelated = catalogue.select(["proof.lemma-2-5"])
    results = check_claims([broken, *above, *unrelated], Scope(small()), controls=False)
    verdicts = dict(zip(results.table()["id"], results.table()["verdict"], strict=True))
    assert verdicts == {
        "constitutive.cut-offs": "fails",
        "constitutive.bounds": "proved",
        "proof.lemma-3-6": "inconclusive",
        "proof.lemma-3-9": "inconclusive",
        "proof.lemma-2-5": "derived",
    }
    assert "rests on constitutive.cut-offs" in results["proof.lemma-3-9"].witness
    write_reports(results, ".")
    rows = [line for line in Path("report.md").read_text().splitlines() if line.startswith("|")]
    (row,) = [line for line in rows if "derived" in line]
    assert "Lemma 2.5" in row


def test_a_proof_must_reach_its_statement():
    result = outcome(young(sp.Rational(1, 4)), gives=(SMALL,))
    assert result.verdict == "fails" and "the statement is reached" in result.witness


@pytest.mark.parametrize(
    ("name", "claim_id"),
    [
        ("rate_bound", "proof.lemma-3-6"),
        ("field_bound", "proof.lemma-3-9"),
        ("drift_bound", "proof.lemma-3-9"),
        ("energy_bound", "proof.lemma-3-10"),
    ],
)
def test_the_proofs_end_in_the_constants_that_runs_are_held_to(name, claim_id):
    true = getattr(bounds, name)
    (claim,) = catalogue.select([claim_id])
    assert getattr(claim.evidence(Scope(small())), name) is true
    too_small = Formulas(**{name: lambda *data: true(*data) * 99 / 100})
    result = result_of(replace(claim, evidence=lambda _: too_small))
    assert result.verdict == "fails" and "counterexample" in result.witness
    assert [step.kind for step in result.steps if not step.met] == ["certified"]


def test_a_proof_is_about_the_solvers_own_formulas():
    (claim,) = catalogue.select(["proof.lemma-3-3"])
    unsplit = Formulas(split_reaction=lambda s, _, m: m * Formulas().h_prime(s))
    assert "counterexample" in claim.check(unsplit).witness


def test_a_prover_that_certifies_everything_is_caught_by_z3(monkeypatch):
    monkeypatch.setattr(exact, "violation", lambda _: None)
    result = outcome(young(sp.Rational(1, 5)))
    assert result.verdict == "fails"
    assert "step 1 is certified here, and certificates/proof.mine.01.smt2 sat" in result.witness


def test_a_certificate_that_z3_cannot_decide_is_inconclusive(monkeypatch):
    monkeypatch.setattr(smt, "answer", lambda _: "unknown")
    assert outcome(young(sp.Rational(1, 4))).verdict == "inconclusive"
