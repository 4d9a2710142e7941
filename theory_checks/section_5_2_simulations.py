"""Section 5.2: the first steps of the paper's dendrite, and two misprints in its description.

A claim's `control` is its negative control: false evidence, on which its check must fail.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd
import sympy as sp

from dendrite_verify.finding import Finding, Plot
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.solver.cases.reading import builtin_case
from dendrite_verify.solver.system.jobs import Plan, both
from dendrite_verify.studies.analysis import serial_run

from .prover.certificates import equal
from .prover.obligations import Expression
from .runner.claims import Control, Erratum
from .shared.declarations import claim, erratum, refutation
from .shared.formulas import Formulas, parameters
from .shared.symbols import delta

# The relative drift that is allowed in the total of lithium. Each step solves for u and c to 1e-7
# of their change, and those changes add up to less than the total.
_CONSERVED = 1e-7
# The values of the key `model.growth_sign`, and what the table calls them.
_CORRECTED_SIGN = 1
_PRINTED_SIGN = -1
_SIGN_IN_WORDS = {_CORRECTED_SIGN: "corrected", _PRINTED_SIGN: "printed"}
# The wrong correction of the negative control has this share of the rate. At a quarter of the rate
# the seed still grows, so the runs cannot tell a nearer miss from the correction.
_WEAK_RATE = 0.01
# The table shows one step in so many.
_STEPS_BETWEEN_ROWS = 20
# The adaptive mesh makes a run about so many times as long as one on the unrefined mesh.
_COST_OF_ADAPTIVITY = 3


@dataclass(frozen=True)
class _ShortRun:
    """A case, and the table that `simulate` would write to its history.csv."""

    case: Case
    history: pd.DataFrame

    @property
    def relative_metal(self) -> float:
        """∫u at the end, over ∫u at the start."""
        metal = self.history["u_mass"]
        return metal.iloc[-1] / metal.iloc[0]


class _BothSigns(NamedTuple):
    """The runs with the printed sign, and with the corrected sign."""

    printed: _ShortRun
    corrected: _ShortRun


def _short_dendrite(sign: int, share_of_rate: float = 1) -> Plan[_ShortRun]:
    """The paper's parameters in a small box, for long enough to outgrow the first meshes."""
    changes = {
        "domain.size": [1.5, 1.5],
        "domain.cells": [12, 12],
        "domain.degree": 1,
        "time.end": 0.0122,
        "model.growth_sign": sign,
        "model.C1": share_of_rate * builtin_case("dendrite").model.parameters.C1,
    }
    case = builtin_case("dendrite", changes)
    seconds = _COST_OF_ADAPTIVITY * serial_run.seconds_to_run(case)
    plan = Plan.of(serial_run.history, case).costing(seconds)
    named = plan.named(f"with the {_SIGN_IN_WORDS[sign]} sign")
    return named.then(lambda history: _ShortRun(case, history))


def _add_growth_table(finding: Finding, runs: Sequence[_ShortRun]) -> None:
    """Tabulate the tip and ∫u against time, and plot ∫u."""
    parts = []
    for run in runs:
        rows = run.history[run.history["step"] % _STEPS_BETWEEN_ROWS == 0]
        sign = _SIGN_IN_WORDS[run.case.model.parameters.growth_sign]
        parts.append(rows[["time", "tip", "u_mass"]].assign(sign=sign))
    finding.tables["growth"] = pd.concat(parts, ignore_index=True)
    finding.plots.append(Plot("growth", "time", "u_mass", line="sign", kind="linear"))


@claim(
    "simulation.growth",
    paper="Section 5.2",
    statement="With the paper's parameters a seed of metal grows, the adaptive mesh follows its "
    r"front, and the total lithium $\int_\Omega (c + \mu u)$ is conserved.",
    method="The first 200 steps of the paper's dendrite are run in a small box, with P1 elements "
    "on an adaptive mesh. In the table, “tip” is how far the metal reaches along the $x$-axis, and "
    r"“u_mass” is $\int_\Omega u$.",
    rests_on=("scheme.agreement", "concentration.conserved"),
    evidence=lambda _: _short_dendrite(_CORRECTED_SIGN),
    control=Control(
        "the reaction has the sign as printed", lambda _: _short_dendrite(_PRINTED_SIGN)
    ),
)
def grows(run: _ShortRun) -> Finding:
    history = run.history
    first, last = history.iloc[0], history.iloc[-1]
    finding = Finding(f"the dendrite's tip moves from x = {first.tip:.3f} to {last.tip:.3f}")
    finding.at_least("least gain of metal in a step", history["u_mass"].diff().min(), 0)
    finding.at_least("final tip over first tip", last.tip / first.tip, 2)
    finding.require("the mesh follows the front", last.remeshes >= 2, "remeshed")
    lithium = history["c_mass"] + run.case.model.parameters.mu * history["u_mass"]
    drift = (lithium / lithium.iloc[0] - 1).abs().max()
    finding.at_most("relative drift of ∫(c + μu), across remeshes", drift, _CONSERVED)
    _add_growth_table(finding, [run])
    return finding


def _both_signs(share_of_rate: float = 1) -> Plan[_BothSigns]:
    """Only the run with the corrected sign has its rate scaled."""
    corrected = _short_dendrite(_CORRECTED_SIGN, share_of_rate)
    return both(_short_dendrite(_PRINTED_SIGN), corrected, _BothSigns)


