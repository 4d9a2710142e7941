"""The weak convergences of Lemmas 4.2 and 4.4, and the residuals of the limit in the weak form.

Each is measured by pairing with the 21 test fields of weak_test_fields.py, and is reported as the
root mean square of the 21 pairings. The run with half the step stands for the limit.
"""

from dataclasses import dataclass

import numpy as np

from dendrite_verify.solver.model import anisotropy, constitutive

from .comparison import StepPair
from .quadrature import Quadrature
from .serial_run import SYMBOLS, State
from .series import Measurement, Quantity
from .units import Units
from .weak_test_fields import SpaceTestFields, time_integrals

# Lemma 4.4 says that the flux of the limit is the limit of the fluxes. This is their difference.
FLUX_DEFECT = Quantity("A(∇u)∇u less the limit of A(∇u⁺)∇u⁺", expected_order=1)


def _first_order(name: str) -> Quantity:
    return Quantity(name, expected_order=1)


class _Pairings:
    """Accumulates, for several quantities, their pairings with the test fields ψⱼθₗ."""

    def __init__(self, units: Units) -> None:
        self._volume = units.volume
        self._sums: dict[Quantity, np.ndarray] = {}
        self._sizes: dict[Quantity, float] = {}

    def add(
        self, quantity: Quantity, in_space: np.ndarray, in_time: np.ndarray, size: float
    ) -> None:
        """Add one interval, from the pairings with each ψⱼ and the integral of each θₗ over it."""
        self._sums[quantity] = self._sums.get(quantity, 0.0) + np.outer(in_space, in_time)
        self._sizes[quantity] = size

    def measured(self) -> list[Measurement]:
        """The root mean square for each quantity, in the order in which they were first added."""
        measurements = []
        for quantity, sums in self._sums.items():
            root_mean_square = float(np.sqrt(np.mean(sums**2)))
            scale = self._sizes[quantity] * self._volume
            measurements.append(Measurement(quantity, root_mean_square, scale))
        return measurements


class _BlockMeans:
    """Averages over blocks of two coarse cells a side, which removes any finer oscillation."""

    def __init__(self, rule: Quadrature, units: Units) -> None:
        domain = units.case.domain
        block_along_axes = [
            (x * cells / (2 * side)).astype(int)
            for x, side, cells in zip(rule.points, domain.size, domain.cells, strict=True)
        ]
        flat_index = np.ravel_multi_index(block_along_axes, domain.cells)
        _, self._block_of_point = np.unique(flat_index, return_inverse=True)
        block_volumes = np.bincount(self._block_of_point, rule.weights)
        self._weights = rule.weights / block_volumes[self._block_of_point]

    def __call__(self, vector: np.ndarray) -> np.ndarray:
        """Replace each component, at each quadrature point, by its mean over that point's block."""
        means = [np.bincount(self._block_of_point, self._weights * part) for part in vector]
        return np.array(means)[:, self._block_of_point]


@dataclass(frozen=True, kw_only=True)
class _Terms:
    """The terms of the three equations on one step of one run, at the quadrature points."""

    values: dict[str, np.ndarray]  # u, c and φ
    gradients: dict[str, np.ndarray]
    du: np.ndarray
    dc: np.ndarray
    flux: np.ndarray  # F(∇u)
    diffusion: np.ndarray  # D∇c
    drift: np.ndarray  # D₁∇φ
    current: np.ndarray  # σ∇φ
    source: np.ndarray  # σ′∂ₓu, which only the analysed model has


