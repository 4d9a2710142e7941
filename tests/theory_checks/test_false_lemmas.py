"""False lemmas, each of which one rule of the checker must refuse.

Where there is a true lemma close by, it must be derived. So a refusal is for the reason given.
"""

import pytest
import sympy as sp
from support import small

from dendrite_verify import Control, Scope
from dendrite_verify.theory_checks import lemma_3_6_phase_energy as lemma_3_6
from dendrite_verify.theory_checks import remark_3_4_bounds as remark_3_4
from dendrite_verify.theory_checks import theorem_3_2_discrete_solution as theorem_3_2
from dendrite_verify.theory_checks.prover.facts import (
    EarlierSteps,
    Relation,
    WeakForm,
    Within,
    at_most,
    bounded,
    equals,
)
from dendrite_verify.theory_checks.prover.integrals import inner, integral, squared_norm
from dendrite_verify.theory_checks.prover.obligations import NON_NEGATIVE, UNIT
from dendrite_verify.theory_checks.prover.quantities import (
    IllFormedError,
    Space,
    constant,
    field,
    positive_constant,
    step_value,
)
from dendrite_verify.theory_checks.prover.sequences import previous, recursive_sequence, running_sum
from dendrite_verify.theory_checks.prover.vectors import (
    E_1,
    Dot,
    function_of_a_vector,
    gradient,
    indicator,
)
from dendrite_verify.theory_checks.runner.verification import check_claims
from dendrite_verify.theory_checks.shared import notation as n
from dendrite_verify.theory_checks.shared.declarations import proof
from dendrite_verify.theory_checks.shared.formulas import Formulas

RATES = lemma_3_6.rates
DIFFUSION = inner(n.D * n.grad_c, n.grad_c)
SMALL = at_most(n.du2, 1)


def lemma(goal, list_steps, assumes=(), rests_on=(), name="mine"):
    unused = Control("nothing", lambda _: Formulas())
    declare = proof(
        name, statement="", rests_on=rests_on, control=unused, assumes=assumes, gives=(goal,)
    )
    return declare(lambda steps, _: list_steps(steps, goal))


def results_of(*claims):
    return check_claims(claims, Scope(small()), controls=False).claims


def assert_refused(reason, *arguments, **keywords):
    (result,) = results_of(lemma(*arguments, **keywords))
    assert result.verdict in ("fails", "inconclusive")
    assert reason in result.witness


def assert_derived(*arguments, **keywords):
    (result,) = results_of(lemma(*arguments, **keywords))
    assert (result.verdict, result.witness) == ("derived", "")
    return result


def certify(using=(), **keywords):
    return lambda steps, goal: steps.certify("", goal, using, **keywords)


def integrate(using=(), **keywords):
    return lambda steps, goal: steps.integrate("", goal, using, **keywords)


def induct(using=(), **keywords):
    return lambda steps, goal: steps.induct("", goal, using, **keywords)


def tested_with(equation, function, **keywords):
    return lambda steps, goal: steps.test("", equation, function, goal, **keywords)


tested_with.__test__ = False


def test_1_a_sum_of_terms_of_either_sign_has_no_sign():
    loss, work = n.summed(inner(-n.c, n.c)), n.summed(inner(n.R, n.du))
    assert_refused("counterexample", at_most(0, loss), certify())
    assert_refused("counterexample", at_most(RATES, RATES + work), certify())
    assert_derived(at_most(RATES, RATES + n.summed(n.c2)), certify())


def test_2_a_definition_does_not_capture_the_constant_of_a_recalled_lemma():
    mine = constant("K_u", within=NON_NEGATIVE, equal_to=n.u2_start)

    def recall_and_unfold(steps, goal):
        steps.recall(lemma_3_6.phase_estimates, lemma_3_6.RATES)
        steps.certify("", goal, [lemma_3_6.RATES], unfold=[mine])

    context = {"assumes": n.AFTER_PHASE, "rests_on": [lemma_3_6.phase_estimates]}
    assert_refused("counterexample", at_most(RATES, n.u2_start), recall_and_unfold, **context)
    # Even a true conclusion is refused, since a reader would see one name for two constants.
    assert_refused("two meanings", at_most(RATES, lemma_3_6.K_u), recall_and_unfold, **context)


