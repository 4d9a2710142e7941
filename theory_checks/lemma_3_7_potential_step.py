"""Lemma 3.7: the step for φ has a unique solution."""

from typing import Any

import sympy as sp

from .engine import Finding, Tables, claim, erratum, plans, refuted
from .engine.by_parts import K, chi, phi, require_weak_form, sigma_of, t, u, x
from .engine.estimates import friedrichs
from .engine.exact import UNIT, on, parameters, s
from .engine.hypotheses import ANALYSED, FIXED_MESH
from .engine.spectra import (
    EIGENVALUES,
    SPECTRAL,
    require_spectrum,
    spectra_finding,
    weak_coefficient,
)


@claim(
    "potential.well-posed",
    paper="lemexistencepoisson",
    statement=r"$\sigma_{\min}|v|_1^2 \le b_1(v,v)$, $|b_1(v,w)| \le \sigma_{\max}|v|_1|w|_1$ "
    r"and $\|v\| \le C_f|v|_1$, for functions that vanish on the electrodes.",
    method=EIGENVALUES,
    hypotheses=(ANALYSED, FIXED_MESH),
    rests_on=("constitutive.bounds",),
    evidence=lambda scope: plans.spectra(scope.runs()),
    control=weak_coefficient("sigma_metal", "σ"),
)
def well_posed(tables: Tables) -> Finding:
    finding, rows = spectra_finding(tables, "b₁", "Friedrichs")
    for _, row in rows.iterrows():
        k, domain = row["case"].model, row["case"].domain
        if row["form"] == "b₁":
            require_spectrum(finding, row, *sorted((k.sigma_metal, k.sigma_electrolyte)))
        else:
            limit = friedrichs(domain) * (1 + SPECTRAL)
            finding.at_most(f"Friedrichs constant: {row['run']}", row["highest"] ** 0.5, limit)
    return finding


@erratum(
    "potential-sign",
    "hjk, approxelectricpotential",
    printed=r"The right side is $-(d_\tau u + \sigma'(u)\partial_x u, \eta)$.",
    correction=r"$(-d_\tau u + \sigma'(u)\partial_x u, \eta)$, as in the scheme.",
    consequence="The argument survives: the estimates see only the term's size.",
)
def potential_sign(f: Any) -> Finding:
    slope = sigma_of(f, parameters(sigma_metal=1, sigma_electrolyte=2)).diff(s).subs(s, x)
    scheme = sp.integrate(slope * x * (1 - x), (x, 0, 1))
    witness = f"for u = x at rest, σ from 2 to 1 and η = x(1 − x) it gives {-scheme}, not {scheme}"
    finding = refuted(scheme != 0, witness)
    sigma = sigma_of(f).subs(s, u)
    flux, lift = (
        sigma * phi.diff(x),
        on(f.conductivity_prime(s, K), {s: UNIT}).subs(s, u) * u.diff(x),
    )
    weak = flux * chi.diff(x) - (-u.diff(t) + lift) * chi
    strong = u.diff(t) - sigma.diff(x) - flux.diff(x)
    require_weak_form(finding, "the corrected form is the strong one, by parts", weak, strong, flux)
    return finding
