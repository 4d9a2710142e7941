"""Section 2.4: the anisotropy a(p) and its tensor A(p)."""

import itertools
from typing import Any

import numpy as np

from .engine import Control, Finding, anisotropy, claim, dot, erratum, refuted
from .engine.exact import certified, delta, equal, formulas, parameters
from .engine.hessian import TYPICAL, rational_functions


def _isotropic_flux(p: Any, k: Any) -> list[Any]:
    return [anisotropy.a(p, k) ** 2 * component for component in p]


@claim(
    "anisotropy.flux",
    paper="anisotropy_tensor",
    statement=r"$A(p)p = F(p) = \nabla(\frac12 a^2|p|^2) = \mathrm{diag}(w)\,p$ with "
    r"$w_i \ge a\,a_0(1-15\delta)$, and $a$ is 0-homogeneous with cubic symmetry.",
    method=r"Identities of rational functions in $p$, $a_0$ and $\delta$, on the solver's own "
    "formulas.",
    control=Control("the ∇a term is dropped from F", lambda _: formulas(flux=_isotropic_flux)),
)
def flux(f: Any) -> Finding:
    finding = Finding()
    for dimension in (2, 3):
        field, label = rational_functions(dimension), f"{dimension}D"
        p, k = field.p, field.k
        a, F, slope = f.a(p, k), f.flux(p, k), field.gradient(f.a(p, k))
        printed = k.a0 * (1 - 3 * k.delta) * (1 + 4 * k.delta / (1 - 3 * k.delta) * field.S)
        equal(finding, f"{label}: a is as printed", a, printed)
        equal(
            finding,
            f"{label}: the density is a²|p|²/2",
            f.energy_density(p, k),
            a**2 * dot(p, p) / 2,
        )
        equal(finding, f"{label}: F = ∇(a²|p|²/2)", F, field.gradient(f.energy_density(p, k)))
        units = np.eye(dimension, dtype=int).tolist()
        used = [entry for unit in units for entry in f.apply_tensor(p, unit, k)]
        stated = [a * slope[i] * dot(p, e) + a**2 * e[i] for e in units for i in range(dimension)]
        equal(finding, f"{label}: A = a∇a pᵀ + a²I", used, stated)
        equal(finding, f"{label}: A(p)p = F", f.apply_tensor(p, p, k), F)
        spare = 1 - 15 * k.delta + 12 * k.delta * field.mixed
        parts = [
            a * k.a0 * (spare + 16 * k.delta * n2) * x
            for n2, x in zip(field.squares, p, strict=True)
        ]
        equal(finding, f"{label}: Fᵢ = a·a₀((1 − 15δ) + 12δ(1 − S) + 16δnᵢ²)pᵢ", F, parts)
        equal(finding, f"{label}: p·∇a = 0, so a is 0-homogeneous", dot(p, slope), 0)
        images = [[-p[0], *p[1:]], *map(list, itertools.permutations(p))]
        equal(finding, f"{label}: cubic symmetry", [f.a(q, k) for q in images], [a] * len(images))
    return certified(finding)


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
    values = {parameters().a0: 2, delta: TYPICAL.delta}
    printed, true = (field.at(x, (2, 1, 0)).subs(values) for x in (entry(0, 1, 1), A[0, 1]))
    witness = f"at p = (2, 1, 0), a₀ = 2, δ = 1/20 it gives A₁₂ = {printed}, not {true}"
    finding = refuted(printed != true, witness)
    equal(finding, "with the factor a₀ it is A", [entry(*ij, k.a0) for ij in A], list(A.values()))
    return finding
