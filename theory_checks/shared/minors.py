"""The principal minors of the Hessian H of the energy density, and certificates of their signs.

The density depends on p only through the squares qᵢ = pᵢ², and so do the principal minors of H.
Each is a polynomial in q and δ, divided by a power of |p|². Since q ≥ 0, a minor is not negative
if no coefficient of a monomial in q is. Those coefficients are polynomials in δ alone, whose signs
are decided exactly.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import sympy as sp

from dendrite_verify.finding import Finding

from ..prover import polynomials
from ..prover.certificates import equal, require
from ..prover.obligations import NON_NEGATIVE, Expression, Obligation, Symbol
from ..prover.polynomials import Polynomial
from .formulas import Formulas, parameters
from .hessian import FunctionOfGradient, Matrix, entries, hessian_of
from .symbolic_gradient import SymbolicGradient
from .symbols import delta

PolynomialInDelta = Any  # A `Poly` of SymPy.

# Multiplying by this power of |p|² makes every entry of the matrix in q a polynomial.
CLEARING_POWER = 5


def squares(dimension: int) -> list[Symbol]:
    """Make the variables qᵢ = pᵢ².

    Args:
        dimension: The dimension of space.

    Returns:
        Positive symbols, so that SymPy simplifies (√qᵢ)² to qᵢ.

    Example:
        >>> squares(3)
        [q1, q2, q3]
    """
    return list(sp.symbols(f"q1:{dimension + 1}", positive=True))


def _of_squares(function: FunctionOfGradient, dimension: int) -> Expression:
    """An even function of each pᵢ, written in q, for a₀ = 1."""
    p = [sp.sqrt(square) for square in squares(dimension)]
    return function(p, parameters(a0=1))


class _Derivatives(NamedTuple):
    """The density j as a function of q, with ∂j/∂qᵢ and ∂²j/∂qᵢ∂qⱼ."""

    value: Expression
    first: list[Expression]
    second: Matrix


@cache
def _derivatives(density: FunctionOfGradient, dimension: int) -> _Derivatives:
    q = squares(dimension)
    value = _of_squares(density, dimension)
    first = [value.diff(square) for square in q]
    second = [[partial.diff(square) for square in q] for partial in first]
    return _Derivatives(value, first, second)


def hessian_in_squares(finding: Finding, formulas: Formulas, dimension: int) -> Matrix:
    """Find a matrix in q and δ alone that has the principal minors of H/a₀².

    By the chain rule H/a₀² = diag(b) + (pᵢpⱼeᵢⱼ), where bᵢ = 2∂j/∂qᵢ and eᵢⱼ = 4∂²j/∂qᵢ∂qⱼ. A term
    of a principal minor has each index once as a row and once as a column. So it keeps its value
    if every pᵢpⱼ is replaced by qⱼ.

    Args:
        finding: It gets two conditions: that H has this form, and that j is symmetric in the qᵢ.
            The second lets a caller assume that the qᵢ are in decreasing order.
        formulas: They supply the density j.
        dimension: The dimension of space.

    Returns:
        The matrix diag(b) + (qⱼeᵢⱼ), which is not symmetric.

    Example:
        >>> finding = Finding()
        >>> matrix = hessian_in_squares(finding, Formulas(), 2)
        >>> finding.met, sp.simplify(matrix[0][0].subs(delta, 0))
        (True, 1)
    """
    p, q = SymbolicGradient(dimension).p, squares(dimension)
    density = _derivatives(formulas.energy_density, dimension)

    def matrix_with(weight: Callable[[int, int], Expression]) -> Matrix:
        """diag(b) + (weight(i, j)·eᵢⱼ)."""
        axes = range(dimension)
        rows = [[4 * weight(i, j) * density.second[i][j] for j in axes] for i in axes]
        for i in axes:
            rows[i][i] += 2 * density.first[i]
        return rows

    in_terms_of_p = {square: component**2 for square, component in zip(q, p, strict=True)}
    by_chain_rule = entries(matrix_with(lambda i, j: p[i] * p[j]))
    a0 = parameters().a0
    equal(
        finding,
        f"{dimension}D: H = diag(b) + (pᵢpⱼeᵢⱼ), with b and e functions of the pᵢ²",
        entries(hessian_of(formulas.energy_density, dimension)),
        [a0**2 * entry.xreplace(in_terms_of_p) for entry in by_chain_rule],
    )

    permutations = [dict(zip(q, order, strict=True)) for order in itertools.permutations(q)]
    permuted = [density.value.xreplace(permutation) for permutation in permutations]
    name = f"{dimension}D: the density is symmetric in the pᵢ²"
    equal(finding, name, permuted, [density.value] * len(permuted))
    return matrix_with(lambda i, j: q[j])


def principal_minor(matrix: Matrix, indices: Sequence[int]) -> Expression:
    """Compute the determinant of the submatrix that has the same rows and columns.

    Args:
        matrix: A square matrix.
        indices: The rows and columns to keep, counted from 0.

    Returns:
        The minor. Its products are not multiplied out, so that the prover and Z3 each do so.

    Example:
        >>> principal_minor([[1, 0, 2], [0, 5, 0], [3, 0, 4]], (0, 2))
        -2
    """
    return _minor(matrix, rows=tuple(indices), columns=tuple(indices))


def _minor(matrix: Matrix, rows: tuple[int, ...], columns: tuple[int, ...]) -> Expression:
    """Laplace's expansion along the first of the rows."""
    first_row = matrix[rows[0]]
    if len(rows) == 1:
        return first_row[columns[0]]
    terms = []
    for position, column in enumerate(columns):
        others = columns[:position] + columns[position + 1 :]
        terms.append((-1) ** position * first_row[column] * _minor(matrix, rows[1:], others))
    return sum(terms)


