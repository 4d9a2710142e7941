"""Formulas in case files: how they are parsed and evaluated.

Python's parser reads a formula, but Python never executes it. The syntax that is allowed is
translated into a list of instructions in postfix order, and everything else is refused. A list
serves where recursion over the tree would not, since a sum can have thousands of terms.
"""

import ast
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

import numpy as np

from ..errors import InputError
from ..model import noise
from .functions import COMPARISONS, FUNCTIONS, OPERATORS, Function, comparison, connective
from .hints import near_miss
from .intervals import Values
from .notation import canonical

MAX_LENGTH = 20_000
MAX_NESTING = 100
MAX_OPERATIONS = 2_000
AXES = ("x", "y", "z")
DECIMAL_COMMA = "if a comma is a decimal comma, write a point instead (0.5, not 0,5)"

_CONSTANTS = {"pi": np.pi, "e": np.e}
# A number from here on counts as infinite. A whole number far beyond it would overflow a float.
_LARGEST_NUMBER = 1e308
_SEED_LIMIT = 2**63
_LONGEST_QUOTATION = 60
_ALLOWED = "only numbers, names, + - * / ^, comparisons, brackets and function calls are allowed"
# Advice for a formula that cannot be read, by a pattern that shows what its writer meant.
_REMEDIES = {
    r"\d,\d": DECIMAL_COMMA,
    r"\d \d": "write a number without spaces",
    r"\d ?[a-df-z°%‰µμΩωå]": "write a number without its unit",
    r"\d e[-+]?\d": "write an exponent without a space, as in 2.5e-6",
    r"\belse\b|\?": "write a choice as if(condition, then, otherwise)",
    r"(?<![<>=!])=(?!=)": "write the value alone, and == to compare",
    r"\|": "write abs(x) for |x|",
    r"√": "write sqrt(…) for a root",
}


@dataclass(frozen=True)
class Constant:
    """The instruction that puts a number on the stack.

    Attributes:
        value: The number.

    Example:
        >>> print(instructions("2.5", dimension=0)[0].value)
        2.5
    """

    value: np.float64


@dataclass(frozen=True)
class Coordinate:
    """The instruction that puts a coordinate of the points on the stack.

    Attributes:
        axis: 0 for x, 1 for y and 2 for z.

    Example:
        >>> instructions("y", dimension=2)
        (Coordinate(axis=1),)
    """

    axis: int


@dataclass(frozen=True)
class RandomField:
    """The instruction that puts a random value for each point on the stack.

    Attributes:
        seed: The N of `random(N)`.

    Example:
        >>> instructions("random(7)", dimension=2)
        (RandomField(seed=7),)
    """

    seed: int


# A Function replaces its arguments, at the top of the stack, by its value.
Instruction = Constant | Coordinate | RandomField | Function


def evaluate(
    text: str,
    coordinates: Sequence[np.ndarray] = (),
    draws: Callable[[Sequence[np.ndarray], int], np.ndarray] = noise.uniform,
) -> np.ndarray:
    """Evaluate a formula at points.

    Args:
        text: The formula, as its writer typed it.
        coordinates: One array for each axis. They must broadcast together. Without any, the
            formula must be a constant.
        draws: Gives the values of `random(N)` from the coordinates and N.

    Returns:
        The values, in the shape to which the coordinates broadcast. They may be infinite or NaN.

    Raises:
        InputError: If the formula cannot be read, or uses what is not allowed.

    Example:
        >>> evaluate("if(x < 1, x^2, y)", [np.array([0.5, 2.0]), np.array([7.0])])
        array([0.25, 7.  ])
    """
    stack: list[Values] = []
    with np.errstate(all="ignore"):
        for instruction in instructions(text, len(coordinates)):
            match instruction:
                case Constant(value):
                    stack.append(value)
                case Coordinate(axis):
                    stack.append(coordinates[axis])
                case RandomField(seed):
                    stack.append(draws(coordinates, seed))
                case Function(arity, on_values):
                    stack[-arity:] = [on_values(*stack[-arity:])]
    return np.broadcast_to(stack.pop(), np.broadcast_shapes(*map(np.shape, coordinates)))


@lru_cache(maxsize=64)
def instructions(text: str, dimension: int) -> tuple[Instruction, ...]:
    """Translate a formula into instructions for a stack.

    Args:
        text: The formula, as its writer typed it.
        dimension: How many of x, y and z it may use.

    Returns:
        The instructions in postfix order: each function follows its arguments.

    Raises:
        InputError: If the formula cannot be read, or uses what is not allowed.

    Example:
        >>> instructions("sin(x)", dimension=1) == (Coordinate(0), FUNCTIONS["sin"])
        True
    """
    last_first: list[Instruction] = []
    pending = [_parse(text)]
    while pending:
        instruction, arguments = _translate(pending.pop(), dimension)
        last_first.append(instruction)
        pending.extend(arguments)
    return tuple(reversed(last_first))


