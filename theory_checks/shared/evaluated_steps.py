"""Which conclusions of the proofs can be evaluated on a run. Nothing is typed again for that."""

from dataclasses import dataclass
from functools import cache

from ..prover.definitions import Definitions
from ..prover.facts import Fact, Relation, WeakForm, Within
from ..prover.obligations import Expression
from ..prover.quantities import varies_with_x
from ..runner.claims import Derivation
from .formulas import Formulas
from .run_quantities import a_run_has

# What the quantities stand for, with the solver's own formulas.
DEFINITIONS = Definitions(Formulas())


@dataclass(frozen=True, kw_only=True)
class Conclusion:
    """An equation or an inequality that a step concludes, between quantities that a run has.

    Attributes:
        proof: The id of its proof.
        step: The number of the step.
        name: "step 3", or "step 3b" for the second of several relations of that step.
        relation: The very relation that the checker was given.
        equation: If the step tests a weak form, that weak form.
        test_function: If it does, the test function.

    Example:
        >>> from dendrite_verify.theory_checks.lemma_3_6_phase_energy import phase_estimates
        >>> first = conclusions_of(phase_estimates)[0]
        >>> first.name, first.test_function
        ('step 1', u^k)
    """

    proof: str
    step: int
    name: str
    relation: Relation
    equation: WeakForm | None
    test_function: Expression

    @property
    def is_pointwise(self) -> bool:
        """Whether it is to hold at each point, and is not a relation between numbers."""
        return any(map(varies_with_x, self.relation.numbers))

    @property
    def key(self) -> str:
        """What tells it from the conclusions of all proofs."""
        return f"{self.proof}, {self.name}"


@cache
def conclusions_of(proof: Derivation) -> tuple[Conclusion, ...]:
    """List the conclusions of a proof's steps that a run can be held to.

    Args:
        proof: The claim. Its steps are listed, and not checked.

    Returns:
        Those of the certified, the cited and the argued steps alike, in their order.

    Example:
        >>> from dendrite_verify.theory_checks.lemma_4_2_compactness import compactness
        >>> conclusions_of(compactness)
        ()
    """
    conclusions = []
    for step in proof.listed(Formulas()).steps:
        relations = [
            relation
            for fact in step.gives
            for relation in _relations_of(fact)
            if a_run_has(list(relation.numbers), DEFINITIONS)
        ]
        tested = step.facts_used[0] if step.rule == "test" else None
        for index, relation in enumerate(relations):
            letter = chr(ord("a") + index) if len(relations) > 1 else ""
            conclusion = Conclusion(
                proof=proof.id,
                step=step.number,
                name=f"step {step.number}{letter}",
                relation=relation,
                equation=tested if isinstance(tested, WeakForm) else None,
                test_function=step.test_function,
            )
            conclusions.append(conclusion)
    return tuple(conclusions)


def _relations_of(fact: Fact) -> tuple[Relation, ...]:
    if isinstance(fact, Within):
        return fact.relations
    return (fact,) if isinstance(fact, Relation) else ()
