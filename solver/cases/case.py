"""A case and its sections. Each checks itself when built, so a Case that exists is valid."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, asdict, dataclass, field, fields
from typing import Any, ClassVar

import numpy as np
import tomli_w

from ..errors import InputError
from ..model import noise
from ..system.files import require_format
from . import formula, hints, values
from .values import choice, list_of, non_negative, number, positive, whole

FORMAT = 1
MAX_UNKNOWNS = 20_000_000
MAX_STEPS = 10_000_000
MAX_LEVELS = 12
SCHEMES = ("rothe", "lagged", "lagged-polar")


def _key(read: Callable[[object], object], default: object = MISSING) -> Any:
    return field(default=default, metadata={"read": read})


@contextmanager
def blaming(key: str) -> Iterator[None]:
    """Put the key in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


@dataclass(frozen=True, kw_only=True)
class _Section:
    name: ClassVar[str]

    def __post_init__(self) -> None:
        for entry in fields(self):
            value = getattr(self, entry.name)
            if value is not None or entry.default is not None:
                with blaming(f"{self.name}.{entry.name}"):
                    object.__setattr__(self, entry.name, entry.metadata["read"](value))
        self._check()

    def _check(self) -> None:
        """Refuse values that are wrong together."""


@dataclass(frozen=True, kw_only=True)
class Model(_Section):
    """The equations' parameters. The analysed model fixes those from `epsilon2` on."""

    name = "model"
    kind: str = _key(choice("analysed", "physical"), "analysed")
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
            fixed = entry.default is not MISSING and entry.name != "seed"
            if fixed and getattr(self, entry.name) != entry.default:
                raise InputError(
                    f"model.{entry.name}: the analysed model fixes it at {entry.default}. "
                    'Set model.kind = "physical" to change it.'
                )

    @property
    def interface_width(self) -> float:
        """ℓ in the planar profile 1/(1 + exp(x/ℓ))."""
        return self.a0 * math.sqrt(2 / self.gamma)