def test_3_a_definition_does_not_hide_the_time_step_from_an_induction():
    def by_induction(hidden):
        def list_steps(steps, goal):
            summed = steps.induct("", at_most(RATES, n.t * hidden), unfold=[hidden])
            steps.certify("", goal, [summed], unfold=[hidden])

        return list_steps

    goal = at_most(RATES, n.t * n.du2)
    assert_refused("varies with k", goal, by_induction(constant("K", equal_to=n.du2)))
    assert_refused("no value at k = 0", goal, by_induction(step_value("K", equal_to=n.du2)))


def test_4_a_definition_does_not_hide_the_point_from_an_integral():
    def through(hidden):
        def list_steps(steps, goal):
            outside = steps.integrate("", equals(hidden * n.grad_c2, DIFFUSION), unfold=[hidden])
            steps.certify("", goal, [outside], unfold=[hidden])

        return list_steps

    goal = equals(n.D * n.grad_c2, DIFFUSION)
    assert_refused("varies with x", goal, through(constant("w_0", equal_to=n.D)))
    assert_refused("not linear", goal, through(field("w_0", equal_to=n.D)))


def test_5_a_step_cannot_put_one_quantity_for_another():
    goal = at_most(n.grad_phi2, n.grad_u2)
    assert_refused("no definition", goal, integrate(unfold=[n.grad_phi]))
    trivial = at_most(Dot(n.grad_phi, n.grad_phi), Dot(n.grad_phi, n.grad_phi))
    using = [trivial.at({n.grad_phi: n.grad_u})]
    assert_refused("not stated for every", goal, integrate(using), assumes=(trivial,))


def test_6_a_sequence_must_start_and_stay_in_its_declared_range():
    def squares(start):
        return recursive_sequence("x_k", lambda before: before**2, start, UNIT)

    assert_refused("as declared: false", at_most(squares(2), 2), certify())
    assert_refused("as declared: false", at_most(squares(2), 2), induct())
    doubling = recursive_sequence("x_k", lambda before: 2 * before, 1, UNIT)
    assert_refused("as declared: false", at_most(doubling, 1), certify())
    assert_derived(at_most(squares(sp.S.Half), 1), certify())


def test_7_the_measure_of_a_level_set_changes_with_the_step_and_may_be_0():
    measure = integral("A", indicator(n.u, 0))
    assert_refused("counterexample", equals(n.summed(measure), n.t * measure), induct())
    assert_refused("may be 0", at_most(0, 1 / measure), certify())
    assert_derived(equals(n.summed(n.volume), n.t * n.volume), induct())


def test_8_an_induction_keeps_the_absolute_value_at_its_start():
    assert_refused("counterexample", bounded(-n.tau, 2 * n.t), induct())
    negative = recursive_sequence("x_k", lambda before: before, start=-2)
    assert_refused("counterexample", bounded(negative, 1), induct())
    assert_derived(bounded(-n.t, 2 * n.t), induct())


def test_9_a_test_function_has_its_own_gradient_in_every_component():
    rate, reaction = inner(n.du, n.u), inner(n.R, n.u)
    along_x = inner(n.F(n.grad_u), Dot(n.grad_u, E_1) * E_1)
    step = tested_with(n.PHASE, n.u)
    assert_refused("counterexample", equals(rate + along_x, reaction), step, assumes=(n.PHASE,))
    whole = inner(n.F(n.grad_u), n.grad_u)
    result = assert_derived(equals(rate + whole, reaction), step, assumes=(n.PHASE,))
    assert result.steps[0].algebra.startswith(r"Put $\chi = u^k$ and $\nabla\chi = \nabla u^k$")


