"""Mutants by rule, over the code that computes numbers.

Each rule gives a program that still runs. The general mutation libraries mostly put None for an
argument, or a bit shift for a sum. Any run notices that, so such mutants would flatter the score.
"""

import ast
import copy
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import TypeVar

from .mutant import Mutant

Item = TypeVar("Item")

# The files that are mutated, as patterns inside the package.
POPULATION = [
    "solver/model/*.py",
    "solver/fem/*.py",
    "solver/stability/run_warnings.py",
    "solver/stability/summary.py",
    "solver/mesh/*.py",
    "studies/analysis/*.py",
    "studies/problems/initial_data.py",
    "theory_checks/shared/energy_checks.py",
    "theory_checks/shared/proof_measurer.py",
    "theory_checks/shared/residuals.py",
    "theory_checks/shared/run_conditions.py",
    "theory_checks/shared/run_quantities.py",
    "theory_checks/shared/run_values.py",
    "theory_checks/shared/slack.py",
    "theory_checks/shared/step_checks.py",
    "theory_checks/shared/spectra.py",
]
# These files match a pattern, but only choose and start runs.
_LEFT_OUT = [
    "studies/analysis/plans.py",
    "studies/analysis/random_search.py",
    "studies/analysis/serial_run.py",
    "studies/analysis/study.py",
]
# These functions and constants are not mutated. They choose test data, such as a manufactured
# solution, test fields or the case of a negative control, for which another value is as right.
_CHOICES = ("_chosen_fields", "manufactured_case", "_END", "WAVES", "PHASES", "weak_coefficient")

# Messages and declarations compute nothing.
_SKIPPED_NODES = (ast.JoinedStr, ast.Raise, ast.arg, ast.Import, ast.ImportFrom)
_SKIPPED_FIELDS = ("annotation", "returns", "decorator_list")


def _both_ways(*pairs: tuple[Item, Item]) -> dict[Item, Item]:
    """Map each member of each pair to the other."""
    swaps = {}
    for one, other in pairs:
        swaps[one] = other
        swaps[other] = one
    return swaps


_SWAPPED_OPERATORS = _both_ways(
    (ast.Add, ast.Sub),
    (ast.Mult, ast.Div),
    (ast.And, ast.Or),
    (ast.Lt, ast.GtE),
    (ast.Gt, ast.LtE),
    (ast.Eq, ast.NotEq),
)
_SWAPPED_NAMES = _both_ways(
    ("min", "max"), ("minimum", "maximum"), ("argmin", "argmax"), ("any", "all"), ("sin", "cos")
)


def by_rule(package: Path) -> Iterator[Mutant]:
    """Apply every rule at every place of the population where it fits.

    Args:
        package: The folder of the unchanged package.

    Yields:
        The mutants, each with a name of its own. No name holds a line's number, so a name lasts
        while the code around it changes.
    """
    paths: set[Path] = set()
    for pattern in POPULATION:
        paths.update(package.glob(pattern))
    for path in sorted(paths):
        file = str(path.relative_to(package))
        if file not in _LEFT_OUT:
            yield from _mutants_of(file, path.read_bytes())


def _mutants_of(file: str, source: bytes) -> Iterator[Mutant]:
    line_lengths = [len(line) for line in source.splitlines(keepends=True)]
    line_starts = [0, *accumulate(line_lengths)]
    occurrences: Counter[str] = Counter()
    for node, definition in _nodes(ast.parse(source)):
        if definition in _CHOICES:
            continue
        for variant in _variants(node):
            start = line_starts[node.lineno - 1] + node.col_offset
            stop = line_starts[node.end_lineno - 1] + node.end_col_offset
            wrong = ast.unparse(variant)
            name = f"{file}, {definition}: `{ast.unparse(node)}` → `{wrong}`"
            occurrences[name] += 1
            if occurrences[name] > 1:
                name += f" ({occurrences[name]})"
            if isinstance(node, ast.expr):
                # The new operator may bind less tightly than those around it.
                wrong = f"({wrong})"
            yield Mutant(name, file, start, stop, wrong)


def _nodes(node: ast.AST, definition: str = "") -> Iterator[tuple[ast.AST, str]]:
    """This node and all below it, each with the name of the function or constant that holds it."""
    if isinstance(node, ast.FunctionDef):
        definition = node.name
    elif isinstance(node, ast.Assign) and not definition:
        definition = ast.unparse(node.targets[0])
    yield node, definition
    for child in _children(node):
        yield from _nodes(child, definition)


def _children(node: ast.AST) -> Iterator[ast.AST]:
    """The nodes directly below this one that take part in a computation."""
    for field, value in ast.iter_fields(node):
        if field in _SKIPPED_FIELDS:
            continue
        # zip(strict=True) only guards against a programming error.
        if field == "keywords" and any(keyword.arg == "strict" for keyword in value):
            continue
        candidates = value if isinstance(value, list) else [value]
        for child in candidates:
            if isinstance(child, ast.AST) and not isinstance(child, _SKIPPED_NODES):
                yield child


def _variants(node: ast.AST) -> Iterator[ast.AST]:
    """The rules themselves: each wrong node that may take the place of this one."""
    match node:
        case ast.BinOp(op=op) if type(op) in _SWAPPED_OPERATORS:
            yield _with(node, op=_SWAPPED_OPERATORS[type(op)]())
            # Drop the second term or factor.
            yield node.left
        case ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in _SWAPPED_OPERATORS:
            yield _with(node, op=_SWAPPED_OPERATORS[type(op)]())
        case ast.Compare(ops=[op]) if type(op) in _SWAPPED_OPERATORS:
            yield _with(node, ops=[_SWAPPED_OPERATORS[type(op)]()])
        case ast.UnaryOp(operand=operand):
            # Drop a sign or a negation.
            yield operand
        case ast.Constant(bool(flag)):
            yield ast.Constant(not flag)
        case ast.Constant(int(number)):
            yield ast.Constant(number + 1)
        case ast.Constant(float(number)):
            yield ast.Constant(2 * number if number != 0 else 1.0)
        case ast.Call(ast.Name("abs") | ast.Attribute(attr="abs"), [operand]):
            yield operand
        case ast.Name(name) if name in _SWAPPED_NAMES:
            yield ast.Name(_SWAPPED_NAMES[name])
        case ast.Attribute(attr=name) if name in _SWAPPED_NAMES:
            yield _with(node, attr=_SWAPPED_NAMES[name])
        case ast.Expr(ast.Call()) | ast.Assign([ast.Subscript()]):
            # Drop a statement that calls a function, or that writes into an array.
            yield ast.Pass()


def _with(node: ast.AST, **fields: object) -> ast.AST:
    """A copy of the node in which these fields are replaced."""
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed
