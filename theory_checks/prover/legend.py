"""The notation and the definitions that the report prints above the steps of a proof."""

from collections.abc import Iterator, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from .definitions import Definitions
from .facts import Fact
from .integrals import Integral
from .obligations import REAL
from .printing import latex
from .proofs import Proof
from .quantities import Defined, Given, IllFormedError, Quantity
from .sequences import Recursion
from .vectors import Gradient

# A formula with more characters of LaTeX than this would not fit the page.
LONGEST_FORMULA = 260


class Legend:
    """Describes the quantities that a reader of one proof meets.

    Args:
        proof: Its steps.
        premises: The facts that are printed above them.
        definitions: What the quantities stand for.

    Example:
        >>> from dendrite_verify.theory_checks.prover.facts import at_most
        >>> from dendrite_verify.theory_checks.prover.quantities import positive_constant
        >>> premise = at_most(positive_constant("T", "the final time"), 1)
        >>> list(Legend(Proof(), [premise], Definitions(None)).descriptions())
        ['$T > 0$ is the final time']
    """

    def __init__(self, proof: Proof, premises: Sequence[Fact], definitions: Definitions) -> None:
        self._definitions = definitions
        self._unfolded = {quantity for step in proof.steps for quantity in step.unfold}
        self._formulas = [each for step in proof.steps for each in step.formulas]
        self._formulas += [each for fact in premises for each in (*fact.numbers, *fact.vectors)]
        try:
            beneath = definitions.all_beneath(self._formulas)
        except IllFormedError:
            # The checker has refused the proof, and has said why.
            self._formulas, beneath = [], []
        # Each quantity comes after its parts, so this order meets it before them.
        for quantity in reversed(beneath):
            if self._is_met(quantity) and not self._is_only_described(quantity):
                self._formulas += definitions.parts_of(quantity)
        self._quantities = [quantity for quantity in beneath if self._is_met(quantity)]

    def descriptions(self) -> Iterator[str]:
        """Yield a phrase for each quantity without a printed definition, and for each function."""
        # The order in which they were made keeps related quantities together.
        for quantity in sorted(self._quantities, key=lambda each: each.serial):
            is_given = isinstance(quantity.meaning, Given) and quantity.at_step_k is None
            if is_given or self._is_only_described(quantity):
                about = quantity.about or "arbitrary"
                yield f"${_with_its_range(quantity)}$ is {about}{_at_the_start(quantity)}"
        values = set().union(*(sp.S(each).atoms(AppliedUndef) for each in self._formulas))
        for name, about in sorted({(value.func.__name__, value.about) for value in values}):
            yield f"${name}$ is {about}"

    def definitions(self) -> Iterator[tuple[Quantity, str]]:
        """Yield each quantity whose definition its name does not show, with that definition."""
        for quantity in self._quantities:
            text = self._definition(quantity)
            if text:
                yield quantity, f"{text} ({quantity.about})" if quantity.about else text

    def _is_met(self, quantity: Quantity) -> bool:
        return any(sp.S(formula).has(quantity) for formula in self._formulas)

    def _is_only_described(self, quantity: Quantity) -> bool:
        """Whether it is a constant of another lemma, whose value does not matter here."""
        nature = quantity.nature
        is_constant = not (nature.varies_with_x or nature.varies_with_k)
        is_defined = isinstance(quantity.meaning, Defined)
        return (
            is_constant and is_defined and bool(quantity.about) and quantity not in self._unfolded
        )

    def _definition(self, quantity: Quantity) -> str:
        meaning, name = quantity.meaning, quantity.name
        if isinstance(meaning, Integral) and not meaning.factors:
            region = "Q" if meaning.in_time else r"\Omega"
            integrand = latex(meaning.integrand)
            if meaning.integrand.is_Add:
                integrand = rf"\left({integrand}\right)"
            return rf"${name} = \int_{region} {integrand}$"
        if isinstance(meaning, Recursion) and (not meaning.is_a_sum or quantity in self._unfolded):
            rule = f"${name} = {latex(meaning.now)}$, from ${latex(meaning.start)}$ at $k = 0$"
            in_range = _with_its_range(quantity)
            return rule if in_range == name else f"{rule}, so that ${in_range}$"
        if isinstance(meaning, Defined) and not self._is_only_described(quantity):
            value = latex(self._definitions.value_of(quantity))
            if len(value) > LONGEST_FORMULA:
                return f"${name}$ is the long formula in the certificates' files"
            return f"${name} = {value}$" + self._gradient_of(quantity)
        return ""

    def _gradient_of(self, field: Quantity) -> str:
        """A clause that gives the gradient of a definition, if the proof has that gradient."""
        for quantity in self._quantities:
            if quantity.meaning == Gradient(field):
                return (
                    f", so that ${quantity.name} = {latex(self._definitions.value_of(quantity))}$"
                )
        return ""


def _with_its_range(quantity: Quantity) -> str:
    """The name of a quantity, with what its nature says of it."""
    nature, meaning, name = quantity.nature, quantity.meaning, quantity.name
    low, high = map(sp.S, nature.within)
    if nature.is_positive:
        name = f"{name} > 0"
    elif high == sp.oo and low.is_finite:
        name = rf"{name} \ge {latex(low)}"
    elif (low, high) != REAL:
        name = rf"{name} \in [{latex(low)}, {latex(high)}]"
    if not isinstance(meaning, Given) or meaning.space is None:
        return name
    parts = [] if name == quantity.name else [name]
    parts.append(rf"{quantity.name} \in {meaning.space.value}")
    return "$, $".join(parts)


def _at_the_start(quantity: Quantity) -> str:
    """A clause that says so if a field lies in its space at k = 0 too."""
    meaning = quantity.meaning
    if isinstance(meaning, Given) and meaning.initial_space is not None:
        return f", and is in ${meaning.initial_space.value}$ at $k = 0$"
    return ""
