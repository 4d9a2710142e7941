"""The matrix (5.6), as the scheme "lagged-polar"."""

import numpy as np
import pytest
from support import small

from dendrite_verify import InputError, load_case, simulate
from dendrite_verify.solver.model import anisotropy
from dendrite_verify.solver.model.parameters import Parameters
from dendrite_verify.studies.analysis.step_recorder import run_norms


@pytest.mark.parametrize("theta", [0.1, 0.7, 2.0, 4.4])
def test_it_is_the_printed_matrix_and_gives_the_same_flux(theta):
    k, p = Parameters(a0=0.3, delta=0.2), 1.7 * np.array([np.cos(theta), np.sin(theta)])
    a, slope = 0.3 * (1 + 0.2 * np.cos(4 * theta)), -0.3 * 0.8 * np.sin(4 * theta)
    printed = np.array([[a * a, -a * slope], [a * slope, a * a]])
    assert np.array(anisotropy.apply_polar_matrix(p, np.eye(2), k)) == pytest.approx(printed)
    assert anisotropy.apply_polar_matrix(p, p, k) == pytest.approx(anisotropy.flux(p, k))


def test_it_is_another_scheme_with_the_same_limit():
    def difference(steps):
        cases = (
            small({"scheme": s, "time.step": 0.25 / steps}) for s in ("lagged", "lagged-polar")
        )
        return np.ptp([simulate(case)["dirichlet_energy"].iloc[-1] for case in cases])

    assert difference(64) / difference(32) == pytest.approx(0.5, abs=0.1)


def test_its_residual_is_recomputed_apart_from_its_form():
    assert run_norms(small({"scheme": "lagged-polar"})).steps.residual_u.max() < 1e-12


def test_it_is_refused_in_3d():
    with pytest.raises(InputError, match="two dimensions"):
        load_case("smooth_3d", {"scheme": "lagged-polar"})


@pytest.mark.parametrize(
    ("case", "limit", "words"), [("smooth_2d", 1 / 3, "1/3"), ("dendrite", 0.6, "3/5")]
)
def test_the_range_of_delta(case, limit, words):
    assert load_case(case, {"model.delta": limit - 0.01}).model.delta == limit - 0.01
    with pytest.raises(InputError, match=f"below {words}"):
        load_case(case, {"model.delta": limit})
