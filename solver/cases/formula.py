"""Formulas in case files: parsed against a list of allowed syntax, and never executed."""

import ast
import difflib
import re
import warnings
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any

import numpy as np

from ..errors import InputError
from ..model import noise

MAX_LENGTH = 20_000
MAX_NESTING = 100
MAX_OPERATIONS = 2_000
MAX_EXPONENT = 1_000
AXES = ("x", "y", "z")

_CONSTANTS = {"pi": np.pi, "e": np.e}
_UNARY = ["sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "sqrt", "abs", "sign", "floor"]
_FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    **{name: (1, getattr(np, name)) for name in _UNARY},
    "ln": (1, np.log),
    "asin": (1, np.arcsin),
    "acos": (1, np.arccos),
    "atan": (1, np.arctan),
    "atan2": (2, np.arctan2),
    "min": (2, np.minimum),
    "max": (2, np.maximum),
}
_TYPESET = str.maketrans(
    {"^": "**", "π": "pi", "×": "*", "·": "*", "⋅": "*", "÷": "/", "²": "**2", "³": "**3"}
    | dict.fromkeys("−–‐‑", "-")
)
DECIMAL_COMMA = "if a comma is a decimal comma, write a point instead (0.5, not 0,5)"

# One instruction of a stack machine: how many values it takes, and what it makes of them.
# An instruction that takes none is given the coordinates.
_Instruction = tuple[int, Callable[..., Any]]


def _power(base: Any, exponent: Any) -> Any:
    if np.ndim(exponent) == 0 and abs(exponent) > MAX_EXPONENT:
        raise InputError(f"the exponent {exponent:g} is beyond the limit of ±{MAX_EXPONENT}")
    return np.power(base, exponent)


_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: _power,
    ast.UAdd: np.positive,
    ast.USub: np.negative,
}


def canonical(text: str) -> str:
    """One spelling for what people type in several: letter case, spacing, ^, π, a typeset minus."""
    return " ".join(text.lower().translate(_TYPESET).split()).replace("**", "^")


def evaluate(text: str, coordinates: Sequence[np.ndarray] = ()) -> np.ndarray:
    """The formula's value at the given points, an array an axis. It may be infinite or NaN."""
    stack: list[Any] = []
    with np.errstate(all="ignore"):
        for count, operation in _compile(text, len(coordinates)):
            operands = [stack.pop() for _ in range(count)][::-1]
            stack.append(operation(*operands) if count else operation(coordinates))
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
    if stray := re.search(r"[^a-z0-9_.,+\-*/^() ]", source):
        raise InputError(f"{stray[0]!r} is not allowed in a formula")
    if max(accumulate((c == "(") - (c == ")") for c in source)) > MAX_NESTING:
        raise InputError(f"brackets are nested deeper than the limit of {MAX_NESTING}")
    if len(re.findall(r"[-+*/^]", source)) > MAX_OPERATIONS:
        raise InputError(f"the formula has more than the limit of {MAX_OPERATIONS} operations")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            return ast.parse(source.replace("^", "**"), mode="eval").body
    except (RecursionError, MemoryError):
        raise InputError("the formula is nested too deeply") from None
    except SyntaxError:
        comma = f"; {DECIMAL_COMMA}" if re.search(r"\d,\d", source) else ""
        raise InputError(
            f"cannot read {_quoted(text)}: check the brackets, and write each product with *{comma}"
        ) from None


def _quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _translate(node: ast.expr, dimension: int) -> tuple[Callable[..., Any], list[ast.expr]]:
    match node:
        case ast.Constant(int() | float() as number):
            value = np.float64(number if abs(number) < 1e308 else np.inf)
            return lambda _: value, []
        case ast.Name(name) if name in _CONSTANTS:
            return lambda _: np.float64(_CONSTANTS[name]), []
        case ast.Name(name) if name in AXES[:dimension]:
            return lambda coordinates: coordinates[AXES.index(name)], []
        case ast.Name(name) if name in ("nan", "inf", "infinity"):
            raise InputError(f"{name} is not a finite number")
        case ast.Name(name):
            raise _unknown("name", name, [*AXES[:dimension], *_CONSTANTS])
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)], [left, right]
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)], [operand]
        case ast.Call(ast.Name("random"), [ast.Constant(int(seed))], []) if (
            dimension and seed < 2**63
        ):
            return lambda coordinates: noise.uniform(coordinates, seed), []
        case ast.Call(ast.Name("random")):
            raise InputError("random takes one whole number, its seed, and is for initial data")
        case ast.Call(ast.Name(name), arguments, []):
            if name not in _FUNCTIONS:
                raise _unknown("function", name, [*_FUNCTIONS, "random"])
            count, function = _FUNCTIONS[name]
            if len(arguments) != count:
                comma = f"; {DECIMAL_COMMA}" if len(arguments) > count else ""
                raise InputError(f"{name} takes {count} argument(s), not {len(arguments)}{comma}")
            return function, arguments
        case ast.Tuple([_, *_]):
            raise InputError(f"a comma stands outside a function's brackets; {DECIMAL_COMMA}")
    raise InputError("only numbers, names, + - * / ^, brackets and function calls are allowed")


def _unknown(kind: str, name: str, known: list[str]) -> InputError:
    nearest = difflib.get_close_matches(name, known, n=1)
    hint = f"Did you mean {nearest[0]}?" if nearest else f"Allowed here: {', '.join(known)}."
    return InputError(f"unknown {kind} {_quoted(name)}. {hint}")


def is_smooth(text: str) -> bool:
    """Whether the formula calls none of the functions that make a jump or a kink."""
    return not re.search(r"\b(random|sign|floor|abs|min|max)\b", canonical(text))
