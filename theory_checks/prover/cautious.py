"""Signs and substitution, without SymPy's own reasoning about signs.

That reasoning is sometimes wrong. SymPy 1.14 calls (m + 1)² − 1 + a(0)² positive for m ≥ 0, and it
drops an argument when it simplifies some nested minima and maxima. Z3 would not notice, since it
sees only the formula that comes out. So the checker uses these few plain rules instead.
"""

from collections.abc import Mapping

import sympy as sp

from .obligations import Expression


def substituted(expression: Expression, values: Mapping[Expression, Expression]) -> Expression:
    """Replace some parts of a formula, and simplify no cut-off but one of plain numbers.

    Args:
        expression: The formula.
        values: What is put for each of some symbols or other parts.

    Returns:
        The new formula.

    Example:
        >>> x, y = sp.Symbol("x"), sp.Symbol("y", positive=True)
        >>> substituted(sp.Max(x, 0), {x: y}), substituted(sp.Max(x, 0), {x: -1})
        (Max(0, y), 0)
    """
    expression = sp.S(expression)
    if expression in values or not expression.has(sp.Min, sp.Max):
        return sp.S(expression.xreplace(values))
    return rebuilt(expression, [substituted(argument, values) for argument in expression.args])


def rebuilt(expression: Expression, arguments: list[Expression]) -> Expression:
    """Apply a formula's outermost operation to other arguments.

    Args:
        expression: The formula.
        arguments: They take the place of its own.

    Returns:
        The new formula. A cut-off is left as it stands, unless it is of plain numbers.

    Example:
        >>> x = sp.Symbol("x")
        >>> rebuilt(x + 1, [x, x])
        2*x
    """
    if isinstance(expression, sp.Min | sp.Max):
        return expression.func(*arguments, evaluate=all(each.is_Rational for each in arguments))
    return expression.func(*arguments)


def is_plainly_non_negative(expression: Expression) -> bool:
    """Tell whether a real formula is ≥ 0 by its form, and by the signs of its symbols.

    Args:
        expression: The formula.

    Returns:
        True only if it is. False says nothing.

    Example:
        >>> x = sp.Symbol("x", real=True)
        >>> is_plainly_non_negative(x**2 + sp.Max(x, 0)), is_plainly_non_negative(x**2 - 2 * x + 1)
        (True, False)
    """
    arguments = expression.args
    if not arguments:
        return bool(expression.is_nonnegative)
    if expression.is_Pow:
        base, exponent = arguments
        return (exponent.is_Integer and exponent % 2 == 0) or is_plainly_non_negative(base)
    if expression.is_Add or expression.is_Mul or isinstance(expression, sp.Min):
        return all(map(is_plainly_non_negative, arguments))
    if isinstance(expression, sp.Max):
        return any(map(is_plainly_non_negative, arguments))
    # The scalar product of a vector with itself says so of itself.
    return getattr(expression, "is_a_squared_length", False)


def is_plainly_positive(expression: Expression) -> bool:
    """Tell whether a real formula is > 0 by its form, and by the signs of its symbols.

    Args:
        expression: The formula.

    Returns:
        True only if it is. False says nothing.

    Example:
        >>> x = sp.Symbol("x", real=True)
        >>> is_plainly_positive(1 / (x**2 + 1)), is_plainly_positive(x**2)
        (True, False)
    """
    arguments = expression.args
    if not arguments:
        return bool(expression.is_positive)
    if expression.is_Pow:
        return is_plainly_positive(expression.base)
    if expression.is_Mul or isinstance(expression, sp.Min):
        return all(map(is_plainly_positive, arguments))
    if expression.is_Add and not all(map(is_plainly_non_negative, arguments)):
        return False
    if expression.is_Add or isinstance(expression, sp.Max):
        return any(map(is_plainly_positive, arguments))
    return False
