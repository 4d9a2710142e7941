"""Remark 2.2: m and D₁ are cut off outside 0 ≤ c ≤ 1."""

from typing import Any

from dendrite_verify.finding import Finding

from .prover.certificates import between, certified, equal
from .prover.exact import resolve_cut_offs
from .prover.facts import Fact
from .prover.obligations import NON_NEGATIVE, REAL, UNIT
from .prover.quantities import local
from .runner.claims import Control
from .shared import notation as n
from .shared.declarations import lemma
from .shared.formulas import Formulas, parameters
from .shared.symbols import C_BRANCHES, c, s

_share = local("m/M")
RATE = Fact(r"$|m| \le M$", box={_share: (-1, 1)}, meaning={n.m: n.M * _share})
CONTINUOUS = Fact("$m$ and $D_1/D$ are bounded and Lipschitz functions of $c$")
UNCUT = Control(
    "m loses its cut-off", lambda _: Formulas(reaction_rate=lambda x, k: k.C1 - k.C2 * x)
)


@lemma(
    "constitutive.cut-offs",
    paper="Remark 2.2, (2.10)",
    statement=r"For $0 \le c \le 1$ the cut-off $m$ and $D_1$ are the original $C_1 - cC_2$ and "
    r"$D(u)c$. For every $c$ they are bounded and Lipschitz: $C_1 - C_2 \le m \le C_1$, so "
    r"$|m| \le M = \max(|C_1|, |C_1 - C_2|)$, and $0 \le D_1/D \le 1$.",
    method="Values and slopes on each branch, and continuity where the branches meet.",
    rests_on=("constitutive.derivatives",),
    gives=(RATE, CONTINUOUS),
    control=UNCUT,
)
def cut_offs(f: Any) -> Finding:
    finding, k = Finding(), parameters()
    rate, share = f.reaction_rate(c, k), f.mobility(s, c, k) / f.diffusivity(s, k)
    equal(finding, "nothing is cut in [0, 1]", [rate, share], [k.C1 - c * k.C2, c], {c: UNIT})
    box = {k.C1: NON_NEGATIVE, k.C2: NON_NEGATIVE, c: REAL}
    between(finding, "the bounds", (k.C1 - k.C2, rate, k.C1, box), (0, share, 1, box))
    for name, value, low, high in (("m", rate, -k.C2, 0), ("D₁/D", share, 0, 1)):
        branches = [
            resolve_cut_offs(value, box | {c: interval}) for interval in C_BRANCHES.values()
        ]
        slopes = ((low, branch.diff(c), high, box) for branch in branches)
        between(finding, f"the slope of {name} is bounded", *slopes)
        left, right = [[branches[end + side].subs(c, end) for end in UNIT] for side in (0, 1)]
        equal(finding, f"{name} is continuous at 0 and 1", left, right)
    return certified(finding)
