"""Mutants by rule, over the code that computes numbers.

Each rule keeps a program that runs. The general libraries mostly put None for an argument or a bit
shift for a sum, which any run notices, and which would flatter the score.
"""

import ast
import copy
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

POPULATION = [
    "solver/model/*.py",
    "solver/fem/*.py",
    "solver/mesh/*.py",
    "studies/analysis/*.py",
    "studies/problems/initial_data.py",
    *(
        f"theory_checks/shared/{name}.py"
        for name in ("energy_checks", "energy_constants", "spectra")
    ),
]


def _both_ways(*pairs: tuple[object, object]) -> dict:
    return {one: other for pair in pairs for one, other in (pair, pair[::-1])}


_OPERATORS = _both_ways(
    (ast.Add, ast.Sub),
    (ast.Mult, ast.Div),
    (ast.And, ast.Or),
    (ast.Lt, ast.GtE),
    (ast.Gt, ast.LtE),
    (ast.Eq, ast.NotEq),
)
_NAMES = _both_ways(
    ("min", "max"), ("minimum", "maximum"), ("argmin", "argmax"), ("any", "all"), ("sin", "cos")
)
# Messages and declarations compute nothing.
_PASSED_OVER = (ast.JoinedStr, ast.Raise, ast.arg, ast.Import, ast.ImportFrom)
# These choose what is tried: a solution, test fields, a control's case. Others would do as well.
_CHOICES = ("_solution", "case_for", "WAVES", "PHASES", "evidence", "weak_coefficient")


@dataclass(frozen=True)
class Mutant:
    """The file's bytes from `start` to `stop` are replaced by `wrong`."""

    name: str
    file: str
    start: int
    stop: int
    wrong: str

    def lines(self, package: Path) -> range:
        source = (package / self.file).read_bytes()
        return range(source.count(b"\n", 0, self.start) + 1, source.count(b"\n", 0, self.stop) + 2)

    def plant(self, package: Path) -> None:
        path = package / self.file
        source = path.read_bytes()
        path.write_bytes(source[: self.start] + self.wrong.encode() + source[self.stop :])


def by_hand(package: Path, name: str, file: str, right: str, wrong: str) -> Mutant:
    source, text = (package / file).read_bytes(), right.encode()
    if source.count(text) != 1:
        raise LookupError(f"{file} must hold {right!r} exactly once; update slips.py")
    return Mutant(name, file, source.index(text), source.index(text) + len(text), wrong)


def _with(node: ast.AST, **fields: object) -> ast.AST:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _variants(node: ast.AST) -> Iterator[ast.AST]:
    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in _OPERATORS:
            yield _with(node, op=_OPERATORS[type(op)]())
            if isinstance(node, ast.BinOp):
                yield node.left
        case ast.Compare(ops=[op]) if type(op) in _OPERATORS:
            yield _with(node, ops=[_OPERATORS[type(op)]()])
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.Constant(bool(flag)):
            yield ast.Constant(not flag)
        case ast.Constant(int(number)):
            yield ast.Constant(number + 1)
        case ast.Constant(float(number)):
            yield ast.Constant(2 * number or 1.0)
        case ast.Call(ast.Name("abs") | ast.Attribute(attr="abs"), [operand]):
            yield operand
        case ast.Name(name) if name in _NAMES:
            yield ast.Name(_NAMES[name])
        case ast.Attribute(attr=name) if name in _NAMES:
            yield _with(node, attr=_NAMES[name])
        case ast.Expr(ast.Call()) | ast.Assign([ast.Subscript()]):
            yield ast.Pass()


def _nodes(node: ast.AST, place: str = "") -> Iterator[tuple[ast.AST, str]]:
    """Each with the function or the constant that it stands in."""
    if isinstance(node, ast.FunctionDef):
        place = node.name
    elif isinstance(node, ast.Assign) and not place:
        place = ast.unparse(node.targets[0])
    yield node, place
    for field, value in ast.iter_fields(node):
        if field in ("annotation", "returns", "decorator_list") or (
            field == "keywords" and any(k.arg == "strict" for k in value)
        ):
            continue
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST) and not isinstance(child, _PASSED_OVER):
                yield from _nodes(child, place)


def by_rule(package: Path) -> Iterator[Mutant]:
    """No name holds a line's number, so it lasts while the code around it changes."""
    seen: Counter[str] = Counter()
    for path in sorted({path for pattern in POPULATION for path in package.glob(pattern)}):
        source, file = path.read_bytes(), str(path.relative_to(package))
        starts = [0]
        for line in source.splitlines(keepends=True):
            starts.append(starts[-1] + len(line))
        for node, place in _nodes(ast.parse(source)):
            for variant in () if place in _CHOICES else _variants(node):
                start = starts[node.lineno - 1] + node.col_offset
                stop = starts[node.end_lineno - 1] + node.end_col_offset
                text = ast.unparse(variant)
                name = f"{file}, {place}: `{ast.unparse(node)}` → `{text}`"
                seen[name] += 1
                name += f" ({seen[name]})" * (seen[name] > 1)
                yield Mutant(
                    name, file, start, stop, f"({text})" if isinstance(node, ast.expr) else text
                )
