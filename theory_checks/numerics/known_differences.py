"""The differences between the runs of made_up_runs.py, worked out by hand.

The paper's formulas and the case's coefficients are typed again here on purpose, apart from the
solver's and from those of studies/analysis. A slip in either then shows as a disagreement.

Each function returns its values under the names of the quantities that they are for. Terms of
relative size SMALL are dropped, so a nearly uniform field counts as constant in space.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from dendrite_verify.studies.analysis.weak_convergence import FLUX_DEFECT
from dendrite_verify.studies.analysis.weak_test_fields import PHASES, WAVES

from .made_up_runs import (
    END_TIME,
    HALF_STEPS,
    LENGTH,
    LIMIT,
    SEQUENCE,
    SIDES,
    SMALL,
    STEPS,
    TAU,
    NearlyUniformRun,
)

# The laws and the coefficients. D and σ are SMALL times the case's.
h = Polynomial([0, 0, 0, 10, -15, 6])
h_prime = 30 * Polynomial.fromroots([0, 0, 1, 1])
g_prime = Polynomial.fromroots([0, 0.5, 1])
D = 1 + h
sigma = 3 - 2 * h
m = Polynomial([0.6, -0.8])
delta = 0.05

# Every array from here on has six entries: its values on the six half steps.
# On step k the sequence has u⁺ = uᵏ and u⁻ = uᵏ⁻¹, so each of its values comes twice.
u_plus = np.repeat(SEQUENCE.u[1:], 2)
u_minus = np.repeat(SEQUENCE.u[:-1], 2)
c_plus = np.repeat(SEQUENCE.c[1:], 2)
c_minus = np.repeat(SEQUENCE.c[:-1], 2)
phi_plus = np.repeat(SEQUENCE.phi[1:], 2)
# û and ĉ are linear on each step. They are taken at the middle of each half, which is 1/4 or 3/4 of
# the way through the step.
_through_the_step = np.tile([0.25, 0.75], STEPS)
u_hat = u_minus + _through_the_step * (u_plus - u_minus)
c_hat = c_minus + _through_the_step * (c_plus - c_minus)
dt_u_hat = (u_plus - u_minus) / TAU
dt_c_hat = (c_plus - c_minus) / TAU
# The limit has, on each half step, the value that it reaches at the end of it.
u = LIMIT.u[1:]
c = LIMIT.c[1:]
phi = LIMIT.phi[1:]
dt_u = np.diff(LIMIT.u) / (TAU / 2)
dt_c = np.diff(LIMIT.c) / (TAU / 2)
# The share of each half step that lies after T/4, which is one and a half half steps.
_AFTER_A_QUARTER = np.array([0, 0.5, 1, 1, 1, 1])
_ALL_THE_TIME = np.ones(HALF_STEPS)


def _volume(dimension: int) -> float:
    return float(SIDES[:dimension].prod())


def strong_differences(dimension: int) -> dict[str, float]:
    """Work out the norms of SEQUENCE less LIMIT: Lemmas 4.2 and 4.3, and the Cauchy differences.

    A constant e has the norm |e|·|Ω|^(1/p) in Lᵖ. So a difference with the value eₙ on half step n
    has the norm (Σₙeₙ²·τ/2)^½·|Ω|^(1/p) in L²(0, T; Lᵖ).

    Args:
        dimension: 2 or 3.

    Returns:
        Each norm, by the name of its quantity.

    Example:
        >>> round(float(strong_differences(2)["u in L∞(L²)"]) ** 2, 12)  # (0.9 − 0.6)²·|Ω|
        0.045
    """
    volume = _volume(dimension)

    def norm(difference: np.ndarray | float, p: int, shares: np.ndarray = _ALL_THE_TIME) -> float:
        return float(np.sum(shares * TAU / 2 * difference**2) ** 0.5 * volume ** (1 / p))

    # This product tends to u²(u − 1)², which is h′(u)/30.
    product = u_minus * u_plus * (u_plus - 1) ** 2
    # What the split reaction has beyond m·H₁, without its factor 30. It tends to 0.
    remainder = np.maximum(m(c_minus), 0) * (u_plus - 1) * u_plus * (u_minus - u_plus)
    return {
        # The gradients are negligible, so a norm of H¹ is that of L².
        "u in L²(H¹)": norm(u_plus - u, p=2),
        "u in L∞(L²)": abs(u_plus - u).max() * volume**0.5,
        "c in L²(L²)": norm(c_plus - c, p=2),
        "φ in L²(H¹)": norm(phi_plus - phi, p=2),
        "∇u in L²(L²)": norm(SMALL * (SEQUENCE.u_slope - LIMIT.u_slope), p=2),
        # The interpolants of Lemma 4.2.
        "u⁺ in L²(L⁴)": norm(u_plus - u, p=4),
        "u⁻ in L²(L⁴)": norm(u_minus - u, p=4),
        "û in L²(L⁴)": norm(u_hat - u, p=4),
        "c⁺ in L²(L⁴)": norm(c_plus - c, p=4),
        "c⁻ in L²(L²)": norm(c_minus - c, p=2),
        "ĉ in L²(L²)": norm(c_hat - c, p=2),
        "c⁻ in L²(T/4, T; L⁴)": norm(c_minus - c, p=4, shares=_AFTER_A_QUARTER),
        "ĉ in L²(T/4, T; L⁴)": norm(c_hat - c, p=4, shares=_AFTER_A_QUARTER),
        # The nonlinear terms of Lemma 4.3, each less its limit. Here D₁(u, c) = D(u)·c.
        "g′(u⁺)": norm(g_prime(u_plus) - g_prime(u), p=4),
        "u⁻u⁺(u⁺−1)²": norm(product - h_prime(u) / 30, p=4),
        "D(u⁺)": norm(D(u_plus) - D(u), p=4) / SMALL,
        "σ(u⁺)": norm(sigma(u_plus) - sigma(u), p=4) / SMALL,
        "m(c⁻)": norm(m(c_minus) - m(c), p=4),
        "D₁(u⁺,c⁻)": norm(D(u_plus) * c_minus - D(u) * c, p=4) / SMALL,
        "30m(c⁻)u⁻u⁺(u⁺−1)²": norm(30 * m(c_minus) * product - m(c) * h_prime(u), p=4),
        "m⁺(u⁺−1)u⁺(u⁻−u⁺)": norm(remainder, p=2),
        # The sequence after one step, less the limit's initial state. A constant has the same norm
        # in the dual of H¹ as in L².
        "û(τ) − u₀ in L²": abs(SEQUENCE.u[1] - LIMIT.u[0]) * volume**0.5,
        "ĉ(τ) − c₀ in (H¹)′": abs(SEQUENCE.c[1] - LIMIT.c[0]) * volume**0.5,
    }


class _Pairings:
    """The exact pairings of functions of time alone with the 21 test fields ψⱼ(x)θₗ(t).

    Each method takes f, as a number or as its value on each half step, and returns the mean over
    (0, T) of an integral over Ω, indexed by [j, l]. The fields are those of weak_test_fields.py:
    θₗ = cos((l + 1/2)πt/T), and ψⱼ has a factor cos(ωξ + α) for each axis, as ξ runs from 0 to 1
    along the side.
    """

    def __init__(self, dimension: int, vanish_on_electrodes: bool = False) -> None:
        # ω is indexed by [j, axis], and α by the axis.
        omega = np.pi * WAVES[:, :dimension]
        alpha = PHASES[:dimension].copy()
        if vanish_on_electrodes:
            # The factor along x is a sine, with one more half wave.
            omega[:, 0] += np.pi
            alpha[0] = -np.pi / 2
        self._omega = omega
        self._alpha = alpha
        # The integral along its axis of each factor, and of that factor's derivative.
        self._of_factors = SIDES[:dimension] * _integral_of_cosine(omega, alpha, 0, 1)
        self._of_derivatives = np.cos(omega + alpha) - np.cos(alpha)

    def of_scalar(self, f: np.ndarray | float) -> np.ndarray:
        """Pair f with ψⱼθₗ."""
        return np.outer(self._of_factors.prod(axis=1), _against_thetas(f))

    def of_vector_along_x(self, f: np.ndarray | float) -> np.ndarray:
        """Pair f·e₁, which is the direction of ∇u and ∇c, with ∇ψⱼθₗ."""
        return np.outer(self._integral_of_partial(0), _against_thetas(f))

    def of_vector_along_grad_phi(self, f: np.ndarray | float) -> np.ndarray:
        """Pair f·∇(x + z/2), which is the direction of ∇φ, with ∇ψⱼθₗ."""
        in_space = self._integral_of_partial(0) + self._integral_of_partial(-1) / 2
        return np.outer(in_space, _against_thetas(f))

    def of_x(self) -> np.ndarray:
        """Pair the function x with ψⱼθₗ. Only the factor along x changes, to ∫x·cos(ωx + α)dx."""
        # A Gauss rule of 20 points integrates that to round-off.
        points, weights = np.polynomial.legendre.leggauss(20)
        x = (points + 1) / 2
        along_x = np.cos(np.outer(self._omega[:, 0], x) + self._alpha[0]) @ (x * weights / 2)
        return np.outer(along_x * self._integral_across(0), _against_thetas(1))

    def _integral_of_partial(self, axis: int) -> np.ndarray:
        """The integral over Ω of the derivative of each ψⱼ along this axis."""
        return self._of_derivatives[:, axis] * self._integral_across(axis)

    def _integral_across(self, axis: int) -> np.ndarray:
        """The product of the integrals of the factors along all other axes."""
        return np.delete(self._of_factors, axis, axis=1).prod(axis=1)


def _integral_of_cosine(
    omega: np.ndarray, alpha: np.ndarray | float, start: float, stop: float
) -> np.ndarray:
    """∫cos(ωξ + α)dξ = w·cos(ω·middle + α)·sin(ωw/2)/(ωw/2) over a width w, even for ω = 0."""
    width = stop - start
    middle = (start + stop) / 2
    # NumPy's sinc(t) is sin(πt)/(πt).
    return width * np.cos(omega * middle + alpha) * np.sinc(omega * width / 2 / np.pi)


def _against_thetas(f: np.ndarray | float) -> np.ndarray:
    """The mean of f·θₗ over (0, T), for l = 0, 1, 2."""
    omega = np.pi * np.array([0.5, 1.5, 2.5])
    on_half_steps = [
        _integral_of_cosine(omega, 0, n / HALF_STEPS, (n + 1) / HALF_STEPS)
        for n in range(HALF_STEPS)
    ]
    return np.broadcast_to(f, HALF_STEPS) @ np.array(on_half_steps)


def _root_mean_square(pairings: np.ndarray) -> float:
    return float(np.sqrt(np.mean(pairings**2)))


class _Fluxes(NamedTuple):
    """The terms with a gradient, in one run. The SMALL of each slope cancels its coefficient's.

    Attributes:
        anisotropic: A(∇u)∇u, as a multiple of e₁.
        diffusion: D∇c, as a multiple of e₁.
        drift: D₁∇φ, as a multiple of ∇(x + z/2).
        current: σ∇φ, as a multiple of ∇(x + z/2).
        source: σ′∂ₓu.
    """

    anisotropic: float
    diffusion: np.ndarray
    drift: np.ndarray
    current: np.ndarray
    source: np.ndarray


def _fluxes(run: NearlyUniformRun, u_of_run: np.ndarray, c_in_drift: np.ndarray) -> _Fluxes:
    return _Fluxes(
        # Along an axis a has its greatest value a₀(1 + δ). So ∇a = 0 there, and A(p)p = a²p.
        anisotropic=(1 + delta) ** 2 * run.u_slope,
        diffusion=D(u_of_run) * run.c_slope,
        drift=D(u_of_run) * c_in_drift * run.phi_slope,
        current=sigma(u_of_run) * run.phi_slope,
        # This has one derivative where the other terms have two, so in box units it gains LENGTH.
        source=LENGTH * sigma.deriv()(u_of_run) * run.u_slope,
    )


def weak_differences(dimension: int) -> dict[str, float]:
    """Work out the weak distances of SEQUENCE from LIMIT: Lemmas 4.2 and 4.4.

    Each is the root mean square of the 21 pairings of a difference with the test fields. A scalar
    is paired with ψⱼθₗ, and a flux with ∇ψⱼθₗ.

    Args:
        dimension: 2 or 3.

    Returns:
        Each distance, by the name of its quantity.

    Example:
        >>> list(weak_differences(2))[-2:]
        ['σ(u⁺)∇φ⁺', 'σ′(u⁺)∂ₓu⁺']
    """
    pair = _Pairings(dimension)
    sequence = _fluxes(SEQUENCE, u_plus, c_in_drift=c_minus)
    limit = _fluxes(LIMIT, u, c_in_drift=c)
    pairings = {
        # The gradients of the fields are negligible, so only their values are paired.
        "u⁺ weakly in L²(H¹)": pair.of_scalar(u_plus - u),
        "c⁺ weakly in L²(H¹)": pair.of_scalar(c_plus - c),
        "φ⁺ weakly in L²(H¹)": pair.of_scalar(phi_plus - phi),
        "∂ₜû weakly in L²(L²)": pair.of_scalar(dt_u_hat - dt_u),
        "∂ₜĉ weakly in L²((H¹)′)": pair.of_scalar(dt_c_hat - dt_c),
        "A(∇u⁺)∇u⁺": pair.of_vector_along_x(sequence.anisotropic - limit.anisotropic),
        "D(u⁺)∇c⁺": pair.of_vector_along_x(sequence.diffusion - limit.diffusion),
        "D₁(u⁺,c⁻)∇φ⁺": pair.of_vector_along_grad_phi(sequence.drift - limit.drift),
        "σ(u⁺)∇φ⁺": pair.of_vector_along_grad_phi(sequence.current - limit.current),
        "σ′(u⁺)∂ₓu⁺": pair.of_scalar(sequence.source - limit.source),
    }
    return {name: _root_mean_square(each) for name, each in pairings.items()}


def weak_residuals(dimension: int) -> dict[str, float]:
    """Work out the residuals of LIMIT in the weak form of Theorem 2.8.

    Each is the root mean square, over the 21 test fields ψ, of the mean in time of

        phase:          (∂ₜu + g′(u) − m(c)h′(u), ψ) + (A(∇u)∇u, ∇ψ),
        potential:      (∂ₜu − σ′(u)∂ₓu, ψ) + (σ(u)∇φ, ∇ψ), with ψ = 0 on the electrodes,
        concentration:  (∂ₜc + ∂ₜu, ψ) + (D(u)∇c + D₁(u, c)∇φ, ∇ψ).

    Args:
        dimension: 2 or 3.

    Returns:
        Each residual, by the name of its quantity.

    Example:
        >>> list(weak_residuals(2))
        ['phase equation', 'potential equation', 'concentration equation']
    """
    pair = _Pairings(dimension)
    pair_for_potential = _Pairings(dimension, vanish_on_electrodes=True)
    limit = _fluxes(LIMIT, u, c_in_drift=c)

    phase = pair.of_scalar(dt_u + g_prime(u) - m(c) * h_prime(u))
    phase += pair.of_vector_along_x(limit.anisotropic)

    potential = pair_for_potential.of_scalar(dt_u - limit.source)
    potential += pair_for_potential.of_vector_along_grad_phi(limit.current)

    concentration = pair.of_scalar(dt_c + dt_u)
    concentration += pair.of_vector_along_x(limit.diffusion)
    concentration += pair.of_vector_along_grad_phi(limit.drift)
    return {
        "phase equation": _root_mean_square(phase),
        "potential equation": _root_mean_square(potential),
        "concentration equation": _root_mean_square(concentration),
    }


class RampLessSawtooth(NamedTuple):
    """What is known when the ramp is the sequence and the sawtooth is the limit.

    Attributes:
        squared_norm_of_c: The square of the difference of c in L²(H¹).
        weak_distance_of_c: Its weak distance in L²(H¹).
        flux_defect: The weak size of the flux of the mean of ∇u, less the mean of its flux.
    """

    squared_norm_of_c: float
    weak_distance_of_c: float
    flux_defect: float


def ramp_less_sawtooth(dimension: int) -> RampLessSawtooth:
    """Work out the differences that need a steep gradient to show.

    Args:
        dimension: 2 or 3.

    Returns:
        Three of the differences between `ramp_states` and `sawtooth_states`.

    Example:
        >>> round(ramp_less_sawtooth(2).squared_norm_of_c, 12)
        0.5
    """
    pair = _Pairings(dimension)
    # The sawtooth has ∇u = e₁ ± e₂, where a = a₀(1 − δ) and ∇a = 0. So its flux has the mean
    # a₀²(1 − δ)²e₁, while its mean gradient e₁ has the flux a₀²(1 + δ)²e₁. They differ by 4δa₀²e₁.
    defect = 4 * delta / SMALL
    return RampLessSawtooth(
        # The difference of c is x at all times. The mean of x² is 1/3, and that of |∇x|² is 1.
        squared_norm_of_c=END_TIME * _volume(dimension) * (1 / 3 + 1),
        # The inner product of H¹ gives (x, ψ) + (e₁, ∇ψ).
        weak_distance_of_c=_root_mean_square(pair.of_x() + pair.of_vector_along_x(1)),
        flux_defect=_root_mean_square(pair.of_vector_along_x(defect)),
    )


def round_off_scales(dimension: int) -> dict[str, float]:
    """Work out the scales against which round-off is measured in the made-up case.

    A scale is the size of a term, for fields of the problem's own size, times the norm of 1.

    Args:
        dimension: 2 or 3.

    Returns:
        Each scale, by the name of its quantity.

    Example:
        >>> round(round_off_scales(2)["u in L∞(L²)"] ** 2, 12)  # |Ω|
        0.5
    """
    T = END_TIME
    a0_squared = 1 / SMALL
    D_max = 2 / SMALL
    sigma_min, sigma_max = 1 / SMALL, 3 / SMALL
    # The size of u is 1, that of c is max|c₀|, and that of m is C₁ + C₂.
    size_of_c = 3
    size_of_m = 0.6 + 0.8
    # φ is driven by ∂ₜu, of size 1/T, and by σ′∂ₓu. Each integration along x gains the factor 1/π.
    current = 1 / (np.pi * T) + LENGTH * (sigma_max - sigma_min)
    size_of_phi = current / (np.pi * sigma_min)

    integrated_in_time = {
        "u in L²(H¹)": 1,
        "∇u in L²(L²)": 1,
        "c in L²(L²)": size_of_c,
        "φ in L²(H¹)": size_of_phi,
        "û in L²(L⁴)": 1,
        "c⁺ in L²(L⁴)": size_of_c,
        "g′(u⁺)": 1,
        "u⁻u⁺(u⁺−1)²": 1,
        "D(u⁺)": D_max,
        "σ(u⁺)": sigma_max,
        "m(c⁻)": size_of_m,
    }
    paired = {
        "φ⁺ weakly in L²(H¹)": size_of_phi,
        "∂ₜû weakly in L²(L²)": 1 / T,
        "∂ₜĉ weakly in L²((H¹)′)": size_of_c / T,
        "A(∇u⁺)∇u⁺": a0_squared,
        FLUX_DEFECT.name: a0_squared,
        "D(u⁺)∇c⁺": D_max * size_of_c,
        "D₁(u⁺,c⁻)∇φ⁺": D_max * size_of_phi,
        "σ(u⁺)∇φ⁺": sigma_max * size_of_phi,
        "σ′(u⁺)∂ₓu⁺": LENGTH * sigma_max,
        "phase equation": 1 / T + a0_squared,
        "potential equation": sigma_max * size_of_phi,
        "concentration equation": (1 / T + D_max) * size_of_c,
    }
    at_one_time = {"u in L∞(L²)": 1, "û(τ) − u₀ in L²": 1, "ĉ(τ) − c₀ in (H¹)′": size_of_c}

    volume = _volume(dimension)
    return {
        **{name: size * (T * volume) ** 0.5 for name, size in integrated_in_time.items()},
        **{name: size * volume for name, size in paired.items()},
        **{name: size * volume**0.5 for name, size in at_one_time.items()},
    }
