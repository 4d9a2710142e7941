"""Section 2.4: the anisotropy a(p) and its tensor A(p)."""

import itertools
from typing import Any

import numpy as np
import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import anisotropy
from dendrite_verify.solver.model.algebra import dot

from .prover.certificates import certified, equal, non_negative
from .prover.facts import Fact
from .prover.obligations import UNIT
from .runner.claims import Control
from .shared.declarations import erratum, lemma
from .shared.formulas import Formulas, parameters
from .shared.hessian import TYPICAL, RationalFunctions
from .shared.symbols import delta

GRADIENT = Fact(r"$F(p) = A(p)p$ is the gradient of $j(p) = \frac12 a^2(p)|p|^2$ for $p \ne 0$")


def _isotropic_flux(p: Any, k: Any) -> list[Any]:
    return [anisotropy.a(p, k) ** 2 * component for component in p]


@lemma(
    "anisotropy.flux",
    paper="Section 2.4, (2.14), (2.15)",
    statement=r"For $p \ne 0$, $A(p)p = F(p) = \nabla(\frac12 a^2|p|^2) = \mathrm{diag}(w)\,p$, "
    r"and $a$ is 0-homogeneous with cubic symmetry. For $0 \le \delta \le \frac{1}{15}$, "
    r"$w_i \ge a\,a_0(1-15\delta) \ge 0$.",
    gives=(GRADIENT,),
    method=r"Identities of rational functions in $p$, $a_0$ and $\delta$, on the solver's own "
    "formulas.",
    control=Control("the ∇a term is dropped from F", lambda _: Formulas(flux=_isotropic_flux)),
)
def flux(f: Any) -> Finding:
    finding = Finding()
    for dimension in (2, 3):
        field, label = RationalFunctions(dimension), f"{dimension}D"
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
        equal(finding, f"{label}: 1 − S = 2Σnᵢ²nⱼ²", 1 - field.S, field.mixed)
    # By the identities above, in terms of S and nᵢ², which lie in [0, 1].
    S, square = sp.symbols("S n²")
    box = {delta: (0, f.threshold), S: UNIT, square: UNIT}
    factors = 1 - 3 * delta + 4 * delta * S, 1 - 15 * delta, delta * (12 * (1 - S) + 16 * square)
    name = f"wᵢ ≥ a·a₀(1 − 15δ) ≥ 0 for 0 ≤ δ ≤ {f.threshold}"
    non_negative(finding, name, *((factor, box) for factor in factors))
    return certified(finding)


@erratum(
    "tensor-factor",
    "Section 2.4, (2.14)",
    grade="misprint",
    printed=r"$a\nabla a\,p^T$ has the entries $16\delta\,a|p|^{-6}p_ip_j(p_i^2|p|^2 - "
    r"\sum_k p_k^4)$, for $a$ as in (2.15) with any $a_0 > 0$.",
    correction=r"They need a factor $a_0$.",
    consequence="None. The proof uses only the first line of (2.14), which is right.",
    printed_formula=1,
    corrected_formula=parameters().a0,
)
def tensor_factor(finding: Finding, f: Any, factor: Any) -> None:
    field = RationalFunctions(3)
    p, k = field.p, field.k
    length2, a = dot(p, p), f.a(p, k)
    pairs, slope = list(itertools.product(range(3), repeat=2)), field.gradient(a)
    brackets = [x**2 * length2 - sum(y**4 for y in p) for x in p]
    stated = [factor * 16 * k.delta * a * p[i] * p[j] * brackets[i] / length2**3 for i, j in pairs]
    true = [a * slope[i] * p[j] for i, j in pairs]
    values = {k.a0: 2, delta: TYPICAL.delta}
    given, right = (field.at(entries[1].subs(values), (2, 1, 0)) for entries in (stated, true))
    witness = f"at p = (2, 1, 0), a₀ = 2, δ = 1/20 it gives A₁₂ = {given}, not {right}"
    finding.require("an entry is right", given == right, witness=witness)
    equal(finding, "every entry is that of a∇a pᵀ", stated, true)
