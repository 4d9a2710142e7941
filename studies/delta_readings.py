"""Whether another interpretation of the paper gives its trend in δ, on short runs (minutes).

The paper says that growth speeds up as δ decreases, and `figure-delta` finds the opposite. Where
the paper is ambiguous we had to choose, so this study tries the other choices.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from dendrite_verify.solver.model.schemes import LAGGED_POLAR

from .analysis.study import Figure, Picture
from .dendrite.figure_study import figure_study
from .dendrite.panels import SWEEP_CAPTION, draw_sweep, final_panels
from .dendrite.remarks import Remark, slower_as_delta_rises
from .dendrite.sweeps import Run, SweepResults, latest, until


@dataclass(frozen=True)
class _Interpretation:
    """One way to understand the paper, with its runs in the order of rising δ."""

    description: str
    runs: list[Run]


def _run(prefix: str, delta: float, changes: Mapping[str, object], amplitude: int = 1) -> Run:
    """A short run with a = a₀(1 + amplitude·δ cos 4θ). The solver's own a has the amplitude 1."""
    all_changes = {**until(0.061), **changes, "model.delta": amplitude * delta}
    return Run(f"{prefix}-delta-{delta}", all_changes, title=f"{prefix}-δ = {delta}")


# At δ = 0 all interpretations of the anisotropy coincide, so they share one run.
_ISOTROPIC = _run("ours", 0, {})


def _of_the_anisotropy(
    prefix: str, description: str, changes: Mapping[str, object], amplitude: int = 1
) -> _Interpretation:
    anisotropic = [_run(prefix, delta, changes, amplitude) for delta in (0.02, 0.05, 0.1)]
    return _Interpretation(description, [_ISOTROPIC, *anisotropic])


def _of_the_ion_supply(
    prefix: str, description: str, changes: Mapping[str, object]
) -> _Interpretation:
    return _Interpretation(description, [_run(prefix, delta, changes) for delta in (0, 0.05)])


_POLAR_MATRIX = {"scheme": LAGGED_POLAR.name}
_SWAPPED_PHASES = {
    "model.sigma_metal": 100,
    "model.sigma_electrolyte": 1e7,
    "model.D_metal": 3,
    "model.D_electrolyte": 2.5,
}
_AS_PRINTED = _of_the_anisotropy(
    "printed", "both (5.5) and (5.6) as printed", _POLAR_MATRIX, amplitude=4
)
_INTERPRETATIONS = [
    _of_the_anisotropy("ours", "a₀(1 + δ cos 4θ) and the tensor (2.14)", {}),
    _of_the_anisotropy("matrix", "a₀(1 + δ cos 4θ) and the polar matrix (5.6)", _POLAR_MATRIX),
    _of_the_anisotropy(
        "function", "the printed a₀(1 + 4δ cos 4θ) and the tensor (2.14)", {}, amplitude=4
    ),
    _AS_PRINTED,
    # The supply of ions also limits growth, and it rests on two choices of ours.
    _of_the_ion_supply("field", "a field ten times ours", {"model.phi_left": -1}),
    _of_the_ion_supply("swapped", "σ and D of the two phases swapped", _SWAPPED_PHASES),
]


def _distinct_runs() -> list[Run]:
    runs: list[Run] = []
    for interpretation in _INTERPRETATIONS:
        runs += [run for run in interpretation.runs if run not in runs]
    return runs


RUNS = _distinct_runs()


def _remarks(results: SweepResults) -> list[Remark]:
    return [
        slower_as_delta_rises(
            f"Growth speeds up as δ decreases, with {interpretation.description}.",
            latest(results, interpretation.runs),
        )
        for interpretation in _INTERPRETATIONS
    ]


def _draw(results: SweepResults) -> Figure:
    return draw_sweep(final_panels(results, _AS_PRINTED.runs))


_PRINTED = Picture(
    "printed",
    _draw,
    caption=(
        f"{SWEEP_CAPTION} The runs take the anisotropy from the paper's formulas (5.5) and (5.6) "
        "as they are printed. Its strength δ rises from left to right. At δ = 0 these formulas "
        "agree with ours."
    ),
    alternative=(
        "Four panels of a small crystal, for δ = 0, 0.02, 0.05 and 0.1. With the study's own "
        "parameters it is a rounded bump at δ = 0. The other three have three arms, and reach "
        "about twice as far along the x-axis."
    ),
)

STUDY = figure_study(RUNS, _remarks, [_PRINTED])
