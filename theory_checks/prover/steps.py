"""The record that a proof leaves for the report: its premises, its steps and Z3's opinions.

These hold only text and numbers. results.json stores them under the names of their attributes.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

Kind = Literal["certified", "cited", "argued"]
KINDS: tuple[Kind, ...] = get_args(Kind)
# The sources of a premise that are not another claim or statement.
NOTATION = "notation"
ASSUMED = "assumed"
ALSO_ASSUMED = "also assumed"
BY_DEFINITION = "by definition"


@dataclass(frozen=True)
class Premise:
    """Something that a proof takes and does not show.

    Attributes:
        label: A letter in brackets, by which the steps refer to it. What no step uses has none.
        source: "notation", "by definition", "assumed", or the statement or claim that it is
            recalled from. It is "also assumed" if it is a hypothesis that no step takes directly.
        text: What it says. Text between $ signs is LaTeX.
        after: The labels of the steps that supply the hypotheses under which it is recalled.

    Example:
        >>> Premise("(a)", "assumed", "$x > 0$").after
        ()
    """

    label: str
    source: str
    text: str
    after: tuple[str, ...] = ()


@dataclass(frozen=True)
class Step:
    """One step of a proof.

    Attributes:
        label: Its number, counted from 1.
        kind: "certified" if it is algebra with an exact certificate, "cited" if it applies a
            textbook theorem, or "argued" if it is for a person to read.
        text: What is done. Text between $ signs is LaTeX.
        conclusions: What it adds to the proof.
        uses: The labels of the premises and the earlier steps that it takes.
        met: Whether it goes through, or None if that could not be decided.
        supplied: Whether the printed proof leaves it out or takes it differently.
        theorem: The name of the theorem, if it cites one.
        hypotheses: For each hypothesis of that theorem, the label of what supplies it.
        algebra: For a certified step, its weights, squares, substitutions and test function.
        slack: How far the runs stay inside its conclusion, at their tightest time step. It is
            (right − left)/|right| up to 1, and 0 for an equation. It is negative if a run violates
            the step, and None if no run was held to it.

    Example:
        >>> Step("2", "certified", "Add these.", ("$x < 2$",), uses=("(a)", "1"), met=True).supplied
        False
    """

    label: str
    kind: Kind
    text: str
    conclusions: tuple[str, ...]
    uses: tuple[str, ...]
    met: bool | None
    supplied: bool = False
    theorem: str = ""
    hypotheses: dict[str, str] = field(default_factory=dict)
    algebra: str = ""
    slack: float | None = None


def count_steps(steps: Sequence[Step]) -> str:
    """Say how many steps of each kind there are.

    Args:
        steps: Those of one proof, or of several.

    Returns:
        One line, which is a proof's summary.

    Example:
        >>> step = Step("1", "argued", "It is clear.", (), (), met=True)
        >>> count_steps([step, step])
        '2 steps: 0 certified, 0 cited, 2 argued'
    """
    counts = Counter(step.kind for step in steps)
    return f"{len(steps)} steps: " + ", ".join(f"{counts[kind]} {kind}" for kind in KINDS)


@dataclass(frozen=True)
class Opinion:
    """Z3's answer to one certificate.

    Attributes:
        condition: The name of the certificate.
        file: Where its script is written, relative to the report's folder.
        answer: "unsat" if Z3 finds it true, "sat" if false, or "unknown".
        script: The SMT-LIB text. It goes to `file`, and not into results.json.

    Example:
        >>> Opinion("step 1", "certificates/mine.01.smt2", "unsat")
        Opinion(condition='step 1', file='certificates/mine.01.smt2', answer='unsat')
    """

    condition: str
    file: str
    answer: str
    script: str = field(default="", compare=False, repr=False)
