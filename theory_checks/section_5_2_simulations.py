"""Section 5.2: the paper's dendrite, for a few seconds."""

from typing import Any

import sympy as sp

from dendrite_verify.finding import Finding, Plot
from dendrite_verify.solver.cases.reading import builtin_case
from dendrite_verify.studies.instruments import serial_run
from dendrite_verify.studies.instruments.jobs import Job, Plan, Tables

from .prover.certificates import equal
from .runner.claims import Control, Erratum
from .shared.declarations import AS_CORRECTED, claim, erratum, refutation
from .shared.formulas import Formulas, parameters
from .shared.symbols import delta

# u and c are solved to 1e-7 of a step's change, and the changes sum to less than the total.
_CONSERVED = 1e-7
# The paper's Table 1.
_MU, _C1, _C2 = 2, sp.Rational(1, 15), sp.Rational(19345, 10000)


def _short_dendrite(*signs: int) -> Plan:
    """The paper's parameters in a small box, for long enough to outgrow the first meshes."""
    small = {"domain.size": [1.5, 1.5], "domain.cells": [12, 12], "domain.degree": 1}
    case = builtin_case("dendrite", small | {"time.end": 0.0122})
    return Plan(
        Job.of(serial_run.history, case.updated({"model.growth_sign": sign})).tagged(3, sign=sign)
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
    paper="Section 5.2",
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


def _grows_with(sign: int, gain: float) -> Finding:
    finding = Finding()
    rate = Formulas().reaction_rate(1, parameters("physical", C1=_C1, C2=_C2, growth_sign=sign))
    witness = f"the rate is {float(rate):.4f} in fresh electrolyte, and drives u down"
    finding.require("the rate drives u up where c = 1", rate > 0, witness=witness)
    finding.at_least("metal with the sign reversed, relative", gain, 2)
    return finding


def _either_sign(tables: Tables) -> Finding:
    metal = tables["history"].groupby("sign", sort=False)["u_mass"]
    gain = metal.last() / metal.first()
    # The first run has the sign that stands as printed.
    finding = refutation(*(_grows_with(sign, gain[sign]) for sign in gain.index[[0, -1]]))
    finding.at_most("metal left with the printed sign, relative", gain.iloc[0], 0.01)
    return with_history(finding, tables)


growth_sign = Erratum(
    id="erratum.growth-sign",
    paper="Section 5.1, (5.1a)",
    grade="misprint",
    statement=r"The simulations have $+(\tilde m(c)h'(u), \chi_h)$ on the right, with "
    r"$\tilde m(c) = C_1(e^{-C_2} - c\,e^{C_2})$, the values of Table 1, and a seed with $u = 1$ "
    "in an electrolyte with $c = 1$.",
    correction=r"$-(\tilde m(c)h'(u), \chi_h)$. With the printed sign the seed dissolves.",
    consequence="None for the analysis. The figures show growth, so they appear to have been "
    "computed with the corrected sign.",
    method="The sign of the rate is exact. Its effect is simulated, with each sign.",
    remarks=("With the noise term implicit, as (5.7) has it, the scheme is no longer linear.",),
    evidence=lambda _: _short_dendrite(-1, 1),
    check=_either_sign,
    control=Control(AS_CORRECTED, lambda _: _short_dendrite(1)),
)


@erratum(
    "polar-form",
    "Section 5.2, (5.5)",
    grade="misprint",
    printed=r"In 2D the polar form of (2.15) is $a_0(1 + 4\delta\cos 4\theta)$.",
    correction=r"$a_0(1 + \delta\cos 4\theta)$.",
    consequence=r"None for the analysis. Taken literally the printed form loses convexity at "
    r"$\delta = 1/60$, so it matters which one the simulations used.",
    remarks=(
        "The matrix (5.6) is not (2.14). Both give the same $A(p)p$, but different lagged schemes. "
        "We use (2.14).",
    ),
    printed_formula=4 * delta,
    corrected_formula=delta,
)
def polar_form(finding: Finding, f: Any, amplitude: Any) -> None:
    theta, k = sp.Symbol("θ", real=True), parameters(a0=1)
    stated, true = 1 + amplitude * sp.cos(4 * theta), f.a([sp.S.One, 0], k)
    (threshold,) = sp.solve((stated + stated.diff(theta, 2)).subs(theta, 0), delta)
    on_axis = stated.subs(theta, 0)
    witness = f"at θ = 0 it gives {on_axis}, not {true}, and its threshold is δ = {threshold}"
    finding.require("it is right on an axis", sp.expand(on_axis - true) == 0, witness=witness)
    x, y = sp.symbols("x y", real=True)
    cosine = sp.re(sp.expand((x + sp.I * y) ** 4)) / (x**2 + y**2) ** 2
    equal(finding, "it is a/a₀ in every direction", 1 + amplitude * cosine, f.a([x, y], k))
