"""What the errata share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..claim import Erratum
from ..exact import formulas, typeset
from ..finding import Finding


def refuted(printed_is_false: Any, witness: str) -> Finding:
    """A finding that opens with the witness."""
    finding = Finding()
    finding.require("the printed statement is refuted", printed_is_false, typeset(witness))
    return finding


def erratum(
    name: str, paper: str, *, printed: str, correction: str, consequence: str
) -> Callable[[Callable[[Any], Finding]], Erratum]:
    """Make an erratum of a check on the solver's formulas."""

    def build(check: Callable[[Any], Finding]) -> Erratum:
        return Erratum(
            id=f"erratum.{name}",
            paper=paper,
            statement=printed,
            correction=correction,
            consequence=consequence,
            evidence=lambda _: formulas(),
            check=check,
            exact=True,
        )

    return build
