"""A case, which is everything that defines a run, and its dotted keys such as "model.delta"."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import MISSING, asdict, dataclass, fields
from typing import Any

import numpy as np
import tomli_w

from ..errors import InputError
from ..model.schemes import ROTHE, SCHEMES, Scheme
from ..system.files import require_format
from . import formula, hints
from .sections import Domain, Initial, Model, Output, Section, Time, blaming
from .values import choice, whole

FORMAT = 1

_SCHEMES_BY_NAME = {scheme.name: scheme for scheme in SCHEMES}
_SECTIONS: dict[str, type[Section]] = {
    section.name: section for section in (Model, Domain, Time, Initial, Output)
}
_KEYS = ["format", "scheme"] + [
    f"{name}.{entry.name}" for name, section in _SECTIONS.items() for entry in fields(section)
]
_KEYS_BY_LOWER_CASE = {key.lower(): key for key in _KEYS}


@dataclass(frozen=True, kw_only=True)
class Case:
    """Everything that defines a run. It is valid and immutable: `updated` gives a changed copy.

    `load_case` is the usual way to get one. The attributes follow the keys of a case file, which
    docs/cases.md lists.

    Attributes:
        scheme: The name of the time scheme.
        model: The coefficients of the equations.
        domain: The box, its mesh and the element.
        time: The final time and the step.
        initial: The formulas for u₀ and c₀.
        output: The times of the snapshots, and the interval between checkpoints.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d").updated({"model.delta": "1/20"})
        >>> case.model.delta
        0.05
        >>> Case.from_dict(case.to_dict()) == case
        True
    """

    scheme: str = ROTHE.name
    model: Model
    domain: Domain
    time: Time
    initial: Initial
    output: Output = Output()

    def __post_init__(self) -> None:
        with blaming("scheme"):
            object.__setattr__(self, "scheme", choice(*_SCHEMES_BY_NAME)(self.scheme))
            _require_defined(self.time_scheme, self.domain.dimension)
        # This raises an error unless the initial data are finite at every node.
        nodes = self.domain.grid(self.domain.degree)
        for name in ("u", "c"):
            self.initial_values(name, nodes)

    @property
    def time_scheme(self) -> Scheme:
        """The record of the scheme: its forms, its order and whether it is linear."""
        return _SCHEMES_BY_NAME[self.scheme]

    def initial_values(self, name: str, coordinates: Collection[np.ndarray]) -> np.ndarray:
        """Evaluate the initial data.

        Args:
            name: "u" or "c".
            coordinates: The points, as an array for each axis. They are broadcast together.

        Returns:
            u₀ or c₀ at those points. A value that is not finite raises InputError.
        """
        with blaming(f"initial.{name}"):
            text = getattr(self.initial, name)
            data = formula.evaluate(text, list(coordinates), self.domain.draws)
            finite = np.isfinite(data)
            if not finite.all():
                at = np.unravel_index(np.argmin(finite), data.shape)
                point = ", ".join(f"{np.broadcast_to(x, data.shape)[at]:g}" for x in coordinates)
                raise InputError(
                    f"is not finite on the mesh: {data[at]} at ({point}); "
                    "if(condition, then, otherwise) can keep a root or a ratio to its domain"
                )
        return data

    @classmethod
    def from_dict(cls, settings: Mapping[str, Any]) -> Case:
        """Build a case from its settings.

        Args:
            settings: Sections, as in a case file, or dotted keys such as "model.delta".

        Returns:
            The case. A key that is missing, unknown or out of range raises InputError.
        """
        flat = flatten(settings)
        with blaming("format"):
            version = whole(1, 2**31)(flat.pop("format", FORMAT))
        require_format(version, FORMAT, "the case")
        sections: dict[str, Any] = {name: _build(kind, flat) for name, kind in _SECTIONS.items()}
        return cls(scheme=flat.get("scheme", ROTHE.name), **sections)

    def to_dict(self) -> dict[str, Any]:
        """The format, the scheme and the sections, in a form that JSON and TOML can hold."""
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
        """Make a copy with other values.

        Args:
            changes: The new values, by dotted key or in sections.

        Returns:
            The changed case, which is checked like any other.
        """
        return Case.from_dict(settings_of(self) | flatten(changes))


def _require_defined(scheme: Scheme, dimension: int) -> None:
    if dimension in scheme.dimensions:
        return
    others = [other for other in SCHEMES if dimension in other.dimensions]
    alike = [other for other in others if other.is_linear == scheme.is_linear]
    own = {2: "two", 3: "three"}[scheme.dimensions[0]]
    raise InputError(f'"{scheme.name}" is for {own} dimensions. Use "{(alike or others)[0].name}".')


def _build(section: type[Section], flat: Mapping[str, Any]) -> Section:
    """Make one section from those of the dotted keys that belong to it."""
    given = {}
    missing = []
    for entry in fields(section):
        key = f"{section.name}.{entry.name}"
        if key in flat:
            given[entry.name] = flat[key]
        elif entry.default is MISSING:
            missing.append(key)
    if missing:
        raise InputError(f"{', '.join(missing)}: missing")
    return section(**given)


def flatten(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Turn sections into dotted keys, in their proper spelling.

    Args:
        settings: Sections, dotted keys, or both. Keys may be in any letter case.

    Returns:
        The values by dotted key. An unknown or repeated key raises InputError.

    Example:
        >>> flatten({"Model": {"c1": 2}, "time.end": 1})
        {'model.C1': 2, 'time.end': 1}
    """
    flat: dict[str, Any] = {}
    for name, value in settings.items():
        if isinstance(value, Mapping):
            entries = {f"{name}.{key}": entry for key, entry in value.items()}
        else:
            entries = {name: value}
        for written, entry in entries.items():
            key = _proper_key(str(written))
            if key in flat:
                raise InputError(f"{key}: given twice")
            flat[key] = entry
    return flat


def _proper_key(written: str) -> str:
    lower_case = written.strip().lower()
    if lower_case in _KEYS_BY_LOWER_CASE:
        return _KEYS_BY_LOWER_CASE[lower_case]
    if lower_case in _SECTIONS:
        raise InputError(f"{written}: is a section, so write [{lower_case}] above its keys")
    raise InputError(f"{written}: unknown key. {hints.for_key(written, _KEYS)}")


def settings_of(case: Case) -> dict[str, Any]:
    """List the settings of a case.

    Args:
        case: The case.

    Returns:
        Every value that is set, by its dotted key.

    Example:
        >>> from dendrite_verify import load_case
        >>> settings_of(load_case("smooth_2d"))["domain.degree"]
        1
    """
    return flatten(case.to_dict())


def differences(old: Case, new: Case) -> dict[str, str]:
    """Say how two cases differ.

    Args:
        old: One case.
        new: Another.

    Returns:
        For each key whose value differs, a line that says so.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d")
        >>> differences(case, case.updated({"domain.degree": 2}))
        {'domain.degree': 'domain.degree was 1 and is 2'}
    """
    before, after = settings_of(old), settings_of(new)
    return {
        key: f"{key} was {before.get(key, 'unset')} and is {after.get(key, 'unset')}"
        for key in _KEYS
        if before.get(key) != after.get(key)
    }
