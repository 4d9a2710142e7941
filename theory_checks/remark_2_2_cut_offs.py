"""Remark 2.2: m and D₁ are cut off outside 0 ≤ c ≤ 1."""

from dendrite_verify.finding import Finding

from .prover.certificates import between, certified, equal
from .prover.exact import resolve_cut_offs
from .prover.facts import Sentence, Within
from .prover.obligations import NON_NEGATIVE, REAL, UNIT, Box, Expression
from .runner.claims import Control
from .shared import notation as n
from .shared.declarations import lemma
from .shared.formulas import Formulas, parameters
from .shared.symbols import ABOVE_ONE, BELOW_ZERO, ZERO_TO_ONE, c, s

RATE = Within(n.m, -n.M, n.M)
CONTINUOUS = Sentence("$m$ and $D_1/D$ are bounded and Lipschitz functions of $c$")

# The negative control, here and in Remark 3.4.
UNCUT = Control(
    "m loses its cut-off",
    lambda _: Formulas(reaction_rate=lambda c, model: model.C1 - model.C2 * c),
)


@lemma(
    "constitutive.cut-offs",
    paper="Remark 2.2, (2.10)",
    statement=r"The paper cuts $c$ off to $[0,1]$ in $m$ and $D_1$. For $0 \le c \le 1$ they are "
    "still the original model's $C_1 - cC_2$ and $D(u)c$. For every $c$ they are bounded and "
    r"Lipschitz: $C_1 - C_2 \le m \le C_1$, so $|m| \le M = \max(|C_1|, |C_1 - C_2|)$, and "
    r"$0 \le D_1/D \le 1$.",
    method=r"The values and the slopes are bounded for $c < 0$, for $0 \le c \le 1$ and for "
    "$c > 1$. The three pieces are shown to join continuously.",
    rests_on=("constitutive.derivatives",),
    gives=(RATE, CONTINUOUS),
    control=UNCUT,
)
def cut_offs(formulas: Formulas) -> Finding:
    finding, model = Finding(), parameters()
    rate = formulas.reaction_rate(c, model)
    D1_over_D = formulas.mobility(s, c, model) / formulas.diffusivity(s, model)

    # The original m and D₁/D are typed as the remark prints them, to be compared with the solver's.
    original = [model.C1 - c * model.C2, c]
    equal(finding, "nothing is cut in [0, 1]", [rate, D1_over_D], original, {c: UNIT})

    box = {model.C1: NON_NEGATIVE, model.C2: NON_NEGATIVE, c: REAL}
    between(
        finding, "the bounds", (model.C1 - model.C2, rate, model.C1, box), (0, D1_over_D, 1, box)
    )
    _require_lipschitz(finding, "m", rate, box, least_slope=-model.C2, greatest_slope=0)
    _require_lipschitz(finding, "D₁/D", D1_over_D, box, least_slope=0, greatest_slope=1)
    return certified(finding)


def _require_lipschitz(
    finding: Finding,
    name: str,
    function: Expression,
    box: Box,
    least_slope: Expression,
    greatest_slope: Expression,
) -> None:
    """A function of c is Lipschitz if its three branches have bounded slopes, and join up."""
    below = resolve_cut_offs(function, {**box, c: BELOW_ZERO.interval})
    inside = resolve_cut_offs(function, {**box, c: ZERO_TO_ONE.interval})
    above = resolve_cut_offs(function, {**box, c: ABOVE_ONE.interval})

    slopes = [(least_slope, piece.diff(c), greatest_slope, box) for piece in (below, inside, above)]
    between(finding, f"the slope of {name} is bounded", *slopes)

    from_the_left = [below.subs(c, 0), inside.subs(c, 1)]
    from_the_right = [inside.subs(c, 0), above.subs(c, 1)]
    equal(finding, f"{name} is continuous at 0 and 1", from_the_left, from_the_right)
