"""The norms, the inner products and the ledger, on fields whose integrals are known."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.studies.analysis.quadrature import Rules, SourceRule
from dendrite_verify.studies.analysis.units import Units
from dendrite_verify.studies.instruments import rungs, serial_run
from dendrite_verify.studies.instruments.jobs import Job, Plan, Tables
from dendrite_verify.studies.instruments.ledger import Ledger
from dendrite_verify.studies.problems.scope import Scope
from dendrite_verify.studies.problems.suite_cases import smooth_case

from ..runner.claims import Control
from ..shared.declarations import claim
from .closed_forms import EXACT, Reading, calibrated, readings

# The box is 2 long, so that box units differ from the case's. In them its sides are:
_SIDES, _CELLS = (1, sp.Rational(1, 2), sp.Rational(1, 4)), 16
_TAU, _END = 1 / 8, 1 / 4


def _case(dimension: int, degree: int, **model: Any) -> Case:
    box = {"size": [2 * float(side) for side in _SIDES[:dimension]], "degree": degree}
    box["cells"] = [_CELLS, _CELLS // 2] if dimension == 2 else [_CELLS, 2, 2]
    time, initial = {"end": _END, "step": _TAU}, {"u": "0", "c": "2"}
    return smooth_case(
        dimension, 2, {"domain": box, "time": time, "initial": initial, "model": model}
    )


class _Calculus:
    """Polynomials on the box: their values at points, and their exact integrals."""

    def __init__(self, dimension: int) -> None:
        self.x = sp.symbols("x y z")[:dimension]

    def at(self, polynomial: Any, points: Any) -> np.ndarray:
        return sp.lambdify(self.x, polynomial)(*np.array(points) / 2) + 0 * points[0]

    def integral(self, polynomial: Any) -> float:
        return float(
            sum(
                number
                * math.prod(
                    side ** (n + 1) / sp.S(n + 1) for side, n in zip(_SIDES, powers, strict=False)
                )
                for powers, number in sp.Poly(polynomial, *self.x).terms()
            )
        )

    def gradients(self, f: Any, g: Any) -> float:
        return self.integral(sum(f.diff(axis) * g.diff(axis) for axis in self.x))


def _norms(case: Case, dual_is_l2: bool) -> Iterator[Reading]:
    space, exact = serial_run.serial_space(case), _Calculus(case.domain.dimension)
    rules, nodes, (x, y, *_), z = Rules(space), space.points.T, exact.x, exact.x[-1]
    gauss, k, volume = rules.gauss, case.domain.degree, exact.integral(1)
    f, g = (1 + x - 3 * y + 2 * z) ** k + y, (2 - x + 5 * z) ** k
    F, G = exact.at(f, nodes), exact.at(g, nodes)
    yield "∫f", gauss.integral(gauss(F)), exact.integral(f), EXACT
    yield "‖f‖²", gauss.square(gauss(F)), exact.integral(f * f), EXACT
    yield "|f|₁²", rules.seminorm2(F), exact.gradients(f, f), EXACT
    for product in (gauss.against_basis(gauss(F)), gauss.mass @ F):
        yield "(f, g)", product @ G, exact.integral(f * g), EXACT
    for product in (gauss.against_gradients(gauss.grad(F)), gauss.stiffness @ F):
        yield "(∇f, ∇g)", product @ G, exact.gradients(f, g), EXACT
    l2, h1 = gauss.errors(F, [exact.at(each, gauss.points) for each in (g, *map(g.diff, exact.x))])
    yield "error in L²", l2**2, exact.integral((f - g) ** 2), EXACT
    yield "error in H¹", h1**2, exact.integral((f - g) ** 2) + exact.gradients(f - g, f - g), EXACT
    # Lumping is the trapezium rule.
    lumping = space.lumped / (6 * _CELLS**2)
    yield "the scheme's ‖x‖²", rules.norm2(exact.at(x, nodes)), volume * (1 / 3 + lumping), EXACT
    dual = rules.norm2 if dual_is_l2 else rules.dual_norm2
    yield "‖1‖² in (H¹)′", dual(np.ones_like(F)), volume, 1e-9
    # The mesh moves this eigenvalue by about (πh)²/12 = 0.3%.
    yield (
        "‖cos πx‖² in (H¹)′",
        dual(np.cos(np.pi * nodes[0] / 2)),
        volume / 2 / (1 + np.pi**2),
        0.01,
    )

    # These are in the case's own units.
    box, source = 2**space.dimension, SourceRule(space)
    yield "a source", source.load(exact.at(f, source.points)).sum(), box * exact.integral(f), EXACT
    stepper = serial_run.started(case, space=space)
    stepper.assign({"c": F, "u": exact.at(x, nodes)}, 0)
    yield "history: ∫c", space.integral(stepper.fields.c), box * exact.integral(f), EXACT
    yield "history: ‖c‖", space.l2_norm(stepper.fields.c) ** 2, box * exact.integral(f * f), EXACT
    energy = (case.model.a0 / 2 * (1 + case.model.delta)) ** 2 / 2 * volume
    yield "history: J", stepper.dirichlet_energy(), box * energy, EXACT
    final = rungs.final_values(rules, Units(case), stepper.state()).set_index("quantity")["value"]
    yield "final J", final["J(u(T))"], energy, EXACT
    yield "final ‖u‖", final["‖u(T)‖"] ** 2, volume * (1 / 3 + lumping), EXACT


def _entries(case: Case, old: dict[str, Any], new: dict[str, Any]) -> Any:
    """The ledger's row for a step between two states that are polynomials."""
    space, exact = serial_run.serial_space(case), _Calculus(case.domain.dimension)
    before, after = ({n: exact.at(f, space.points.T) for n, f in s.items()} for s in (old, new))
    ledger = Ledger(case, space, Rules(space), before)
    ledger.record(before, after)
    return ledger.table().iloc[1]


