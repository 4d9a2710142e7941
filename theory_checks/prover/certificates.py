"""Adding exact certificates to a finding: identities, and signs over whole ranges.

Each function adds one condition. It is met if it is proved, violated if a point refutes it, and
undecided otherwise. No floating-point number is accepted.
"""

import itertools
from collections.abc import Iterable, Iterator

from dendrite_verify.finding import Finding

from . import exact
from .obligations import Box, Certificate, Expression, NoCertificateError, Obligation


def require(
    finding: Finding, name: str, obligations: Iterable[Obligation], about: str = ""
) -> None:
    """Decide some obligations, and add them as one certificate.

    Args:
        finding: Where the condition is added.
        name: The condition's name.
        obligations: What must all be true. If they come from a generator, one that cannot be made
            leaves the condition undecided, and raises nothing.
        about: A comment for the head of the certificate's SMT-LIB file.

    Example:
        >>> import sympy as sp
        >>> x, finding = sp.Symbol("x", real=True), Finding()
        >>> require(finding, "x² ≤ x", [Obligation.of(x**2, x, {x: (0, 3)})])
        >>> finding.witness
        'x² ≤ x: false, at x = 2'
    """
    try:
        distinct = tuple(dict.fromkeys(obligations))
        witness = _first_violation(distinct)
    except NoCertificateError as error:
        finding.require(name, None, "no certificate", witness=str(error))
        return
    if witness is not None:
        observed = "false"
    elif all(obligation.identity for obligation in distinct):
        observed = "identity"
    else:
        observed = "certified"
    finding.conditions.append(
        Certificate(
            name,
            met=witness is None,
            observed=observed,
            witness=witness or "",
            obligations=distinct,
            about=about,
        )
    )


def _first_violation(obligations: tuple[Obligation, ...]) -> str | None:
    if not obligations:
        raise NoCertificateError("there is nothing to certify")
    for obligation in obligations:
        witness = exact.violation(obligation)
        if witness is not None:
            return witness
    return None


def non_negative(finding: Finding, name: str, *pieces: tuple[Expression, Box]) -> None:
    """Require each expression to be ≥ 0 over the whole of its box.

    Args:
        finding: Where the condition is added.
        name: The condition's name.
        *pieces: Pairs (expression, box).

    Example:
        >>> import sympy as sp
        >>> x, finding = sp.Symbol("x", real=True), Finding()
        >>> non_negative(finding, "x(1 − x) ≥ 0", (x * (1 - x), {x: (0, 1)}))
        >>> finding.met
        True
    """
    require(finding, name, (Obligation.of(0, expression, box) for expression, box in pieces))


def between(
    finding: Finding, name: str, *pieces: tuple[Expression, Expression, Expression, Box]
) -> None:
    """Require low ≤ value ≤ high over the whole of a box.

    Args:
        finding: Where the condition is added.
        name: The condition's name.
        *pieces: Tuples (low, value, high, box). The bounds may depend on the variables.

    Example:
        >>> import sympy as sp
        >>> x, finding = sp.Symbol("x", real=True), Finding()
        >>> between(finding, "0 ≤ x² ≤ x", (0, x**2, x, {x: (0, 1)}))
        >>> finding.met
        True
    """

    def obligations() -> Iterator[Obligation]:
        for low, value, high, box in pieces:
            yield Obligation.of(low, value, box)
            yield Obligation.of(value, high, box)

    require(finding, name, obligations())


def equal(
    finding: Finding, name: str, left: Expression, right: Expression, box: Box | None = None
) -> None:
    """Require an identity of rational functions.

    Args:
        finding: Where the condition is added.
        name: The condition's name.
        left: An expression, or a list of them.
        right: The same.
        box: Ranges for the variables. They are needed only to choose the branches of cut-offs, or
            to fix a variable at one value.

    Example:
        >>> import sympy as sp
        >>> x, finding = sp.Symbol("x", real=True), Finding()
        >>> equal(finding, "x⁺ + x⁻ = x", sp.Max(x, 0) + sp.Min(x, 0), x)
        >>> finding.met
        True
    """
    pairs = zip(left, right, strict=True) if isinstance(left, list) else [(left, right)]
    require(finding, name, (Obligation.of(*pair, box or {}, identity=True) for pair in pairs))


def require_all(finding: Finding, name: str, parts: Finding) -> None:
    """Add the conditions of another finding as one, so that the report has one line for them.

    Args:
        finding: Where the condition is added.
        name: The condition's name.
        parts: A finding of certificates. Z3 is still given all their obligations.

    Example:
        >>> parts, finding = Finding(), Finding()
        >>> equal(parts, "first", 1 + 1, 2)
        >>> equal(parts, "second", 2 + 2, 4)
        >>> require_all(finding, "both", parts)
        >>> [(condition.name, condition.met) for condition in finding.conditions]
        [('both', True)]
    """
    if not parts.met:
        finding.require(name, parts.met, "not certified", witness=parts.witness)
        return
    obligations = (certificate.obligations for certificate in certificates_in(parts))
    require(finding, name, itertools.chain.from_iterable(obligations))


def certificates_in(finding: Finding) -> list[Certificate]:
    """Pick out the conditions that were decided exactly.

    Args:
        finding: Any finding.

    Returns:
        Its certificates, true and false, in their order.

    Example:
        >>> finding = Finding()
        >>> equal(finding, "exact", 1 + 1, 2)
        >>> finding.at_most("measured", 0.5, 1)
        >>> [certificate.name for certificate in certificates_in(finding)]
        ['exact']
    """
    return [condition for condition in finding.conditions if isinstance(condition, Certificate)]


def certified(finding: Finding) -> Finding:
    """Give a finding the number of its certificates as its summary, unless it has a summary.

    Args:
        finding: The finding, which is changed.

    Returns:
        The same finding, so that a check can end with `return certified(finding)`.

    Example:
        >>> finding = Finding()
        >>> equal(finding, "first", 1 + 1, 2)
        >>> equal(finding, "second", 2 + 2, 4)
        >>> certified(finding).summary
        '2 exact certificates'
    """
    if not finding.summary:
        finding.summary = f"{len(certificates_in(finding))} exact certificates"
    return finding
