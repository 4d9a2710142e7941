"""How a step about integrals, a tested equation or an induction is reduced to algebra.

Z3 sees only the algebra that comes out, so these reductions are taken on trust.
"""

from dataclasses import replace
from functools import partial

import sympy as sp

from .cautious import substituted
from .definitions import Definitions
from .entailment import Entailment
from .facts import Relation, WeakForm, at_most, equals
from .integrals import Integral
from .obligations import Expression
from .printing import latex
from .proofs import ListedStep
from .quantities import (
    H1,
    Given,
    IllFormedError,
    Quantity,
    quantities_in,
    varies_with_k,
    varies_with_x,
)
from .sequences import Recursion, initial, previous
from .vectors import Dot, gradient, is_vector


def to_algebra(step: ListedStep, stated: Entailment, definitions: Definitions) -> list[Entailment]:
    """Reduce a certified step to entailments between numbers.

    Args:
        step: The step.
        stated: Its conclusion, with the premises and the squares that it has.
        definitions: What the quantities stand for.

    Returns:
        Entailments such that, if all hold, the conclusion follows from the premises.

    Raises:
        IllFormedError: If the step is not of the form that its rule needs.

    Example:
        >>> from dendrite_verify.theory_checks.prover.facts import at_most
        >>> from dendrite_verify.theory_checks.prover.integrals import squared_norm
        >>> from dendrite_verify.theory_checks.prover.proofs import Proof
        >>> from dendrite_verify.theory_checks.prover.quantities import field
        >>> proof = Proof()
        >>> stated = Entailment(proof.integrate("", at_most(0, squared_norm(field("f")))))
        >>> [pointwise] = to_algebra(proof.steps[0], stated, Definitions(None))
        >>> pointwise.conclusion.plain_text
        '0 ≤ f²'
    """
    conclusion = stated.conclusion
    stated = replace(stated, substitute=partial(definitions.unfolded, quantities=step.unfold))
    if step.rule == "integrate":
        return [replace(stated, conclusion=_between_integrands(conclusion))]
    if step.rule == "test":
        same = _tested(step.facts_used[0], step.test_function, conclusion, definitions)
        return [Entailment(same, substitute=stated.substitute)]
    if step.rule == "induct":
        # |left| ≤ right is two inductions.
        parts = [conclusion]
        if conclusion.is_absolute:
            parts = [at_most(sign * conclusion.left, conclusion.right) for sign in (1, -1)]
        inductions = [
            _induction(replace(stated, conclusion=part), step.unfold, definitions) for part in parts
        ]
        return [case for induction in inductions for case in induction]
    return [stated]


def needs_earlier_steps(step: ListedStep) -> bool:
    """Tell whether a step uses its premises at the time steps before k too.

    Args:
        step: A certified step.

    Returns:
        True for an induction, and for a step that integrates over time.

    Example:
        >>> from dendrite_verify.theory_checks.prover.facts import at_most
        >>> from dendrite_verify.theory_checks.prover.proofs import Proof
        >>> proof = Proof()
        >>> _ = proof.induct("", at_most(0, 1))
        >>> needs_earlier_steps(proof.steps[0])
        True
    """
    if step.rule in ("integrate", "test"):
        return any(each.meaning.in_time for each in _integrals_in(*step.gives[0].numbers))
    return step.rule == "induct"


def _integrals_in(*expressions: Expression) -> list[Quantity]:
    return [each for each in quantities_in(*expressions) if isinstance(each.meaning, Integral)]


def _between_integrands(relation: Relation) -> Relation:
    """The relation at a point that gives this one, when it is integrated."""
    integrals = _integrals_in(*relation.numbers)
    regions = {each.meaning.in_time for each in integrals}
    if len(regions) != 1 or not all(_is_linear(side, *regions) for side in relation.numbers):
        raise IllFormedError(f"{relation.text} is not linear in integrals over one region")
    integrands = {each: each.meaning.integrand for each in integrals}
    return relation.mapped(lambda side: substituted(side, integrands))


def _is_linear(side: Expression, in_time: bool) -> bool:
    """Whether it is a sum of integrals, with factors that can be taken under the integral sign."""

    def can_pass(factor: Expression) -> bool:
        varies = varies_with_x(factor) or (in_time and varies_with_k(factor))
        return not (varies or _integrals_in(factor))

    if side == 0 or (side.is_Symbol and _integrals_in(side)):
        return True
    if side.is_Add:
        return all(_is_linear(term, in_time) for term in side.args)
    others = [factor for factor in side.args if not can_pass(factor)]
    return side.is_Mul and len(others) == 1 and _is_linear(others[0], in_time)


def _tested(
    equation: object, function: Expression, conclusion: Relation, definitions: Definitions
) -> Relation:
    """The identity by which the conclusion is the weak form with this test function."""
    if not isinstance(equation, WeakForm) or not conclusion.is_equation:
        raise IllFormedError(
            "only an equation in weak form can be tested, and it gives an equation"
        )
    if is_vector(function) or not _meets_the_boundary_condition(function, equation, definitions):
        raise IllFormedError(f"${latex(function)}$ need not lie in ${equation.space.value}$")
    integrands = _between_integrands(conclusion)
    weak_form = equation.density * function + Dot(equation.flux, gradient(function))
    # The gradient is worked out of the definitions too, to refuse a function that has none.
    gradient(definitions.fully_unfolded(function))
    return equals(integrands.left - integrands.right, weak_form)


def _meets_the_boundary_condition(
    function: Expression, equation: WeakForm, definitions: Definitions
) -> bool:
    """Whether it is 0 wherever all the fields of the equation's space are."""
    if equation.space is H1:
        return True
    function = definitions.fully_unfolded(function)
    in_the_space = [
        each
        for each in quantities_in(function)
        if isinstance(each.meaning, Given) and each.meaning.space == equation.space
    ]
    return substituted(function, dict.fromkeys(in_the_space, sp.S.Zero)) == 0


def _induction(
    stated: Entailment, unfold: tuple[Quantity, ...], definitions: Definitions
) -> list[Entailment]:
    """The conclusion at k = 0, with no premise, and the step from k − 1 to k."""
    conclusion = stated.conclusion
    quantities = quantities_in(*conclusion.numbers)
    sequences = [each for each in quantities if isinstance(each.meaning, Recursion)]
    start = Entailment(conclusion.mapped(initial), substitute=stated.substitute)
    step = replace(
        stated,
        premises={conclusion.mapped(previous): 1, **stated.premises},
        substitute=partial(definitions.unfolded, quantities=[*unfold, *sequences]),
    )
    return [start, step]
