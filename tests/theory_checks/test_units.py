"""One problem in several units has one set of verdicts and numbers."""

import pytest
from support import small

from dendrite_verify import Scope, compare, study
from dendrite_verify.theory_checks.runner import catalogue
from dendrite_verify.theory_checks.runner.verification import check_claims

CLAIMS = ["phase.*", "potential.*", "conc*", "step.*", "limit.[cfnw]*", "rate.time"]


def in_units(length, **coefficients):
    """One problem, on a square of this side.

    σ is the same in both phases, since the source σ′∂ₓu would change with the unit of length.
    """
    on_unit_box = {"D_metal": 1, "D_electrolyte": 0.5, "sigma_metal": 1, "sigma_electrolyte": 1}
    model = {name: value * length**2 for name, value in on_unit_box.items()}
    model["a0"] = 0.3 * length
    model.update(coefficients)
    x, y = (f"cos(pi*{axis}/{length})" for axis in "xy")
    return small(
        {
            "model": model,
            "domain.size": [length, length],
            "time.end": 1 / 16,
            "initial": {"u": f"0.5 + 0.3*{x} + 0.15*{y}", "c": f"0.5 + 0.4*{x}*{y}"},
        }
    )


def verified(case):
    """Check the claims without their negative controls, whose cases have fixed units."""
    return check_claims(catalogue.select(CLAIMS), Scope(case), workers=1, controls=False)


@pytest.fixture(scope="module")
def on_the_unit_box():
    return verified(in_units(1))


@pytest.mark.parametrize("length", [1e-5, 1e4])
def test_the_unit_of_length_changes_nothing(on_the_unit_box, length):
    results = verified(in_units(length))
    assert {result.verdict for result in results.claims} == {"holds"}
    assert compare(on_the_unit_box, results).regressions == ()


def test_a_weak_potential_is_not_taken_for_round_off():
    def order_of_phi(sigma):
        errors = study("time", in_units(1, sigma_metal=sigma, sigma_electrolyte=sigma), workers=1)
        return errors.query("quantity == 'φ in L²(H¹)'")["order"].iloc[-1]

    assert order_of_phi(sigma=1e12) == pytest.approx(order_of_phi(sigma=1e3), rel=1e-3)


def test_the_unit_of_time_changes_no_order():
    def orders(second):
        rates = {"D_metal": 1, "D_electrolyte": 0.5, "sigma_metal": 1, "sigma_electrolyte": 2}
        model = {name: value / second for name, value in rates.items()}
        model |= {"kind": "physical", "epsilon2": second}
        case = small({"model": model, "time.end": second / 32, "time.step": second / 64})
        return study("time", case, workers=1)["order"].dropna().to_numpy()

    assert len(orders(1)) == 24
    assert orders(1e-9) == pytest.approx(orders(1), rel=1e-5)
