"""Made-up steps whose per-step norms and residuals can be worked out by hand.

The equations are typed again here on purpose, apart from the solver's and from those of
step_recorder.py. step_norms.py and the proofs define each number. All is in box units, in which the
case's a₀ is halved and its D and σ are divided by 4.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import sympy as sp

from dendrite_verify.solver.cases.case import Case
from dendrite_verify.studies.analysis.serial_run import serial_space
from dendrite_verify.studies.analysis.step_norms import RunNorms
from dendrite_verify.studies.analysis.step_recorder import StepRecorder

from ..prover.integrals import inner, squared_norm
from ..prover.vectors import E_1, gradient
from ..shared import notation as n
from ..shared.proof_measurer import ProofMeasurer
from ..shared.run_values import RunValues
from .box_polynomials import CELL_SIDE, END_TIME, LENGTH, TAU, BoxPolynomials, Expression, box_case
from .closed_forms import EXACT, KnownValue

# For values that lose digits, in a linear solve or in the differences of a field with a slope.
_CANCELLATION_TOLERANCE = 1e-9


def _recorded_step(
    case: Case, old: Mapping[str, Expression], new: Mapping[str, Expression]
) -> RunNorms:
    """Record a run of one step, between two states whose fields are polynomials."""
    space = serial_space(case)
    box = BoxPolynomials(case.domain.dimension)
    recorder = StepRecorder(case, space, ProofMeasurer)
    for state in (old, new):
        recorder.record({name: box.at(field, space.points.T) for name, field in state.items()})
    return recorder.result()


def _known(
    name: str, computed: np.ndarray, true_value: float, tolerance: float = EXACT
) -> KnownValue:
    """Compare what was measured of the one step with its true value."""
    # Stored baselines know the per-step norms by this prefix.
    return KnownValue(f"ledger: {name}", computed.item(), true_value, tolerance)


def of_linear_fields(dimension: int) -> list[KnownValue]:
    """Test the norms and the terms of a step between fields that are linear in space.

    The coefficients are a₀ = 1, D = 3 and σ = 5. The elements are P2, whose quadrature rule
    integrates every term exactly.

    Args:
        dimension: 2 or 3.

    Returns:
        What the recorder computes, beside the exact integrals.

    Example:
        >>> u2 = of_linear_fields(2)[0]
        >>> u2.name, u2.relative_error < u2.tolerance
        ('ledger: u2', True)
    """
    D, sigma = 3, 5
    model = {
        "a0": LENGTH,
        "D_metal": D * LENGTH**2,
        "D_electrolyte": D * LENGTH**2,
        "sigma_metal": sigma * LENGTH**2,
        "sigma_electrolyte": sigma * LENGTH**2,
    }
    case = box_case(dimension, degree=2, model=model)
    box = BoxPolynomials(dimension)
    u = (box.x + box.y) / 2
    c = (1 + box.x + box.z) / 4
    phi = box.x - 2 * box.z
    du = box.x + 1
    dc = sp.Rational(1, 5)
    u_old = u - sp.Rational(TAU) * du
    c_old = c - sp.Rational(TAU) * dc
    run = _recorded_step(case, {"u": u_old, "c": c_old, "phi": phi}, {"u": u, "c": c, "phi": phi})
    value, flux = RunValues(run), n.F(n.grad_u)

    # ∇u points along (1, 1, 0), where a = a₀(1 − δ) and, by symmetry, ∇a = 0. So F = a²∇u.
    a_squared = (1 - case.model.delta) ** 2
    # The old c lies in [0, 1], so D₁ = D·c_old. Only its mean counts, since ∇φ·∇c is constant.
    mean_of_D1 = D * box.integral(c_old) / box.volume
    computed_and_true = [
        ("u2", value(n.u2), box.integral(u**2)),
        ("c2", value(n.c2), box.integral(c**2)),
        ("phi2", value(n.phi2), box.integral(phi**2)),
        ("du2", value(n.du2), box.integral(du**2)),
        ("dc2", value(squared_norm(n.c - n.c_old) / n.tau**2), box.integral(dc**2)),
        ("grad_u2", value(n.grad_u2), box.gradient_product(u, u)),
        ("grad_c2", value(n.grad_c2), box.gradient_product(c, c)),
        ("grad_phi2", value(n.grad_phi2), box.gradient_product(phi, phi)),
        # u is greatest at x = 1 and y = 1/2.
        ("u_max", run.new.u_max, 3 / 4),
        ("mean field", value(inner(n.grad_phi, E_1)), box.integral(phi.diff(box.x))),
        ("old u2", value(n.u2_old), box.integral(u_old**2)),
        ("initial c2", value(n.c2_start), box.integral(c_old**2)),
        ("c2 of the state", run.new.c2, box.integral(c**2)),
        ("J", value(n.J), a_squared * box.gradient_product(u, u) / 2),
        ("flux_u", value(inner(flux, n.grad_u)), a_squared * box.gradient_product(u, u)),
        ("flux_du", value(inner(flux, gradient(n.du))), a_squared * box.gradient_product(u, du)),
        ("lithium", run.new.lithium, box.integral(c + u)),
        (
            "conduction",
            value(inner(n.sigma * n.grad_phi, n.grad_phi)),
            sigma * box.gradient_product(phi, phi),
        ),
        ("diffusion", value(inner(n.D * n.grad_c, n.grad_c)), D * box.gradient_product(c, c)),
        ("drift", value(inner(n.D1 * n.E, n.grad_c)), mean_of_D1 * box.gradient_product(phi, c)),
        # A constant has the same norm in the dual of H¹ as in L².
        ("dc_dual2", value(n.dual_rate), box.integral(dc**2)),
    ]
    return [
        _known(name, computed, true_value, _CANCELLATION_TOLERANCE)
        for name, computed, true_value in computed_and_true
    ]


class _UniformStep(NamedTuple):
    """The values of u and c before and after a step, which are the same at every point."""

    u_old: float
    u: float
    c_old: float
    c: float


# The reaction rate m(c_old) is positive in the first and negative in the second, so that both
# branches of the split reaction are tried.
_UNIFORM_STEPS = (
    _UniformStep(u_old=0.5, u=0.75, c_old=0.25, c=0.5),
    _UniformStep(u_old=0.625, u=0.25, c_old=0.125, c=-0.5),
)

# The physical model's coefficients for those steps. None is 1, so that none can be left out unseen.
_EPSILON2 = 0.5
_GAMMA = 3
_NU = 5
_MU = 0.25
_PHI_LEFT = -0.125
_SIGMA_METAL = 4
_SIGMA_ELECTROLYTE = 2

# The typical sizes of c, which is c₀, and of φ, which is |φ_left| + ν/(π²σ_min·T). That of u is 1.
_SIZE_OF_C = 2
_SIZE_OF_PHI = abs(_PHI_LEFT) + _NU / (np.pi**2 * _SIGMA_ELECTROLYTE * END_TIME)

# A residual at node i is relative to size·(inertia·Mᵢᵢ + diffusion·Kᵢᵢ), with the lumped mass
# matrix M and the stiffness matrix K. Uniform fields that miss an equation by e leave e·Mᵢᵢ there,
# so the relative residual is e/(size·(inertia + diffusion·Kᵢᵢ/Mᵢᵢ)). On squares of side h that are
# cut in two, Kᵢᵢ/Mᵢᵢ is 4/h² except at the box's corners, and ΣKᵢᵢ/ΣMᵢᵢ is 4/h² too.
_USUAL_RATIO = 4 / CELL_SIDE**2
# The ratio is least, and the residual greatest, at the two corners where two triangles meet.
_LEAST_RATIO = 3 / CELL_SIDE**2


def of_uniform_fields() -> list[KnownValue]:
    """Test the residuals, on uniform fields that miss each equation by a known amount.

    The model is the physical one, on lumped P1 in 2D.

    Returns:
        What the recorder computes, beside the true values.

    Example:
        >>> all(value.relative_error < value.tolerance for value in of_uniform_fields())
        True
    """
    model = {
        "kind": "physical",
        "epsilon2": _EPSILON2,
        "gamma": _GAMMA,
        "nu": _NU,
        "mu": _MU,
        "phi_left": _PHI_LEFT,
        "sigma_metal": _SIGMA_METAL * LENGTH**2,
        "sigma_electrolyte": _SIGMA_ELECTROLYTE * LENGTH**2,
    }
    case = box_case(dimension=2, degree=1, model=model)
    values: list[KnownValue] = []
    for step in _UNIFORM_STEPS:
        values += _with_zero_potential(case, step)
        values += _with_linear_potential(case, step)
    return values


def _right_side(case: Case, step: _UniformStep) -> float:
    """R = m·H(s, r) − γg′(s), where H is H₂ if m > 0 and H₁ if not."""
    s, r = step.u, step.u_old
    m = case.model.C1 * (step.c_old * math.exp(case.model.C2) - math.exp(-case.model.C2))
    H1 = 30 * r * s * (s - 1) ** 2
    H2 = 30 * s**2 * (s - 1) * (r - 1)
    g_prime = s * (s - 1) * (s - 1 / 2)
    return m * (H2 if m > 0 else H1) - _GAMMA * g_prime


def _with_zero_potential(case: Case, step: _UniformStep) -> Iterator[KnownValue]:
    """With φ = 0 no field has a gradient, so only the terms without one are left."""
    u_old, u, c_old, c = step
    run = _recorded_step(case, {"u": u_old, "c": c_old, "phi": 0}, {"u": u, "c": c, "phi": 0})
    state, terms = run.new, run.steps
    volume = BoxPolynomials(2).volume
    du = (u - u_old) / TAU
    dc = (c - c_old) / TAU
    R = _right_side(case, step)
    yield _known("u_min", state.u_min, u)
    yield _known("lithium", state.lithium, (c + _MU * u) * volume)

    # The phase equation is ε²d_τu = R.
    miss = abs(_EPSILON2 * du - R)
    inertia = _EPSILON2 / TAU
    diffusion = (case.model.a0 / LENGTH) ** 2
    over_all_nodes = volume * (inertia + diffusion * _USUAL_RATIO)
    yield _known("residual_u", terms.residual_u, miss / (inertia + diffusion * _LEAST_RATIO))
    yield _known("size_of_terms_u", terms.size_of_terms_u, over_all_nodes)

    # The concentration equation is d_τc + μ·d_τu = 0. The metal has the greater diffusivity.
    miss = abs(dc + _MU * du) / _SIZE_OF_C
    inertia = 1 / TAU
    diffusion = case.model.D_metal / LENGTH**2
    over_all_nodes = _SIZE_OF_C * volume * (inertia + diffusion * _USUAL_RATIO)
    yield _known("residual_c", terms.residual_c, miss / (inertia + diffusion * _LEAST_RATIO))
    yield _known("size_of_terms_c", terms.size_of_terms_c, over_all_nodes)

    # φ misses its boundary value at x = 0, which outweighs its residual at any other node.
    yield _known("residual_phi", terms.residual_phi, abs(_PHI_LEFT) / _SIZE_OF_PHI)


def _with_linear_potential(case: Case, step: _UniformStep) -> Iterator[KnownValue]:
    """φ = φ_left·(1 − x) has its boundary values and no divergence, so it misses by ν·d_τu."""
    u_old, u, _, c = step
    phi = _PHI_LEFT * (1 - BoxPolynomials(2).x)
    terms = _recorded_step(
        case, {"u": u_old, "c": c, "phi": phi}, {"u": u, "c": c, "phi": phi}
    ).steps
    du = (u - u_old) / TAU
    # The equation has no inertia, and the metal has the greater conductivity. The box's corners lie
    # on the electrodes, so every other node has the usual ratio.
    size_of_terms = _SIZE_OF_PHI * _SIGMA_METAL * _USUAL_RATIO
    residual = _NU * abs(du) / size_of_terms
    yield _known("residual_phi", terms.residual_phi, residual, _CANCELLATION_TOLERANCE)
    volume = BoxPolynomials(2).volume
    yield _known("size_of_terms_phi", terms.size_of_terms_phi, size_of_terms * volume)
