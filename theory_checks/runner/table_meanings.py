"""What each table of our claims and studies holds, and what its columns mean.

A new table needs an entry here. The entries also serve old results, so a column may be missing.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from .meanings import Meaning


@dataclass(frozen=True)
class TableMeaning:
    """What one table holds.

    Attributes:
        about: Whole sentences, which open the caption of the table and that of its plot.
        columns: The meaning of each column whose name does not speak for itself.
        row: Words that follow a column's noun and say which row a number is in. A field in braces
            is that row's cell, or for {column} the name of the number's own column.
        other_columns: The meaning of the columns that are not listed, if they all have the same.

    Example:
        >>> table_meaning("rate.time", "errors").row.format(quantity="u", run="smooth 2D")
        'of u, on the run “smooth 2D”'
    """

    about: str = ""
    columns: Mapping[str, Meaning] = field(default_factory=dict)
    row: str = ""
    other_columns: Meaning | None = None


_OF_QUANTITY = "of {quantity}, on the run “{run}”"
_ON_RUN = "on the run “{run}”"
_TAU = Meaning("time step")
_NODES = Meaning("number of nodes")
_TIP = Meaning("position of the tip", " on the x-axis")
_METAL = Meaning("amount of metal", ", ∫u")
_INTERPOLANTS = (
    " On each time step, a field marked ⁺ has its new value and one marked ⁻ its old value. A hat "
    "marks the linear interpolant in time."
)
_WEAK = " A weak difference is the root mean square of its integrals against fixed test functions."


def _convergence(
    name: str, about: str, error: str, row: str = _OF_QUANTITY, **labels: Meaning
) -> dict[str, TableMeaning]:
    """The two tables of `add_convergence_tables`. `error` is the noun for what they measure."""
    levels = {
        "τ": _TAU,
        "h": Meaning("mesh size"),
        "error": Meaning(error),
        "order": Meaning("observed order", " (EOC) between this level and the one before"),
    }
    summary = {
        "finest error": Meaning(f"finest level's {error}", is_secondary=True),
        "last order": Meaning("last observed order", ", between the two finest levels"),
        "fitted order": Meaning("least-squares order", " over all levels"),
        "±": Meaning("standard error of the fitted order", is_secondary=True),
        "ladder": Meaning(
            "state of the refinement sequence",
            ", which is asymptotic if its last two orders nearly agree. The state is not a verdict",
        ),
    }
    return {
        name: TableMeaning(about, {**labels, **levels}, row),
        f"{name}-orders": TableMeaning(
            f"Each row gives the order at which one {error} falls under refinement.",
            {**labels, **summary},
            row,
        ),
    }


_EXTRAPOLATION = {
    "finest": Meaning("finest level's value"),
    "order": Meaning("observed order", " of the last three levels"),
    "extrapolated": Meaning("extrapolated value", ", by Richardson's method"),
    "GCI": Meaning(
        "grid convergence index",
        ", which estimates the relative error of the finest value",
        is_secondary=True,
    ),
}
_IN_TIME = _convergence(
    "errors",
    "The error of a run with time step τ is taken as its distance from the run with τ/2 on the "
    "same mesh.",
    "error",
)
_RATE_IN_TIME = _IN_TIME | {
    "richardson": TableMeaning(
        "The L² norms of the fields and the anisotropic energy J, at the final time T, are "
        "extrapolated to τ = 0.",
        _EXTRAPOLATION,
        _OF_QUANTITY,
    )
}
_RATE_IN_SPACE = _convergence(
    "errors", "The errors are against a manufactured solution, as the mesh is refined.", "error"
)
_MANUFACTURED_IN_TIME = _convergence(
    "errors", "The errors are against a manufactured solution, as the time step is halved.", "error"
)
_PLANAR = _convergence(
    "errors",
    "A planar front at rest is an exact solution, whatever its direction. The error is the "
    "distance of the computed u from it.",
    "error",
    row="of {run}, for the front in the direction {quantity}",
    run=Meaning("field and its norm"),
    quantity=Meaning("direction of the front's normal"),
)
_CONTINUUM = _convergence(
    "distances",
    "Each run is compared with the next finer one. If the scheme converges, these Cauchy "
    "differences fall to 0.",
    "Cauchy difference",
) | {
    "rungs": TableMeaning(
        "Each row is one level of a refinement in which τ and h are halved together.",
        {
            "cells": Meaning("number of cells", " along each side"),
            "steps": Meaning("number of time steps"),
            "τ": _TAU,
        },
        "on {cells} cells, on the run “{run}”",
    )
}


def _limit(about: str, error: str = "distance from the limit") -> dict[str, TableMeaning]:
    return _convergence(
        "distances",
        f"{about} A finer run stands for the limit.{_INTERPOLANTS}",
        error,
        row="for {quantity}, on the run “{run}”",
    )


_SLACK = TableMeaning(
    "Each row is an inequality: a step of the lemma's proof, or a term and its bound C. Each "
    "further column is a run or a sequence of refined runs. A cell is the slack, "
    "1 − (left side)/(right side), at the tightest time step. It is 0 for an equality, negative if "
    "the inequality is violated, and empty if both sides are always 0.",
    row="for {inequality}, on the run “{column}”",
    other_columns=Meaning("slack"),
)
_TERMS = TableMeaning(
    "The lemma bounds each of these terms by a constant C that does not depend on the time step, "
    "so no term may grow without bound under refinement.",
    {
        "τ": _TAU,
        "value": Meaning("computed value"),
        "bound C": Meaning("explicit bound", " that the proof gives for the term"),
        "T": Meaning("final time"),
        "nodes": _NODES,
    },
    _OF_QUANTITY,
)
_ENERGY = {"slack": _SLACK, "terms": _TERMS}


def _spectra(about: str) -> dict[str, TableMeaning]:
    columns = {
        "unknowns": Meaning("number of unknowns"),
        "lowest": Meaning("least eigenvalue"),
        "highest": Meaning("greatest eigenvalue"),
        "skew": Meaning("relative asymmetry", " of the matrix"),
    }
    return {"spectra": TableMeaning(about, columns, "of the form {form}, on the run “{run}”")}


_GROWTH = {
    "growth": TableMeaning(
        "A seed of metal is followed through the first steps of the paper's simulation.",
        {
            "time": Meaning("time"),
            "tip": _TIP,
            "u_mass": _METAL,
            "sign": Meaning("sign of the reaction term", ", as printed in the paper or corrected"),
        },
        "with the {sign} sign",
    )
}
_SELF_TEST = {
    "readings": TableMeaning(
        "Each row tests one of our own diagnostics on data for which the answer is known.",
        {
            "instrument": Meaning("norm or other diagnostic that is tested"),
            "reading": Meaning("computed value"),
            "true value": Meaning("exact value"),
            "tolerance": Meaning("relative tolerance"),
        },
        "of {instrument}, in the test {run}",
    )
}
_EXCESS = Meaning("greatest distance of u outside [0, 1]")

_OF_CLAIMS: dict[str, dict[str, TableMeaning]] = {
    "anisotropy.hessian": {
        "polar": TableMeaning(
            "In 2D the anisotropy is a = a₀(1 + δ cos 4θ). The Hessian is positive definite where "
            "the stiffness a + a″ is positive.",
            {
                "θ": Meaning("gradient's direction"),
                "δ": Meaning("strength of the anisotropy"),
                "value": Meaning("value"),
            },
            "of {curve}, for {δ}",
        ),
        "eigenvalues": TableMeaning(
            "For each δ, the solver's Hessian is evaluated at a grid of directions p in floating "
            "point, and is divided by a₀².",
            {
                "δ": Meaning("strength of the anisotropy"),
                "least in 2D": Meaning("least eigenvalue in 2D"),
                "least in 3D": Meaning("least eigenvalue in 3D"),
            },
            "at δ = {δ:.4g}",
        ),
    },
    "anisotropy.sylvester": {
        "quadratics": TableMeaning(
            "The paper lists these polynomials in δ for the Hessian's minors. The last columns say "
            "whether each divides a coefficient of a minor as we compute it, either as the minor "
            "stands or with its factors a and |p| taken out.",
            {
                "listed": Meaning("paper's polynomial"),
                "first root": Meaning("least positive root"),
            },
            "of {listed}",
        )
    },
    "phase.max-principle": {
        "range": TableMeaning(
            "Each row gives the range of u over all nodes and computed steps of one run. A "
            "negative number means that u left [0, 1]. A run that is not “claimed” drops a "
            "hypothesis of the maximum principle, and is shown only for comparison.",
            {
                "min u": Meaning("least value of u"),
                "1 − max u": Meaning("distance of the greatest u below 1"),
                "nodes": _NODES,
                "steps": Meaning("number of time steps"),
            },
            _ON_RUN,
        )
    },
    "phase.unique": {
        "starts": TableMeaning(
            "The first time step for u is solved from initial guesses that lie far apart. If its "
            "solution is unique, they all lead to the same one.",
            {
                "start": Meaning("initial guess"),
                "distance from the first": Meaning("distance from the first guess's solution"),
                "excess over [0, 1]": _EXCESS,
                "I_k": Meaning("value of the time step's functional", " at the solution"),
                "least rise of I_k": Meaning(
                    "least increase of the time step's functional",
                    " when the solution is perturbed",
                ),
            },
            "from the initial guess {start}, on the run “{run}”",
        )
    },
    "phase.energy": _ENERGY,
    "potential.energy": _ENERGY,
    "concentration.energy": _ENERGY,
    "potential.well-posed": _spectra(
        "A row b₁ gives the extreme eigenvalues of the bilinear form of the step for φ, relative "
        "to the square of the H¹ seminorm. A row “Friedrichs” gives those of the L² inner product, "
        "of which the greatest is the square of the Friedrichs constant."
    ),
    "concentration.well-posed": _spectra(
        "Each row gives the extreme eigenvalues of b₂, the bilinear form of the step for c, "
        "relative to the square of the H¹ norm."
    ),
    "concentration.conserved": {
        "drift": TableMeaning(
            "The scheme should conserve the lithium in the electrolyte and the metal together.",
            {
                "∫(c + μu)": Meaning("total lithium at the start"),
                "drift": Meaning("greatest relative change of the total lithium"),
            },
            _ON_RUN,
        )
    },
    "limit.stable": {"slack": _SLACK, "terms": replace(_TERMS, about=_TERMS.about + _INTERPOLANTS)},
    "limit.compact": _limit("Each interpolant in time should tend to its limit." + _WEAK),
    "limit.nonlinear": _limit("Each nonlinear term should tend strongly to its limit."),
    "limit.fluxes": _limit("Each flux should tend weakly to its limit." + _WEAK),
    "limit.weak-solution": _limit(
        "The residuals of the weak form and of the initial conditions should tend to 0.", "residual"
    ),
    "limit.continuum": _CONTINUUM,
    "scheme.agreement": _convergence(
        "distances",
        "The lagged scheme of the paper's simulations is compared with the Rothe scheme of its "
        "proof, at equal time steps.",
        "distance between the schemes",
        row="for {quantity}, on the run “{run}”",
    ),
    "simulation.growth": _GROWTH,
    "erratum.growth-sign": _GROWTH,
    "instrument.gaps": _SELF_TEST,
    "instrument.interpolants": _SELF_TEST,
    "instrument.norms": _SELF_TEST,
    "instrument.orders": _SELF_TEST,
    "rate.time": _RATE_IN_TIME,
    "rate.space": _RATE_IN_SPACE,
    "rate.manufactured": _MANUFACTURED_IN_TIME,
    "rate.planar": _PLANAR,
    "solver.reference": {
        "richardson": TableMeaning(
            "Integrals at the final time are extrapolated to h = 0, and compared with those of an "
            "independent code. A name that ends in “mass” is a field's integral, and one that ends "
            "in “l2” is its L² norm.",
            {"reference": Meaning("independent code's value"), **_EXTRAPOLATION},
            _OF_QUANTITY,
        ),
        **_convergence(
            "distances",
            "Integrals at the final time are compared with those of an independent code, as the "
            "mesh is refined. The one that is farthest off is shown.",
            "relative distance from the independent code",
            row=_ON_RUN,
        ),
    },
}

_SHAPE = {
    "tip": _TIP,
    "tip speed": Meaning("tip's mean speed", " over the last tenth of the time"),
    "solid area": Meaning("integral of u"),
    "reach": Meaning("greatest distance of the outline u = 1/2 from the origin"),
    "roundness": Meaning("least such distance over the greatest"),
    "side branches": Meaning("number of dents in the main arm"),
    "branch length": Meaning("depth of the deepest dent"),
    "wall branch length": Meaning("same depth for the arm along the electrode"),
}
_FIGURE = {
    "shapes": TableMeaning(
        "Each row measures the dendrite of one run at the time t, on the half y ≥ 0 that is "
        "computed. A column marked ± holds the error bars of the column before it.",
        _SHAPE,
    ),
    "coarser": TableMeaning(
        "These are the same measurements on the coarse runs, whose time step and cells are a third "
        "longer. The error bars come from the difference between the two tables."
    ),
    "agreement": TableMeaning(
        "Each row tests one of the paper's remarks on its figure.",
        {
            "ours": Meaning("outcome on our runs", ", which is undecided if they cannot tell"),
            "measurement": Meaning("evidence for that outcome", ", with its error bars"),
        },
    ),
}


def _refined_dendrite(what: str) -> TableMeaning:
    return TableMeaning(
        "The position of the dendrite's tip, its speed and the area of metal are computed with the "
        f"lagged scheme and with the Rothe scheme, as the {what} shrinks.",
        {"factor": Meaning(f"ratio of the {what} to the case's own"), "value": Meaning("value")},
    )


def _one_step(parameter: str, curvature: str) -> TableMeaning:
    return TableMeaning(
        f"For each {parameter}, one time step is solved on two cases from six initial guesses "
        "each. A row gives the worst that any of them showed.",
        {
            "least curvature": Meaning(curvature, ", which is negative where convexity is lost"),
            "excess over [0, 1]": _EXCESS,
        },
    )


_BENCHMARK = {"τ": _TAU, "h": Meaning("mesh size"), "error": Meaning("L² error at the final time")}

_OF_STUDIES: dict[str, dict[str, TableMeaning]] = {
    "time": _RATE_IN_TIME,
    "time-rough": _IN_TIME,
    "mms-space": _RATE_IN_SPACE,
    "mms-time": _MANUFACTURED_IN_TIME,
    "planar": _PLANAR,
    "limit": _CONTINUUM,
    "figure-evolution": _FIGURE,
    "figure-delta": _FIGURE,
    "figure-mu": _FIGURE,
    "figure-noise": _FIGURE,
    "delta-readings": _FIGURE,
    "dendrite-3d": {
        "shapes": TableMeaning(
            "Each row measures the surface u = 1/2 at the time t, in the octant that is computed. "
            "An arm's length is the surface's greatest coordinate along that axis.",
            {
                "solid volume": Meaning("integral of u"),
                "reach off the axes": Meaning(
                    "greatest distance from the origin", " at more than 30° from every axis"
                ),
                "least radius": Meaning("least distance from the origin"),
            },
        )
    },
    "dendrite-accuracy": {
        "limits": TableMeaning(
            "Each measurement of the dendrite is extrapolated to time step τ = 0 and mesh size "
            "h = 0, for each scheme.",
            {
                "as run": Meaning("value at the case's own τ and h"),
                "limit": Meaning("extrapolated value"),
                "±": Meaning("uncertainty of the limit"),
            },
        ),
        "ladders": TableMeaning(
            "Each row extrapolates one measurement along one refinement sequence.",
            {"ladder": Meaning("size that is refined", ", τ or h"), **_EXTRAPOLATION},
        ),
        "steps": _refined_dendrite("time step"),
        "cells": _refined_dendrite("mesh size"),
    },
    "field-free": {
        "runs": TableMeaning(
            "Each row measures the dendrite of one run at the time t. A relative distance is from "
            "the independent code's value, and is negative if ours is smaller.",
            {"tip": _TIP, "u_mass": _METAL},
        )
    },
    "pfhub7": {
        "space": TableMeaning(
            "Our errors on PFHub's benchmark 7a, as the mesh is refined, stand beside those that "
            "other codes have published.",
            _BENCHMARK,
        ),
        "time": TableMeaning(
            "These are our errors on the benchmark as the time step is halved on one mesh.",
            _BENCHMARK,
        ),
        "orders": TableMeaning(
            "Each row gives the order of convergence of one code. A “rung” is a level of "
            "refinement, and is “in range” if its error lies in the range that the benchmark sets.",
            {
                "order": Meaning(
                    "order by the benchmark's rule", ", if enough levels are in range"
                ),
                "±": Meaning("standard error of the fit"),
                "pairwise": Meaning("list of orders between successive levels"),
                "upload": Meaning("source of another code's errors"),
            },
        ),
    },
    "sharpness": {
        "delta": _one_step(
            "strength δ of the anisotropy", "least eigenvalue of the Hessian, over a₀²"
        ),
        "step": _one_step("length τ of the step", "least curvature of the step's functional"),
        "limit": TableMeaning(
            "For each δ, the time step and the mesh size are halved together over three meshes.",
            {
                "gap": Meaning(
                    "Cauchy difference of ∇u", " in L²(L²) between the two finer meshes"
                ),
                "order": Meaning(
                    "order at which that difference falls", ", which is negative if it grows"
                ),
            },
        ),
    },
}


def table_meaning(owner: str, table: str) -> TableMeaning:
    """Look up what a table holds.

    Args:
        owner: The id of the claim, or the name of the study, that has the table.
        table: The table's name.

    Returns:
        Its meaning, which is empty for a table of a user's claim.

    Example:
        >>> table_meaning("sharpness", "limit").columns["gap"].noun
        'Cauchy difference of ∇u'
        >>> table_meaning("mine", "errors").about
        ''
    """
    tables = _OF_CLAIMS.get(owner) or _OF_STUDIES.get(owner, {})
    return tables.get(table, TableMeaning())
