"""The record that a proof leaves: its premises, its steps and Z3's opinions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

KINDS = ("certified", "cited", "argued")


@dataclass(frozen=True)
class Premise:
    """What a proof takes and does not show. `after` names the steps that supply its hypotheses."""

    label: str
    source: str
    text: str
    after: tuple[str, ...] = ()


@dataclass(frozen=True)
class Step:
    """`uses` holds labels of steps and premises; `hypotheses`, the one that supplies each."""

    label: str
    kind: str
    text: str
    conclusions: tuple[str, ...]
    uses: tuple[str, ...]
    met: bool | None
    supplied: bool = False
    theorem: str = ""
    hypotheses: dict[str, str] = field(default_factory=dict)


def count_steps(steps: Sequence[Step]) -> str:
    counts = Counter(step.kind for step in steps)
    return f"{len(steps)} steps: " + ", ".join(f"{counts[kind]} {kind}" for kind in KINDS)


@dataclass(frozen=True)
class Opinion:
    """Z3's answer to a certificate. The script goes to `file`, and not into results.json."""

    condition: str
    file: str
    answer: str
    script: str = field(default="", compare=False, repr=False)
