"""The results grouped by the paper's statements, and the verdict that each group comes to.

A statement is a numbered lemma, remark, theorem or section. Several claims may belong to it: its
proof, exact checks, numerical checks and errata.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from ..theory_checks.runner import paper
from ..theory_checks.runner.results import FAILING, VERDICTS, Result, Results

# The group of the claims that belong to none of the paper's statements.
BEYOND = "Beyond the paper"
# The group of the claims that test our own norms and rules, and say nothing about the scheme.
SELF_TESTS = "Self-tests"
_PLURALS = {"holds": "hold", "erratum": "errata", "fails": "fail"}


def statement_of(result: Result) -> str:
    """Name the group that a claim belongs to.

    Args:
        result: The claim's result.

    Returns:
        The printed number of its statement, `BEYOND` or `SELF_TESTS`.

    Example:
        >>> statement_of(Result(id="a", verdict="holds", control=None, paper="Lemma 3.5, (3.22)"))
        'Lemma 3.5'
    """
    if result.id.startswith("instrument."):
        return SELF_TESTS
    return paper.place(result.paper) or BEYOND


def by_statement(results: Results) -> dict[str, list[Result]]:
    """Group the claims by statement, and leave out the withdrawn ones.

    Args:
        results: The results of a verification.

    Returns:
        The groups in the paper's order, then `BEYOND`, and then `SELF_TESTS`. None is empty. Each
        has its proof first, then the proved claims, then the others, and its errata last.

    Example:
        >>> mine = Result(id="mine", verdict="holds", control="caught")
        >>> energy = Result(id="energy", verdict="holds", control="caught", paper="Lemma 3.6")
        >>> list(by_statement(Results(claims=(mine, energy), case={}, versions={})))
        ['Lemma 3.6', 'Beyond the paper']
    """
    groups: dict[str, list[Result]] = {name: [] for name in (*paper.TITLES, BEYOND, SELF_TESTS)}
    for result in sorted(results.claims, key=_order_in_group):
        if result.verdict != "withdrawn":
            groups[statement_of(result)].append(result)
    return {name: group for name, group in groups.items() if group}


def _order_in_group(result: Result) -> tuple[bool, bool, bool]:
    """Give a sort key, in which False comes before True."""
    is_erratum = bool(result.correction)
    is_proof = bool(result.steps)
    is_proved = result.verdict == "proved"
    return is_erratum, not is_proof, not is_proved


def leading_claim(group: Sequence[Result]) -> Result:
    """Choose the claim whose verdict is shown for a whole statement.

    Args:
        group: The statement's claims, as `by_statement` orders them.

    Returns:
        The first that fails, or else the first that is inconclusive, or else the first of all,
        which is the proof if there is one.

    Example:
        >>> proof = Result(id="proof", verdict="derived", control="caught")
        >>> leading_claim([proof, Result(id="runs", verdict="fails", control="caught")]).id
        'runs'
    """
    # FAILING has the worst verdict last.
    for verdict in reversed(FAILING):
        for result in group:
            if result.verdict == verdict:
                return result
    return group[0]


def errata(results: Iterable[Result], grade: str | None = None) -> list[Result]:
    """Pick out the errata that the checks have confirmed.

    Args:
        results: The results of any claims.
        grade: "statement", "step" or "misprint", or None for every grade.

    Returns:
        Those errata, in the order given.

    Example:
        >>> sign = Result(id="erratum.sign", verdict="erratum", control="caught", grade="misprint")
        >>> len(errata([sign])), len(errata([sign], "statement"))
        (1, 0)
    """
    confirmed = [result for result in results if result.verdict == "erratum"]
    if grade is None:
        return confirmed
    return [result for result in confirmed if result.grade == grade]


def tally(results: Results) -> list[str]:
    """Count the verdicts of the paper's claims, and apart from them those of our own.

    Args:
        results: The results of a verification. A withdrawn erratum is not counted.

    Returns:
        A sentence for each kind of claim that was checked.

    Example:
        >>> lemma = Result(id="a", verdict="proved", control="caught", paper="Lemma 2.5")
        >>> self_test = Result(id="instrument.norms", verdict="fails", control="caught")
        >>> tally(Results(claims=(lemma, self_test), case={}, versions={}))
        ["Claims about the paper's statements: 1 proved.",
         'Self-tests of our code for norms and orders: 1 fails.']
    """
    groups = by_statement(results)
    self_tests = groups.pop(SELF_TESTS, [])
    others = groups.pop(BEYOND, [])
    of_the_paper = [result for group in groups.values() for result in group]
    kinds = {
        "Claims about the paper's statements": of_the_paper,
        "Further claims, which the paper does not make" if of_the_paper else "Claims": others,
        "Self-tests of our code for norms and orders": self_tests,
    }
    return [f"{kind}: {_counted(claims)}." for kind, claims in kinds.items() if claims]


def _counted(claims: Sequence[Result]) -> str:
    counts = Counter(result.verdict for result in claims)
    parts = []
    for verdict in VERDICTS:
        count = counts[verdict]
        if count > 0:
            word = _PLURALS.get(verdict, verdict) if count > 1 else verdict
            parts.append(f"{count} {word}")
    return ", ".join(parts)
