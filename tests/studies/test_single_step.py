"""One time step: its solutions from far-apart starts, and the spectra of its matrices."""

import math

import numpy as np
import pytest
from support import small

from dendrite_verify.studies.analysis.far_apart_starts import (
    converged,
    solve_from_each_start,
    step_functional,
)
from dendrite_verify.studies.analysis.quadrature import Rules
from dendrite_verify.studies.analysis.serial_run import serial_space
from dendrite_verify.studies.analysis.step_spectra import first_step_spectra, spectrum_of
from dendrite_verify.theory_checks import (
    lemma_3_5_phase_step,
    lemma_3_7_potential_step,
    lemma_3_8_concentration_step,
)
from dendrite_verify.theory_checks.shared.energy_runs import WithRuns

BOX = {"domain.size": [2, 4], "domain.cells": [4, 6], "initial.u": "0.5", "initial.c": "-3*x"}
PHYSICAL = {
    "model": {"kind": "physical", "epsilon2": 0.8, "gamma": 1.5, "nu": 2, "mu": 7, "phi_left": -0.4}
}
TWO_WELLS = {"model.C1": 0, "model.C2": 0, "initial.u": "0.5", "time.step": 16, "time.end": 16}


def test_the_steps_functional_has_its_closed_form():
    case = small(PHYSICAL | {"model.C1": 0.2, "time.step": 1 / 8})
    space = serial_space(case)
    ones = np.ones(len(space.points))
    s, r = 0.9, 0.25
    m = 0.2 * (math.e - 1 / math.e)
    potential = 1.5 * s**2 * (1 - s) ** 2 / 4 - 30 * m * (r - 1) * (s**4 / 4 - s**3 / 3)
    found = step_functional(case, Rules(space), {"u": r * ones, "c": ones}, s * ones)
    assert found == pytest.approx(0.8 * (s - r) ** 2 * 4 + potential)


def test_far_apart_starts_find_both_wells_of_a_long_step():
    solutions = solve_from_each_start(small(TWO_WELLS))
    found = converged(solutions)
    # (s − 1/2)/16 + g′(s) = 0 at 1/2 and at 1/2 ± √3/4, where I_k is 7/1024 against 16/1024.
    distances = [found[start].distance_from_first for start in ("u₀", "0", "1")]
    assert distances == pytest.approx([0, 3**0.5 / 4, 3**0.5 / 4])
    assert [found["u₀"].functional, found["0"].functional] == pytest.approx([16 / 1024, 7 / 1024])
    assert found["u₀"].least_rise == pytest.approx(-8 / 1024)
    assert all(solution.excess == 0 for solution in found.values())

    rows = (
        lemma_3_5_phase_step.unique.check(WithRuns({"a": solutions}))
        .tables["starts"]
        .set_index("start")
    )
    assert list(rows["distance from the first"][["u₀", "0", "1"]]) == distances
    assert list(rows["I_k"][["u₀", "0"]]) == pytest.approx([16 / 1024, 7 / 1024])
    assert rows["least rise of I_k"]["u₀"] == pytest.approx(-8 / 1024)
    assert (rows["excess over [0, 1]"].dropna() == 0).all()


@pytest.mark.parametrize("u", [-0.2, 1.2])
def test_the_excess_over_the_unit_interval_is_measured_on_both_sides(u):
    case = small(TWO_WELLS | {"initial.u": u, "time.step": 1e-6, "time.end": 1e-6})
    found = converged(solve_from_each_start(case))
    assert found
    for solution in found.values():
        assert solution.excess == pytest.approx(0.2, abs=1e-6)


def test_spectra_of_constant_coefficients():
    model = {"D_metal": 32, "D_electrolyte": 32, "sigma_metal": 48, "sigma_electrolyte": 48}
    spectra = first_step_spectra(small(BOX | {"model": model}))
    assert spectra.potential.unknowns == spectra.friedrichs.unknowns == 21
    assert spectra.concentration.unknowns == 35
    assert [spectra.potential.lowest, spectra.potential.highest] == pytest.approx([3, 3])
    assert spectra.concentration.highest == pytest.approx(64)

    def table_of(lemma):
        return lemma.well_posed.check(WithRuns({"a": spectra})).tables["spectra"].set_index("form")

    potential = table_of(lemma_3_7_potential_step)
    concentration = table_of(lemma_3_8_concentration_step)
    assert [*potential["unknowns"], *concentration["unknowns"]] == [21, 21, 35]
    assert list(potential.loc["b₁", ["lowest", "highest"]]) == pytest.approx([3, 3])
    assert concentration["highest"]["b₂"] == pytest.approx(64)


def test_the_spectrum_of_an_asymmetric_matrix_is_that_of_its_symmetric_part():
    spectrum = spectrum_of(np.array([[-8.0, 1], [-1, 2]]), gram=np.eye(2))
    assert (spectrum.lowest, spectrum.highest, spectrum.asymmetry) == (-8, 2, 0.25)
