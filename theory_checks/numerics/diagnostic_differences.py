"""The gaps of the joint ladder, between made-up runs for which each has a closed form."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.studies.analysis.quadrature import Rules
from dendrite_verify.studies.analysis.units import Units
from dendrite_verify.studies.instruments import joint, serial_run, weak
from dendrite_verify.studies.instruments.convergence import ROUND_OFF
from dendrite_verify.studies.instruments.jobs import Job, Plan, Tables
from dendrite_verify.studies.problems.scope import Scope
from dendrite_verify.studies.problems.suite_cases import smooth_case

from ..runner.claims import Control
from ..shared.declarations import claim
from .closed_forms import EXACT, Reading, calibrated, readings

_STEPS, _END, _HALF = 3, 0.75, 0.125
_SIDES = np.array([1, 0.5, 0.75])
# Slopes this gentle leave each field uniform, and coefficients as much larger keep the fluxes.
_GENTLE = 1e-7
# The test fields are integrated by the scheme's rule, on a coarse mesh.
_QUADRATURE = 3e-3
# The levels of u, c and φ at each step: of the sequence, and of the run that stands for its limit.
_SEQUENCE = np.array([[0.2, 0.4, 0.7, 0.6], [0.1, 0.3, 0.9, 0.2], [0, 1, 3, 2]])
_LIMIT = np.array([np.linspace(0.3, 0.9, 7), np.linspace(0.8, 0.2, 7), np.linspace(1, -2, 7)])
# Their slopes along x, likewise. φ also slopes along the last axis.
_SLOPES = np.array([[1, 2, -3], [3, -1, 2]])


def _case(dimension: int) -> Case:
    """In box units and over _GENTLE, a₀² = 1, D runs from 1 to 2, and σ from 3 to 1."""
    big = 4 / _GENTLE
    model = {"a0": big**0.5, "D_electrolyte": big, "D_metal": 2 * big, "C1": 0.6, "C2": 0.8}
    model |= {"sigma_electrolyte": 3 * big, "sigma_metal": big}
    domain = {"size": 2 * _SIDES[:dimension], "cells": [6, 4, 4][:dimension]}
    time = {"end": _END, "step": _END / _STEPS}
    return smooth_case(
        dimension, 2, {"model": model, "domain": domain, "time": time, "initial.c": "-3*y"}
    )


@dataclass(frozen=True)
class _Moments:
    """∫ψⱼ and ∫∇ψⱼ, from the antiderivative of a cosine along each axis."""

    dimension: int
    grounded: bool = False

    def __call__(self, derivative: int | None = None) -> np.ndarray:
        product = np.ones(len(weak.WAVES))
        for axis, side in enumerate(_SIDES[: self.dimension]):
            sine = self.grounded and axis == 0
            turn, phase = (
                np.pi * (weak.WAVES[:, axis] + sine),
                -np.pi / 2 if sine else weak.PHASES[axis],
            )
            if axis == derivative:
                product *= np.cos(turn + phase) - np.cos(phase)
            else:
                product *= side * np.cos(turn / 2 + phase) * np.sinc(turn / 2 / np.pi)
        return product


def _paired(*terms: tuple[Any, np.ndarray]) -> float:
    """The gap of a sum of terms, each a value on every half step times a moment."""
    rates, middles = np.pi * np.array([[0.5], [1.5], [2.5]]), (np.arange(6) + 0.5) / 6
    thetas = np.cos(rates * middles) * np.sinc(rates / 12 / np.pi) / 6
    pairings = sum(np.outer(moment, thetas @ (values * np.ones(6))) for values, moment in terms)
    return float(np.linalg.norm(pairings) / 21**0.5)


def _known(dimension: int) -> dict[str, float]:
    """With the paper's formulas, typed here once more. Each array has a value a half step."""
    (s, c_new, phi_new), (r, c_old, _) = (
        np.repeat(_SEQUENCE[:, cut], 2, 1) for cut in (np.s_[1:], np.s_[:-1])
    )
    (u, c, phi), (du, dc, _) = _LIMIT[:, 1:], np.diff(_LIMIT) / _HALF
    volume, along = _SIDES[:dimension].prod(), np.tile([0.25, 0.75], _STEPS)

    def norm(gap: np.ndarray, p: int = 4, shares: Any = 1) -> float:
        return float(np.sum(shares * _HALF * gap**2) ** 0.5 * volume ** (1 / p))

    h, dh = np.polynomial.Polynomial([0, 0, 0, 10, -15, 6]), 30 * (u * (1 - u)) ** 2
    D, sigma, dg = 1 + h, 3 - 2 * h, np.polynomial.Polynomial.fromroots([0, 0.5, 1])
    m, m_old, c_hat = 0.6 - 0.8 * c, 0.6 - 0.8 * c_old, c_old + along * (c_new - c_old)
    late, big = np.array([0, 0.5, 1, 1, 1, 1]), 1 / _GENTLE
    free, grounded, last = _Moments(dimension), _Moments(dimension, True), dimension - 1
    (su, sc, sphi), (lu, lc, lphi) = _SLOPES
    stiffness, lift = 1.05**2, 2 * sigma.deriv()

    def field(values: Any, moments: _Moments) -> list[tuple[Any, np.ndarray]]:
        return [(values, moments(0)), (values / 2, moments(last))]

    return {
        "u in L²(H¹)": norm(s - u, 2),
        "u in L∞(L²)": abs(s - u).max() * volume**0.5,
        "c in L²(L²)": norm(c_new - c, 2),
        "φ in L²(H¹)": norm(phi_new - phi, 2),
        "∇u in L²(L²)": norm((su - lu) * _GENTLE + 0 * u, 2),
        "u⁺ in L²(L⁴)": norm(s - u),
        "u⁻ in L²(L⁴)": norm(r - u),
        "û in L²(L⁴)": norm(r + along * (s - r) - u),
        "c⁺ in L²(L⁴)": norm(c_new - c),
        "c⁻ in L²(L²)": norm(c_old - c, 2),
        "ĉ in L²(L²)": norm(c_hat - c, 2),
        "c⁻ in L²(T/4, T; L⁴)": norm(c_old - c, 4, late),
        "ĉ in L²(T/4, T; L⁴)": norm(c_hat - c, 4, late),
        "g′(u⁺)": norm(dg(s) - dg(u)),
        "u⁻u⁺(u⁺−1)²": norm(r * s * (s - 1) ** 2 - dh / 30),
        "D(u⁺)": norm(D(s) - D(u)) * big,
        "σ(u⁺)": norm(sigma(s) - sigma(u)) * big,
        "m(c⁻)": norm(m_old - m),
        "D₁(u⁺,c⁻)": norm(D(s) * c_old - D(u) * c) * big,
        "30m(c⁻)u⁻u⁺(u⁺−1)²": norm(30 * m_old * r * s * (s - 1) ** 2 - m * dh),
        "m⁺(u⁺−1)u⁺(u⁻−u⁺)": norm(m_old.clip(0) * (s - 1) * s * (r - s), 2),
        "û(τ) − u₀ in L²": abs(s[0] - _LIMIT[0, 0]) * volume**0.5,
        "ĉ(τ) − c₀ in (H¹)′": abs(c_new[0] - _LIMIT[1, 0]) * volume**0.5,
        "u⁺ weakly in L²(H¹)": _paired((s - u, free())),
        "c⁺ weakly in L²(H¹)": _paired((c_new - c, free())),
        "φ⁺ weakly in L²(H¹)": _paired((phi_new - phi, free())),
        "∂ₜû weakly in L²(L²)": _paired(((s - r) / 2 / _HALF - du, free())),
        "∂ₜĉ weakly in L²((H¹)′)": _paired(((c_new - c_old) / 2 / _HALF - dc, free())),
        "A(∇u⁺)∇u⁺": _paired((stiffness * (su - lu), free(0))),
        "D(u⁺)∇c⁺": _paired((D(s) * sc - D(u) * lc, free(0))),
        "D₁(u⁺,c⁻)∇φ⁺": _paired(*field(D(s) * c_old * sphi - D(u) * c * lphi, free)),
        "σ(u⁺)∇φ⁺": _paired(*field(sigma(s) * sphi - sigma(u) * lphi, free)),
        "σ′(u⁺)∂ₓu⁺": _paired((lift(s) * su - lift(u) * lu, free())),
        "phase equation": _paired((du + dg(u) - m * dh, free()), (stiffness * lu, free(0))),
        "potential equation": _paired(
            (du - lift(u) * lu, grounded()), *field(sigma(u) * lphi, grounded)
        ),
        "concentration equation": _paired(
            (dc + du, free()), (D(u) * lc, free(0)), *field(D(u) * c * lphi, free)
        ),
    }