def _sloping(dimension: int) -> Iterator[Reading]:
    """In box units a₀ = 1, D = 3 and σ = 5. P2 integrates every term exactly."""
    even = {"D_metal": 12, "D_electrolyte": 12, "sigma_metal": 20, "sigma_electrolyte": 20}
    case, exact = _case(dimension, 2, a0=2, **even), _Calculus(dimension)
    x, y, z = exact.x[0], exact.x[1], exact.x[-1]
    u, c, phi = (x + y) / 2, (1 + x + z) / 4, x - 2 * z
    du, dc = x + 1, sp.Rational(1, 5)
    old = {"u": u - du / 8, "c": c - dc / 8, "phi": phi}
    row = _entries(case, old, {"u": u, "c": c, "phi": phi})
    # Along (1, 1, 0), a = a₀(1 − δ) and F = a²p.
    a2 = (1 - case.model.delta) ** 2
    known = {
        f"{name}2": exact.integral(f * f)
        for name, f in (("u", u), ("c", c), ("phi", phi), ("du", du), ("dc", dc))
    }
    known |= {
        f"grad_{name}2": exact.gradients(f, f) for name, f in (("u", u), ("c", c), ("phi", phi))
    }
    known |= {
        "u_max": 3 / 4,
        "ux2": exact.integral(1) / 4,
        "J": a2 * exact.gradients(u, u) / 2,
        "flux_u": a2 * exact.gradients(u, u),
        "flux_du": a2 * exact.gradients(u, du),
        "lithium": exact.integral(c + u),
        "conduction": 5 * exact.gradients(phi, phi),
        "diffusion": 3 * exact.gradients(c, c),
        "drift": 3 * exact.integral(old["c"]) * exact.gradients(phi, c) / exact.integral(1),
        "dc_dual2": exact.integral(dc * dc),
    }
    yield from ((f"ledger: {name}", row[name], value, 1e-9) for name, value in known.items())


