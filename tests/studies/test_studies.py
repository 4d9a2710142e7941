from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import ROOT, small_dendrite

from dendrite_verify import BreakdownError, study
from dendrite_verify.studies import delta_readings, figure_delta, figure_mu, figure_noise, pfhub7
from dendrite_verify.studies.dendrite import remarks
from dendrite_verify.studies.dendrite.error_bars import Shapes
from dendrite_verify.studies.dendrite.shapes import dents, grow


def test_a_study_returns_and_writes_its_raw_numbers():
    table = study("planar", out="out", workers=1)
    assert pd.read_csv("out/tables/errors.csv")["error"].to_numpy() == pytest.approx(table["error"])
    assert Path("out/figures/errors.png").exists()


def test_a_figure_is_drawn_and_is_resumed_rather_than_run_again():
    tiny = {
        "domain.size": [1, 1],
        "domain.cells": [8, 8],
        "time.end": 0.00061,
        "output.times": [0.00061],
    }
    first = study("figure-noise", out="out", changes=tiny, workers=1)
    histories = {path: path.stat().st_ino for path in Path("out").rglob("checkpoint.npz")}
    assert study("figure-noise", out="out", changes=tiny, workers=1).equals(first)
    assert len(histories) == 8 and all(path.stat().st_ino == was for path, was in histories.items())
    assert first["tip"].nunique() == 4
    assert "P2, cell side 1/64" in Path("out/report.md").read_text()
    assert Path("out/figures/panels.png").exists()
    assert (first["tip ±"] > 0).all()
    # The first release grew its sweeps with P1, and such folders must not stand in the way.
    study("figure-noise", out="out", changes=tiny | {"domain.degree": 1}, workers=1)
    assert all(path.stat().st_ino == was for path, was in histories.items())
    assert Path("out/runs/beta-0-P1/checkpoint.npz").exists()


@pytest.mark.parametrize(("height", "count"), [(0, 0), (0.05, 7)])
def test_side_branches_are_counted_and_measured(height, count):
    x = np.linspace(6, 0.7, 2000)
    bumps = height * np.sin(2 * np.pi * x) ** 2 * ((x > 1.5) & (x < 4.5))
    flank = np.column_stack([x, 0.7 * np.minimum(1, np.sqrt(6 - x)) + bumps])
    smooth = np.column_stack([0.7 * np.minimum(1, np.sqrt(6 - x)), x])[::-1]
    main, wall = dents(np.vstack([flank, smooth]))
    assert (len(main), len(wall)) == (count, 0)
    # Six bumps have five gaps between them, and a shallower one on either side.
    assert main[1:-1] == pytest.approx([height] * max(0, count - 2), rel=0.01)


def test_pfhub_on_a_coarse_mesh_is_near_the_published_error():
    """Linear PRISMS-PF, on quadrilaterals of this side, has 1.83e-3."""
    (error,) = pfhub7.final_error(pfhub7.case_for(1, 128, 20), extrapolate=True)["errors"]["error"]
    assert 1.83e-3 / 2 < error < 1.83e-3 * 2


@pytest.mark.parametrize("figure", [delta_readings, figure_delta, figure_mu, figure_noise])
def test_the_committed_agreement_follows_from_the_committed_measurements(figure):
    folder = figure.__name__.rpartition(".")[2].replace("_", "-")
    shapes, coarser, agreement = (
        pd.read_csv(ROOT / "reports" / folder / "tables" / f"{name}.csv")
        for name in ("shapes", "coarser", "agreement")
    )
    assert remarks.agreement(figure.remarks(Shapes.paired(shapes, coarser))).equals(agreement)


@pytest.mark.filterwarnings("ignore::dendrite_verify.StabilityWarning")
def test_a_breakdown_is_a_finding_only_beyond_the_threshold():
    diverging = small_dendrite(3, {"model.mu": 76.4})
    with pytest.raises(BreakdownError):
        grow(diverging, Path("convex"), False)
    rows = grow(diverging.updated({"model.delta": 0.1}), Path("beyond"), False)["shapes"]
    assert rows["solid area"].isna().all() and rows["file"][0].exists()