def test_10_a_premise_of_one_step_cannot_be_summed():
    goal, step = at_most(RATES, n.t), induct({SMALL: n.tau})
    assert_refused("at the steps before", goal, step, assumes=(SMALL,))
    assert_derived(goal, step, assumes=(SMALL, EarlierSteps((SMALL,))))

    # Nor does it help that other facts hold at the earlier steps, or to pass through a step.
    def after_a_recall(steps, goal):
        steps.recall(theorem_3_2.discrete_solution, n.EARLIER_STEPS)
        again = steps.certify("", at_most(n.du2, 1), [SMALL])
        steps.induct("", goal, {again: n.tau})

    context = {"assumes": (*n.STANDING, SMALL), "rests_on": [theorem_3_2.discrete_solution]}
    assert_refused("at the steps before", goal, after_a_recall, **context)


@pytest.mark.parametrize(
    ("negative", "reason"),
    [
        (constant("K_9", within=NON_NEGATIVE, equal_to=-n.tau), "as declared: false"),
        (positive_constant("K_9", equal_to=-n.tau), "declared positive"),
    ],
)
def test_11_the_sign_of_a_defined_constant_is_proved_in_each_lemma_that_has_it(negative, reason):
    its_value = equals(negative, -n.tau)
    first = lemma(its_value, certify(unfold=[negative]), name="first")

    def use_it(steps, goal):
        steps.recall(first, its_value)
        steps.certify("", goal, {its_value: 1 / n.tau})

    second = lemma(at_most(1, 0), use_it, rests_on=[first])
    # The second is checked alone too, so that it cannot be refused merely for resting on the first.
    for result in (*results_of(first, second), *results_of(second)):
        assert result.verdict in ("fails", "inconclusive") and reason in result.witness


def test_12_two_sequences_of_one_name_are_not_one_sequence():
    def twice(steps, goal):
        slow = recursive_sequence("S_k", lambda before: before + n.tau, 0)
        fast = recursive_sequence("S_k", lambda before: before + 2 * n.tau, 0)
        one = steps.induct("", equals(slow, n.t))
        other = steps.induct("", equals(fast, 2 * n.t))
        steps.certify("", goal, {one: -1, other: 1})

    assert_refused("counterexample", equals(n.t, 0), twice)


def test_a_start_must_be_right_too():
    assert_refused("counterexample", at_most(n.t + 1, n.t), induct())


def test_a_bound_is_not_recalled_outside_its_hypotheses():
    source = remark_3_4.useful_inequalities

    def recall(steps, goal):
        steps.recall(source, goal)

    assert_refused("no step supplies", remark_3_4.DIFFUSIVE, recall, rests_on=[source])


def test_a_bound_on_an_integral_is_no_bound_at_a_point():
    assert_refused("counterexample", at_most(n.du**2, 1), certify([SMALL]), assumes=(SMALL,))


def test_a_fact_of_step_k_is_not_one_of_the_step_before():
    goal = at_most(n.u2_old, n.volume)
    assert_refused("counterexample", goal, integrate([n.IN_RANGE]), assumes=(n.IN_RANGE,))


def test_an_integral_over_time_needs_its_premises_at_all_steps():
    goal = at_most(squared_norm(n.u, in_time=True), integral("|Q|", 1, in_time=True))
    step = integrate([n.IN_RANGE])
    assert_refused("at the steps before", goal, step, assumes=(n.IN_RANGE,))
    assert_derived(goal, step, assumes=(n.IN_RANGE, n.EARLIER_STEPS))


def test_a_factor_of_step_k_does_not_leave_an_integral_over_time():
    goal = equals(n.t * integral("|Q|", 1, in_time=True), integral("I", n.t, in_time=True))
    assert_refused("not linear", goal, integrate())


def test_a_definition_does_not_hide_a_division_by_zero():
    inverse = constant("K", equal_to=1 / n.M)
    assert_refused("may be 0", equals(inverse * n.M, 1), certify(unfold=[inverse]))


def test_a_quantity_is_not_defined_by_itself():
    circular = constant("K", equal_to=lambda _: circular + 1)
    assert_refused("defined by itself", at_most(circular, circular - 1), certify(unfold=[circular]))


def test_a_test_function_must_meet_the_boundary_condition():
    goal = equals(inner(-n.source, 1), 0)
    assert_refused("need not lie in", goal, tested_with(n.POTENTIAL, 1), assumes=(n.POTENTIAL,))
    conserved = equals(inner(n.dc + n.du, 1), 0)
    assert_derived(conserved, tested_with(n.CONCENTRATION, 1), assumes=(n.CONCENTRATION,))


