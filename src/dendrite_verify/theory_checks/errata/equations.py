"""Errata on the statement of the equations. One space dimension is enough for each witness."""

from __future__ import annotations

from typing import Any

import sympy as sp

from ..exact import UNIT, equal, on, parameters, s
from ..finding import Finding
from .witness import erratum, refuted

x, t = sp.symbols("x t", real=True)
u, c, phi, chi = (sp.Function(name)(x, t) for name in ("u", "c", "φ", "χ"))
_K = parameters()


def _sigma(f: Any, k: Any = _K) -> Any:
    return on(f.conductivity(s, k), {s: UNIT})


def _require_weak_form(finding: Finding, name: str, weak: Any, strong: Any, flux: Any) -> None:
    """The weak integrand is the strong residual times χ, plus a divergence."""
    equal(finding, name, weak, strong * chi + (flux * chi).diff(x))


def _total_flux(f: Any) -> Any:
    return on(f.diffusivity(s, _K), {s: UNIT}).subs(s, u) * (c.diff(x) + c * phi.diff(x))


def _require_concentration_form(finding: Finding, name: str, f: Any) -> None:
    flux = _total_flux(f)
    weak = (c.diff(t) + u.diff(t)) * chi + flux * chi.diff(x)
    _require_weak_form(finding, name, weak, c.diff(t) - flux.diff(x) + u.diff(t), flux)


@erratum(
    "concentration-sign",
    "concentrationfinalform",
    printed=r"The weak concentration equation has $+(\partial_t u, \chi)$ on the right.",
    correction=r"$-(\partial_t u, \chi)$, as in the strong form and in the scheme.",
    consequence="The argument survives, and proves the theorem for the corrected equation.",
)
def concentration_sign(f: Any) -> Finding:
    fields = {u: t, c: 1 - t, phi: 0}
    strong = (c.diff(t) - _total_flux(f).diff(x) + u.diff(t)).subs(fields).doit()
    left, right = (field.diff(t).subs(fields).doit() for field in (c, u))
    witness = (
        f"u = t, c = 1 − t solve the strong equation, and with χ = 1 it reads {left} = {right}"
    )
    finding = refuted(strong == 0 and left != right, witness)
    _require_concentration_form(finding, "the corrected form is the strong one, by parts", f)
    return finding


@erratum(
    "potential-sign",
    "hjk, approxelectricpotential",
    printed=r"The right side is $-(d_\tau u + \sigma'(u)\partial_x u, \eta)$.",
    correction=r"$(-d_\tau u + \sigma'(u)\partial_x u, \eta)$, as in the scheme.",
    consequence="The argument survives: the estimates see only the term's size.",
)
def potential_sign(f: Any) -> Finding:
    slope = _sigma(f, parameters(sigma_metal=1, sigma_electrolyte=2)).diff(s).subs(s, x)
    scheme = sp.integrate(slope * x * (1 - x), (x, 0, 1))
    witness = f"for u = x at rest, σ from 2 to 1 and η = x(1 − x) it gives {-scheme}, not {scheme}"
    finding = refuted(scheme != 0, witness)
    sigma = _sigma(f).subs(s, u)
    flux, lift = (
        sigma * phi.diff(x),
        on(f.conductivity_prime(s, _K), {s: UNIT}).subs(s, u) * u.diff(x),
    )
    weak = flux * chi.diff(x) - (-u.diff(t) + lift) * chi
    strong = u.diff(t) - sigma.diff(x) - flux.diff(x)
    _require_weak_form(
        finding, "the corrected form is the strong one, by parts", weak, strong, flux
    )
    return finding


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
    total = _total_flux(f).subs(fields).doit()
    left, right = (side.subs(fields).doit().subs(x, 0) for side in (c.diff(x), c * phi.diff(x)))
    witness = (
        f"c = exp(−x), φ = x solve the weak equation for c; at x = 0 it reads {left} = {right}"
    )
    finding = refuted(total == 0 and left != right, witness)
    _require_concentration_form(finding, "the boundary term is (D∇c + D₁∇φ)·n χ", f)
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
    sigma, lift = _sigma(f).subs(s, u), left * (1 - x / length)
    factor = sp.cancel((sigma * lift.diff(x)).diff(x) / sigma.diff(x))
    value = factor.subs({left: sp.Rational(-1, 10), length: 9})
    finding = refuted(
        value != 1, f"for φ₋ = −1/10 and L₁ = 9 the term's coefficient is {value}, not 1"
    )
    lifted = (sigma * (phi + lift).diff(x)).diff(x)
    corrected = (sigma * phi.diff(x)).diff(x) - left / length * sigma.diff(x)
    equal(finding, "the lifted potential equation", lifted, corrected)
    flux, mobility = _total_flux(f), sp.expand(_total_flux(f)).coeff(phi.diff(x))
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
    ends = [f.conductivity(sp.S(value), _K) for value in (1, 0)]
    equal(
        finding,
        "σ(1) is the metal's and σ(0) the electrolyte's",
        ends,
        [_K.sigma_metal, _K.sigma_electrolyte],
    )
    return finding


CLAIMS = [concentration_sign, potential_sign, boundary_flux, lifting, phase_labels]
