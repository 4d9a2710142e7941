"""The paper's fourth figure: the noise β (long, resumable)."""

from collections.abc import Iterator

import pandas as pd

from .instruments import panels, sweeps
from .instruments.ladders import listed
from .instruments.remarks import BRANCH, VISIBLE, Remark, final_rows, rising
from .instruments.sweeps import until

BETAS = (0, 0.01, 0.03, 0.1)
_RUNS = {f"beta-{beta}": until(0.305) | {"model.beta": beta} for beta in BETAS}


def remarks(shapes: pd.DataFrame) -> Iterator[Remark]:
    lengths = final_rows(shapes, [f"beta-{beta}" for beta in BETAS])["branch length"]
    measured = f"branch length {listed(lengths)} as β rises"
    started = True if lengths.iloc[2] >= BRANCH else False if lengths.iloc[2] < VISIBLE else None
    yield "At β = 0.03 side branches have started to form.", started, measured
    yield "They grow longer as β increases.", rising(lengths.iloc[1:]), measured


STUDY = sweeps.figure(_RUNS, remarks, lambda shapes: {"panels": panels.sweep(shapes)})