class WeakDifferences:
    """Accumulates the weak distance of each sequence from its limit, and the limit's residuals.

    Args:
        rule: The Gauss rule on the finer mesh.
        units: The scales of the coarser run's case.

    Example:
        >>> from dendrite_verify.studies.analysis.quadrature import Rules
        >>> from dendrite_verify.studies.analysis.serial_run import started
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> run = started(smooth_case(2, 2))
        >>> differences = WeakDifferences(Rules(run.space).gauss, Units(run.case))
        >>> state = run.state()
        >>> differences.add(StepPair(0, old=state, new=state, fine=[state] * 3))
        >>> first = differences.of_fluxes()[0]
        >>> first.quantity.name, first.value < 1e-15
        ('A(∇u⁺)∇u⁺', True)
    """

    def __init__(self, rule: Quadrature, units: Units) -> None:
        self._rule = rule
        self._units = units
        self._block_means = _BlockMeans(rule, units)
        self._tests = SpaceTestFields(rule, units)
        self._potential_tests = SpaceTestFields(rule, units, vanish_on_electrodes=True)
        self._interpolants = _Pairings(units)
        self._fluxes = _Pairings(units)
        self._flux_defect = _Pairings(units)
        self._residuals = _Pairings(units)

    def of_interpolants(self) -> list[Measurement]:
        """The weak distances of u⁺, c⁺, φ⁺, ∂ₜû and ∂ₜĉ from their limits: Lemma 4.2."""
        return self._interpolants.measured()

    def of_fluxes(self) -> list[Measurement]:
        """The weak distances of Lemma 4.4's fluxes and of σ′∂ₓu, and then FLUX_DEFECT."""
        return self._fluxes.measured() + self._flux_defect.measured()

    def residuals(self) -> list[Measurement]:
        """FLUX_DEFECT, and then the limit's residual in each equation of the weak form."""
        return self._flux_defect.measured() + self._residuals.measured()

    def add(self, pair: StepPair) -> None:
        """Add one step of the coarser run, and subtract the two steps of the finer run beside it.

        Args:
            pair: Those steps.
        """
        tau, T = self._units.case.time.step, self._units.case.time.end
        times = tau * (pair.index + np.array([0, 0.5, 1]))
        # The scheme takes c from the step before in the drift. The limit has no such lag.
        sequence = self._terms(pair.old, pair.new, times[2] - times[0], c_in_drift=pair.old["c"])
        self._add_convergent_terms(sequence, time_integrals(times[0], times[2], T))
        for half in (0, 1):
            old, new = pair.fine[half], pair.fine[half + 1]
            start, stop = times[half], times[half + 1]
            limit = self._terms(old, new, stop - start, c_in_drift=new["c"])
            in_time = time_integrals(start, stop, T)
            self._add_convergent_terms(limit, -in_time)
            self._add_flux_defect(limit, in_time)
            self._add_residuals(limit, in_time)

    def _terms(self, old: State, new: State, duration: float, c_in_drift: np.ndarray) -> _Terms:
        rule, model = self._rule, self._units.model
        values = {field: rule(new[field]) for field in SYMBOLS}
        gradients = {field: np.array(rule.grad(new[field])) for field in SYMBOLS}
        u = values["u"]
        source = np.zeros_like(u)
        if model.kind == "analysed":
            source = rule.length * constitutive.conductivity_prime(u, model) * gradients["u"][0]
        return _Terms(
            values=values,
            gradients=gradients,
            du=rule(new["u"] - old["u"]) / duration,
            dc=rule(new["c"] - old["c"]) / duration,
            flux=np.array(anisotropy.flux(list(gradients["u"]), model)),
            diffusion=constitutive.diffusivity(u, model) * gradients["c"],
            drift=constitutive.mobility(u, rule(c_in_drift), model) * gradients["phi"],
            current=constitutive.conductivity(u, model) * gradients["phi"],
            source=source,
        )

    def _add_convergent_terms(self, terms: _Terms, in_time: np.ndarray) -> None:
        """Add each term that is said to converge weakly. The limit comes with a minus sign."""
        units, sizes, T = self._units, self._units.sizes, self._units.case.time.end
        with_values, with_gradients = self._tests.against_values, self._tests.against_gradients

        add = self._interpolants.add
        for field, symbol in SYMBOLS.items():
            in_H1 = with_values(terms.values[field]) + with_gradients(terms.gradients[field])
            add(Quantity(f"{symbol}⁺ weakly in L²(H¹)"), in_H1, in_time, sizes[field])
        add(Quantity("∂ₜû weakly in L²(L²)"), with_values(terms.du), in_time, 1 / T)
        add(Quantity("∂ₜĉ weakly in L²((H¹)′)"), with_values(terms.dc), in_time, sizes["c"] / T)

        fluxes = [
            ("A(∇u⁺)∇u⁺", with_gradients(terms.flux), units.model.a0**2),
            ("D(u⁺)∇c⁺", with_gradients(terms.diffusion), units.D_max * sizes["c"]),
            ("D₁(u⁺,c⁻)∇φ⁺", with_gradients(terms.drift), units.D_max * sizes["phi"]),
            ("σ(u⁺)∇φ⁺", with_gradients(terms.current), units.sigma_max * sizes["phi"]),
            ("σ′(u⁺)∂ₓu⁺", with_values(terms.source), units.sigma_max * units.length),
        ]
        for name, in_space, size in fluxes:
            self._fluxes.add(_first_order(name), in_space, in_time, size)

    def _add_flux_defect(self, limit: _Terms, in_time: np.ndarray) -> None:
        """Add F(mean of ∇u) − mean of F(∇u).

        A weak limit does not see oscillations, and neither does the mean over a block. So the first
        term stands for the flux of the weak limit, and the second for the weak limit of the flux.
        """
        model = self._units.model
        flux_of_mean = anisotropy.flux(list(self._block_means(limit.gradients["u"])), model)
        defect = np.array(flux_of_mean) - self._block_means(limit.flux)
        in_space = self._tests.against_gradients(defect)
        self._flux_defect.add(FLUX_DEFECT, in_space, in_time, size=model.a0**2)

    def _add_residuals(self, limit: _Terms, in_time: np.ndarray) -> None:
        """Put the limit into the continuous weak form, which has no splitting, lag or lumping."""
        units, model, T = self._units, self._units.model, self._units.case.time.end
        tests, add = self._tests, self._residuals.add
        u, c = limit.values["u"], limit.values["c"]

        m = constitutive.reaction_rate(c, model)
        reaction = m * model.laws.h_prime(u) - model.gamma * model.laws.g_prime(u)
        phase = tests.against_values(model.epsilon2 * limit.du - reaction)
        phase += tests.against_gradients(limit.flux)
        add(_first_order("phase equation"), phase, in_time, model.epsilon2 / T + model.a0**2)

        potential = self._potential_tests.against_values(model.nu * limit.du - limit.source)
        potential += self._potential_tests.against_gradients(limit.current)
        size = units.sigma_max * units.sizes["phi"]
        add(_first_order("potential equation"), potential, in_time, size)

        concentration = tests.against_values(limit.dc + model.mu * limit.du)
        concentration += tests.against_gradients(limit.diffusion + limit.drift)
        size = (1 / T + units.D_max) * units.sizes["c"]
        add(_first_order("concentration equation"), concentration, in_time, size)
