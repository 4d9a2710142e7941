"""Lemma 3.8: the step for c has a unique solution."""

from typing import Any

import sympy as sp

from .engine import Finding, Tables, claim, erratum, plans, refuted
from .engine.exact import NON_NEGATIVE, between, x
from .engine.hypotheses import ANALYSED, FIXED_MESH
from .engine.spectra import EIGENVALUES, require_spectrum, spectra_finding, weak_coefficient


@claim(
    "concentration.well-posed",
    paper="lemexistenceconcentration",
    statement=r"$\min(D_{\min}, 1/\tau)\|v\|_1^2 \le b_2(v,v)$ and "
    r"$|b_2(v,w)| \le \max(D_{\max}, 1/\tau)\|v\|_1\|w\|_1$.",
    method=EIGENVALUES,
    hypotheses=(ANALYSED, FIXED_MESH),
    rests_on=("constitutive.bounds",),
    evidence=lambda scope: plans.spectra(scope.runs()),
    control=weak_coefficient("D_metal", "D"),
)
def well_posed(tables: Tables) -> Finding:
    finding, rows = spectra_finding(tables, "b₂")
    for _, row in rows.iterrows():
        k = row["case"].model
        constants = k.D_metal, k.D_electrolyte, 1 / row["case"].time.step
        require_spectrum(finding, row, min(constants), max(constants))
    return finding


@erratum(
    "concentration-constants",
    "lemexistenceconcentration, proof",
    printed=r"$b_2(w,w) \ge D_{\min}\|w\|_1^2$ and $|b_2(w,v)| \le \frac1\tau\|w\|_1\|v\|_1$.",
    correction=r"The constants are $\min(D_{\min}, 1/\tau)$ and $\max(D_{\max}, 1/\tau)$. The "
    r"printed ones need $\tau D_{\max} \le 1$, which is not assumed.",
    consequence="The argument survives: any positive constants will do.",
)
def concentration_constants(_: Any) -> Finding:
    D, tau, w = 100, sp.Rational(1, 64), x
    size, slope = (sp.integrate(part**2, (x, 0, 1)) for part in (w, w.diff(x)))
    quotient = (D * slope + size / tau) / (size + slope)
    witness = f"for D = 100, τ = 1/64 and w = x, b₂(w,w)/‖w‖₁² = {quotient}: below D, above 1/τ"
    finding = refuted(1 / tau < quotient < D, witness)
    low, spread, size, slope = sp.symbols("low spread size slope")
    box = dict.fromkeys((low, spread, size, slope), NON_NEGATIVE)
    high, norm = low + spread, size + slope
    forms = [low * slope + high * size, high * slope + low * size]
    between(finding, "the corrected constants", *((low * norm, b, high * norm, box) for b in forms))
    return finding
