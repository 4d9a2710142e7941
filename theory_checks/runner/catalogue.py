"""Every claim: those of the paper's statements in its order, then ours, then the user's.

A claim of the suite is found by being a global of a file in theory_checks/ or in its numerics/, so
a new one needs no entry here.
"""

import difflib
import importlib
import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from dendrite_verify.solver.errors import InputError

from . import paper
from .claims import Claim, Erratum, Withdrawn
from .reachability import reachable

# The printed number of a formula, such as (3.22) or (3.1a).
_FORMULA_NUMBER = re.compile(r"\(\d+\.\d+[a-z]?\)")
# What `register` has added, by id.
_users_claims: dict[str, Claim] = {}


def register(claim: Claim) -> Claim:
    """Add a claim of your own to those that `verify` checks, for as long as this process runs.

    It then gets a verdict and a place in the report as the suite's claims do, and `only` can
    choose it. It replaces any claim of yours that has the same id, so a notebook's cell can be run
    again.

    Args:
        claim: The claim. Whatever it rests on must be in the suite, or registered already.

    Returns:
        The same claim.

    Raises:
        InputError: If its id is that of one of the suite's claims, or if it rests on itself or on
            an id that is not a claim's.

    Example:
        >>> import dendrite_verify as dv
        >>> def below_threshold(delta):
        ...     finding = dv.Finding()
        ...     finding.at_most("δ", delta, 1 / 15)
        ...     return finding
        >>> claim = dv.register(
        ...     dv.Claim(
        ...         id="example.weak-anisotropy",
        ...         statement="The case has δ ≤ 1/15.",
        ...         evidence=lambda scope: scope.case.model.delta,
        ...         check=below_threshold,
        ...         control=dv.Control("δ = 1/10", lambda scope: 0.1),
        ...     )
        ... )
        >>> result = dv.verify("smooth_2d", only="example.*")[claim.id]
        >>> result.verdict, result.control
        ('holds', 'caught')
    """
    claims = _claims_by_id()
    if claim.id in _suite_claims():
        raise InputError(
            f"there is already a claim {claim.id} in the suite. Give yours another id, such as "
            f"mine.{claim.id}."
        )
    for name in claim.rests_on:
        if name not in claims:
            raise InputError(f"claim {claim.id} rests on {name}, which is not a claim")
        if claim.id in reachable([name], lambda each: claims[each].rests_on):
            raise InputError(f"claim {claim.id} would rest on itself, by resting on {name}")
    _users_claims[claim.id] = claim
    return claim


def select(patterns: Sequence[str] = ()) -> list[Claim]:
    """Choose claims, as `--only` does.

    Args:
        patterns: Ids, globs and printed numbers, as `matches` takes them. None at all choose every
            claim.

    Returns:
        The claims that match any of them, in the catalogue's order, but with the errata after the
        others and the withdrawn ones last.

    Raises:
        InputError: If a pattern matches no claim.

    Example:
        >>> [claim.id for claim in select(["splitting.*"])]
        ['splitting.consistent', 'splitting.signs']
    """
    claims = _claims_by_id().values()
    for pattern in patterns:
        if not any(matches(claim.id, claim.paper, [pattern]) for claim in claims):
            raise InputError(f"no claim matches {pattern!r}. {_hint(pattern)}")
    chosen = [claim for claim in claims if matches(claim.id, claim.paper, patterns)]
    return sorted(chosen, key=_errata_last)


def matches(claim_id: str, reference: str, patterns: Sequence[str]) -> bool:
    """Tell whether some patterns choose a claim, which need not be in the catalogue.

    Args:
        claim_id: The claim's id.
        reference: Its place in the paper.
        patterns: Each is an id, a statement's number, or the number of a formula that the reference
            cites. It may have wildcards, and its case and spacing do not matter.

    Returns:
        Whether any pattern matches, or there are none.

    Example:
        >>> patterns = ["phase.*", "lemma 3.6", "3.6", "(3.28)", "l*"]
        >>> [matches("phase.energy", "Lemma 3.6, (3.28)", [pattern]) for pattern in patterns]
        [True, True, True, True, False]
    """
    if not patterns:
        return True
    for pattern in patterns:
        names = [claim_id]
        # A glob with no digit, such as "l*", is meant for ids, and not for every lemma.
        if re.search(r"\d", pattern):
            names += _printed_numbers(reference)
        glob = " ".join(pattern.lower().split())
        if any(fnmatchcase(name.lower(), glob) for name in names):
            return True
    return False


def _printed_numbers(reference: str) -> list[str]:
    """The formulas that a reference cites, and its statement as "Lemma 3.6" and as "3.6"."""
    numbers = _FORMULA_NUMBER.findall(reference)
    statement = paper.place(reference)
    if statement:
        _word, number = statement.split()
        numbers += [statement, number]
    return numbers


def _hint(pattern: str) -> str:
    """What to try in place of a pattern that matches nothing."""
    ids = list(_claims_by_id())
    families = [name.partition(".")[0] + ".*" for name in ids]
    nearest = difflib.get_close_matches(pattern, [*ids, *families, *paper.TITLES], n=1)
    return f"Did you mean {nearest[0]}?" if nearest else "`dendrite-verify list` shows them."


def _errata_last(claim: Claim) -> int:
    if isinstance(claim, Withdrawn):
        return 2
    return 1 if isinstance(claim, Erratum) else 0


def _claims_by_id() -> dict[str, Claim]:
    return _suite_claims() | _users_claims


@cache
def _suite_claims() -> dict[str, Claim]:
    """The suite's claims by their ids, found on first use."""
    claims: dict[str, Claim] = {}
    # A file may import the claim of a later one, so the order of the files is not enough.
    for claim in sorted(_declared(), key=_position_in_paper):
        if claims.setdefault(claim.id, claim) is not claim:
            raise InputError(f"two claims have the id {claim.id}")
    return claims


def _declared() -> Iterator[Claim]:
    """Each Claim that is a global of a statement's file, or of one in numerics/."""
    folder = Path(__file__).parents[1]
    statements = sorted((path.stem for path in folder.glob("[a-z]*.py")), key=_number_in)
    numerics = sorted(f"numerics.{path.stem}" for path in folder.glob("numerics/[a-z]*.py"))
    for name in statements + numerics:
        module = importlib.import_module(f"..{name}", __package__)
        yield from (value for value in vars(module).values() if isinstance(value, Claim))


def _number_in(file_name: str) -> list[int]:
    """The statement's number: [3, 10] for lemma_3_10_concentration_energy."""
    return [int(digits) for digits in re.findall(r"\d+", file_name)]


def _position_in_paper(claim: Claim) -> int:
    """A claim that belongs to no statement comes after all those that do."""
    statement = paper.place(claim.paper)
    return list(paper.TITLES).index(statement) if statement else len(paper.TITLES)
