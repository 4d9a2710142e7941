"""One rung of a ladder in τ: a run, and its distance from the run with half the step.

The two advance together, so that no trajectory is stored.
"""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import anisotropy
from dendrite_verify.solver.model import constitutive as law
from dendrite_verify.solver.model.algebra import positive_part

from .jobs import Tables
from .ledger import Ledger, State
from .quadrature import Quadrature, Rules
from .setup import Fault, serial_space, started

if TYPE_CHECKING:
    from dendrite_verify.solver.fem.space import Space

Terms = dict[str, np.ndarray]
# Wave numbers and phases of the test fields, off any symmetry that the data might have.
_WAVES = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 1], [1, 1, 0], [2, 1, 1], [1, 2, 2], [3, 1, 2]])
_PHASES = np.array([0.3, 0.7, 1.1])


class TestFields:
    """Products ψⱼ(x)θₗ(t) of cosines, with the ψⱼ interpolated so that they lie in the space."""

    def __init__(self, case: Case, space: Space) -> None:
        self._end = case.time.end
        x = np.pi * space.points / case.domain.size
        waves = _WAVES[:, None, : space.dimension]
        self.free = np.cos(waves * x + _PHASES[: space.dimension]).prod(axis=2)
        self.grounded = self.free * np.sin(x[:, 0])

    def in_time(self, start: float, tau: float) -> np.ndarray:
        """∫θₗ over one step, for θₗ = cos((l + 1/2)πt/T)."""
        rates = (np.arange(3) + 0.5) * np.pi / self._end
        return (np.sin(rates * (start + tau)) - np.sin(rates * start)) / rates


def _between(old: State, new: State, fraction: float) -> State:
    return {name: old[name] + fraction * (new[name] - old[name]) for name in new}


def _nonlinear_terms(k: Any, s: np.ndarray, r: np.ndarray, c: np.ndarray) -> Terms:
    """The first seven terms of the lemma. With r = s they are the limits that it names."""
    m, product = law.reaction_rate(c, k), law.H1(s, r) / 30
    return {
        "g′(u⁺)": law.g_prime(s),
        "u⁻u⁺(u⁺−1)²": product,
        "D(u⁺)": law.diffusivity(s, k),
        "σ(u⁺)": law.conductivity(s, k),
        "m(c⁻)": m,
        "D₁(u⁺,c⁻)": law.mobility(s, c, k),
        "30m(c⁻)u⁻u⁺(u⁺−1)²": 30 * m * product,
    }


def _fluxes(k: Any, rule: Quadrature, state: State, c_lagged: np.ndarray) -> dict[str, np.ndarray]:
    """Each flux against each basis function's gradient; the source σ′∂ₓu against the function."""
    s = rule(state["u"])
    slope_u, slope_c, field = (np.array(rule.grad(state[name])) for name in ("u", "c", "phi"))
    vectors = {
        "A(∇u⁺)∇u⁺": anisotropy.flux(list(slope_u), k),
        "D(u⁺)∇c⁺": law.diffusivity(s, k) * slope_c,
        "D₁(u⁺,c⁻)∇φ⁺": law.mobility(s, rule(c_lagged), k) * field,
        "σ(u⁺)∇φ⁺": law.conductivity(s, k) * field,
    }
    tested = {name: rule.against_gradients(vector) for name, vector in vectors.items()}
    return tested | {"σ′(u⁺)∂ₓu⁺": rule.against_basis(law.conductivity_prime(s, k) * slope_u[0])}


class _Pairings:
    """One run's integrals against the test fields, by group and name."""

    def __init__(self, case: Case, rules: Rules, tests: TestFields) -> None:
        self._case, self._rules, self._tests, self._step = case, rules, tests, 0
        self.sums: dict[tuple[str, str], Any] = defaultdict(float)

    def record(self, old: State, new: State, with_residuals: bool) -> None:
        rules, tau = self._rules, self._case.time.step
        mass, stiffness = rules.mass.mass, rules.gauss.stiffness
        rates = {name: mass @ (new[name] - old[name]) / tau for name in "uc"}
        compact = {
            f"{symbol}⁺ weakly in L²(H¹)": mass @ new[name] + stiffness @ new[name]
            for name, symbol in (("u", "u"), ("c", "c"), ("phi", "φ"))
        }
        compact |= {"∂ₜû weakly in L²(L²)": rates["u"], "∂ₜĉ weakly in L²((H¹)′)": rates["c"]}
        groups = {
            "compact": compact,
            "fluxes": _fluxes(self._case.model, rules.gauss, new, old["c"]),
        }
        if with_residuals:
            groups["weak_form"] = self._residuals(
                _between(old, new, 0.5) | {"phi": new["phi"]}, rates
            )
        weights = self._tests.in_time(self._step * tau, tau)
        for group, functionals in groups.items():
            for name, functional in functionals.items():
                fields = self._tests.grounded if name == "potential equation" else self._tests.free
                self.sums[group, name] += np.outer(fields @ functional, weights)
        self._step += 1

    def _residuals(self, state: State, rates: Terms) -> Terms:
        """The continuous weak form, with no splitting and no lag, at the interpolants' midpoint."""
        k, at = self._case.model, self._rules.mass
        s, c = at(state["u"]), at(state["c"])
        reaction = law.reaction_rate(c, k) * law.h_prime(s) - law.g_prime(s)
        F, diffusion, drift, current, lift = _fluxes(
            k, self._rules.gauss, state, state["c"]
        ).values()
        return {
            "phase equation": rates["u"] + F - at.against_basis(reaction),
            "potential equation": current + rates["u"] - lift,
            "concentration equation": rates["c"] + diffusion + drift + rates["u"],
        }


