"""Whatever the checker accepts is true, on random fields at a few points and time steps.

A careless author writes the proofs. Each step looks right, but may have a weight of the wrong sign,
a definition that belies its declaration, or a premise that holds at the last step only. The value
of every quantity is worked out here in exact arithmetic, from how it was made, and without the
prover's own records of its meaning.
"""

import os
from collections import Counter
from types import SimpleNamespace

import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from dendrite_verify.theory_checks.prover import checker
from dendrite_verify.theory_checks.prover.definitions import Definitions
from dendrite_verify.theory_checks.prover.facts import (
    EarlierSteps,
    WeakForm,
    Within,
    at_most,
    bounded,
    equals,
)
from dendrite_verify.theory_checks.prover.integrals import inner, integral
from dendrite_verify.theory_checks.prover.obligations import NON_NEGATIVE, REAL, UNIT
from dendrite_verify.theory_checks.prover.proofs import Proof
from dendrite_verify.theory_checks.prover.quantities import (
    H1,
    IllFormedError,
    Space,
    constant,
    field,
    positive_constant,
    step_value,
    vector_field,
)
from dendrite_verify.theory_checks.prover.sequences import (
    initial,
    previous,
    recursive_sequence,
    running_sum,
)
from dendrite_verify.theory_checks.prover.vectors import gradient

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 600))
# The domain is two points with the measure 1/2 each. A gradient is the value at the second less
# that at the first, and the functions of V vanish at the first.
POINTS = (0, 1)
V = Space.V
LAST_STEP = 3
STEPS = range(1, LAST_STEP + 1)
HALF = sp.S.Half


class World:
    """Some quantities, with the value of each at every point and time step."""

    def __init__(self, random):
        self.random = random
        self.values = {}
        self.definitions = {}
        self.tau = self.given(positive_constant("tau"), [HALF, 2], with_k=False, with_x=False)
        self.time = self.sequence(1, self.tau, 0, NON_NEGATIVE)
        self.pool = [
            self.tau,
            self.given(constant("a"), [-2, 0, 1], with_k=False, with_x=False),
            self.given(constant("b", within=NON_NEGATIVE), [0, 0, 3], with_k=False, with_x=False),
            self.given(step_value("N"), [-1, 0, 2], with_x=False),
            self.given(field("f", space=H1, initial_space=H1), [-2, -1, 0, 1, 3]),
            self.given(field("g", within=UNIT), [0, HALF, 1]),
        ]

    def at(self, formula, k, x):
        assert k >= 0, "there is no step −1"
        formula = sp.S(formula)
        return formula.xreplace({each: self.values[each](k, x) for each in formula.free_symbols})

    def is_true(self, relation, k):
        for x in POINTS:
            left, right = self.at(relation.left, k, x), self.at(relation.right, k, x)
            if not (left.is_Rational and right.is_Rational):
                return False
            if relation.is_absolute:
                left = abs(left)
            if left > right or (relation.is_equation and left != right):
                return False
        return True

    def given(self, quantity, choices, with_k=True, with_x=True):
        table = [[sp.S(self.random.choice(choices)) for _ in POINTS] for _ in range(LAST_STEP + 1)]
        return self.known(quantity, lambda k, x: table[k if with_k else 0][x if with_x else 0])

    def known(self, quantity, value):
        if quantity.is_Symbol:
            self.values.setdefault(quantity, value)
        return quantity

    def name(self):
        """A new name, or now and then one that is taken."""
        return "K" if self.random.random() < 0.15 else f"K_{{{len(self.values)}}}"

    def defined(self, make, formula, within):
        quantity = make(self.name(), within=within, equal_to=sp.S(formula))
        self.definitions[quantity] = formula
        return self.known(quantity, lambda k, x: self.at(formula, k, x))

    def integral_of(self, formula, in_time=False):
        def over_the_domain(k):
            return sum(self.at(formula, k, x) for x in POINTS) / 2

        def value(k, _):
            if not in_time:
                return over_the_domain(k)
            return self.at(self.tau, k, 0) * sum(map(over_the_domain, range(1, k + 1)))

        return self.known(integral(self.name(), formula, in_time=in_time), value)

    def sum_of(self, term):
        def value(k, x):
            return self.at(self.tau, k, x) * sum(self.at(term, i, x) for i in range(1, k + 1))

        return self.known(running_sum(term, self.tau), value)

    def sequence(self, factor, increment, start, within):
        def value(k, x):
            if k == 0:
                return self.at(start, 0, x)
            return self.at(factor, k, x) * value(k - 1, x) + self.at(increment, k, x)

        made = recursive_sequence(self.name(), lambda old: factor * old + increment, start, within)
        return self.known(made, value)

    def before(self, quantity):
        return self.known(previous(quantity), lambda k, x: self.at(quantity, k - 1, x))

    def at_start(self, quantity):
        return self.known(initial(quantity), lambda k, x: self.at(quantity, 0, x))

    def formula(self):
        one, other = self.random.choice(self.pool), self.random.choice(self.pool)
        plain = [one, one, one**2, -one, one * other, one + other, sp.S.One, sp.S(-1)]
        return self.random.choice([*plain, sp.Max(one, 0), 1 / one])

    def new_quantity(self):
        """Make a quantity of the others. What is declared of it may be false."""
        choice, formula = self.random.choice, self.formula
        within = choice([REAL, NON_NEGATIVE, NON_NEGATIVE, UNIT])
        makers = [
            lambda: self.defined(constant, formula(), within),
            lambda: self.defined(choice([step_value, field]), formula(), within),
            lambda: self.integral_of(formula(), in_time=choice([False, False, True])),
            lambda: self.sum_of(choice(self.pool)),
            lambda: self.sequence(formula(), choice([0, formula()]), choice([0, 1, 2, -1]), within),
            lambda: self.before(choice(self.pool)),
        ]
        quantity = choice(makers)()
        self.pool.append(quantity)
        return quantity