def _read(case: Case, early: bool) -> Tables:
    """`early` is the control's break: the limit lags by one of its steps."""
    space, units = serial_run.serial_space(joint.halved(case)), Units(case)
    rules, x, dimension = Rules(space), space.points.T / 2, case.domain.dimension

    def measured(sequence: Any, limit: Any) -> pd.DataFrame:
        one, two = (
            (dict(zip(("u", "c", "phi"), state, strict=True)) for state in run)
            for run in (sequence, limit)
        )
        tables = joint.measure(units, rules, one, two, whole=True)
        return pd.concat(tables.values()).drop_duplicates("quantity").set_index("quantity")

    shapes = np.array([x[0], x[0], x[0] + x[-1] / 2])
    levels = _SEQUENCE.T, _LIMIT.T[[0, *range(6)]] if early else _LIMIT.T
    uniform = measured(
        *(
            [level[:, None] + _GENTLE * slopes[:, None] * shapes for level in run]
            for run, slopes in zip(levels, _SLOPES, strict=True)
        )
    )
    rows: list[Reading] = [
        (
            name,
            uniform["error"][name],
            value,
            _QUADRATURE if re.search("∇.⁺|∂|weakly|equation", name) else 100 * _GENTLE,
        )
        for name, value in _known(dimension).items()
    ]
    return readings([*rows, *_floors(case, uniform), *_steep(case, x, measured)])