class _Gaps:
    """Strong norms of the difference between the two runs, by group and name."""

    def __init__(self, case: Case, rules: Rules) -> None:
        self._k, self._tau, self._rules = case.model, case.time.step, rules
        self.squares: dict[tuple[str, str], float] = defaultdict(float)

    def _add(self, group: str, name: str, field: np.ndarray, duration: float) -> None:
        square = field * field
        self.squares[group, name] += duration * self._rules.gauss.integral(square * square) ** 0.5

    def over_half_step(
        self, coarse: tuple[State, State], fine: tuple[State, State], half: int
    ) -> None:
        at, duration = self._rules.gauss, self._tau / 2
        (old, new), limit = coarse, _between(*fine, 0.5)
        linear = _between(old, new, 0.25 + half / 2)
        for name, symbols in (("u", ("u⁺", "u⁻", "û")), ("c", ("c⁺", "c⁻", "ĉ"))):
            for symbol, state in zip(symbols, (new, old, linear), strict=True):
                self._add("compact", f"{symbol} in L²(L⁴)", at(state[name] - limit[name]), duration)
        terms = _nonlinear_terms(self._k, at(new["u"]), at(old["u"]), at(old["c"]))
        limits = _nonlinear_terms(self._k, at(limit["u"]), at(limit["u"]), at(limit["c"]))
        for name, term in terms.items():
            self._add("nonlinear", name, term - limits[name], duration)

    def at_step_end(self, old: State, new: State, fine: State) -> None:
        rules, at = self._rules, self._rules.gauss
        s, r, m = at(new["u"]), at(old["u"]), law.reaction_rate(at(old["c"]), self._k)
        remainder = at.square(positive_part(m) * (s - 1) * s * (r - s))
        self.squares["nonlinear", "m⁺(u⁺−1)u⁺(u⁻−u⁺)"] += self._tau * remainder
        self.squares["compact", "u⁺ − u⁻ in L²(L²)"] += self._tau * at.square(s - r)
        add_errors(self.squares, rules, new, fine, self._tau)


def add_errors(squares: dict[Any, float], rules: Rules, one: State, two: State, tau: float) -> None:
    """Bring the squared L∞(L²) and L²(H¹) distances up to one more step."""
    for name, symbol in (("u", "u"), ("c", "c"), ("phi", "φ")):
        gap = one[name] - two[name]
        l2, key = rules.gauss.square(rules.gauss(gap)), ("errors", f"{symbol} in L∞(L²)")
        squares[key] = max(squares[key], l2)
        squares["errors", f"{symbol} in L²(H¹)"] += tau * (l2 + rules.seminorm2(gap))


def _by_group(values: dict[tuple[str, str], float], tau: float) -> Tables:
    rows = defaultdict(list)
    for (group, name), value in values.items():
        rows[group].append({"quantity": name, "τ": tau, "error": value})
    return {group: pd.DataFrame(entries) for group, entries in rows.items()}


def halving(case: Case, fault: Fault = (), fine_fault: Fault = ()) -> Tables:
    """The run's ledger, its final values, and its distances from the finer run."""
    tau, space = case.time.step, serial_space(case)
    finer = case.updated({"time.step": tau / 2})
    coarse, fine = started(case, fault, space), started(finer, fine_fault, space)
    rules, tests, initial = Rules(space), TestFields(case, space), coarse.state()
    ledger, gaps = Ledger(case, space, rules, initial), _Gaps(case, rules)
    paired, paired_fine = _Pairings(case, rules, tests), _Pairings(finer, rules, tests)
    for step in range(case.time.steps):
        old = coarse.state()
        coarse.advance()
        new = coarse.state()
        ledger.record(old, new)
        paired.record(old, new, with_residuals=True)
        for half in range(2):
            before = fine.state()
            fine.advance()
            paired_fine.record(before, fine.state(), with_residuals=False)
            gaps.over_half_step((old, new), (before, fine.state()), half)
        gaps.at_step_end(old, new, fine.state())
        if step == 0:
            u0, c0 = (case.initial_values(name, space.points.T) for name in "uc")
            gaps.squares["weak_form", "û(τ) − u₀ in L²"] = rules.norm2(new["u"] - u0)
            gaps.squares["weak_form", "ĉ(τ) − c₀ in (H¹)′"] = rules.dual_norm2(new["c"] - c0)
    distances = {key: square**0.5 for key, square in gaps.squares.items()}
    distances |= {
        key: np.abs(sums - paired_fine.sums[key]).max() for key, sums in paired.sums.items()
    }
    steps = ledger.table()
    last = steps.iloc[-1]
    final = {
        "‖u(T)‖": last.u2**0.5,
        "‖c(T)‖": last.c2**0.5,
        "‖φ(T)‖": last.phi2**0.5,
        "J(u(T))": last.J,
    }
    values = pd.DataFrame({"quantity": list(final), "τ": tau, "value": list(final.values())})
    return _by_group(distances, tau) | {"ledger": steps, "final": values}


def between_schemes(case: Case, lagged_fault: Fault = ()) -> Tables:
    """The distance between the two schemes at one τ."""
    space = serial_space(case)
    rules, squares = Rules(space), defaultdict[Any, float](float)
    rothe = started(case.updated({"scheme": "rothe"}), (), space)
    lagged = started(case.updated({"scheme": "lagged"}), lagged_fault, space)
    for _ in range(case.time.steps):
        rothe.advance()
        lagged.advance()
        add_errors(squares, rules, rothe.state(), lagged.state(), case.time.step)
    return _by_group({key: square**0.5 for key, square in squares.items()}, case.time.step)
