"""One time step: its range, and the existence and uniqueness of its solution."""

from __future__ import annotations

import pandas as pd

from ..studies import plans
from ..studies.jobs import Plan, Tables
from ..studies.scope import Scope, noisy, smooth
from .claim import Claim, Control
from .energy import UPTAKE_SIGN, require_small
from .estimates import friedrichs, runs
from .finding import Finding
from .hypotheses import ANALYSED, ASSUMPTIONS, FIXED_MESH, LUMPED

# Ten times what Newton's tolerance lets through in a unit of time.
RANGE_TOLERANCE = 1e-10
# Each solve is within 1e-11·τ of the solution, over the functional's modulus of convexity.
SAME_SOLUTION = 1e-9
# The round-off of a dense eigenvalue solve, times the matrices' condition number.
_SPECTRAL = 1e-9


def require_range(finding: Finding, run: str, rows: pd.DataFrame) -> None:
    excess = pd.concat([-rows["u_min"], rows["u_max"] - 1], axis=1).max(axis=1, skipna=False)
    worst = rows.iloc[excess.to_numpy().argmax()]
    value = worst.u_min if -worst.u_min > worst.u_max - 1 else worst.u_max
    witness = f"u = {value:.10g} at step {worst.step}, node {worst.place}"
    finding.at_most(
        f"excess over [0, 1]: {run}", excess.max(skipna=False), RANGE_TOLERANCE, witness
    )


def _ranges(scope: Scope) -> Plan:
    beside = plans.ranges(plans.outside_the_principle(scope), claimed=False)
    return Plan(plans.ranges(scope.runs(), claimed=True) + beside)


def _max_principle(tables: Tables) -> Finding:
    finding, steps = Finding(), tables["range"]
    for run, rows in steps[steps["claimed"]].groupby("run", sort=False):
        require_range(finding, str(run), rows)
    table = steps[steps["step"] > 0].groupby(["run", "claimed"], sort=False, as_index=False)
    table = table.agg(low=("u_min", "min"), high=("u_max", "max"))
    claimed = table[table["claimed"]]
    excess = max(0, -claimed["low"].min(), claimed["high"].max() - 1)
    finding.summary = (
        f"u leaves [0, 1] by {excess:.0e} at most, unclipped"
        if excess
        else "u stays in [0, 1], unclipped"
    )
    table["high"] = 1 - table["high"]
    finding.tables["range"] = table.rename(columns={"low": "min u", "high": "1 − max u"})
    finding.notes.append(
        "The rows that are not claimed each drop one hypothesis, on the same data, and show how "
        "far u then leaves [0, 1]."
    )
    return finding


def _unique(tables: Tables) -> Finding:
    finding = Finding(tables=dict(tables))
    for run, rows in tables["starts"].groupby("run", sort=False):
        solved = rows[rows["converged"]]
        stalled = ", ".join(rows.loc[~rows["converged"], "start"])
        finding.require(
            f"starts that converge: {run}",
            not stalled or None,
            len(solved),
            f"= {len(rows)}",
            f"Newton stalled from {stalled}",
        )
        if solved.empty:
            continue
        farthest = solved.loc[solved["distance from the first"].idxmax()]
        distance = farthest["distance from the first"]
        finding.at_most(
            f"distance between solutions: {run}",
            distance,
            SAME_SOLUTION,
            f"from the start {farthest['start']}",
        )
        rounding = 1e-12 * max(1, solved["I_k"].abs().max())
        finding.at_least(f"least rise of I_k: {run}", solved["least rise of I_k"].min(), -rounding)
    spread = tables["starts"]["distance from the first"].max()
    finding.summary = f"far-apart starts agree to {spread:.0e}, at a minimum of I_k"
    return finding


def _require_spectrum(finding: Finding, row: pd.Series, low: float, high: float) -> None:
    finding.at_most(f"asymmetry: {row['run']}", row["skew"], _SPECTRAL)
    finding.at_least(f"coercivity: {row['run']}", row["lowest"], low * (1 - _SPECTRAL))
    finding.at_most(f"continuity: {row['run']}", row["highest"], high * (1 + _SPECTRAL))


def _spectra_finding(tables: Tables, *forms: str) -> tuple[Finding, pd.DataFrame]:
    rows = tables["spectra"][tables["spectra"]["form"].isin(forms)]
    main = rows[rows["form"] == forms[0]]
    low, high = main["lowest"].min(), main["highest"].max()
    summary = f"eigenvalues from {low:.4g} to {high:.4g}, within the constants"
    return Finding(summary, tables={"spectra": rows.drop(columns="case")}), rows


def _potential_well_posed(tables: Tables) -> Finding:
    finding, rows = _spectra_finding(tables, "b₁", "Friedrichs")
    for _, row in rows.iterrows():
        k, domain = row["case"].model, row["case"].domain
        if row["form"] == "b₁":
            _require_spectrum(finding, row, *sorted((k.sigma_metal, k.sigma_electrolyte)))
        else:
            limit = friedrichs(domain) * (1 + _SPECTRAL)
            finding.at_most(f"Friedrichs constant: {row['run']}", row["highest"] ** 0.5, limit)
    return finding