@pytest.mark.parametrize(
    "function",
    [n.D, n.u * n.c, n.c_old, indicator(n.u, 0) * n.u, field("z", equal_to=n.u * n.m)],
    ids=["a coefficient", "a product", "c at the start", "a jump", "a hidden product"],
)
def test_a_test_function_must_have_a_gradient(function):
    goal = equals(inner(n.du - n.R, function), 0)
    step = tested_with(n.PHASE, function)
    assert_refused("need not have a gradient", goal, step, assumes=(n.PHASE,))


def test_a_cut_off_has_a_gradient_only_where_it_is_not_cut():
    below = sp.Min(n.u, 0)
    others = inner(n.du - n.R, below)
    step = tested_with(n.PHASE, below)
    uncut = equals(others + inner(n.F(n.grad_u), n.grad_u), 0)
    assert_refused("counterexample", uncut, step, assumes=(n.PHASE,))
    cut = equals(others + inner(n.F(n.grad_u), gradient(below)), 0)
    assert_derived(cut, step, assumes=(n.PHASE,))


def test_an_arbitrary_vector_does_not_stand_in_an_integral():
    goal = equals(squared_norm(n.p), Dot(n.p, n.p) * n.volume)
    assert_refused("arbitrary vector", goal, integrate())


def test_a_certified_step_gives_no_range_and_a_plain_symbol_has_no_place():
    assert_refused("an inequality or an equation", Within(n.u, 5, 6), certify())
    assert_refused("plain symbol", at_most(0, sp.Symbol("x", positive=True)), certify())


def test_there_is_no_step_before_the_start():
    goal = at_most(n.u2_old, n.u2_old)
    assert_refused("no value at k = 0", goal, induct())
    assert previous(n.u2) == squared_norm(n.u_old)


def test_a_declared_range_does_not_prove_itself():
    x = constant("x")
    square = constant("K", within=UNIT, equal_to=x**2)
    below = Within(x, 0, square)
    assert_refused("as declared: false", at_most(x, 1), certify([below]), assumes=(below,))

    # Nor do two ranges prove each other.
    y = constant("y")
    other = constant("L", within=UNIT, equal_to=y**2)
    crossed = (Within(x, 0, other), Within(y, 0, square))
    assert_refused("as declared: false", at_most(x, 1), certify(crossed), assumes=crossed)
    in_range = Within(x, 0, 1)
    assert_derived(at_most(square, 1), certify(), assumes=(in_range,))


def test_a_quantity_is_checked_even_if_it_cancels():
    hidden = constant("K", equal_to=n.w)
    equation = WeakForm("(W)", 0, E_1, Space.V)
    goal = equals(inner(E_1, n.grad_w), 0)
    assert_refused("varies with x", goal, tested_with(equation, n.w - hidden), assumes=(equation,))
    negative = positive_constant("K", equal_to=-n.tau)
    assert_refused(
        "declared positive", equals(inner(negative, 1 / negative), n.volume), integrate()
    )


def test_a_proof_does_not_recall_itself():
    false = at_most(1, 0)
    earlier = lemma(false, certify())
    assert_refused(
        "its own statement", false, lambda s, goal: s.recall(earlier, goal), rests_on=[earlier]
    )


def test_only_a_relation_is_stated_for_all_vectors():
    x = constant("x")
    for_all = Within(x, 0, Dot(n.p, n.p))
    assert_refused("arbitrary vector", at_most(0, x), certify([for_all]), assumes=(for_all,))


def test_two_names_that_look_alike_are_one_name():
    one, two = constant("C_1", equal_to=1), constant("C_{1}", equal_to=2)
    assert_refused("two meanings", equals(one + 1, two), certify(unfold=[one, two]))
    assert_refused("two meanings", at_most(0, field(r"\chi") ** 2), certify())


def test_a_true_step_with_a_root_is_undecided_and_not_refuted():
    (result,) = results_of(lemma(at_most(0, sp.sqrt(n.tau)), certify()))
    assert (result.verdict, result.witness[:22]) == ("inconclusive", "step 1: no certificate")


