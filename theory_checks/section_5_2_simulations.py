"""Section 5.2: the paper's dendrite, for a few seconds."""

from typing import Any

import sympy as sp

from dendrite_verify.solver.cases.reading import builtin_case

from .engine import Control, Finding, Job, Plan, Plot, Tables, claim, erratum, refuted, setup
from .engine.exact import delta, equal, formulas, parameters

# u and c are solved to 1e-7 of a step's change, and the changes sum to less than the total.
_CONSERVED = 1e-7
# The paper's Table 1.
_MU, _C1, _C2 = 2, sp.Rational(1, 15), sp.Rational(19345, 10000)


def _short_dendrite(*signs: int) -> Plan:
    """The paper's parameters in a small box, for long enough to outgrow the first meshes."""
    small = {"domain.size": [1.5, 1.5], "domain.cells": [12, 12], "domain.degree": 1}
    case = builtin_case("dendrite", small | {"time.end": 0.0122})
    return Plan(
        Job.of(setup.history, case.updated({"model.growth_sign": sign})).tagged(3, sign=sign)
        for sign in signs
    )


def with_history(finding: Finding, tables: Tables) -> Finding:
    rows = tables["history"]
    rows = rows[rows["step"] % 20 == 0]
    signs = rows["sign"].map({1: "corrected", -1: "printed"})
    finding.tables["growth"] = rows[["time", "tip", "u_mass"]].assign(sign=signs)
    finding.plots.append(Plot("growth", "time", "u_mass", line="sign", kind="linear"))
    return finding


@claim(
    "simulation.growth",
    paper="sec5.2",
    statement="With the paper's parameters the seed grows, the mesh follows it, and no "
    "lithium is lost.",
    method="The first 200 steps of the dendrite, in a small box, with adaptive P1.",
    rests_on=("scheme.agreement", "concentration.conserved"),
    evidence=lambda _: _short_dendrite(1),
    control=Control("the reaction has the sign as printed", lambda _: _short_dendrite(-1)),
)
def grows(tables: Tables) -> Finding:
    history = tables["history"]
    first, last = history.iloc[0], history.iloc[-1]
    finding = Finding(f"the tip moves from {first.tip:.3f} to {last.tip:.3f}")
    finding.at_least("least gain of metal in a step", history["u_mass"].diff().min(), 0)
    finding.at_least("final tip over first tip", last.tip / first.tip, 2)
    finding.require("the mesh follows the front", last.remeshes >= 2, "remeshed")
    lithium = history["c_mass"] + _MU * history["u_mass"]
    drift = (lithium / lithium.iloc[0] - 1).abs().max()
    finding.at_most("relative drift of ∫(c + μu), across remeshes", drift, _CONSERVED)
    return with_history(finding, tables)


@erratum(
    "growth-sign",
    "fullydiscretisedorderparameter",
    printed=r"The simulations have $+\tilde m(c)h'(u)$ on the right, with "
    r"$\tilde m(c) = C_1(e^{-C_2} - c\,e^{C_2})$.",
    correction=r"$-\tilde m(c)h'(u)$. With the printed sign the seed dissolves.",
    consequence="The analysis is untouched. The figures show growth, so they appear to have "
    "been computed with the corrected sign.",
    method="The sign of the rate is exact. Its effect is simulated, with each sign.",
    evidence=lambda _: _short_dendrite(-1, 1),
)
def growth_sign(tables: Tables) -> Finding:
    finding, metal = Finding(), tables["history"].groupby("sign")["u_mass"]
    printed = formulas().reaction_rate(1, parameters("physical", C1=_C1, C2=_C2, growth_sign=-1))
    witness = f"m̃(1) = −(2/15)·sinh(1.9345) = {float(printed):.4f}, in fresh electrolyte"
    finding.require("the printed rate drives u down", printed < 0, witness)
    gain = metal.last() / metal.first()
    finding.at_most("metal left with the printed sign, relative", gain[-1], 0.01)
    finding.at_least("metal with the sign reversed, relative", gain[1], 2)
    return with_history(finding, tables)


@erratum(
    "polar-form",
    "anisotropy_function_polar",
    printed=r"In polar form $a = a_0(1 + 4\delta\cos 4\theta)$.",
    correction=r"$a = a_0(1 + \delta\cos 4\theta)$.",
    consequence=r"The analysis is untouched. Taken literally the printed form loses convexity at "
    r"$\delta = 1/60$, so it matters which one the simulations used.",
)
def polar_form(f: Any) -> Finding:
    theta, k = sp.Symbol("θ", real=True), parameters(a0=1)
    printed, true = 1 + 4 * delta * sp.cos(4 * theta), f.a([sp.S.One, 0], k)
    (threshold,) = sp.solve((printed + printed.diff(theta, 2)).subs(theta, 0), delta)
    on_axis = printed.subs(theta, 0)
    witness = f"at θ = 0 it gives {on_axis}, not {true}, and its threshold is δ = {threshold}"
    finding = refuted(sp.expand(on_axis - true) != 0, witness)
    x, y = sp.symbols("x y", real=True)
    cosine = sp.re(sp.expand((x + sp.I * y) ** 4)) / (x**2 + y**2) ** 2
    equal(finding, "a/a₀ = 1 + δ·cos 4θ", f.a([x, y], k), 1 + delta * cosine)
    return finding
