"""Holding the eigenvalues of a bilinear form to its constants."""

import pandas as pd

from dendrite_verify.finding import Finding
from dendrite_verify.studies.instruments import plans
from dendrite_verify.studies.instruments.jobs import Tables
from dendrite_verify.studies.problems.suite_cases import smooth_case

from ..runner.claims import Control

# The round-off of a dense eigenvalue solve, times the matrices' condition number.
SPECTRAL = 1e-9
EIGENVALUES = (
    "Extreme generalised eigenvalues of the solver's own matrix at the first step. A mesh of more "
    "than 1000 nodes is coarsened."
)


def require_spectrum(finding: Finding, row: pd.Series, low: float, high: float) -> None:
    finding.at_most(f"asymmetry: {row['run']}", row["skew"], SPECTRAL)
    finding.at_least(f"coercivity: {row['run']}", row["lowest"], low * (1 - SPECTRAL))
    finding.at_most(f"continuity: {row['run']}", row["highest"], high * (1 + SPECTRAL))


def spectra_finding(tables: Tables, *forms: str) -> tuple[Finding, pd.DataFrame]:
    rows = tables["spectra"][tables["spectra"]["form"].isin(forms)]
    main = rows[rows["form"] == forms[0]]
    low, high = main["lowest"].min(), main["highest"].max()
    summary = f"eigenvalues from {low:.4g} to {high:.4g}, within the constants"
    return Finding(summary, tables={"spectra": rows.drop(columns="units")}), rows


def weak_coefficient(name: str, symbol: str) -> Control:
    return Control(
        f"the solver's {symbol} in the metal is a tenth of the case's",
        lambda _: plans.spectra({"control": smooth_case(2, 8)}, {name: 0.1}),
    )