def _seed_grows(run: _ShortRun) -> Finding:
    """The test that the printed sign must fail, and the corrected one pass."""
    model = run.case.model.parameters
    # With the run's coefficients as rational numbers, SymPy decides the rate's sign exactly.
    exact_model = parameters(
        "physical",
        C1=sp.Rational(model.C1),
        C2=sp.Rational(model.C2),
        growth_sign=model.growth_sign,
    )
    rate = Formulas().reaction_rate(1, exact_model)
    finding = Finding()
    witness = f"the printed rate is {float(rate):.4f} where c = 1, so the metal dissolves"
    finding.require("the rate drives u up where c = 1", rate > 0, witness=witness)
    finding.at_least("metal with the sign reversed, relative", run.relative_metal, 2)
    return finding


def _only_the_corrected_sign_grows(runs: _BothSigns) -> Finding:
    finding = refutation(_seed_grows(runs.printed), _seed_grows(runs.corrected))
    finding.at_most("metal left with the printed sign, relative", runs.printed.relative_metal, 0.01)
    _add_growth_table(finding, runs)
    return finding


growth_sign = Erratum(
    id="erratum.growth-sign",
    paper="Section 5.1, (5.1a)",
    grade="misprint",
    statement=r"The simulations' equation (5.1a) for $u$ has $+(\tilde m(c)h'(u), \chi_h)$ on the "
    r"right, for a finite element test function $\chi_h$. Here "
    r"$\tilde m(c) = C_1(e^{-C_2} - c\,e^{C_2})$, with $C_1 = 1/15$ and $C_2 = 1.9345$ from the "
    "paper's Table 1. They start from a seed of metal, with $u = 1$, in an electrolyte with "
    "$c = 1$.",
    correction=r"The term is probably $-(\tilde m(c)h'(u), \chi_h)$. With the printed sign the "
    "seed dissolves.",
    consequence=r"The printed $\tilde m \approx 0.0096 - 0.4614c$ has the form of the rate (2.10) "
    "without its cut-off, and (1.1) and (2.11a) give that rate the same sign as (5.1a) does. So "
    "the corrected rate needs negative constants in (2.10), where the paper takes positive ones. "
    "The paper's text reports growth, so its simulations seem to have used another sign than the "
    "printed one. We have not seen its figures or its code.",
    method="The sign of the reaction rate at $c = 1$ is found exactly. A short simulation with "
    r"each sign then shows its effect on the amount of metal, $\int_\Omega u$, which the table "
    "calls “u_mass”. Its “tip” is how far the metal reaches along the $x$-axis. The runs show that "
    "the correction gives growth, and not that it is the only one to do so.",
    remarks=(
        "Changing the sign of $C_2$ would also make the rate positive at $c = 1$. The proofs use "
        "only that $m$ is bounded and Lipschitz, so they should cover either correction once $c$ "
        "is cut off. But our certificates are for positive constants in (2.10).",
        "For some simulations the paper adds a random multiple of $u^k(1 - u^k)$ to the equation "
        "for $u$, in (5.7). That term is implicit, so the scheme is then not linear.",
    ),
    evidence=lambda _: _both_signs(),
    check=_only_the_corrected_sign_grows,
    control=Control(
        "the corrected term has the right sign, but only a hundredth of its size",
        lambda _: _both_signs(_WEAK_RATE),
    ),
)


@erratum(
    "polar-form",
    "Section 5.2, (5.5)",
    grade="misprint",
    printed=r"In 2D, $a(p)$ has the polar form $a_0(1 + 4\delta\cos 4\theta)$, where $\theta$ is "
    "the angle between $p$ and the $x$-axis.",
    correction=r"The polar form is $a_0(1 + \delta\cos 4\theta)$.",
    consequence=r"None for the analysis. Taken literally the printed form loses convexity at "
    r"$\delta = 1/60$, so it matters which one the simulations used.",
    remarks=(
        "For the simulations, (5.6) writes $A$ as a matrix with $a^2$ on the diagonal and "
        r"$\mp a\,da/d\theta$ off it. That is not the matrix $a\nabla a\,p^T + a^2I$ of (2.14). "
        "Both give the same $A(p)p$, but different lagged schemes. We use (2.14).",
    ),
    # The amplitude of the cosine, and the multiple of θ in it.
    printed_formula=(4 * delta, 4),
    corrected_formula=(delta, 4),
    near_miss="the corrected form has cos 2θ in place of cos 4θ",
    near_miss_formula=(delta, 2),
)
def polar_form(finding: Finding, formulas: Formulas, cosine: tuple[Expression, int]) -> None:
    amplitude, multiple = cosine
    model = parameters(a0=1)
    theta = sp.Symbol("θ", real=True)
    stated = 1 + amplitude * sp.cos(multiple * theta)
    stated_on_axis = stated.subs(theta, 0)
    true_on_axis = formulas.a([sp.S.One, 0], model)
    # The energy is convex while a + a″ ≥ 0, and that sum is least at θ = 0.
    (threshold,) = sp.solve((stated + stated.diff(theta, 2)).subs(theta, 0), delta)
    witness = (
        f"at θ = 0 the printed form gives a/a₀ = {stated_on_axis}, not {true_on_axis}, "
        f"and it loses convexity at δ = {threshold}"
    )
    agrees_on_axis = sp.expand(stated_on_axis - true_on_axis) == 0
    finding.require("it is right on an axis", agrees_on_axis, witness=witness)

    x, y = sp.symbols("x y", real=True)
    cos_of_multiple = (
        sp.re(sp.expand((x + sp.I * y) ** multiple)) / sp.sqrt(x**2 + y**2) ** multiple
    )
    in_cartesian_form = 1 + amplitude * cos_of_multiple
    equal(finding, "it is a/a₀ in every direction", in_cartesian_form, formulas.a([x, y], model))
