"""Errata on the anisotropy."""

from __future__ import annotations

from typing import Any

import sympy as sp

from ...model import bounds
from ...model.algebra import dot
from ..exact import delta, equal, parameters
from ..finding import Finding
from ..hessian import certify, rational_functions
from .witness import erratum, refuted

_TYPICAL = parameters(a0=1, delta=sp.Rational(1, 20))


def _tensor(f: Any, p: list[Any], k: Any) -> Any:
    return sp.Matrix([f.apply_tensor(p, unit, k) for unit in ([1, 0], [0, 1])]).T


@erratum(
    "tensor-factor",
    "anisotropy_tensor",
    printed=r"$A_{ij} = 16\delta\,a|p|^{-6}p_ip_j(p_i^2|p|^2 - \sum_k p_k^4) + a^2\delta_{ij}$.",
    correction=r"The first term needs a factor $a_0$.",
    consequence="The argument survives: it uses only the first line of the formula, which is "
    "right.",
)
def tensor_factor(f: Any) -> Finding:
    field = rational_functions(3)
    p, k = field.p, field.k
    length2, a = dot(p, p), f.a(p, k)

    def entry(i: int, j: int, factor: Any) -> Any:
        bracket = p[i] ** 2 * length2 - sum(x**4 for x in p)
        return factor * 16 * k.delta * a * p[i] * p[j] * bracket / length2**3 + a**2 * int(i == j)

    A = {
        (i, j): f.apply_tensor(p, [int(n == j) for n in range(3)], k)[i]
        for i in range(3)
        for j in range(3)
    }
    values = {parameters().a0: 2, delta: _TYPICAL.delta}
    printed, true = (field.at(x, (2, 1, 0)).subs(values) for x in (entry(0, 1, 1), A[0, 1]))
    witness = f"at p = (2, 1, 0), a₀ = 2, δ = 1/20 it gives A₁₂ = {printed}, not {true}"
    finding = refuted(printed != true, witness)
    equal(finding, "with the factor a₀ it is A", [entry(*ij, k.a0) for ij in A], list(A.values()))
    return finding


@erratum(
    "polar-form",
    "anisotropy_function_polar",
    printed=r"In polar form $a = a_0(1 + 4\delta\cos 4\theta)$.",
    correction=r"$a = a_0(1 + \delta\cos 4\theta)$.",
    consequence=r"The analysis is untouched. Taken literally the printed form loses convexity at "
    r"$\delta = 1/60$, so it matters which one the simulations used.",
)
def polar_form(f: Any) -> Finding:
    theta, k = sp.Symbol("θ", real=True), parameters(a0=1)
    printed, true = 1 + 4 * delta * sp.cos(4 * theta), f.a([sp.S.One, 0], k)
    (threshold,) = sp.solve((printed + printed.diff(theta, 2)).subs(theta, 0), delta)
    on_axis = printed.subs(theta, 0)
    witness = f"at θ = 0 it gives {on_axis}, not {true}, and its threshold is δ = {threshold}"
    finding = refuted(sp.expand(on_axis - true) != 0, witness)
    x, y = sp.symbols("x y", real=True)
    cosine = sp.re(sp.expand((x + sp.I * y) ** 4)) / (x**2 + y**2) ** 2
    equal(finding, "a/a₀ = 1 + δ·cos 4θ", f.a([x, y], k), 1 + delta * cosine)
    return finding


@erratum(
    "transposed-flux",
    "convexineq",
    printed=r"$J(w) - J(v) \le \int \nabla w \cdot A(\nabla w)\nabla(w-v)$.",
    correction=r"$\int A(\nabla w)\nabla w \cdot \nabla(w-v)$. The order matters, since $A$ is not "
    r"symmetric: $A^Tp = a^2p$.",
    consequence="The argument survives: the energy estimate uses the corrected form.",
)
def transposed_flux(f: Any) -> Finding:
    p, q = [sp.S(2), sp.S.One], [sp.Rational(39, 20), sp.Rational(11, 10)]
    left = f.energy_density(p, _TYPICAL) - f.energy_density(q, _TYPICAL)
    right = dot(p, f.apply_tensor(p, [x - y for x, y in zip(p, q, strict=True)], _TYPICAL))
    witness = f"for ∇w = (2, 1), ∇v = (39/20, 11/10), δ = 1/20 it reads {float(left):.6f} ≤ {right}"
    finding = refuted(left > right, witness)
    field = rational_functions(3)
    gradient = field.gradient(f.energy_density(field.p, field.k))
    equal(
        finding,
        "A(p)p is the density's gradient",
        f.apply_tensor(field.p, field.p, field.k),
        gradient,
    )
    _require_convex(finding, f)
    return finding


def _require_convex(finding: Finding, f: Any) -> None:
    steps = Finding()
    for dimension in (2, 3):
        certify(steps, f, dimension)
    finding.require(
        "the density is strictly convex in p", steps.met, "certified", witness=steps.witness
    )


@erratum(
    "matrix-norm",
    "anisotropicbounds",
    printed=r"$\int |A(\nabla w)|\,|\nabla w|^2 \le C_A|w|_1^2$ with $C_A = \max a^2$.",
    correction=r"$\int A(\nabla w)\nabla w \cdot \nabla w$ belongs in the middle.",
    consequence="The argument survives: only the corrected form is used.",
)
def matrix_norm(f: Any) -> Finding:
    A, C_A = _tensor(f, [sp.S(4), sp.S.One], _TYPICAL), bounds.ellipticity(_TYPICAL, 2)[1]
    # The spectral norm is the least of the usual matrix norms.
    norm = sp.sqrt(max((A.T * A).eigenvals()))
    witness = f"at p = (4, 1), a₀ = 1, δ = 1/20, |A| = {float(norm):.4f} > C_A = {float(C_A)}"
    finding = refuted((A.T * A - C_A**2 * sp.eye(2)).det() < 0, witness)
    field = rational_functions(3)
    p, k = field.p, field.k
    equal(finding, "A(p)p·p = a²|p|²", dot(f.apply_tensor(p, p, k), p), f.a(p, k) ** 2 * dot(p, p))
    return finding


@erratum(
    "strict-convexity",
    "lem:hessianpositive",
    printed=r"$J$ is strictly convex on $H^1(\Omega)$.",
    correction=r"$J$ is convex, and strictly so up to constants.",
    consequence=r"The argument survives: uniqueness comes from the term $\|w - u^{k-1}\|^2/2\tau$.",
)
def strict_convexity(f: Any) -> Finding:
    x, y = sp.symbols("x y", real=True)

    def J(w: Any) -> Any:
        return sp.integrate(
            f.energy_density([w.diff(x), w.diff(y)], _TYPICAL), (x, 0, 1), (y, 0, 1)
        )

    middle, mean = J(x + 1), (J(x) + J(x + 2)) / 2
    finding = refuted(middle == mean, f"J(x + 1) = (J(x) + J(x + 2))/2 = {mean} on the unit square")
    _require_convex(finding, f)
    return finding


CLAIMS = [tensor_factor, polar_form, transposed_flux, matrix_norm, strict_convexity]
