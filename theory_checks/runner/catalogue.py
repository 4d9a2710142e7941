"""Every claim: those of the paper's statements in its order, then ours, then the user's."""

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

_FORMULA = re.compile(r"\(\d+\.\d+[a-z]?\)")


def _declared() -> Iterator[Claim]:
    """Each Claim that is a global of a statement's file, or of one in numerics/."""
    folder = Path(__file__).parents[1]
    statements = [path.stem for path in folder.glob("[a-z]*.py")]
    statements.sort(key=lambda name: list(map(int, re.findall(r"\d+", name))))
    ours = sorted(f"numerics.{path.stem}" for path in folder.glob("numerics/[a-z]*.py"))
    for name in statements + ours:
        module = importlib.import_module(f"..{name}", __package__)
        yield from (value for value in vars(module).values() if isinstance(value, Claim))


def _position(claim: Claim) -> int:
    """A file may import the claim of a later one, which keeps its own place in the paper."""
    return [*paper.TITLES, ""].index(paper.place(claim.paper))


@cache
def _claims_by_id() -> dict[str, Claim]:
    """The suite's claims, found on first use. `register` adds the user's to this same dict."""
    claims: dict[str, Claim] = {}
    for claim in sorted(_declared(), key=_position):
        if claims.setdefault(claim.id, claim) is not claim:
            raise InputError(f"two claims have the id {claim.id}")
    return claims


def register(claim: Claim) -> Claim:
    """Add a claim to those that `verify` checks in this process."""
    claims = _claims_by_id()
    if claim.id in claims:
        raise InputError(f"there is already a claim {claim.id}")
    if unknown := [name for name in claim.rests_on if name not in claims]:
        raise InputError(f"claim {claim.id} rests on {unknown[0]}, which is not a claim")
    claims[claim.id] = claim
    return claim


def _names(claim_id: str, reference: str) -> list[str]:
    """Its id; its statement, as "Lemma 3.6" and as "3.6"; and the formulas that it cites."""
    place = paper.place(reference)
    return [claim_id, *[place, place.partition(" ")[2]] * bool(place), *_FORMULA.findall(reference)]


def matches(claim_id: str, reference: str, patterns: Sequence[str]) -> bool:
    """Whether the patterns choose a claim with this id and place in the paper. None choose all."""
    return not patterns or any(
        fnmatchcase(name.lower(), " ".join(pattern.lower().split()))
        for pattern in patterns
        # A glob such as "l*" is meant for ids, and not for every lemma.
        for name in (_names(claim_id, reference) if re.search(r"\d", pattern) else [claim_id])
    )


def select(patterns: Sequence[str] = ()) -> list[Claim]:
    """The claims that match any pattern, by id or printed number, or all. Errata come last."""
    claims = _claims_by_id()
    for pattern in patterns:
        if not any(matches(c.id, c.paper, [pattern]) for c in claims.values()):
            families = (f"{name.partition('.')[0]}.*" for name in claims)
            nearest = difflib.get_close_matches(pattern, [*claims, *families, *paper.TITLES], n=1)
            hint = (
                f"Did you mean {nearest[0]}?" if nearest else "`dendrite-verify list` shows them."
            )
            raise InputError(f"no claim matches {pattern!r}. {hint}")
    chosen = [c for c in claims.values() if matches(c.id, c.paper, patterns)]
    return sorted(chosen, key=lambda c: (isinstance(c, Withdrawn), isinstance(c, Erratum)))
