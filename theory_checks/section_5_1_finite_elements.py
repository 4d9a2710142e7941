"""Section 5.1: the scheme of the simulations."""

from collections.abc import Mapping

from dendrite_verify.finding import Finding
from dendrite_verify.solver.cases.case import Case
from dendrite_verify.studies.instruments import plans, rungs
from dendrite_verify.studies.instruments.jobs import Job, Plan, Tables
from dendrite_verify.studies.instruments.ladders import require_orders, show
from dendrite_verify.studies.problems.scope import CONTROL_SCOPE, Scope
from dendrite_verify.studies.problems.suite_cases import smooth_case, with_steps

from .runner.claims import Control
from .shared.declarations import claim
from .shared.energy_checks import require_residuals


def _both_models() -> dict[str, Case]:
    """The physical one has no parameter at 0 or 1, so that none can be misplaced unseen."""
    physical = {"kind": "physical", "epsilon2": 0.8, "gamma": 1.5, "nu": 2.0, "mu": 0.7}
    return {
        "analysed": smooth_case(2, 10),
        "physical": smooth_case(2, 10, {"model": physical | {"phi_left": -0.4, "C1": 0.3}}),
    }


def _schemes_plan(scope: Scope, fault: Mapping[str, float] | None = None) -> Plan:
    """The distance between the schemes as τ falls, and an audit of each on the physical model."""
    cases = _both_models()
    ladder = [
        (run, with_steps(case, 16 * 2**rung))
        for run, case in cases.items()
        for rung in range(max(3, scope.rungs - 1))
    ]
    distances = [
        Job.of(rungs.between, case, case.updated({"scheme": "lagged"}), plans.frozen(fault)).tagged(
            2, run=run
        )
        for run, case in ladder
    ]
    with_noise = {"model.beta": 0.5, "initial.c": "0.5 + cos(pi*x)"}
    audited = {
        f"physical, {scheme}": cases["physical"].updated(with_noise | {"scheme": scheme})
        for scheme in ("rothe", "lagged")
    }
    return Plan([*distances, *plans.audits(audited)])


@claim(
    "scheme.agreement",
    paper="Section 5.1, (5.1)",
    statement="The lagged scheme of the simulations and the Rothe scheme of the proof have "
    r"one limit as $\tau \to 0$, for either model.",
    method=r"The distance between the two at equal $\tau$. The residuals of both on the "
    "physical model, noise included, are recomputed apart from the solver's forms.",
    rests_on=("limit.weak-solution",),
    evidence=_schemes_plan,
    control=Control(
        "the lagged scheme has a₀ doubled", lambda _: _schemes_plan(CONTROL_SCOPE, {"a0": 0.6})
    ),
)
def agreement(tables: Tables) -> Finding:
    finding = Finding()
    seen = require_orders(finding, tables["errors"], "τ", lambda _: 1)
    require_residuals(finding, tables)
    finding.summary = f"their distance falls at orders {seen}, for both models"
    show(finding, "distances", tables["errors"], "τ", (1,))
    return finding