def _steep(case: Case, x: np.ndarray, measured: Callable[..., pd.DataFrame]) -> Iterator[Reading]:
    """What uniform fields cannot show: the gradient in H¹, and a flux that remembers a sawtooth."""
    dimension, zero = len(x), 0 * x[0]
    volume, teeth = _SIDES[:dimension].prod(), _SIDES[1] / case.domain.cells[1]
    sawtooth = x[0] + teeth / 2 - abs(x[1] % teeth - teeth / 2)
    gaps = measured([[zero, x[0], zero]] * 4, [[sawtooth, zero, zero]] * 7)
    errors, moments = gaps["error"], _Moments(dimension)
    yield "c in L²(H¹)", errors["c in L²(H¹)"] ** 2, _END * volume * (1 / 3 + 1), EXACT
    # Along x, ∫x·ψ + ∫∂ₓψ over ∫ψ is a ratio of integrals in one variable.
    nodes, weights = np.polynomial.legendre.leggauss(20)
    waves = np.cos(np.pi * np.outer(weak.WAVES[:, 0], (nodes + 1) / 2) + weak.PHASES[0]) * weights
    first = moments() * (waves @ (nodes + 1) / 2) / waves.sum(axis=1)
    yield (
        "c⁺ weakly in L²(H¹)",
        errors["c⁺ weakly in L²(H¹)"],
        _paired((1, first + moments(0))),
        _QUADRATURE,
    )
    # F(1, 0) = a₀²(1 + δ)²e₁, and the mean of F(1, ±1) is a₀²(1 − δ)²e₁.
    defect = _paired((4 * case.model.delta / _GENTLE, moments(0)))
    yield weak.DEFECT, errors[weak.DEFECT], defect, _QUADRATURE


def _floors(case: Case, gaps: pd.DataFrame) -> Iterator[Reading]:
    """What counts as round-off must follow each term's own size."""
    volume, big = _SIDES[: case.domain.dimension].prod(), 1 / _GENTLE
    c, D, sigma, rate = 3, 2 * big, 3 * big, 1.4
    phi = (1 / (np.pi * _END * big) + 2 * 2) / np.pi
    strong = {
        "u in L²(H¹)": 1,
        "∇u in L²(L²)": 1,
        "c in L²(L²)": c,
        "φ in L²(H¹)": phi,
        "û in L²(L⁴)": 1,
        "c⁺ in L²(L⁴)": c,
        "g′(u⁺)": 1,
        "u⁻u⁺(u⁺−1)²": 1,
        "D(u⁺)": D,
        "σ(u⁺)": sigma,
        "m(c⁻)": rate,
    }
    weakly = {
        "φ⁺ weakly in L²(H¹)": phi,
        "∂ₜû weakly in L²(L²)": 1 / _END,
        "∂ₜĉ weakly in L²((H¹)′)": c / _END,
        "A(∇u⁺)∇u⁺": big,
        weak.DEFECT: big,
        "D(u⁺)∇c⁺": D * c,
        "D₁(u⁺,c⁻)∇φ⁺": D * phi,
        "σ(u⁺)∇φ⁺": sigma * phi,
        "σ′(u⁺)∂ₓu⁺": 2 * sigma,
        "phase equation": 1 / _END + big,
        "potential equation": sigma * phi,
        "concentration equation": (1 / _END + D) * c,
    }
    at_a_time = {"u in L∞(L²)": 1, "û(τ) − u₀ in L²": 1, "ĉ(τ) − c₀ in (H¹)′": c}
    for sizes, unit in (
        (strong, (_END * volume) ** 0.5),
        (weakly, volume),
        (at_a_time, volume**0.5),
    ):
        for name, size in sizes.items():
            yield "round-off floors", gaps["floor"][name] / ROUND_OFF, size * unit, EXACT


def _plan(scope: Scope) -> Plan:
    return Plan(Job.of(_read, _case(d), False).tagged(4, run=f"{d}D") for d in scope.dimensions)


@claim(
    "instrument.gaps",
    statement="Each strong gap, weak gap and residual of the joint ladder reads its true value.",
    method="Made-up runs take the place of the solver's: uniform fields with gentle slopes, for "
    "which each gap is a finite sum, and a sawtooth, whose mean flux is not the flux of its mean.",
    rests_on=("instrument.norms",),
    evidence=_plan,
    control=Control(
        "the limit lags by a step",
        lambda _: Plan([Job.of(_read, _case(2), True).tagged(run="control")]),
    ),
)
def gaps(tables: Tables) -> Finding:
    return calibrated(tables)
