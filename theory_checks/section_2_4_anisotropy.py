"""Section 2.4: the anisotropy a(p) and its tensor A(p)."""

import itertools

import numpy as np
import sympy as sp

from dendrite_verify.finding import Finding
from dendrite_verify.solver.model import anisotropy
from dendrite_verify.solver.model.algebra import Vector, dot
from dendrite_verify.solver.model.parameters import Parameters

from .prover.certificates import certified, equal, non_negative
from .prover.facts import Sentence
from .prover.obligations import UNIT, Expression
from .runner.claims import Control
from .shared.declarations import erratum, lemma
from .shared.formulas import Formulas, parameters
from .shared.symbolic_gradient import TYPICAL, SymbolicGradient
from .shared.symbols import delta

GRADIENT = Sentence(r"$F(p) = A(p)p$ is the gradient of $j(p) = \frac12 a^2(p)|p|^2$ for $p \ne 0$")


def _flux_without_grad_a(p: Vector, model: Parameters) -> list[Expression]:
    """The negative control: a²p, which is what F would be if a did not depend on p."""
    return [anisotropy.a(p, model) ** 2 * component for component in p]


@lemma(
    "anisotropy.flux",
    paper="Section 2.4, (2.14), (2.15)",
    statement=r"For $p \ne 0$ the flux $F(p) = A(p)p$ is the gradient of $\frac12 a^2(p)|p|^2$. "
    "The function $a$ is 0-homogeneous, and has the symmetries of a cube. Each component of the "
    r"flux has the form $F_i = w_ip_i$, and for $0 \le \delta \le \frac{1}{15}$ the weight is "
    r"$w_i \ge a\,a_0(1-15\delta) \ge 0$.",
    gives=(GRADIENT,),
    method=r"Each identity is one between rational functions of $p$, $a_0$ and $\delta$, and is "
    "checked on the solver's own formulas.",
    control=Control("the ∇a term is dropped from F", lambda _: Formulas(flux=_flux_without_grad_a)),
)
def flux(formulas: Formulas) -> Finding:
    finding = Finding()
    for dimension in (2, 3):
        gradient = SymbolicGradient(dimension)
        _require_as_printed(finding, formulas, gradient)
        _require_diagonal_form(finding, formulas, gradient)
        _require_symmetries(finding, formulas, gradient)
        # This shows that S ≤ 1, which the signs of the weights rest on.
        equal(finding, f"{dimension}D: 1 − S = 2Σnᵢ²nⱼ²", 1 - gradient.S, gradient.cross_terms)
    _require_non_negative_weights(finding, formulas)
    return certified(finding)


def _printed_a(S: Expression, model: Parameters) -> Expression:
    """(2.15), typed as the paper prints it, with S = Σpᵢ⁴/|p|⁴."""
    return model.a0 * (1 - 3 * model.delta) * (1 + 4 * model.delta / (1 - 3 * model.delta) * S)


def _require_as_printed(finding: Finding, formulas: Formulas, gradient: SymbolicGradient) -> None:
    """Compare the solver's a, j, F and A with the paper's, which are typed again on purpose."""
    dimension, p, model = gradient.dimension, gradient.p, parameters()
    label = f"{dimension}D"
    a = formulas.a(p, model)
    j = formulas.energy_density(p, model)
    F = formulas.flux(p, model)
    equal(finding, f"{label}: a is as printed", a, _printed_a(gradient.S, model))
    equal(finding, f"{label}: the density is a²|p|²/2", j, a**2 * gradient.length_squared / 2)
    equal(finding, f"{label}: F = ∇(a²|p|²/2)", F, gradient.differentiate(j))

    # The solver never forms the matrix A, so it is compared column by column, as A(p)e.
    grad_a = gradient.differentiate(a)
    in_solver, printed = [], []
    for e in np.eye(dimension, dtype=int).tolist():
        in_solver += formulas.apply_tensor(p, e, model)
        printed += [a * grad_a[i] * dot(p, e) + a**2 * e[i] for i in range(dimension)]
    equal(finding, f"{label}: A = a∇a pᵀ + a²I", in_solver, printed)
    equal(finding, f"{label}: A(p)p = F", formulas.apply_tensor(p, p, model), F)


# Fᵢ = wᵢpᵢ, and wᵢ/(a·a₀) is the sum of this and of `_rest_of_weight`.
_LEAST_WEIGHT = 1 - 15 * delta


def _rest_of_weight(one_minus_S: Expression, normal_square: Expression) -> Expression:
    return delta * (12 * one_minus_S + 16 * normal_square)


