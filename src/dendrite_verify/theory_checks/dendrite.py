"""A dendrite of a few seconds, with the paper's parameters."""

from __future__ import annotations

import sympy as sp

from ..studies import plans
from ..studies.jobs import Tables
from .claim import Claim, Control, Erratum
from .exact import formulas, parameters
from .finding import Finding, Plot

# u and c are solved to 1e-7 of a step's change, and the changes sum to less than the total.
_CONSERVED = 1e-7
# The paper's Table 1.
_MU, _C1, _C2 = 2, sp.Rational(1, 15), sp.Rational(19345, 10000)


def _with_history(finding: Finding, tables: Tables) -> Finding:
    rows = tables["history"]
    rows = rows[rows["step"] % 20 == 0]
    signs = rows["sign"].map({1: "corrected", -1: "printed"})
    finding.tables["growth"] = rows[["time", "tip", "u_mass"]].assign(sign=signs)
    finding.plots.append(Plot("growth", "time", "u_mass", line="sign", kind="linear"))
    return finding


def _grows(tables: Tables) -> Finding:
    history = tables["history"]
    first, last = history.iloc[0], history.iloc[-1]
    finding = Finding(f"the tip moves from {first.tip:.3f} to {last.tip:.3f}")
    finding.at_least("least gain of metal in a step", history["u_mass"].diff().min(), 0)
    finding.at_least("final tip over first tip", last.tip / first.tip, 2)
    finding.require("the mesh follows the front", last.remeshes >= 2, "remeshed")
    lithium = history["c_mass"] + _MU * history["u_mass"]
    drift = (lithium / lithium.iloc[0] - 1).abs().max()
    finding.at_most("relative drift of ∫(c + μu), across remeshes", drift, _CONSERVED)
    return _with_history(finding, tables)


def _growth_sign(tables: Tables) -> Finding:
    finding, metal = Finding(), tables["history"].groupby("sign")["u_mass"]
    printed = formulas().reaction_rate(1, parameters("physical", C1=_C1, C2=_C2, growth_sign=-1))
    witness = f"m̃(1) = −(2/15)·sinh(1.9345) = {float(printed):.4f}, in fresh electrolyte"
    finding.require("the printed rate drives u down", printed < 0, witness)
    gain = metal.last() / metal.first()
    finding.at_most("metal left with the printed sign, relative", gain[-1], 0.01)
    finding.at_least("metal with the sign reversed, relative", gain[1], 2)
    return _with_history(finding, tables)


CLAIMS = [
    Claim(
        id="simulation.growth",
        paper="sec5.2",
        statement="With the paper's parameters the seed grows, the mesh follows it, and no "
        "lithium is lost.",
        method="The first 200 steps of the dendrite, in a small box, with adaptive P1.",
        rests_on=("scheme.agreement", "concentration.conserved"),
        evidence=lambda _: plans.short_dendrite(1),
        check=_grows,
        control=Control("the reaction has the sign as printed", lambda _: plans.short_dendrite(-1)),
    ),
    Erratum(
        id="erratum.growth-sign",
        paper="fullydiscretisedorderparameter",
        statement=r"The simulations have $+\tilde m(c)h'(u)$ on the right, with "
        r"$\tilde m(c) = C_1(e^{-C_2} - c\,e^{C_2})$.",
        correction=r"$-\tilde m(c)h'(u)$. With the printed sign the seed dissolves.",
        consequence="The analysis is untouched. The figures show growth, so they appear to have "
        "been computed with the corrected sign.",
        method="The sign of the rate is exact. Its effect is simulated, with each sign.",
        evidence=lambda _: plans.short_dendrite(-1, 1),
        check=_growth_sign,
    ),
]