def _parse(text: str) -> ast.expr:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula is longer than the limit of {MAX_LENGTH} characters")
    source = canonical(text)
    if not source:
        raise InputError("the formula is empty")
    source = re.sub(r"&&?", " and ", source).replace("||", " or ").strip()
    _require_safe_to_parse(source)
    try:
        with warnings.catch_warnings():
            # Python only warns of some doubtful syntax, such as `1if`. This makes it a SyntaxError.
            warnings.simplefilter("error")
            return ast.parse(_as_python(source), mode="eval").body
    except (RecursionError, MemoryError):
        raise InputError("the formula is nested too deeply") from None
    except SyntaxError:
        raise InputError(
            f"cannot read {_quoted(text)}: check the brackets, and write each product with *"
            + _remedies(source)
        ) from None


def _require_safe_to_parse(source: str) -> None:
    """Refuse a foreign character, and a formula so large that it could exhaust Python's parser."""
    if stray := re.search(r"[^a-z0-9_.,+\-*/^()<>=! ]", source):
        raise InputError(f"{stray[0]!r} is not allowed in a formula{_remedies(source)}")
    depths = accumulate({"(": 1, ")": -1}.get(character, 0) for character in source)
    if max(depths) > MAX_NESTING:
        raise InputError(f"brackets are nested deeper than the limit of {MAX_NESTING}")
    if len(re.findall(r"[-+*/^<>]|[=!]=", source)) > MAX_OPERATIONS:
        raise InputError(f"the formula has more than the limit of {MAX_OPERATIONS} operations")


def _as_python(source: str) -> str:
    # Python takes `if` for a keyword. `_translate_call` lowers the name again.
    source = re.sub(r"\bif ?\(", "IF(", source)
    # Python refuses the leading zero in 10^-06.
    source = re.sub(r"(\^ ?\(?[-+]?)0+(?=\d)", r"\1", source)
    return source.replace("^", "**")


def _remedies(source: str) -> str:
    fitting = [remedy for pattern, remedy in _REMEDIES.items() if re.search(pattern, source)]
    return "".join(f"; {remedy}" for remedy in fitting)


def _quoted(text: str) -> str:
    if len(text) > _LONGEST_QUOTATION:
        text = text[: _LONGEST_QUOTATION - len("...")] + "..."
    return repr(text)


def _translate(node: ast.expr, dimension: int) -> tuple[Instruction, list[ast.expr]]:
    """The instruction for one node of the tree, and the nodes of its arguments."""
    match node:
        case ast.Constant(int() | float() as number):
            return Constant(np.float64(number if abs(number) < _LARGEST_NUMBER else np.inf)), []
        case ast.Name(name):
            return _translate_name(name, dimension), []
        case ast.BinOp(left, operator, right) if type(operator) in OPERATORS:
            return OPERATORS[type(operator)], [left, right]
        case ast.UnaryOp(sign, operand) if type(sign) in OPERATORS:
            return OPERATORS[type(sign)], [operand]
        case ast.BoolOp(word, conditions):
            return connective(word, len(conditions)), conditions
        case ast.Compare(first, signs, others) if all(type(each) in COMPARISONS for each in signs):
            return comparison(signs), [first, *others]
        case ast.Call(ast.Name("random")):
            return _translate_random(node, dimension), []
        case ast.Call(ast.Name(name), arguments, keywords=[]):
            return _translate_call(name.lower(), len(arguments)), arguments
        case ast.Call(keywords=[_, *_]):
            raise InputError("a function takes no named argument; write == to compare")
        case ast.Call(ast.Constant() | ast.BinOp() | ast.Call()):
            raise InputError("a bracket follows a value: write each product with *")
        case ast.Tuple([_, *_]):
            raise InputError(f"a comma stands outside a function's brackets; {DECIMAL_COMMA}")
    raise InputError(_ALLOWED)


def _translate_name(name: str, dimension: int) -> Constant | Coordinate:
    if name in _CONSTANTS:
        return Constant(np.float64(_CONSTANTS[name]))
    if name in AXES[:dimension]:
        return Coordinate(AXES.index(name))
    if name in ("nan", "inf", "infinity"):
        raise InputError(f"{name} is not a finite number")
    raise _unknown("name", name, [*AXES[:dimension], *_CONSTANTS])


def _translate_random(call: ast.expr, dimension: int) -> RandomField:
    match call:
        case ast.Call(args=[ast.Constant(int(seed))], keywords=[]):
            if dimension > 0 and seed < _SEED_LIMIT:
                return RandomField(seed)
    raise InputError("random takes one whole number, its seed, and is for initial data")


def _translate_call(name: str, argument_count: int) -> Function:
    if name not in FUNCTIONS:
        raise _unknown("function", name, [*FUNCTIONS, "random"])
    function = FUNCTIONS[name]
    if argument_count != function.arity:
        advice = f"; {DECIMAL_COMMA}" if argument_count > function.arity else ""
        raise InputError(f"{name} takes {function.arity} argument(s), not {argument_count}{advice}")
    return function


def _unknown(kind: str, name: str, known: list[str]) -> InputError:
    nearest = near_miss(name, known)
    hint = f"Did you mean {nearest}?" if nearest else f"Allowed here: {', '.join(known)}."
    return InputError(f"unknown {kind} {_quoted(name)}. {hint}")
