"""One time step: its solutions from far-apart starts, and the spectra of its matrices."""

import math

import numpy as np
import pytest
from support import small

from dendrite_verify.studies.analysis import single_step
from dendrite_verify.studies.analysis.quadrature import Rules
from dendrite_verify.studies.instruments.serial_run import serial_space

BOX = {"domain.size": [2, 4], "domain.cells": [4, 6], "initial.u": "0.5", "initial.c": "-3*x"}
PHYSICAL = {
    "model": {"kind": "physical", "epsilon2": 0.8, "gamma": 1.5, "nu": 2, "mu": 7, "phi_left": -0.4}
}


def test_the_steps_functional_has_its_closed_form():
    case, s, r = small(PHYSICAL | {"model.C1": 0.2, "time.step": 1 / 8}), 0.9, 0.25
    space = serial_space(case)
    rules, ones = Rules(space), np.ones(len(space.points))
    m = 0.2 * (math.e - 1 / math.e)
    bulk = 1.5 * s**2 * (1 - s) ** 2 / 4 - 30 * m * (r - 1) * (s**4 / 4 - s**3 / 3)
    found = single_step._functional(case, rules, {"u": r * ones, "c": ones}, s * ones)
    assert found == pytest.approx(0.8 * (s - r) ** 2 * 4 + bulk)


def test_far_starts_report_both_wells_and_an_excess():
    wells = {"model.C1": 0, "model.C2": 0, "initial.u": "0.5", "time.step": 16, "time.end": 16}
    rows = single_step.joined(single_step.from_far_starts(small(wells))).set_index("start")
    # (s − 1/2)/16 + g′(s) = 0 at 1/2 and at 1/2 ± √3/4, where I_k is 7/1024 against 16/1024.
    assert list(rows["distance from the first"][["u₀", "0", "1"]]) == pytest.approx(
        [0, 3**0.5 / 4, 3**0.5 / 4]
    )
    assert list(rows["I_k"][["u₀", "0"]]) == pytest.approx([16 / 1024, 7 / 1024])
    assert rows["least rise of I_k"]["u₀"] == pytest.approx(-8 / 1024)
    assert (rows["excess over [0, 1]"].dropna() == 0).all()
    for u in (-0.2, 1.2):
        outside = small(wells | {"initial.u": u, "time.step": 1e-6, "time.end": 1e-6})
        assert single_step.from_far_starts(outside)["solved"][
            "excess over [0, 1]"
        ].to_numpy() == pytest.approx(0.2, abs=1e-6)


def test_spectra_of_constant_coefficients():
    even = {"D_metal": 32, "D_electrolyte": 32, "sigma_metal": 48, "sigma_electrolyte": 48}
    rows = single_step.spectra(small(BOX | {"model": even}))["spectra"].set_index("form")
    assert list(rows["unknowns"]) == [21, 21, 35]
    assert list(rows.loc["b₁", ["lowest", "highest"]]) == pytest.approx([3, 3])
    assert rows["highest"]["b₂"] == pytest.approx(64)
    skewed = single_step._spectrum("", np.array([[-8.0, 1], [-1, 2]]), np.eye(2))
    assert (skewed["lowest"], skewed["highest"], skewed["skew"]) == (-8, 2, 0.25)
