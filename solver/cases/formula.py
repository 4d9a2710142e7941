"""Formulas in case files: parsed against a list of allowed syntax, and never executed."""

import ast
import re
import warnings
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import accumulate
from typing import Any

import numpy as np

from ..errors import InputError
from ..model import noise
from .functions import COMPARISONS, FUNCTIONS, OPERATORS, PIECEWISE, chain
from .hints import near_miss
from .notation import canonical

MAX_LENGTH = 20_000
MAX_NESTING = 100
MAX_OPERATIONS = 2_000
AXES = ("x", "y", "z")

_CONSTANTS = {"pi": np.pi, "e": np.e}
DECIMAL_COMMA = "if a comma is a decimal comma, write a point instead (0.5, not 0,5)"
_ALLOWED = "only numbers, names, + - * / ^, comparisons, brackets and function calls are allowed"
# By a pattern in a formula that cannot be read: what its writer may have meant.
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

# One instruction of a stack machine: how many values it takes, and what it makes of them.
# An instruction that takes none is given the coordinates, and the source of random values.
_Instruction = tuple[int, Callable[..., Any]]


def evaluate(
    text: str, coordinates: Sequence[np.ndarray] = (), draws: Callable[..., Any] = noise.uniform
) -> np.ndarray:
    """The formula's value at the given points, an array an axis. It may be infinite or NaN."""
    stack: list[Any] = []
    with np.errstate(all="ignore"):
        for count, operation in _compile(text, len(coordinates)):
            operands = [stack.pop() for _ in range(count)][::-1]
            stack.append(operation(*operands) if count else operation(coordinates, draws))
    return np.broadcast_to(stack.pop(), np.broadcast_shapes(*map(np.shape, coordinates)))


@lru_cache(maxsize=64)
def _compile(text: str, dimension: int) -> tuple[_Instruction, ...]:
    program: list[_Instruction] = []
    pending = [_parse(text)]
    while pending:
        operation, operands = _translate(pending.pop(), dimension)
        program.append((len(operands), operation))
        pending.extend(operands)
    return tuple(reversed(program))


def _parse(text: str) -> ast.expr:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula is longer than the limit of {MAX_LENGTH} characters")
    source = canonical(text)
    if not source:
        raise InputError("the formula is empty")
    source = re.sub(r"&&?", " and ", source).replace("||", " or ").strip()
    if stray := re.search(r"[^a-z0-9_.,+\-*/^()<>=! ]", source):
        raise InputError(f"{stray[0]!r} is not allowed in a formula{_remedies(source)}")
    if max(accumulate((c == "(") - (c == ")") for c in source)) > MAX_NESTING:
        raise InputError(f"brackets are nested deeper than the limit of {MAX_NESTING}")
    if len(re.findall(r"[-+*/^<>]|[=!]=", source)) > MAX_OPERATIONS:
        raise InputError(f"the formula has more than the limit of {MAX_OPERATIONS} operations")
    # Python takes `if` for a keyword, and refuses the zero in 10^-06.
    python = re.sub(r"(\^ ?\(?[-+]?)0+(?=\d)", r"\1", re.sub(r"\bif ?\(", "IF(", source))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            return ast.parse(python.replace("^", "**"), mode="eval").body
    except (RecursionError, MemoryError):
        raise InputError("the formula is nested too deeply") from None
    except SyntaxError:
        raise InputError(
            f"cannot read {_quoted(text)}: check the brackets, and write each product with *"
            + _remedies(source)
        ) from None


def _remedies(source: str) -> str:
    return "".join(f"; {remedy}" for sign, remedy in _REMEDIES.items() if re.search(sign, source))


def _quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _translate(node: ast.expr, dimension: int) -> tuple[Callable[..., Any], list[ast.expr]]:
    match node:
        case ast.Constant(int() | float() as number):
            value = np.float64(number if abs(number) < 1e308 else np.inf)
            return lambda *_: value, []
        case ast.Name(name) if name in _CONSTANTS:
            return lambda *_: np.float64(_CONSTANTS[name]), []
        case ast.Name(name) if name in AXES[:dimension]:
            return lambda coordinates, _: coordinates[AXES.index(name)], []
        case ast.Name(name) if name in ("nan", "inf", "infinity"):
            raise InputError(f"{name} is not a finite number")
        case ast.Name(name):
            raise _unknown("name", name, [*AXES[:dimension], *_CONSTANTS])
        case ast.BinOp(left, operator, right) if type(operator) in OPERATORS:
            return OPERATORS[type(operator)], [left, right]
        case ast.UnaryOp(sign, operand) if type(sign) in OPERATORS:
            return OPERATORS[type(sign)], [operand]
        case ast.BoolOp(connective, conditions):
            return OPERATORS[type(connective)], conditions
        case ast.Compare(first, tests, others) if all(type(test) in COMPARISONS for test in tests):
            return partial(chain, [COMPARISONS[type(test)] for test in tests]), [first, *others]
        case ast.Call(ast.Name("random"), [ast.Constant(int(seed))], []) if (
            dimension and seed < 2**63
        ):
            return lambda coordinates, draws: draws(coordinates, seed), []
        case ast.Call(ast.Name("random")):
            raise InputError("random takes one whole number, its seed, and is for initial data")
        case ast.Call(ast.Name(name), arguments, []):
            if (name := name.lower()) not in FUNCTIONS:
                raise _unknown("function", name, [*FUNCTIONS, "random"])
            count, function = FUNCTIONS[name]
            if len(arguments) != count:
                comma = f"; {DECIMAL_COMMA}" if len(arguments) > count else ""
                raise InputError(f"{name} takes {count} argument(s), not {len(arguments)}{comma}")
            return function, arguments
        case ast.Call(_, _, [_, *_]):
            raise InputError("a function takes no named argument; write == to compare")
        case ast.Call(ast.Constant() | ast.BinOp() | ast.Call()):
            raise InputError("a bracket follows a value: write each product with *")
        case ast.Tuple([_, *_]):
            raise InputError(f"a comma stands outside a function's brackets; {DECIMAL_COMMA}")
    raise InputError(_ALLOWED)


def _unknown(kind: str, name: str, known: list[str]) -> InputError:
    nearest = near_miss(name, known)
    hint = f"Did you mean {nearest}?" if nearest else f"Allowed here: {', '.join(known)}."
    return InputError(f"unknown {kind} {_quoted(name)}. {hint}")


def is_smooth(text: str) -> bool:
    """Whether the formula has no condition, and no function that makes a jump or a kink."""
    rough = "|".join([*PIECEWISE, "random", "and", "or", "not"])
    return not re.search(rf"\b({rough})\b|[<>=&|]", canonical(text))