def test_a_conclusion_that_is_only_recalled_is_printed():
    def recall(steps, goal):
        steps.recall(lemma_3_6.phase_estimates, goal)

    result = assert_derived(
        lemma_3_6.RATES, recall, assumes=n.AFTER_PHASE, rests_on=[lemma_3_6.phase_estimates]
    )
    assert result.premises[-1].text == lemma_3_6.RATES.text


def test_two_functions_do_not_share_a_name():
    other = function_of_a_vector("a", "another function")
    assert_refused("two meanings", at_most(0, other(E_1) ** 2 + n.a(E_1) ** 2), certify())


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: constant("z", within=(0, n.T)), "fixed ends"),
        (lambda: constant("z", within=(1, 0)), "fixed ends"),
        (lambda: constant("z", within=(0, 0.5)), "fixed ends"),
        (lambda: inner(n.u, 1 / n.u), "may be 0"),
        (lambda: inner(n.u, n.grad_u), "a vector and a number"),
        (lambda: Relation(n.u2, n.c2, is_equation=True, is_absolute=True), "absolute value"),
        (lambda: running_sum(n.u2, 1 + n.tau), "one positive constant"),
        (lambda: running_sum(n.u2, n.t), "one positive constant"),
        (lambda: integral("I", squared_norm(n.u, in_time=True), in_time=True), "inside another"),
        (lambda: n.summed(RATES), "a sum of sums"),
    ],
)
def test_what_would_mislead_cannot_be_written_down(make, reason):
    with pytest.raises(IllFormedError, match=reason):
        make()


def test_substituting_into_a_cut_off_does_not_change_its_value():
    """SymPy would drop the argument max(2, a) from the minimum."""
    a, b, c = constant("a", within=UNIT), constant("b", within=(5, 6)), constant("c", within=UNIT)
    inner_cut = constant("K", equal_to=sp.Max(b, sp.Min(1, c)))
    least = sp.Min(3, sp.Max(2, a), inner_cut)
    assert_refused("step 1", equals(least, 3), certify(unfold=[inner_cut]))
    assert_derived(equals(least, 2), certify(unfold=[inner_cut]))


def test_what_sympy_wrongly_calls_positive_may_be_0():
    may_be_0 = (n.M + 1) ** 2 - 1 + n.a(0) ** 2
    is_0 = at_most(may_be_0, 0)
    assert_refused("may be 0", at_most(1, 0), certify({is_0: 1 / may_be_0}), assumes=(is_0,))
    for quantity in (positive_constant("K", equal_to=may_be_0), integral("I", may_be_0)):
        assert_refused("", at_most(0, 1 / quantity), certify())


def test_hypotheses_that_are_given_as_a_generator_are_not_lost():
    weaker = at_most(n.du2, 2)
    first = lemma(weaker, certify([SMALL]), assumes=(each for each in [SMALL]), name="first")
    second = lemma(weaker, lambda steps, goal: steps.recall(first, goal), rests_on=[first])
    assert [result.verdict for result in results_of(first, second)] == ["derived", "fails"]


def test_two_proofs_do_not_recall_each_other_under_a_borrowed_name():
    false = at_most(1, 0)
    draft = lemma(at_most(0, 1), certify(), name="a")
    b = lemma(false, lambda steps, goal: steps.recall(a, goal), rests_on=[draft], name="b")
    a = lemma(false, lambda steps, goal: steps.recall(b, goal), rests_on=[b], name="a")
    assert {result.verdict for result in results_of(a, b)} == {"inconclusive"}


def test_a_definition_does_not_change_between_two_proofs():
    level = 1
    changing = constant("K", equal_to=lambda _: level)
    is_one = equals(changing, 1)
    first = lemma(is_one, certify(unfold=[changing]), name="first")
    assert results_of(first)[0].verdict == "derived"
    level = 2

    def use_it(steps, goal):
        steps.recall(first, is_one)
        steps.certify("", goal, [is_one], unfold=[changing])

    assert_refused("step 1", equals(1, 0), use_it, rests_on=[first])
