"""Every claim: those of the paper's statements in its order, then ours, then the user's."""

import difflib
import importlib
import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from dendrite_verify.solver.errors import InputError

from .claims import Claim, Erratum


def _declared() -> Iterator[Claim]:
    """Each Claim that is a global of a statement's file, or of one in numerics/."""
    folder = Path(__file__).parents[1]
    statements = [path.stem for path in folder.glob("[a-z]*.py")]
    statements.sort(key=lambda name: list(map(int, re.findall(r"\d+", name))))
    ours = sorted(f"numerics.{path.stem}" for path in folder.glob("numerics/[a-z]*.py"))
    for name in statements + ours:
        module = importlib.import_module(f"..{name}", __package__)
        yield from (value for value in vars(module).values() if isinstance(value, Claim))


def register(claim: Claim) -> Claim:
    """Add a claim to those that `verify` checks in this process."""
    if claim.id in _claims:
        raise InputError(f"there is already a claim {claim.id}")
    if unknown := [name for name in claim.rests_on if name not in _claims]:
        raise InputError(f"claim {claim.id} rests on {unknown[0]}, which is not a claim")
    _claims[claim.id] = claim
    return claim


def select(patterns: Sequence[str] = ()) -> list[Claim]:
    """The claims whose ids match any pattern, or all of them. Errata come last."""
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for name in _claims):
            nearest = difflib.get_close_matches(
                pattern, [*_claims, *(f"{n.partition('.')[0]}.*" for n in _claims)], n=1
            )
            hint = (
                f"Did you mean {nearest[0]}?" if nearest else "`dendrite-verify list` shows them."
            )
            raise InputError(f"no claim matches {pattern!r}. {hint}")
    chosen = [c for c in _claims.values() if any(fnmatchcase(c.id, p) for p in patterns or ["*"])]
    return sorted(chosen, key=lambda claim: isinstance(claim, Erratum))


_claims: dict[str, Claim] = {}
for _claim in _declared():
    # A file may import the claim of another.
    if _claims.setdefault(_claim.id, _claim) is not _claim:
        raise InputError(f"two claims have the id {_claim.id}")
