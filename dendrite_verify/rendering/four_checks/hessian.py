"""The third check: the Hessian is positive definite for δ < 1/15."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...solver.model import bounds
from ...solver.model.parameters import Parameters
from ...theory_checks.runner.premises import is_sound
from ...theory_checks.runner.results import Results
from ..document import Block, Formula, Image, Number, Paragraph, Prose, Table
from ..figures import new_figure
from ..typeset import fixed, significant
from . import plots
from .check import Check, Evidence, find, stored_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CLAIM = "anisotropy.hessian"
# The claim that λ is the least of all the eigenvalues, and not only one of them.
_LEAST = "anisotropy.strongly-monotone"
_THRESHOLD = float(bounds.CONVEXITY_THRESHOLD)
# Results of earlier releases have no computed eigenvalues, and show the formula alone at these δ.
_FORMULA_ONLY = pd.DataFrame({"δ": [0, 0.02, 0.04, 0.06, _THRESHOLD, 0.08, 0.1]})
# The columns of the stored table "eigenvalues", by the dimension that each is for.
_COMPUTED = {"2D": "least in 2D", "3D": "least in 3D"}
_METHOD: list[Block] = [
    Paragraph(
        Prose(
            r"Lemma 2.5 says that the energy is convex for $\delta < 1/15$, because the Hessian "
            r"$H(p)$ of $j$ is positive definite at every $p \ne 0$. Let $\rho(p) = a(p)|p|$ and "
            r"$n = p/|p|$. For a vector $v$, let $w$ be its part orthogonal to $p$. The check "
            "differentiates the solver's own $j$, and tests this identity exactly, in 2D and 3D:"
        )
    ),
    Formula(
        r"v^T H v = (\nabla\rho \cdot v)^2 + a\,a_0\,[(1 - 15\delta)|w|^2 + 12\delta(1 - S)|w|^2 "
        r"+ 48\delta\,\Sigma_i n_i^2 w_i^2]"
    ),
    Paragraph(
        Prose(
            r"As $a > 0$ and $S \le 1$, no term is negative for $0 \le \delta < 1/15$. The term "
            r"with $1 - 15\delta$ is then positive unless $v$ is parallel to $p$. If it is "
            "parallel, the first term is positive. The bound is sharp, since for $p$ along an axis "
            r"$H$ has the eigenvalue $\lambda = a_0^2(1 + \delta)(1 - 15\delta)$."
        )
    ),
]


def _eigenvalue(delta: float) -> float:
    """λ/a₀², which is an eigenvalue for every δ, and the least one up to the threshold."""
    least, _ = bounds.monotonicity(Parameters(a0=1, delta=delta))
    return least


def _evidence(results: Results) -> Evidence | None:
    result = find(results, _CLAIM)
    stored = stored_table(results, _CLAIM, "eigenvalues")
    if result is None or (stored is None and not result.finding.met):
        return None
    eigenvalues = _FORMULA_ONLY if stored is None else stored
    delta = None if results.builtin else results.case.get("model", {}).get("delta")
    return Evidence(
        summary=Prose(_summary(results, delta)),
        table=_table(eigenvalues),
        image=_image(eigenvalues),
        draw=lambda: _draw(eigenvalues, delta),
    )


def _summary(results: Results, delta: float | None) -> str:
    if not results[_CLAIM].finding.met:
        return "The identity below was not confirmed."
    least = find(results, _LEAST)
    is_least = least and is_sound(least)
    which = r"Its least eigenvalue over all $p \neq 0$" if is_least else "One eigenvalue"
    summary = (
        r"The Hessian is positive definite for $0 \le \delta < 1/15$, in 2D and 3D. "
        rf"{which} is $a_0^2(1 + \delta)(1 - 15\delta)$, which is 0 at $\delta = 1/15$."
    )
    if delta is None:
        return summary
    value = significant(round(_eigenvalue(delta), 12))
    return rf"{summary} At this case's $\delta$ = {delta:g} the formula gives {value} $a_0^2$."


def _computed(eigenvalues: pd.DataFrame) -> dict[str, pd.Series]:
    return {name: eigenvalues[key] for name, key in _COMPUTED.items() if key in eigenvalues}


def _table(eigenvalues: pd.DataFrame) -> Table:
    deltas = eigenvalues["δ"]
    header = [Number("1/15" if delta == _THRESHOLD else f"{delta:g}") for delta in deltas]
    rows = [[Prose(r"$\lambda/a_0^2$"), *(fixed(_eigenvalue(delta), 4) for delta in deltas)]]
    caption = r"Table 3. The eigenvalue $\lambda$ of the Hessian, divided by $a_0^2$."
    for dimension, values in _computed(eigenvalues).items():
        rows.append([f"least computed, {dimension}", *(fixed(value, 4) for value in values)])
    if len(rows) > 1:
        caption += (
            " The other rows give the least eigenvalue of $H(p)/a_0^2$ that floating-point "
            "arithmetic finds over a grid of directions $p$."
        )
    return Table.of([Prose(r"$\delta$"), *header], rows, Prose(caption))


def _image(eigenvalues: pd.DataFrame) -> Image:
    caption = r"Figure 3. The eigenvalue $\lambda/a_0^2$ against $\delta$"
    alternative = (
        "An eigenvalue of the Hessian against δ. The curve falls from 1 at δ = 0, crosses zero at "
        "δ = 1/15, and is negative beyond."
    )
    computed = _computed(eigenvalues)
    if computed:
        caption += ", with the computed values of Table 3"
        exact = eigenvalues["δ"].map(_eigenvalue)
        agree = all(np.allclose(values, exact) for values in computed.values())
        alternative += f" The computed least eigenvalues {'lie on' if agree else 'miss'} it."
    caption += r". The lemma is about the shaded range."
    return Image("figures/hessian.png", Prose(caption), alternative)


def _draw(eigenvalues: pd.DataFrame, delta_of_case: float | None) -> Figure:
    figure = new_figure(plots.WIDTH, 1.55)
    axes = figure.subplots()
    greatest = 1.03 * max(eigenvalues["δ"].max(), delta_of_case or 0)
    deltas = np.linspace(0, greatest, 100)
    axes.axvspan(0, _THRESHOLD, color="0.94")
    axes.axhline(0, color="k", linewidth=0.6)
    axes.axvline(_THRESHOLD, color="k", linestyle="--", linewidth=0.8, label=r"$\delta = 1/15$")
    curve = [_eigenvalue(delta) for delta in deltas]
    axes.plot(deltas, curve, color=plots.BLUE, label=r"$(1 + \delta)(1 - 15\delta)$")
    markers = {"2D": "o", "3D": "+"}
    for dimension, values in _computed(eigenvalues).items():
        axes.plot(
            eigenvalues["δ"],
            values,
            markers[dimension],
            color=plots.RED,
            markersize=6,
            fillstyle="none",
            clip_on=False,
            label=f"least computed, {dimension}",
        )
    if delta_of_case is not None:
        label = rf"$\delta$ = {delta_of_case:g} of the case"
        axes.axvline(delta_of_case, color=plots.GREEN, linestyle=":", label=label)
    axes.set_xlim(0, greatest)
    axes.set_xlabel(r"strength of the anisotropy $\delta$")
    axes.set_ylabel("eigenvalue / $a_0^2$")
    figure.legend(loc="outside right center")
    return figure


CHECK = Check(
    title="Hessian",
    statement=Prose(r"The Hessian of $j$ is positive definite for $\delta < 1/15$ (Lemma 2.5)."),
    claims=(_CLAIM,),
    supporting=(_LEAST, "anisotropy.sylvester"),
    related={
        _LEAST: r"That no eigenvalue is below $\lambda$, for $\delta \le 1/15$",
        "anisotropy.sylvester": "Positivity by Sylvester's criterion, as in the paper",
    },
    method=_METHOD,
    evidence=_evidence,
)
