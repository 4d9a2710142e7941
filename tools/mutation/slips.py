"""The named mutants: slips that someone could really make in writing the solver."""

import ast
from dataclasses import dataclass
from pathlib import Path

from .mutant import Mutant


@dataclass(frozen=True)
class Slip:
    """A realistic error, given by a quotation from the source.

    Attributes:
        name: What the printed table and docs/mutants.md call it.
        file: The file's path inside the package.
        right: A piece of text that stands exactly once in that file, or in `function`.
        wrong: The text that takes its place.
        function: The one function to look in, where a new scheme may repeat the text in another.
    """

    name: str
    file: str
    right: str
    wrong: str
    function: str | None = None

    def as_mutant(self, package: Path) -> Mutant:
        """Find the quoted text in the source.

        Args:
            package: The folder of the unchanged package.

        Returns:
            The mutant that replaces it.

        Raises:
            LookupError: If the file does not hold the text exactly once.
        """
        source = (package / self.file).read_bytes()
        right = self.right.encode()
        first, last = _extent(source, self.function)
        if source.count(right, first, last) != 1:
            place = f"{self.function} in {self.file}" if self.function else self.file
            raise LookupError(
                f"the mutant {self.name!r} quotes {self.right!r}, which must stand exactly once in "
                f"{place}; update tools/mutation/slips.py"
            )
        start = source.index(right, first, last)
        return Mutant(self.name, self.file, start, start + len(right), self.wrong)


def _extent(source: bytes, function: str | None) -> tuple[int, int]:
    """The offsets between which a top-level function stands. None stands for the whole file."""
    if function is None:
        return 0, len(source)
    lines = source.splitlines(keepends=True)
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef) and node.name == function:
            before = b"".join(lines[: node.lineno - 1])
            through = b"".join(lines[: node.end_lineno])
            return len(before), len(through)
    return 0, 0


_ANISOTROPY = "solver/model/anisotropy.py"
_CONSTITUTIVE = "solver/model/constitutive.py"
_FORMS = "solver/model/forms.py"
_LAWS = "solver/model/laws.py"
_SCHEMES = "solver/model/schemes.py"
_DISCRETISATION = "solver/fem/discretisation.py"
_NEWTON = "solver/fem/newton.py"
_SPACE = "solver/fem/space.py"
_STEPPER = "solver/fem/stepper.py"

SLIPS = [
    Slip("sign of g′", _FORMS, right="+ model.gamma * well", wrong="- model.gamma * well"),
    Slip(
        "factor in g′",
        _LAWS,
        right="derivative(self.g)",
        wrong="derivative(lambda s: 2 * self.g(s))",
    ),
    Slip(
        "g′ explicit in the Rothe scheme",
        _SCHEMES,
        right="g_prime(fields.u)",
        wrong="g_prime(fields.u_old)",
        function="_rothe_phase",
    ),
    Slip(
        "H₁ and H₂ swapped",
        _LAWS,
        right="H1(s, r) + positive_part(m) * self.H2",
        wrong="H2(s, r) + positive_part(m) * self.H1",
    ),
    Slip(
        "old and new u swapped in H₁, H₂",
        _SCHEMES,
        right="reaction(fields.u, fields.u_old,",
        wrong="reaction(fields.u_old, fields.u,",
        function="_rothe_phase",
    ),
    Slip("cut-off dropped from m", _CONSTITUTIVE, right="model.C2 * clip(c)", wrong="model.C2 * c"),
    Slip(
        "cut-off dropped from D₁",
        _CONSTITUTIVE,
        right="(s, model) * clip(c)",
        wrong="(s, model) * c",
    ),
    Slip("∇a term dropped", _ANISOTROPY, right="size * (size + b)", wrong="size * size"),
    Slip(
        "3δ for 4δ in a",
        _LAWS,
        right="4 * dot(squares, squares)",
        wrong="3 * dot(squares, squares)",
    ),
    Slip(
        "flux at the old u",
        _SCHEMES,
        right="flux(grad(fields.u), model)",
        wrong="flux(grad(fields.u_old), model)",
        function="_rothe_phase",
    ),
    Slip("sign of σ′∂ₓu", _FORMS, right="conduction -= ", wrong="conduction += "),
    Slip("∂u/∂y for ∂ₓu", _FORMS, right="grad(fields.u)[0]", wrong="grad(fields.u)[1]"),
    Slip(
        "σ at the old u", _FORMS, right="conductivity(fields.u,", wrong="conductivity(fields.u_old,"
    ),
    Slip(
        "phases swapped in D",
        _CONSTITUTIVE,
        right="model.D_metal, model.D_electrolyte",
        wrong="model.D_electrolyte, model.D_metal",
    ),
    Slip("sign of the drift", _FORMS, right="diffusion + drift", wrong="diffusion - drift"),
    Slip(
        "new c for old in the drift",
        _FORMS,
        right="mobility(fields.u, fields.c_old,",
        wrong="mobility(fields.u, fields.c,",
    ),
    Slip(
        "old c for new in the diffusion", _FORMS, right="grad(fields.c)", wrong="grad(fields.c_old)"
    ),
    Slip(
        "sign of the uptake", _FORMS, right="+ model.mu * fields.du", wrong="- model.mu * fields.du"
    ),
    Slip("μ for ν", _FORMS, right="model.nu * fields.du", wrong="model.mu * fields.du"),
    Slip(
        "c solved before φ",
        _STEPPER,
        right='= ("u", "phi", "c")) ->',
        wrong='= ("u", "c", "phi")) ->',
    ),
    Slip(
        "the right electrode left free",
        _STEPPER,
        right="self._left | self._right",
        wrong="self._left",
    ),
    Slip(
        "φ₋ on the wrong electrode",
        _STEPPER,
        right="phi[self._left[: len(phi)]] =",
        wrong="phi[self._right[: len(phi)]] =",
    ),
    Slip("no lumping", _SPACE, right='Rule("KMV", 1)', wrong='Rule("default", 2)'),
    Slip(
        "Newton stopped early",
        _NEWTON,
        right="_RATE_TOLERANCE = 1e-11",
        wrong="_RATE_TOLERANCE = 1e-4",
    ),
    Slip(
        "∇a term dropped in the lagged scheme",
        _SCHEMES,
        right="anisotropy.apply_tensor(grad(fields.u_old), grad(fields.u), model)",
        wrong="[anisotropy.a(grad(fields.u_old), model) ** 2 * q for q in grad(fields.u)]",
        function="_lagged_phase",
    ),
    Slip("noise not centred", _STEPPER, right="draws - 0.5", wrong="draws"),
    Slip(
        "loss in transfer not returned",
        _DISCRETISATION,
        right="fields.c.dat.data[:] -= drift",
        wrong="fields.c.dat.data[:] += drift",
    ),
]
