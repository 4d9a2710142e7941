"""The judges of a ledger, on ledgers in which one entry is wrong."""

import math

import numpy as np
import pandas as pd
import pytest
from support import small

from dendrite_verify import Finding
from dendrite_verify.studies.analysis.units import Units
from dendrite_verify.studies.instruments import ledger
from dendrite_verify.theory_checks.shared import energy_checks
from dendrite_verify.theory_checks.shared.energy_constants import Estimates, gronwall, runs

MODEL = {
    "a0": 0.8,
    "C1": 0.3,
    "C2": 1,
    "D_metal": 2,
    "D_electrolyte": 6,
    "sigma_metal": 12,
    "sigma_electrolyte": 8,
}


def made_up(name, steps=4, u="0", **columns):
    """In box units the box is 1/2 by 1, and T = 1/4."""
    case = small({"model": MODEL, "domain.size": [1, 2], "time.step": 0.25 / steps, "initial.u": u})
    typical = ledger.typical(Units(case))
    return pd.DataFrame(typical | {"run": name, "step": range(steps + 1), "case": case} | columns)


def stacked(*ledgers):
    return runs(pd.concat(ledgers, ignore_index=True))


def test_the_constants_of_a_run():
    (run,) = stacked(made_up("a", J=[3, 0, 0, 0, 0]))
    k, R_max, C_f = Estimates(run), 3**0.5 / 36 + 28 / 9, 1 / 32 / math.sin(math.pi / 16)
    rate = 6 + R_max**2 / 8
    slope = rate / 4 / (0.4 * 0.95) ** 2
    assert (k.c_A, k.C_A, k.C_star, k.R_max) == pytest.approx((0.38**2, 0.42**2, 21.5, R_max))
    assert (k.D_min, k.D_max, k.sigma_min, k.sigma_slope, k.C_f) == pytest.approx(
        (0.5, 1.5, 2, 3.75, C_f)
    )
    assert (k.rate_bound, k.slope_bound) == pytest.approx((rate, slope))
    assert k.field_bound == pytest.approx(C_f**2 / 2 * (rate + 3.75**2 * slope))
    assert list(run.summed(run.step)) == [1 / 16, 3 / 16, 6 / 16, 10 / 16]
    assert list(run.before("step")) == [0, 1, 2, 3]


def test_gronwalls_factor_is_a_power_and_never_overflows():
    assert list(gronwall(0.5, np.array([0, 3]))) == pytest.approx([1, 8])
    assert gronwall(1, 1) == gronwall(0.5, 10**6) == math.exp(600)


@pytest.mark.parametrize(("value", "met"), [(0.9e-11, True), (1.1e-11, False), (np.nan, False)])
@pytest.mark.parametrize("order", [1, -1])
def test_one_residual_of_one_run_decides(value, met, order):
    clean = {"residual_u": 1e-13, "residual_c": 1e-14}
    audited = stacked(
        made_up("a", **clean), made_up("b", **clean | {"residual_u": [0, 0, value, 0, 0]})
    )
    finding = Finding()
    worst = energy_checks.require_small(
        finding, audited[::order], {"u": "residual_u", "c": "residual_c"}
    )
    assert finding.met is met
    assert worst == pytest.approx(value, abs=0, nan_ok=True)
    assert met or "run b, τ = 0.0625, step 2" in finding.witness


def below_c(k):
    return {"z": (k.run.u2, k.run.c2), "a": (0 * k.run.u2 + k.run.R2, 4 * k.run.R2)}


@pytest.mark.parametrize(
    ("left", "right", "met"),
    [
        (100 + 0.9e-8, 100, True),
        (100 + 1.1e-8, 100, False),
        (0.4e-10, -1, True),
        (0.6e-10, 0, False),
        (np.nan, 1, False),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_one_step_of_one_run_breaks_an_inequality(left, right, met, order):
    audited = stacked(made_up("b", u2=1, c2=2), made_up("a", u2=[9, 0, 0, left, 0], c2=right))
    finding = Finding()
    energy_checks.require_inequalities(finding, audited[::order], below_c)
    assert finding.met is met
    assert met or "run a, τ = 0.0625, step 3" in finding.witness


def test_the_slack_is_that_of_each_runs_tightest_step():
    audited = stacked(
        made_up("b", u2=[9, 1, 3, 1, 1], c2=4),
        made_up("b", 8, u2=1, c2=4),
        made_up("a", u2=1, c2=2),
    )
    finding = Finding()
    energy_checks.require_inequalities(finding, audited, below_c)
    table = finding.tables["slack"]
    assert list(table) == ["inequality", "b", "a"] and list(table["inequality"]) == ["z", "a"]
    assert table[["b", "a"]].to_numpy() == pytest.approx(np.array([[0.25, 0.5], [0.75, 0.75]]))


@pytest.mark.parametrize(
    ("values", "u", "settled"),
    [
        ([1, 1.5, 1.75], "0", [True]),
        ([1, 2, 3], "0", [None]),
        ([1, 2, 3], "abs(x)/2", []),
        ([1, 2], "0", []),
        ([0, 4e-10, 8e-10], "0", [True]),
        ([0, 6e-10, 12e-10], "0", [None]),
    ],
)
def test_a_smooth_ladder_must_settle(values, u, settled):
    audited = stacked(*(made_up("a", 4 * 2**n, u, u2=value) for n, value in enumerate(values)))
    finding = Finding()
    energy_checks.require_uniform(finding, audited, lambda k: {"u": (k.run.u2.max(), 5)})
    assert [condition.met for condition in finding.conditions] == [True, *settled]
    assert bool(finding.notes) is (u != "0")
