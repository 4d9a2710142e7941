"""What every time scheme must satisfy. One that is listed in SCHEMES is tested here at once."""

from dataclasses import replace

import numpy as np
import pytest
import ufl
from support import small
from ufl.algorithms import expand_derivatives

from dendrite_verify import InputError
from dendrite_verify.solver.model.schemes import LAGGED, SCHEMES
from dendrite_verify.studies.analysis.restated_schemes import restatement
from dendrite_verify.studies.analysis.serial_run import started
from dendrite_verify.studies.analysis.step_recorder import run_norms

every_scheme = pytest.mark.parametrize("scheme", SCHEMES, ids=lambda scheme: scheme.name)
NOISY_MODEL = {"kind": "physical", "epsilon2": 0.8, "gamma": 1.5, "nu": 2, "mu": 7, "beta": 0.5}


def two_steps(scheme):
    return small({"scheme": scheme.name, "model": NOISY_MODEL, "time.end": 2 / 64})


@every_scheme
def test_a_scheme_is_linear_just_if_it_says_so(scheme):
    stepper = started(two_steps(scheme))
    fields, space = stepper.fields, stepper.space
    residual = space.form(*scheme.phase(fields, space.test, stepper.parameters))
    jacobian = expand_derivatives(ufl.derivative(residual, fields.u))
    assert scheme.is_linear == (fields.u not in jacobian.coefficients())


@every_scheme
def test_a_scheme_solves_the_equations_as_they_are_restated(scheme):
    steps = run_norms(two_steps(scheme)).steps
    assert np.max([steps.residual_u, steps.residual_phi, steps.residual_c]) < 1e-11


def test_a_scheme_that_is_not_restated_is_told_where_to_be():
    with pytest.raises(InputError, match=r"scheme mine .*/restated_schemes\.py"):
        restatement(replace(LAGGED, name="mine"))