def _unsolved(s: float, r: float, c: float, c_old: float) -> Iterator[Reading]:
    """Uniform states that solve no equation: each residual must read its true size."""
    eps, gamma, nu, mu, left = 0.5, 3, 5, 0.25, -0.125
    physical = {"kind": "physical", "epsilon2": eps, "gamma": gamma, "nu": nu, "mu": mu}
    case = _case(2, 1, **physical, phi_left=left, sigma_metal=16, sigma_electrolyte=8)
    k, du, dc, volume = case.model, (s - r) / _TAU, (c - c_old) / _TAU, 1 / 2
    m = k.C1 * (c_old * math.e - 1 / math.e)
    R = 30 * m * s * (s - 1) * (s * (r - 1) if m > 0 else r * (s - 1))
    R -= gamma * s * (s - 1) * (s - 1 / 2)
    miss_u, miss_c = abs(eps * du - R), abs(dc + mu * du)
    # With lumped squares of side h, a row of the stiffness matrix is 4/h² times that of the mass.
    # At two corners it is 3/h², and there the relative residuals of u and c are greatest.
    usual, corner = 4 * _CELLS**2, 3 * _CELLS**2
    # In box units a₀ is halved, D is at most 1/4, and σ runs from 2 to 4. c₀ = 2 is the size of c.
    a2, D, size = k.a0**2 / 4, 1 / 4, abs(left) + nu / (np.pi**2 * 2 * _END)
    phi = left * (1 - _Calculus(2).x[0])
    row = _entries(case, {"u": r, "c": c_old, "phi": 0}, {"u": s, "c": c, "phi": 0})
    known = {
        "u_min": s,
        "R2": R**2 * volume,
        "R_u": R * s * volume,
        "lithium": (c + mu * s) * volume,
        "residual_u": miss_u / (eps / _TAU + corner * a2),
        "identity_u": miss_u * s / (eps / _TAU + usual * a2),
        "identity_du": miss_u * abs(du) * _END / (eps / _TAU + usual * a2),
        "residual_c": miss_c / 2 / (1 / _TAU + corner * D),
        "identity_c": miss_c * abs(c) / 4 / (1 / _TAU + usual * D),
        "residual_phi": abs(left) / size,
    }
    yield from ((f"ledger: {name}", row[name], value, EXACT) for name, value in known.items())
    row = _entries(case, {"u": r, "c": c, "phi": phi}, {"u": s, "c": c, "phi": phi})
    yield "ledger: residual_phi", row["residual_phi"], nu * abs(du) / (4 * usual * size), 1e-9
    sigma = 2 + 2 * s**3 * (6 * s**2 - 15 * s + 10)
    tested = abs(sigma * left**2 + nu * du * left / 2)
    yield "ledger: identity_phi", row["identity_phi"], tested / (4 * usual * size**2), EXACT


def _read(case: Case, dual_is_l2: bool) -> Tables:
    rows = list(_norms(case, dual_is_l2))
    if case.domain.degree == 2:
        rows += _sloping(case.domain.dimension)
    elif case.domain.dimension == 2:
        rows += [*_unsolved(0.75, 0.5, 0.5, 0.25), *_unsolved(0.25, 0.625, -0.5, 0.125)]
    return readings(rows)


def _plan(scope: Scope) -> Plan:
    return Plan(
        Job.of(_read, _case(d, k), False).tagged(run=f"P{k} {d}D")
        for d in scope.dimensions
        for k in (1, 2)
    )


@claim(
    "instrument.norms",
    statement=r"The norms of $L^2$, $H^1$ and $(H^1)'$, the inner products, and each entry and "
    "residual of the ledger read their true values.",
    method="Polynomials and a cosine on a box that is no cube, with P1 and P2 in 2D and 3D, "
    "against exact integrals. The residuals are read on states that miss the equations by a known "
    "amount.",
    evidence=_plan,
    control=Control(
        "the L² norm stands in for that of (H¹)′",
        lambda _: Plan([Job.of(_read, _case(2, 1), True).tagged(run="control")]),
    ),
)
def norms(tables: Tables) -> Finding:
    return calibrated(tables)
