"""The sections of a case file. Each checks itself when it is built, so one that exists is valid.

docs/cases.md gives the range of every key.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import MISSING, asdict, dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..errors import InputError
from ..model import noise
from ..model.parameters import ModelKind, Parameters
from . import formula, values
from .values import choice, list_of, non_negative, number, positive, whole

MAX_UNKNOWNS = 20_000_000
MAX_STEPS = 10_000_000
MAX_LEVELS = 12


def _key(read: Callable[[object], object], default: object = MISSING) -> Any:
    """Declare a key of a section. `read` converts what the user wrote, or raises InputError."""
    return field(default=default, metadata={"read": read})


@contextmanager
def blaming(key: str) -> Iterator[None]:
    """Put a key in front of the message of any input error that is raised inside.

    Args:
        key: The key that is being read.

    Example:
        >>> with blaming("time.step"):
        ...     raise InputError("must be positive")
        Traceback (most recent call last):
        dendrite_verify.solver.errors.InputError: time.step: must be positive
    """
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


@dataclass(frozen=True, kw_only=True)
class Section:
    """What all sections share: each key is read by its own function, and then checked.

    Attributes:
        name: The section's heading in a case file.

    Example:
        >>> Time(end="1/2", step=0.25).end
        0.5
    """

    name: ClassVar[str]

    def __post_init__(self) -> None:
        for entry in fields(self):
            value = getattr(self, entry.name)
            is_unset = value is None and entry.default is None
            if not is_unset:
                with blaming(f"{self.name}.{entry.name}"):
                    object.__setattr__(self, entry.name, entry.metadata["read"](value))
        self._check()

    def _check(self) -> None:
        """Refuse values that are wrong together."""


@dataclass(frozen=True, kw_only=True)
class Model(Section):
    """The coefficients of the equations.

    In the analysed model, the keys from `epsilon2` through `growth_sign` keep their defaults.

    Attributes:
        seed: The seed of the noise. The other keys are the attributes of `Parameters`.

    Example:
        >>> from dendrite_verify import load_case
        >>> load_case("smooth_2d").model.kind
        'analysed'
    """

    name = "model"
    kind: ModelKind = _key(choice("analysed", "physical"), "analysed")
    a0: float = _key(positive)
    delta: float = _key(non_negative)
    C1: float = _key(non_negative)
    C2: float = _key(non_negative)
    D_metal: float = _key(positive)
    D_electrolyte: float = _key(positive)
    sigma_metal: float = _key(positive)
    sigma_electrolyte: float = _key(positive)
    epsilon2: float = _key(positive, 1.0)
    gamma: float = _key(positive, 1.0)
    nu: float = _key(non_negative, 1.0)
    mu: float = _key(non_negative, 1.0)
    beta: float = _key(non_negative, 0.0)
    phi_left: float = _key(number, 0.0)
    growth_sign: float = _key(number, 1.0)
    seed: int = _key(whole(0, 2**53), 0)

    def _check(self) -> None:
        if self.kind == "analysed" and self.delta >= 1 / 3:
            raise InputError("model.delta: must be below 1/3, where the paper's a(p) is undefined")
        if self.delta >= 3 / 5:
            raise InputError("model.delta: must be below 3/5, where a(p) vanishes on a diagonal")
        if abs(self.growth_sign) != 1:
            raise InputError("model.growth_sign: must be 1, or -1 for the sign as printed")
        if self.kind == "physical":
            return
        for entry in fields(self):
            is_fixed = entry.default is not MISSING and entry.name != "seed"
            if is_fixed and getattr(self, entry.name) != entry.default:
                raise InputError(
                    f"model.{entry.name}: the analysed model fixes it at {entry.default}. "
                    'Set model.kind = "physical" to change it.'
                )

    @cached_property
    def parameters(self) -> Parameters:
        """The coefficients with the model's laws, as the formulas in solver/model take them."""
        coefficients = asdict(self)
        del coefficients["seed"]
        return Parameters(**coefficients)

    @property
    def interface_width(self) -> float:
        """The length ℓ = a₀√(2/γ) in the planar profile 1/(1 + exp(x/ℓ))."""
        return self.a0 * math.sqrt(2 / self.gamma)

    @property
    def resolving_spacing(self) -> float:
        """The greatest spacing of the nodes that still resolves the interface."""
        return 1.25 * self.interface_width