def _require_diagonal_form(
    finding: Finding, formulas: Formulas, gradient: SymbolicGradient
) -> None:
    """Show that Fᵢ = wᵢpᵢ. The maximum principle on a mesh needs this, with wᵢ ≥ 0."""
    p, model = gradient.p, parameters()
    a = formulas.a(p, model)
    stated = []
    for component, normal_square in zip(p, gradient.normal_squares, strict=True):
        rest = _rest_of_weight(gradient.cross_terms, normal_square)
        stated.append(a * model.a0 * (_LEAST_WEIGHT + rest) * component)
    name = f"{gradient.dimension}D: Fᵢ = a·a₀((1 − 15δ) + 12δ(1 − S) + 16δnᵢ²)pᵢ"
    equal(finding, name, formulas.flux(p, model), stated)


def _require_symmetries(finding: Finding, formulas: Formulas, gradient: SymbolicGradient) -> None:
    """Show that a is unchanged by scaling p, and by the symmetries of the cube."""
    label, p, model = f"{gradient.dimension}D", gradient.p, parameters()
    a = formulas.a(p, model)
    radial_derivative = dot(p, gradient.differentiate(a))
    equal(finding, f"{label}: p·∇a = 0, so a is 0-homogeneous", radial_derivative, 0)

    # One reflection and the permutations of the axes generate all the symmetries of the cube.
    reflected = [-p[0], *p[1:]]
    values = [formulas.a(image, model) for image in (reflected, *itertools.permutations(p))]
    equal(finding, f"{label}: cubic symmetry", values, [a] * len(values))


def _require_non_negative_weights(finding: Finding, formulas: Formulas) -> None:
    """Show that a ≥ 0, and that both parts of wᵢ/(a·a₀) are ≥ 0.

    By the identities above they depend on p only through S and nᵢ². These lie in [0, 1] in any
    dimension, so they can be taken as free variables with that range.
    """
    S, normal_square = sp.symbols("S n²")
    box = {delta: (0, formulas.threshold), S: UNIT, normal_square: UNIT}
    a = sp.cancel(_printed_a(S, parameters(a0=1)))
    non_negative(
        finding,
        f"wᵢ ≥ a·a₀(1 − 15δ) ≥ 0 for 0 ≤ δ ≤ {formulas.threshold}",
        (a, box),
        (_LEAST_WEIGHT, box),
        (_rest_of_weight(1 - S, normal_square), box),
    )


@erratum(
    "tensor-factor",
    "Section 2.4, (2.14)",
    grade="misprint",
    printed=r"The second line of (2.14) gives the part $a\nabla a\,p^T$ of the matrix $A(p)$ the "
    r"entries $16\delta\,a|p|^{-6}p_ip_j(p_i^2|p|^2 - \sum_k p_k^4)$, for any $a_0 > 0$.",
    correction="The entries need a factor $a_0$.",
    consequence=r"None. The proof uses only the first line of (2.14), $A = a\nabla a\,p^T + a^2I$, "
    "which is right.",
    printed_formula=1,
    corrected_formula=parameters().a0,
    near_miss="the missing factor is a₀²/2, which is right only for a₀ = 2",
    near_miss_formula=parameters().a0 ** 2 / 2,
)
def tensor_factor(finding: Finding, formulas: Formulas, factor: Expression) -> None:
    gradient, model = SymbolicGradient(3), parameters()
    p, length_squared = gradient.p, gradient.length_squared
    a = formulas.a(p, model)
    grad_a = gradient.differentiate(a)

    # The second line of (2.14) is typed as printed, times the factor. The first line is derived.
    fourth_powers = sum(component**4 for component in p)
    stated, derived = {}, {}
    for i, j in itertools.product(range(3), repeat=2):
        bracket = p[i] ** 2 * length_squared - fourth_powers
        stated[i, j] = factor * 16 * delta * a * p[i] * p[j] * bracket / length_squared**3
        derived[i, j] = a * grad_a[i] * p[j]

    # The missing factor shows only if a₀ ≠ 1, and only at a p where ∇a ≠ 0.
    values, point = {model.a0: 2, delta: TYPICAL.delta}, (2, 1, 0)
    given = gradient.at(stated[0, 1].subs(values), point)
    right = gradient.at(derived[0, 1].subs(values), point)
    witness = f"at p = (2, 1, 0), a₀ = 2, δ = 1/20 the printed A₁₂ is {given}, not {right}"
    finding.require("an entry is right", given == right, witness=witness)

    equal(finding, "every entry is that of a∇a pᵀ", list(stated.values()), list(derived.values()))
