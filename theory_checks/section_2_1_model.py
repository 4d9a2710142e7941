"""Section 2.1: the model, its boundary conditions and its coefficients."""

from typing import Any

import sympy as sp

from .engine import Finding, erratum, refuted
from .engine.by_parts import K, c, phi, require_concentration_form, sigma_of, total_flux, u, x
from .engine.exact import equal, s


@erratum(
    "boundary-flux",
    "boundary_data",
    printed=r"$D\nabla c \cdot n = D_1\nabla\phi \cdot n$ on the boundary.",
    correction=r"$D\nabla c \cdot n = -D_1\nabla\phi \cdot n$: no total flux.",
    consequence="The argument survives: it works with the weak form, which imposes the corrected "
    "condition.",
)
def boundary_flux(f: Any) -> Finding:
    fields = {u: 0, c: sp.exp(-x), phi: x}
    total = total_flux(f).subs(fields).doit()
    left, right = (side.subs(fields).doit().subs(x, 0) for side in (c.diff(x), c * phi.diff(x)))
    witness = (
        f"c = exp(−x), φ = x solve the weak equation for c; at x = 0 it reads {left} = {right}"
    )
    finding = refuted(total == 0 and left != right, witness)
    require_concentration_form(finding, "the boundary term is (D∇c + D₁∇φ)·n χ", f)
    return finding


@erratum(
    "lifting",
    "boundary_data+phi",
    printed=r"The term $-\sigma'(u)\partial_x u$ stands for the boundary value $\phi = \phi_-$ at "
    "$x = 0$.",
    correction=r"Lifting by $\phi_-(1 - x/L_1)$ gives $+(\phi_-/L_1)\sigma'(u)\partial_x u$, "
    r"which is the printed term only for $\phi_- = -L_1$. It also adds $-(\phi_-/L_1)D_1e_1$ to "
    "the flux of $c$.",
    consequence="The theorem stands for the system as analysed. The missing drift is bounded and "
    "of lower order, so we expect the proof to extend to it; that is not checked here.",
)
def lifting(f: Any) -> Finding:
    left, length = sp.symbols("φ₋ L₁", real=True)
    sigma, lift = sigma_of(f).subs(s, u), left * (1 - x / length)
    factor = sp.cancel((sigma * lift.diff(x)).diff(x) / sigma.diff(x))
    value = factor.subs({left: sp.Rational(-1, 10), length: 9})
    finding = refuted(
        value != 1, f"for φ₋ = −1/10 and L₁ = 9 the term's coefficient is {value}, not 1"
    )
    lifted = (sigma * (phi + lift).diff(x)).diff(x)
    corrected = (sigma * phi.diff(x)).diff(x) - left / length * sigma.diff(x)
    equal(finding, "the lifted potential equation", lifted, corrected)
    flux, mobility = total_flux(f), sp.expand(total_flux(f)).coeff(phi.diff(x))
    equal(
        finding,
        "the lifted flux of c",
        flux.subs(phi, phi + lift).doit(),
        flux - left / length * mobility,
    )
    return finding


@erratum(
    "phase-labels",
    "Dsigma, table1",
    printed=r"$\sigma = \sigma^eh + \sigma^s(1-h)$, with $\sigma^e = 100$ in the electrolyte and "
    r"$\sigma^s = 10^7$ in the electrode; likewise $D$.",
    correction=r"$h$ multiplies the electrode's value, since the seed has $u = 1$.",
    consequence="The analysis is untouched: it needs only that both values are positive.",
)
def phase_labels(f: Any) -> Finding:
    in_metal = 100 * f.h(1) + 10**7 * (1 - f.h(1))
    finding = refuted(in_metal != 10**7, f"in the seed, u = 1, it gives σ = {in_metal}, not 10⁷")
    ends = [f.conductivity(sp.S(value), K) for value in (1, 0)]
    equal(
        finding,
        "σ(1) is the metal's and σ(0) the electrolyte's",
        ends,
        [K.sigma_metal, K.sigma_electrolyte],
    )
    return finding
