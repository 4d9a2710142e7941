"""The claims on orders of convergence. This file only states them.

Each claim takes its runs and its check from a study, so by default `verify` and `study` give the
same tables. The study's `plan` says what is run, and its `assess` makes the conditions and tables.

    claim               `plan` and `assess`     one run, in studies/
    rate.time           studies/time.py         analysis/time_comparison.py: compare_on_one_mesh
    rate.space          studies/mms_space.py    analysis/manufactured_errors.py: measure_errors
    rate.manufactured   studies/mms_time.py     analysis/manufactured_errors.py: measure_errors
    rate.planar         studies/planar.py       planar.py: profile_error

All four then go the same way through studies/analysis/. refinement.py makes the levels, series.py
computes the orders, order_rules.py judges them, and order_tables.py builds the table "errors".

The negative control of each claim is a smaller plan of the same kind, with an error planted in the
solver. The same `assess` must fail on it.
"""

from dendrite_verify.studies import mms_space, mms_time, planar, time
from dendrite_verify.studies.analysis.serial_run import Perturbation
from dendrite_verify.studies.problems.scope import CONTROL_SCOPE
from dendrite_verify.studies.problems.suite_cases import smooth_case

from ..runner.claims import Claim, Control
from ..shared.hypotheses import ASSUMPTIONS, CONVEX, SMOOTH

# How the methods of the two claims with a manufactured solution begin.
_MANUFACTURED = (
    "A smooth solution of the coupled system is manufactured: SymPy derives the sources and "
    r"boundary terms that it needs, with the case's $\delta$."
)


in_time = Claim(
    id="rate.time",
    revision=3,
    paper="observed",
    statement=r"On smooth data $u$, $c$ and $\phi$ converge at order 1 in $\tau$, in "
    r"$L^\infty(L^2)$ and $L^2(H^1)$.",
    method=r"The error is the distance between the runs with $\tau$ and $\tau/2$ on one mesh, at "
    "the coarser run's times. The paper proves no rate.",
    hypotheses=(*ASSUMPTIONS, SMOOTH),
    rests_on=("limit.weak-solution",),
    evidence=time.plan,
    control=Control(
        "the finer run of each pair has a₀ doubled",
        lambda _: time.self_convergence(
            {"control": smooth_case(2, 6)}, levels=3, perturbation=Perturbation.of(a0=0.6)
        ),
    ),
    check=time.assess,
)


in_space = Claim(
    id="rate.space",
    paper="observed",
    statement="Elements of degree $k = 1, 2$ converge in $h$ at order $k+1$ in $L^2$, and at order "
    "$k$ in $H^1$.",
    method=_MANUFACTURED
    + " They are derived for the time-discrete equations, which leaves no error in time.",
    hypotheses=(CONVEX,),
    rests_on=("step.unique", "instrument.orders"),
    evidence=mms_space.plan,
    control=Control(
        "the solver has δ = 0", lambda _: mms_space.plan(CONTROL_SCOPE, Perturbation.of(delta=0))
    ),
    check=mms_space.assess,
)


to_exact_solution = Claim(
    id="rate.manufactured",
    paper="observed",
    statement=r"The scheme converges to an exact solution at order 1 in $\tau$, for P1 and P2.",
    method=_MANUFACTURED
    + " Another run, whose sources are derived for the time-discrete equations, measures the error "
    "in space alone. That must be too small to affect the order.",
    hypotheses=(CONVEX,),
    rests_on=("step.unique", "instrument.orders"),
    evidence=mms_time.plan,
    control=Control(
        "∂ₜu enters the concentration equation with the other sign",
        lambda _: mms_time.plan(CONTROL_SCOPE, Perturbation.of(mu=-1)),
    ),
    check=mms_time.assess,
)


planar_profile = Claim(
    id="rate.planar",
    paper="observed",
    statement=r"With $m = 0$, the planar front $u = 1/(1 + \exp(n \cdot x/(\sqrt2\,a(n))))$ is a "
    "stationary solution for every unit vector $n$.",
    method="The solver starts from this front, keeps its boundary values, and runs for a unit of "
    "time. The error must fall as $h^2$. A run is named by the direction of $n$.",
    rests_on=("phase.unique", "instrument.orders"),
    evidence=planar.plan,
    control=Control(
        "the solver has a₀ a fifth too large",
        lambda _: planar.plan(CONTROL_SCOPE, Perturbation.of(a0=0.12)),
    ),
    check=planar.assess,
)