def _concentration_well_posed(tables: Tables) -> Finding:
    finding, rows = _spectra_finding(tables, "b₂")
    for _, row in rows.iterrows():
        k = row["case"].model
        constants = k.D_metal, k.D_electrolyte, 1 / row["case"].time.step
        _require_spectrum(finding, row, min(constants), max(constants))
    return finding


def require_residuals(finding: Finding, tables: Tables) -> float:
    columns = {
        f"relative residual: {name}": f"residual_{key}"
        for name, key in (("u", "u"), ("φ", "phi"), ("c", "c"))
    }
    return require_small(finding, runs(tables["ledger"]), columns)


def _whole_step(tables: Tables) -> Finding:
    finding = Finding()
    finding.summary = (
        f"all three equations hold to {require_residuals(finding, tables):.0e} at every node"
    )
    return finding


def _weak_coefficient(name: str, symbol: str) -> Control:
    return Control(
        f"the solver's {symbol} in the metal is a tenth of the case's",
        lambda _: plans.spectra({"control": smooth(2, 8)}, {name: 0.1}),
    )


_TWO_WELLS = {"model.C1": 0, "model.C2": 0, "initial.u": "0.5", "time.step": 16, "time.end": 16}
_EIGENVALUES = (
    "Extreme generalised eigenvalues of the solver's own matrix at the first step. A mesh of more "
    "than 1000 nodes is coarsened."
)

CLAIMS = [
    Claim(
        id="phase.max-principle",
        paper="lemmaxprin",
        statement=r"If $0 \le u^{k-1} \le 1$ then $0 \le u^k \le 1$.",
        method="Every node at every step, with no clipping. The paper's proof has no mesh; it "
        "carries over to lumped P1 on simplices that have a path of axis-parallel edges.",
        hypotheses=(*ASSUMPTIONS, LUMPED),
        rests_on=("splitting.signs", "anisotropy.elliptic"),
        evidence=_ranges,
        check=_max_principle,
        control=Control(
            "the mass matrix is consistent",
            lambda _: plans.ranges(
                {"control": noisy(2, {"domain.mass": "consistent"})}, claimed=True
            ),
        ),
    ),
    Claim(
        id="phase.unique",
        paper="lemsemidiscreteAC",
        statement=r"The step for $u^k$ has exactly one solution, which minimises $I_k$.",
        method="The first step is solved from six far-apart starts. $I_k$, with the true "
        "antiderivatives of $H_1$ and $H_2$, is compared with its value at the starts and at "
        "perturbed solutions.",
        hypotheses=ASSUMPTIONS,
        rests_on=("phase.max-principle", "anisotropy.monotone", "constitutive.bounds"),
        evidence=lambda scope: plans.far_starts(scope.runs()),
        check=_unique,
        control=Control(
            "τ = 16, at which the functional has two wells",
            lambda _: plans.far_starts({"control": smooth(2, 4, _TWO_WELLS)}),
        ),
    ),
    Claim(
        id="potential.well-posed",
        paper="lemexistencepoisson",
        statement=r"$\sigma_{\min}|v|_1^2 \le b_1(v,v)$, $|b_1(v,w)| \le \sigma_{\max}|v|_1|w|_1$ "
        r"and $\|v\| \le C_f|v|_1$, for functions that vanish on the electrodes.",
        method=_EIGENVALUES,
        hypotheses=(ANALYSED, FIXED_MESH),
        rests_on=("constitutive.bounds",),
        evidence=lambda scope: plans.spectra(scope.runs()),
        check=_potential_well_posed,
        control=_weak_coefficient("sigma_metal", "σ"),
    ),
    Claim(
        id="concentration.well-posed",
        paper="lemexistenceconcentration",
        statement=r"$\min(D_{\min}, 1/\tau)\|v\|_1^2 \le b_2(v,v)$ and "
        r"$|b_2(v,w)| \le \max(D_{\max}, 1/\tau)\|v\|_1\|w\|_1$.",
        method=_EIGENVALUES,
        hypotheses=(ANALYSED, FIXED_MESH),
        rests_on=("constitutive.bounds",),
        evidence=lambda scope: plans.spectra(scope.runs()),
        check=_concentration_well_posed,
        control=_weak_coefficient("D_metal", "D"),
    ),
    Claim(
        id="step.unique",
        paper="thmdiscreteexistence",
        statement=r"Each step has a unique solution $(u^k, c^k, \phi^k)$.",
        method="The computed triple is put into the paper's three equations, stated apart from the "
        "solver's forms, against every basis function at every step. Uniqueness is the three "
        "claims that this one rests on.",
        hypotheses=ASSUMPTIONS,
        rests_on=("phase.unique", "potential.well-posed", "concentration.well-posed"),
        evidence=lambda scope: plans.audits(scope.runs()),
        check=_whole_step,
        control=UPTAKE_SIGN,
    ),
]