class Author:
    """Writes one step at a time. Each method returns a function that adds the step to a proof."""

    def __init__(self, world):
        self.world = world
        self.random = world.random
        self.assumed = []
        self.at_earlier_steps = []
        self.concluded = []

    def hypothesis(self, quantity):
        """Assume the best constant bound on a quantity, at the last step alone or at all steps."""
        always = self.random.random() < 0.6
        steps = STEPS if always else [LAST_STEP]
        values = [self.world.at(quantity, k, x) for k in steps for x in POINTS]
        if not all(value.is_Rational for value in values):
            raise IllFormedError("it divides by 0")
        fact = at_most(quantity, max(values))
        self.assumed.append(fact)
        if always:
            self.at_earlier_steps.append(fact)
        return fact

    def premise(self):
        inequalities = [each for each in self.concluded if not each.is_absolute]
        if inequalities and self.random.random() < 0.4:
            return self.random.choice(inequalities)
        return self.hypothesis(self.world.new_quantity())

    def weighted_sum(self):
        world, premise = self.world, self.premise()
        weight, base = world.formula(), world.formula()
        conclusion = at_most(weight * premise.left, weight * premise.right + base**2)
        return lambda proof: proof.certify("", conclusion, {premise: weight}, {base: 1})

    def both_sides_from_one(self):
        premise = self.premise()
        return lambda proof: proof.certify("", bounded(premise.left, premise.right), [premise])

    def declared_range(self):
        quantity = self.world.new_quantity()
        conclusion = self.random.choice([at_most(0, quantity), at_most(quantity, 1)])
        return lambda proof: proof.certify("", conclusion)

    def assumed_range(self):
        world = self.world
        quantity, end = world.new_quantity(), self.random.choice(world.pool)
        pairs = [(world.at(quantity, LAST_STEP, x), world.at(end, LAST_STEP, x)) for x in POINTS]
        if not all((value + limit).is_Rational for value, limit in pairs):
            raise IllFormedError("it divides by 0")
        gap = max(abs(value - limit) for value, limit in pairs)
        within = Within(quantity, end - gap, end + gap)
        self.assumed.append(within)
        conclusion = bounded(quantity - end, gap * self.random.choice([1, HALF]))
        return lambda proof: proof.certify("", conclusion, [within])

    def substitution(self):
        world = self.world
        within = self.random.choice([REAL, NON_NEGATIVE])
        quantity = world.defined(self.random.choice([constant, field]), world.formula(), within)
        factor = world.formula()
        conclusion = equals(factor * quantity, factor * world.definitions[quantity])
        return lambda proof: proof.certify("", conclusion, unfold=[quantity])

    def integration(self):
        """Integrate a premise times a factor, and take that factor out of the integrals."""
        world, premise = self.world, self.premise()
        factor = self.random.choice([world.formula(), world.new_quantity()]) ** 2
        in_time = self.random.random() < 0.4
        inside = world.integral_of(factor * premise.left, in_time)
        conclusion = at_most(inside, factor * world.integral_of(premise.right, in_time))
        return lambda proof: proof.integrate("", conclusion, {premise: factor})

    def summation(self):
        """Sum a premise over the steps, as if its right side were the same at each."""
        world, premise = self.world, self.premise()
        term = world.defined(step_value, premise.left, REAL)
        conclusion = at_most(world.sum_of(term), world.time * premise.right)
        return lambda proof: proof.induct("", conclusion, {premise: world.tau}, [term])

    def summation_of_a_constant(self):
        """Sum a quantity that is declared constant, and may not be."""
        world = self.world
        fixed = world.defined(constant, self.random.choice(world.pool), REAL)
        term = world.defined(step_value, world.definitions[fixed], REAL)
        conclusion = equals(world.sum_of(term), world.time * fixed)
        return lambda proof: proof.induct("", conclusion, unfold=[term, fixed])

    def summation_of_an_integral(self):
        """Sum an integral, as if it were the same at each step."""
        world = self.world
        term = world.integral_of(world.formula())
        conclusion = equals(world.sum_of(term), world.time * term)
        return lambda proof: proof.induct("", conclusion)

    def range_through_an_end(self):
        """Bound a constant by another, whose declared range would follow from that very bound."""
        world = self.world
        x = world.given(constant(world.name()), [0, 1, 2], with_k=False, with_x=False)
        end = world.defined(constant, self.random.choice([x**2, x**2, sp.S.One]), UNIT)
        within = Within(x, 0, end)
        if not all(world.is_true(each, LAST_STEP) for each in within.relations):
            raise IllFormedError("the hypothesis would be false")
        self.assumed.append(within)
        return lambda proof: proof.certify("", at_most(x, 1), [within])

    def telescoping(self):
        """Sum a bound on the change of a quantity. The bound at the start may be too small."""
        world = self.world
        quantity = self.random.choice([world.new_quantity(), *world.pool[3:6]])
        premise = self.hypothesis(quantity - world.before(quantity))
        steps = world.sequence(1, 1, 0, REAL)
        start = world.at_start(quantity) - self.random.choice([0, 0, 1])
        conclusion = at_most(quantity, start + steps * premise.right)
        return lambda proof: proof.induct("", conclusion, [premise])

    def absolute_value(self):
        world = self.world
        start = self.random.choice([0, 1, -1, -9])
        fixed, growing = world.sequence(1, 0, start, REAL), world.sequence(1, 0, 1, REAL)
        conclusion = bounded(start, growing) if self.random.random() < 0.5 else bounded(fixed, 1)
        return lambda proof: proof.induct("", conclusion)

    def testing(self):
        """Test a true weak form. The function may be unfit, and its gradient may be misstated."""
        world, choice = self.world, self.random.choice
        space = choice([H1, V])
        flux = world.given(vector_field(world.name()), [-1, 2])
        # With the factor 1/2 of the measure, (flux, ∇χ) is (flux₀ + flux₁)(χ₁ − χ₀)/2.
        at_boundary = 5 if space is V else 0

        def total(k):
            return sum(world.at(flux, k, x) for x in POINTS)

        density = world.known(
            field(world.name()), lambda k, x: -total(k) if x == 1 else total(k) + at_boundary
        )
        equation = WeakForm("", density, flux, space)
        self.assumed.append(equation)

        zero_at_first = world.known(field(world.name(), space=V), lambda k, x: sp.S(x * k))
        base = choice([world.pool[4], zero_at_first, zero_at_first])
        factor = choice([1, 2, world.tau, world.pool[3], world.pool[5]])
        function = factor * base + choice([0, 0, 1])
        stated = choice([factor, factor, 1])

        def against_gradient(k, _):
            slope = world.at(base, k, 1) - world.at(base, k, 0)
            return sum(world.at(flux * stated, k, x) for x in POINTS) * slope / 2

        second = world.known(inner(flux, stated * gradient(base)), against_gradient)
        conclusion = equals(world.integral_of(density * function) + second, 0)
        return lambda proof: proof.test("", equation, function, conclusion)