@dataclass(frozen=True, kw_only=True)
class Domain(Section):
    """The box, its mesh and the element.

    Attributes:
        size: The lengths of the box's sides. The electrodes are its two faces across x.
        cells: The number of cells along each side. Each is cut into simplices.
        degree: The degree of the Lagrange element.
        mass: "lumped" or "consistent". None means lumped for degree 1.
        finest: The cells at the interface are halved until their side is at most this. None
            means a fixed mesh.
        refine_above: The threshold of the refinement indicator.

    Example:
        >>> domain = Domain(size=[2, 1], cells=[4, 2], finest=0.125)
        >>> domain.unknowns, domain.cell_side, domain.levels
        (15, 0.5, 2)
    """

    name = "domain"
    size: tuple[float, ...] = _key(list_of(non_negative))
    cells: tuple[int, ...] = _key(list_of(whole(1, MAX_UNKNOWNS)))
    degree: int = _key(whole(1, 2), 1)
    mass: str | None = _key(choice("lumped", "consistent"), None)
    finest: float | None = _key(positive, None)
    refine_above: float = _key(positive, 0.1)

    def _check(self) -> None:
        # A decimal comma, as in [1,5, 1], makes more lengths than there are counts of cells.
        hint = f"; {formula.DECIMAL_COMMA}" if len(self.size) > len(self.cells) else ""
        if self.dimension not in (2, 3):
            raise InputError(f"domain.size: needs 2 or 3 lengths, not {self.dimension}{hint}")
        if len(self.cells) != self.dimension:
            raise InputError(
                f"domain.cells: has {len(self.cells)} entries, but domain.size has "
                f"{self.dimension}{hint}"
            )
        if not all(1e-6 <= length <= 1e6 for length in self.size):
            raise InputError("domain.size: each length must lie between 1e-6 and 1e6")
        if self.mass == "lumped" and self.degree != 1:
            raise InputError('domain.mass: "lumped" needs domain.degree = 1')
        if self.unknowns > MAX_UNKNOWNS:
            raise InputError(
                f"domain.cells: {self.unknowns:,} unknowns a field is beyond the limit of "
                f"{MAX_UNKNOWNS:,}"
            )
        if self.finest and self.finest < self.cell_side / 2**MAX_LEVELS:
            raise InputError(f"domain.finest: beyond the limit of {MAX_LEVELS} halvings of a cell")

    @property
    def dimension(self) -> int:
        """The dimension of space, 2 or 3."""
        return len(self.size)

    @property
    def volume(self) -> float:
        """The measure |Ω| of the box."""
        return math.prod(self.size)

    @property
    def lumped(self) -> bool:
        """Whether the terms without a gradient are integrated at the vertices."""
        return self.degree == 1 and self.mass != "consistent"

    @property
    def unknowns(self) -> int:
        """The number of nodes of the unrefined mesh."""
        return math.prod(self.degree * count + 1 for count in self.cells)

    @property
    def cell_side(self) -> float:
        """The longest side of an unrefined cell."""
        return max(length / count for length, count in zip(self.size, self.cells, strict=True))

    @property
    def levels(self) -> int:
        """How many halvings bring a cell's side down to `finest`. It is 0 on a fixed mesh."""
        if self.finest is None:
            return 0
        # The 1e-9 keeps round-off from adding a level when the ratio is a power of 2.
        return max(0, math.ceil(math.log2(self.cell_side / self.finest) - 1e-9))

    @property
    def spacing(self) -> float:
        """The distance between the nodes of a finest cell, along its longest side."""
        return self.cell_side / 2**self.levels / self.degree

    def draws(self, coordinates: Iterable[np.ndarray], *keys: int) -> np.ndarray:
        """Draw a uniform random number at each point, as `noise.uniform` does.

        Args:
            coordinates: An array for each axis.
            *keys: Whole numbers, such as a seed and a step, that choose the random field.

        Returns:
            A value in [0, 1) for each point.
        """
        nodes_per_cell = 2**self.levels * self.degree
        positions = []
        for x, length, count in zip(coordinates, self.size, self.cells, strict=True):
            # The noise rounds positions. In a tiny box that would give neighbours the same value,
            # so there the positions are taken relative to the box.
            is_tiny = length / count / nodes_per_cell <= noise.GRAIN
            positions.append(x / length if is_tiny else x)
        return noise.uniform(positions, *keys)

    def grid(self, subdivisions: int) -> list[np.ndarray]:
        """Make a regular lattice of points in the box.

        Args:
            subdivisions: The number of intervals along the side of an unrefined cell.

        Returns:
            An array of coordinates for each axis. They broadcast to the whole lattice.
        """
        axes = zip(self.size, self.cells, strict=True)
        lines = [np.linspace(0, length, subdivisions * count + 1) for length, count in axes]
        return list(np.meshgrid(*lines, indexing="ij", sparse=True))


