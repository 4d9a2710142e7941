"""How a relation between integrals, or one for every time step, is reduced to algebra.

Z3 sees only the algebra that comes out, so these reductions are taken on trust.
"""

from dataclasses import dataclass, replace

import sympy as sp

from .entailment import Entailment
from .facts import Fact, Substitution
from .obligations import Box, Obligation, Symbol
from .quantities import Recurrence, Total, is_local


def pointwise(fact: Fact) -> tuple[Fact, Box]:
    """Find the relation between integrands which, once integrated, gives one between integrals.

    Args:
        fact: A relation that is linear in integrals over one region, with constant factors and no
            other term.

    Returns:
        The relation between the integrands, and the ranges of the variables on that region.

    Raises:
        ValueError: If the fact is not of that form, so that integration would not give it.

    Example:
        >>> from dendrite_verify.theory_checks.prover.facts import at_most
        >>> from dendrite_verify.theory_checks.prover.quantities import integral, local
        >>> f = local("f")
        >>> relation, box = pointwise(at_most(integral("A", f), 2 * integral("B", f**2)))
        >>> relation.relation, box
        (f <= 2*f**2, {})
    """
    integrals = [total for total in fact.slack.atoms(Total) if total.integrand is not None]
    regions = {total.region for total in integrals}
    other_terms = sp.expand(fact.slack.xreplace(dict.fromkeys(integrals, sp.S.Zero)))
    factors = [fact.slack.diff(total) for total in integrals]
    in_factors = {symbol for factor in factors for symbol in factor.free_symbols}
    if len(regions) != 1 or other_terms != 0 or not all(map(_is_constant, in_factors)):
        raise ValueError(f"{fact.text} is not linear in integrals over one region")
    (region,) = regions
    return _substituted(fact, {total: total.integrand for total in integrals}), region.box


def _is_constant(symbol: Symbol) -> bool:
    return not is_local(symbol) and not isinstance(symbol, Total)


def _is_measure(symbol: Symbol) -> bool:
    """Whether it is the integral of 1, which is the same at every time step."""
    return isinstance(symbol, Total) and symbol.integrand == 1


def _substituted(fact: Fact, values: Substitution) -> Fact:
    """The fact's relation with these values. It keeps its text, which heads its certificate."""
    left, right = (side.xreplace(values) for side in fact.relation.args)
    return Fact(fact.text, fact.relation.func(left, right, evaluate=False))


@dataclass(frozen=True)
class Induction:
    """The parts of an induction over the time steps k.

    Attributes:
        conclusion: The relation that is to hold at every step.
        recurrences: How each of its quantities passes from step k − 1 to step k.

    Example:
        >>> from dendrite_verify.theory_checks.prover.facts import at_most
        >>> from dendrite_verify.theory_checks.prover.quantities import recursive_sequence
        >>> power = recursive_sequence("2^k", lambda before: 2 * before, start=1)
        >>> Induction.of(at_most(1, power)).at_start.relation
        1 <= 1
    """

    conclusion: Fact
    recurrences: dict[Total, Recurrence]

    @classmethod
    def of(cls, conclusion: Fact) -> "Induction":
        """Gather the recurrences that an induction needs.

        Args:
            conclusion: The relation that is to hold at every step.

        Returns:
            The induction.

        Raises:
            ValueError: If a quantity in it varies, and has no recurrence.
        """
        recurrences = {}
        for symbol in sorted(conclusion.slack.free_symbols, key=str):
            if _is_constant(symbol) or _is_measure(symbol):
                continue
            if is_local(symbol) or symbol.recurrence is None:
                raise ValueError(f"{symbol} has no value at the step before")
            recurrences[symbol] = symbol.recurrence
        return cls(conclusion, recurrences)

    @property
    def at_start(self) -> Fact:
        """The conclusion at k = 0."""
        values = {total: rule.start for total, rule in self.recurrences.items()}
        return _substituted(self.conclusion, values)

    @property
    def hypothesis(self) -> Fact:
        """The conclusion at step k − 1."""
        values = {total: rule.before for total, rule in self.recurrences.items()}
        return _substituted(self.conclusion, values)

    @property
    def values_now(self) -> Substitution:
        """Each quantity at step k in terms of step k − 1, or itself if no formula gives that."""
        return {
            total: total if rule.now is None else rule.now
            for total, rule in self.recurrences.items()
        }

    def with_hypothesis(self, step: Entailment) -> Entailment:
        """Let the step from k − 1 to k take what the induction gives it.

        Args:
            step: The conclusion with the caller's premises, and with `values_now` substituted.

        Returns:
            That with the hypothesis too, whose weight is 1, and with each quantity at step k − 1 in
            its range.
        """
        box = {rule.before: rule.range for rule in self.recurrences.values()}
        return replace(step, premises={self.hypothesis: 1, **step.premises}, box=box)

    def ranges_kept(self, step: Entailment) -> list[Obligation]:
        """Ask that the quantities stay in the ranges that the step assumed of them.

        Args:
            step: What `with_hypothesis` returned.

        Returns:
            An obligation for each finite end of each range, at step k.
        """
        obligations = []
        for total, value in self.values_now.items():
            now = step.substituted(value)
            low, high = map(sp.S, self.recurrences[total].range)
            for left, right in ((low, now), (now, high)):
                if not (left.is_infinite or right.is_infinite):
                    obligations.append(Obligation.of(left, right, step.ranges(left, right)))
        return obligations