KINDS_OF_STEP = [
    Author.weighted_sum,
    Author.both_sides_from_one,
    Author.declared_range,
    Author.assumed_range,
    Author.substitution,
    Author.integration,
    Author.summation,
    Author.summation_of_a_constant,
    Author.summation_of_an_integral,
    Author.range_through_an_end,
    Author.telescoping,
    Author.absolute_value,
    Author.testing,
]


def is_accepted(author, steps):
    """Whether the checker accepts these steps, and the conclusion of the last."""
    proof = Proof()
    conclusions = [add(proof) for add in steps]
    assumes = (*author.assumed, EarlierSteps(tuple(author.at_earlier_steps)))
    statement = SimpleNamespace(assumes=assumes, gives=tuple(conclusions))
    found = checker.check(proof, statement, Definitions(None), {}).finding
    return found.met is True, conclusions[-1]


def test_nothing_that_is_accepted_is_false():
    outcomes = Counter()

    @settings(max_examples=EXAMPLES)
    @given(st.randoms(use_true_random=True))
    def write_a_proof(random):
        author = Author(World(random))
        kept = []
        for kind in random.sample(KINDS_OF_STEP, 6):
            before = list(author.assumed), list(author.world.pool)
            try:
                step = kind(author)
                accepted, conclusion = is_accepted(author, [*kept, step])
            except (IllFormedError, AssertionError):
                # The step could not even be written down, as with a value at step −1.
                accepted, conclusion = False, None
            if accepted:
                assert author.world.is_true(conclusion, LAST_STEP), conclusion.text
                outcomes[kind, "accepted"] += 1
                kept.append(step)
                author.concluded.append(conclusion)
                continue
            if conclusion is not None and is_false(author.world, conclusion):
                outcomes[kind, "false"] += 1
            # A refused quantity would spoil every later step.
            author.assumed, author.world.pool = before

    write_a_proof()
    # The test would be empty if the checker refused everything, or if every step were true.
    for kind in KINDS_OF_STEP:
        assert outcomes[kind, "accepted"] >= 5, kind
        assert outcomes[kind, "false"] >= 2, kind


def is_false(world, conclusion):
    try:
        return not world.is_true(conclusion, LAST_STEP)
    except AssertionError:
        return True