@dataclass(frozen=True, kw_only=True)
class Domain(_Section):
    """The box, its mesh and the element."""

    name = "domain"
    size: tuple[float, ...] = _key(list_of(non_negative))
    cells: tuple[int, ...] = _key(list_of(whole(1, MAX_UNKNOWNS)))
    degree: int = _key(whole(1, 2), 1)
    mass: str | None = _key(choice("lumped", "consistent"), None)
    finest: float | None = _key(positive, None)
    refine_above: float = _key(positive, 0.1)

    def _check(self) -> None:
        comma = f"; {formula.DECIMAL_COMMA}" if len(self.size) > len(self.cells) else ""
        if self.dimension not in (2, 3):
            raise InputError(f"domain.size: needs 2 or 3 lengths, not {self.dimension}{comma}")
        if len(self.cells) != self.dimension:
            raise InputError(
                f"domain.cells: has {len(self.cells)} entries, but domain.size has "
                f"{self.dimension}{comma}"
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
        return len(self.size)

    @property
    def volume(self) -> float:
        return math.prod(self.size)

    @property
    def lumped(self) -> bool:
        return self.degree == 1 and self.mass != "consistent"

    @property
    def unknowns(self) -> int:
        """Nodes of the unrefined mesh."""
        return math.prod(self.degree * count + 1 for count in self.cells)

    @property
    def cell_side(self) -> float:
        """The longest side of an unrefined cell."""
        return max(length / count for length, count in zip(self.size, self.cells, strict=True))

    @property
    def levels(self) -> int:
        """How many halvings bring a cell's side down to `finest`."""
        if self.finest is None:
            return 0
        return max(0, math.ceil(math.log2(self.cell_side / self.finest) - 1e-9))

    @property
    def spacing(self) -> float:
        """Between the nodes of a finest cell, along its longest side."""
        return self.cell_side / 2**self.levels / self.degree

    def draws(self, coordinates: Iterable[np.ndarray], *keys: int) -> np.ndarray:
        """`noise.uniform`, in units of the box along any axis whose nodes it cannot tell apart."""
        nodes = 2**self.levels * self.degree
        axes = zip(coordinates, self.size, self.cells, strict=True)
        scaled = [
            x if length / count / nodes > noise.GRAIN else x / length for x, length, count in axes
        ]
        return noise.uniform(scaled, *keys)

    def grid(self, subdivisions: int) -> list[np.ndarray]:
        """Coordinates that broadcast to a lattice with so many intervals along a cell's side."""
        axes = zip(self.size, self.cells, strict=True)
        lines = [np.linspace(0, length, subdivisions * count + 1) for length, count in axes]
        return list(np.meshgrid(*lines, indexing="ij", sparse=True))


@dataclass(frozen=True, kw_only=True)
class Time(_Section):
    """The final time T and the step τ."""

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
        return round(self.end / self.step)

    def place(self, moment: float) -> tuple[int, float]:
        """The last step at or before `moment`, and the moment, free of round-off if it is on it."""
        nearest = round(moment / self.step)
        if math.isclose(nearest * self.step, moment, rel_tol=1e-9):
            return nearest, nearest * self.step
        return math.floor(moment / self.step), moment


@dataclass(frozen=True, kw_only=True)
class Initial(_Section):
    """Formulas for u₀ and c₀, which are interpolated at the nodes."""

    name = "initial"
    u: str = _key(values.formula_text)
    c: str = _key(values.formula_text)


@dataclass(frozen=True, kw_only=True)
class Output(_Section):
    """Times of the snapshots, and seconds between checkpoints."""

    name = "output"
    times: tuple[float, ...] | None = _key(list_of(non_negative), None)
    checkpoint_seconds: float = _key(non_negative, 30.0)


_SECTIONS: dict[str, type[_Section]] = {
    section.name: section for section in (Model, Domain, Time, Initial, Output)
}
_KEYS = ["format", "scheme"] + [
    f"{name}.{entry.name}" for name, section in _SECTIONS.items() for entry in fields(section)
]


@dataclass(frozen=True, kw_only=True)
class Case:
    """Everything that defines a run. Immutable: `updated` gives a changed copy."""

    scheme: str = "rothe"
    model: Model
    domain: Domain
    time: Time
    initial: Initial
    output: Output = Output()

    def __post_init__(self) -> None:
        with blaming("scheme"):
            object.__setattr__(self, "scheme", choice(*SCHEMES)(self.scheme))
        if self.scheme == "lagged-polar" and self.domain.dimension != 2:
            raise InputError('scheme: "lagged-polar" is for two dimensions. Use "lagged".')
        nodes = self.domain.grid(self.domain.degree)
        for name in ("u", "c"):
            self.initial_values(name, nodes)

    def initial_values(self, name: str, coordinates: Collection[np.ndarray]) -> np.ndarray:
        """u₀ or c₀ at the given points, an array an axis."""
        with blaming(f"initial.{name}"):
            data = formula.evaluate(
                getattr(self.initial, name), list(coordinates), self.domain.draws
            )
            if not (finite := np.isfinite(data)).all():
                at = np.unravel_index(np.argmin(finite), data.shape)
                point = ", ".join(f"{np.broadcast_to(x, data.shape)[at]:g}" for x in coordinates)
                guard = "; if(condition, then, otherwise) can keep a root or a ratio to its domain"
                raise InputError(f"is not finite on the mesh: {data[at]} at ({point}){guard}")
        return data

    @classmethod
    def from_dict(cls, settings: Mapping[str, Any]) -> Case:
        """Build a case from sections, as in a file, or from dotted keys such as "model.delta"."""
        flat = flatten(settings)
        with blaming("format"):
            version = whole(1, 2**31)(flat.pop("format", FORMAT))
        require_format(version, FORMAT, "the case")
        parts = {"scheme": flat.get("scheme", "rothe")}
        for name, section in _SECTIONS.items():
            keys = {f"{name}.{entry.name}": entry for entry in fields(section)}
            if missing := [k for k, e in keys.items() if e.default is MISSING and k not in flat]:
                raise InputError(f"{', '.join(missing)}: missing")
            parts[name] = section(**{keys[key].name: flat[key] for key in keys if key in flat})
        return cls(**parts)

    def to_dict(self) -> dict[str, Any]:
        """The sections, in a form that JSON and TOML can hold."""
        settings: dict[str, Any] = {"format": FORMAT, "scheme": self.scheme}
        for name in _SECTIONS:
            settings[name] = {
                key: list(value) if isinstance(value, tuple) else value
                for key, value in asdict(getattr(self, name)).items()
                if value is not None
            }
        return settings

    def to_toml(self) -> str:
        """The text of a case file that reads back as this case."""
        return tomli_w.dumps(self.to_dict())

    def updated(self, changes: Mapping[str, Any]) -> Case:
        """A copy with other values, as in `case.updated({"model.delta": 0.06})`."""
        return Case.from_dict(settings_of(self) | flatten(changes))


def flatten(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Dotted keys in their proper spelling. An unknown or repeated key is refused."""
    flat: dict[str, Any] = {}
    for name, value in settings.items():
        entries = {name: value}
        if isinstance(value, Mapping):
            entries = {f"{name}.{key}": entry for key, entry in value.items()}
        for written, entry in entries.items():
            key = _proper_key(str(written))
            if key in flat:
                raise InputError(f"{key}: given twice")
            flat[key] = entry
    return flat


def _proper_key(written: str) -> str:
    folded = written.strip().lower()
    by_path = {key.lower(): key for key in _KEYS}
    if folded in by_path:
        return by_path[folded]
    if folded in _SECTIONS:
        raise InputError(f"{written}: is a section, so write [{folded}] above its keys")
    raise InputError(f"{written}: unknown key. {hints.for_key(written, _KEYS)}")


def settings_of(case: Case) -> dict[str, Any]:
    """Every value that is set, by its dotted key."""
    return flatten(case.to_dict())


def differences(old: Case, new: Case) -> list[str]:
    """A line for each key whose value differs, which starts with the key."""
    before, after = settings_of(old), settings_of(new)
    return [
        f"{key} was {before.get(key, 'unset')} and is {after.get(key, 'unset')}"
        for key in _KEYS
        if before.get(key) != after.get(key)
    ]
