"""Every claim, in the order of the proof."""

from __future__ import annotations

import difflib
from collections.abc import Sequence
from fnmatch import fnmatchcase

from ..errors import InputError
from . import anisotropy, constitutive, dendrite, energy, limits, rates, search, steps
from .claim import Claim, Erratum
from .errata import anisotropy as anisotropy_errata
from .errata import equations, proofs

_MODULES = (constitutive, anisotropy, steps, energy, limits, rates, search)
_ERRATA = (anisotropy_errata, equations, proofs, dendrite)
_claims: dict[str, Claim] = {}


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


for _module in (*_MODULES, *_ERRATA):
    for _claim in _module.CLAIMS:
        register(_claim)
