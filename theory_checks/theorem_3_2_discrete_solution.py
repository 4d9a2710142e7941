"""Theorem 3.2: each time step has a unique solution.

`step.unique` checks that what the solver computes is a solution, and `proof.theorem-3-2` checks the
induction over the steps. Each has a negative control: a false variant on which it must fail.
"""

from dendrite_verify.finding import Finding

from .lemma_3_3_maximum_principle import maximum_principle
from .lemma_3_5_phase_step import UNIQUE_PHASE, phase_step
from .lemma_3_7_potential_step import UNIQUE_POTENTIAL, potential_step
from .lemma_3_8_concentration_step import UNIQUE_CONCENTRATION, concentration_step
from .prover.facts import Sentence
from .prover.proofs import Proof
from .prover.textbook import Theorem
from .shared import notation as n
from .shared.declarations import claim, proof, weakened
from .shared.energy_runs import WRONG_UPTAKE_SIGN, Runs, single_runs
from .shared.formulas import Formulas
from .shared.hypotheses import ASSUMPTIONS
from .shared.residuals import require_small_residuals
from .shared.step_checks import hold_to_steps, within_the_hypotheses


@claim(
    "step.unique",
    paper="Theorem 3.2",
    statement=r"Each step has a unique solution $(u^k, c^k, \phi^k)$.",
    method=r"At every step the computed $u^k$, $c^k$ and $\phi^k$ are put into the scheme's three "
    "equations, and tested with every basis function. The equations are coded a second time for "
    "this check. Uniqueness is checked by the three claims that this one rests on.",
    hypotheses=ASSUMPTIONS,
    rests_on=("phase.unique", "potential.well-posed", "concentration.well-posed"),
    evidence=single_runs,
    control=WRONG_UPTAKE_SIGN,
)
def whole_step(runs: Runs) -> Finding:
    finding = Finding()
    greatest = require_small_residuals(finding, runs.all)
    hold_to_steps(finding, discrete_solution, within_the_hypotheses(runs.all))
    finding.summary = f"the three equations have relative residuals of at most {greatest:.0e}"
    return finding


_INDUCTION = Theorem(
    "induction on $k$",
    (
        "the hypothesis holds at the start",
        "it gives step $k$",
        "$u^k$ is again in $[0,1]$",
        "$c^k$ is again in $L^2$",
    ),
)

# What the proof shows, and later proofs recall.
EVERY_STEP = Sentence(r"every step has exactly one solution, and $0 \le u^k \le 1$")
# The lemmas on one step assume these. Once EVERY_STEP is shown, they hold for every k.
AT_EACH_STEP = n.OLD_IN_RANGE, n.PHASE, n.IN_RANGE, n.POTENTIAL, n.CONCENTRATION, n.EARLIER_STEPS


@proof(
    "theorem-3-2",
    paper="Theorem 3.2",
    statement=r"Under the standing assumptions (3.6), and for any $\kappa$ and "
    r"$E_{\mathrm{lift}}$, each step of the scheme (3.1) has exactly one solution "
    r"$(u^k, c^k, \phi^k) \in H^1 \times H^1 \times V$.",
    remarks=(
        r"The paper's theorem has $K = \lceil T/\tau \rceil$ steps, whereas its scheme is defined "
        r"with $K\tau = T$. We take the latter.",
    ),
    rests_on=(maximum_principle, phase_step, potential_step, concentration_step),
    assumes=n.STANDING,
    gives=(EVERY_STEP, *AT_EACH_STEP),
    control=weakened("the induction has no maximum principle to pass on", n.IN_RANGE),
)
def discrete_solution(steps: Proof, _: Formulas) -> None:
    steps.argue(
        "Suppose that the steps before $k$ have been taken, with the following outcome. For "
        "$k = 1$ it holds by the assumptions on the initial data.",
        n.OLD_IN_RANGE,
        n.OLD_IN_L2,
        n.EARLIER_STEPS,
        using=[n.DATA, n.HORIZON],
    )
    steps.recall(phase_step, n.PHASE, UNIQUE_PHASE)
    steps.recall(maximum_principle, n.IN_RANGE)
    steps.recall(potential_step, n.POTENTIAL, UNIQUE_POTENTIAL)
    steps.recall(concentration_step, n.CONCENTRATION, UNIQUE_CONCENTRATION)
    unique = steps.argue(
        r"The equation for $u^k$ involves neither $\phi^k$ nor $c^k$, and that for $\phi^k$ does "
        r"not involve $c^k$. So they are solved in turn.",
        Sentence("step $k$ has exactly one solution"),
        using=[
            n.PHASE,
            UNIQUE_PHASE,
            n.POTENTIAL,
            UNIQUE_POTENTIAL,
            n.CONCENTRATION,
            UNIQUE_CONCENTRATION,
        ],
    )
    steps.cite(
        _INDUCTION,
        "So what step 1 supposed, and all that followed from it, holds for every $k$.",
        EVERY_STEP,
        *AT_EACH_STEP,
        by=[n.DATA, unique, n.IN_RANGE, n.CONCENTRATION],
    )