class _Expansion(NamedTuple):
    """A rational function with its numerator multiplied out.

    Attributes:
        identity: That the function equals its expansion.
        parts: The factors of the denominator, and the numerator's coefficients, which are
            polynomials in δ.
    """

    identity: Obligation
    parts: list[Expression]


@cache
def _expansion(expression: Expression) -> _Expansion:
    numerator, denominator = polynomials.quotient(expression)
    coefficients = polynomials.coefficients(numerator, delta)
    powers = {factor.as_expr(): power for factor, power in denominator.items()}
    terms = [monomial * coefficient for monomial, coefficient in coefficients.items()]
    expanded = sp.Add(*terms) / math.prod(factor**power for factor, power in powers.items())
    distinct_parts = list(dict.fromkeys([*powers, *coefficients.values()]))
    return _Expansion(Obligation.of(expression, expanded, {}, identity=True), distinct_parts)


def require_on_orthant(
    finding: Finding, name: str, expression: Expression, greatest_delta: Expression
) -> None:
    """Require expression ≥ 0 for 0 ≤ δ ≤ greatest_delta, wherever its other variables are ≥ 0.

    The certificate is the expansion of the numerator in those other variables, with the sign of
    each coefficient and of each factor of the denominator. That is sufficient, but not necessary.

    Args:
        finding: Where the condition is added.
        name: The condition's name.
        expression: A rational function of δ and other variables.
        greatest_delta: The upper end of the range of δ.

    Example:
        >>> finding, (q1, q2) = Finding(), squares(2)
        >>> require_on_orthant(finding, "≥ 0", (q1 - delta * q1 + q2) / (q1 + q2), 1)
        >>> finding.met
        True
    """

    def obligations() -> Iterator[Obligation]:
        expansion = _expansion(expression)
        orthant = dict.fromkeys(expansion.identity.left.free_symbols, NON_NEGATIVE)
        orthant[delta] = (0, greatest_delta)
        yield expansion.identity
        for part in expansion.parts:
            yield Obligation.of(0, part, orthant)

    require(finding, name, obligations())


class MinorCoefficients(NamedTuple):
    """The coefficient of each monomial in q, in two arrangements of one minor.

    Attributes:
        whole: Those of the minor with every row multiplied by |p|¹⁰, which makes it a polynomial.
        factored: Those of that polynomial with all its factors a and |p|² divided out.

    Example:
        >>> q1 = squares(1)[0]
        >>> MinorCoefficients(whole={q1**5: sp.Poly(1 + delta)}, factored={}).whole[q1**5].eval(0)
        1
    """

    whole: dict[Expression, PolynomialInDelta]
    factored: dict[Expression, PolynomialInDelta]


def leading_minor_coefficients(matrix: Matrix, size: int, formulas: Formulas) -> MinorCoefficients:
    """Multiply out a leading minor, as a polynomial in q whose coefficients depend on δ.

    Args:
        matrix: The result of `hessian_in_squares`.
        size: The number of rows of the minor.
        formulas: They supply the function a.

    Returns:
        The coefficients, before and after the positive factors are divided out.

    Example:
        >>> matrix = hessian_in_squares(Finding(), Formulas(), 2)
        >>> coefficients = leading_minor_coefficients(matrix, 1, Formulas())
        >>> q1, q2 = squares(2)
        >>> coefficients.whole[q2**5].as_expr()
        -15*δ**2 - 14*δ + 1
    """
    # Tuples can be the key of a cache, which lets a claim share this work with its control.
    block = tuple(tuple(row[:size]) for row in matrix[:size])
    return _determinant_coefficients(block, _of_squares(formulas.a, len(matrix)))


@cache
def _determinant_coefficients(
    block: tuple[tuple[Expression, ...], ...], a: Expression
) -> MinorCoefficients:
    numerator_of_a, _ = polynomials.quotient(a)
    ring = numerator_of_a.ring
    length_squared = ring(sum(symbol for symbol in ring.symbols if symbol != delta))

    def cleared(entry: Expression) -> Polynomial:
        numerator, factors = polynomials.quotient(entry)
        denominator = math.prod(factor**power for factor, power in factors.items())
        return (numerator * length_squared**CLEARING_POWER).exquo(denominator)

    matrix = [[cleared(entry) for entry in row] for row in block]
    whole = principal_minor(matrix, range(len(matrix)))
    factored = _divide_out(_divide_out(whole, length_squared), numerator_of_a)
    return MinorCoefficients(_by_monomial(whole), _by_monomial(factored))


def _divide_out(polynomial: Polynomial, factor: Polynomial) -> Polynomial:
    """Divide by the factor as often as that leaves no remainder."""
    while True:
        quotient, remainder = polynomial.div(factor)
        if remainder:
            return polynomial
        polynomial = quotient


def _by_monomial(polynomial: Polynomial) -> dict[Expression, PolynomialInDelta]:
    return {
        monomial: sp.Poly(coefficient, delta, domain=sp.QQ)
        for monomial, coefficient in polynomials.coefficients(polynomial, delta).items()
    }