@dataclass(frozen=True, kw_only=True)
class Time(Section):
    """The interval of time and its steps.

    Attributes:
        end: The final time T, which is a multiple of the step.
        step: The step τ.

    Example:
        >>> time = Time(end=1, step=0.25)
        >>> time.steps, time.place(0.6)
        (4, (2, 0.6))
    """

    name = "time"
    end: float = _key(positive)
    step: float = _key(positive)

    def _check(self) -> None:
        ratio = self.end / self.step
        if ratio > MAX_STEPS:
            raise InputError(f"time.step: {ratio:.3g} steps is beyond the limit of {MAX_STEPS:,}")
        if self.steps < 1 or not math.isclose(ratio, self.steps, rel_tol=1e-9):
            count = max(1, math.ceil(ratio))
            raise InputError(
                f"time.end: {self.end:g} is not a multiple of time.step, {self.step:g}. "
                f'Try end = {count * self.step:.12g}, or step = "{self.end!r}/{count}".'
            )

    @property
    def steps(self) -> int:
        """The number K = T/τ of steps."""
        return round(self.end / self.step)

    def place(self, moment: float) -> tuple[int, float]:
        """Find the step that a time belongs to.

        Args:
            moment: A time t.

        Returns:
            The last k with kτ ≤ t, and t itself. If t is kτ to round-off, it is returned as kτ.
        """
        nearest = round(moment / self.step)
        if math.isclose(nearest * self.step, moment, rel_tol=1e-9):
            return nearest, nearest * self.step
        return math.floor(moment / self.step), moment


@dataclass(frozen=True, kw_only=True)
class Initial(Section):
    """The initial data, which are interpolated at the nodes.

    Attributes:
        u: The formula for u₀, in x, y and z.
        c: The formula for c₀.

    Example:
        >>> Initial(u="x < 0.5", c="1").u
        'x < 0.5'
    """

    name = "initial"
    u: str = _key(values.formula_text)
    c: str = _key(values.formula_text)


@dataclass(frozen=True, kw_only=True)
class Output(Section):
    """What a simulation writes, and when.

    Attributes:
        times: The times of the snapshots. None means the end for the physical model, and no
            snapshot for the analysed one.
        checkpoint_seconds: The wall-clock time between checkpoints.

    Example:
        >>> Output(times=[0, "1/2"]).times
        (0.0, 0.5)
    """

    name = "output"
    times: tuple[float, ...] | None = _key(list_of(non_negative), None)
    checkpoint_seconds: float = _key(non_negative, 30.0)
