"""A proof is worth no more than the claims that it rests on."""

from collections.abc import Sequence
from dataclasses import replace

from .reachability import reachable
from .results import PASSING, Result


def is_sound(result: Result) -> bool:
    """Say whether other claims may rest on this one.

    Args:
        result: The claim's result.

    Returns:
        True if it has passed. Also True if its certificates hold and only the case lies outside
        its hypotheses, since a certificate covers its own range of parameters whatever the case is.

    Example:
        >>> is_sound(Result(id="a", verdict="inconclusive", control="caught"))
        False
    """
    if result.verdict == "not-applicable":
        return bool(result.certificates) and bool(result.finding.met)
    return result.verdict in PASSING


def unsound_beneath(result: Result, results: Sequence[Result]) -> list[str]:
    """Find the claims that this one rests on, at any depth, and that do not support it.

    Args:
        result: The claim's result.
        results: All the results of the same verification.

    Returns:
        The ids of those that are not sound or were not checked, the nearest first.

    Example:
        >>> theorem = Result(id="theorem", verdict="derived", control="caught", rests_on=("lemma",))
        >>> unsound_beneath(theorem, [theorem])
        ['lemma']
    """
    checked = {each.id: each for each in results}
    beneath = reachable(
        result.rests_on, lambda claim_id: checked[claim_id].rests_on if claim_id in checked else ()
    )
    sound = {claim_id for claim_id, each in checked.items() if is_sound(each)}
    return [claim_id for claim_id in beneath if claim_id not in sound]


def without_baseless_proofs(results: Sequence[Result]) -> list[Result]:
    """Make each proof inconclusive that rests on a claim which was checked and did not pass.

    Args:
        results: Those of one verification, each with the verdict of its own check.

    Returns:
        The same, but that such a proof is not "derived", and its witness names that claim.

    Example:
        >>> lemma = Result(id="lemma", verdict="fails", control="caught")
        >>> theorem = Result(id="theorem", verdict="derived", control="caught", rests_on=("lemma",))
        >>> without_baseless_proofs([lemma, theorem])[1].witness
        'its own steps go through, but it rests on lemma, which does not pass'
    """
    checked = {result.id for result in results}
    updated = []
    for result in results:
        failed = [each for each in unsound_beneath(result, results) if each in checked]
        if result.verdict == "derived" and failed:
            witness = f"its own steps go through, but it rests on {failed[0]}, which does not pass"
            result = replace(result, verdict="inconclusive", witness=witness)
        updated.append(result)
    return updated
