"""One rung of a ladder in τ on a fixed mesh. Its two runs advance together, so none is stored."""

import pandas as pd

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.model import anisotropy

from ..analysis.quadrature import Rules
from ..analysis.units import Units
from ..instruments.serial_run import Fault, serial_space, started
from .convergence import ROUND_OFF
from .distances import SYMBOLS, Distances, tabulated
from .jobs import Tables
from .ledger import State

_NORMS = [f"{symbol} in {norm}" for symbol in SYMBOLS.values() for norm in ("L∞(L²)", "L²(H¹)")]


def final_values(rules: Rules, units: Units, state: State) -> pd.DataFrame:
    k, root = units.model, units.volume**0.5
    rows = [
        (f"‖{symbol}(T)‖", rules.norm2(state[name]) ** 0.5, units.sizes[name] * root)
        for name, symbol in SYMBOLS.items()
    ]
    energy = rules.gauss.integral(anisotropy.energy_density(rules.gauss.grad(state["u"]), k))
    rows.append(("J(u(T))", energy, k.a0**2 * units.volume))
    tau = units.case.time.step
    return pd.DataFrame(
        [(name, tau, value, ROUND_OFF * size) for name, value, size in rows],
        columns=["quantity", "τ", "value", "floor"],
    )


def between(case: Case, other: Case, other_fault: Fault = ()) -> Tables:
    """The case's distance, at its own times, from another on its mesh; and its final values."""
    space, units, tau = serial_space(case), Units(case), case.time.step
    one, two, rules = started(case, (), space), started(other, other_fault, space), Rules(space)
    distances = Distances(rules.gauss, units)
    for _ in range(case.time.steps):
        one.advance()
        for _ in range(other.time.steps // case.time.steps):
            two.advance()
        distances.add(one.state(), two.state(), tau)
    return {
        "errors": tabulated(distances.gaps(), tau, _NORMS),
        "final": final_values(rules, units, one.state()),
    }
