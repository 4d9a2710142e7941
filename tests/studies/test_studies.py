"""Studies as a user runs them, and the measurements on which the dendrite studies rest."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import ROOT, small_dendrite

from dendrite_verify import BreakdownError, study
from dendrite_verify.studies import delta_readings, figure_delta, figure_mu, figure_noise, pfhub7
from dendrite_verify.studies.dendrite.error_bars import PairedShapes
from dendrite_verify.studies.dendrite.figure_study import COLUMNS
from dendrite_verify.studies.dendrite.outline import dents
from dendrite_verify.studies.dendrite.shapes import Shape, grow
from dendrite_verify.studies.problems.pfhub import benchmark_case


def test_a_study_returns_and_writes_its_raw_numbers():
    table = study("planar", out="out", workers=1)
    assert pd.read_csv("out/tables/errors.csv")["error"].to_numpy() == pytest.approx(table["error"])
    assert Path("out/figures/errors.png").exists()


def checkpoint_inodes():
    """A checkpoint that is written again gets a new inode."""
    return {path: path.stat().st_ino for path in Path("out").rglob("checkpoint.npz")}


def test_a_figure_is_drawn_and_is_resumed_rather_than_run_again():
    tiny = {
        "domain.size": [1, 1],
        "domain.cells": [8, 8],
        "time.end": 0.00061,
        "output.times": [0.00061],
    }
    first = study("figure-noise", out="out", changes=tiny, workers=1)
    inodes = checkpoint_inodes()
    assert study("figure-noise", out="out", changes=tiny, workers=1).equals(first)
    assert len(inodes) == 8 and checkpoint_inodes() == inodes
    assert first["tip"].nunique() == 4
    assert "P2, cell side 1/64" in Path("out/report.md").read_text()
    assert Path("out/figures/panels.png").exists()
    assert (first["tip ±"] > 0).all()
    # The first release grew its sweeps with P1, and such folders must not stand in the way.
    study("figure-noise", out="out", changes=tiny | {"domain.degree": 1}, workers=1)
    assert inodes.items() <= checkpoint_inodes().items()
    assert Path("out/runs/beta-0-P1/checkpoint.npz").exists()


@pytest.mark.parametrize(("height", "count"), [(0, 0), (0.05, 7)])
def test_side_branches_are_counted_and_measured(height, count):
    x = np.linspace(6, 0.7, 2000)
    bumps = height * np.sin(2 * np.pi * x) ** 2 * ((x > 1.5) & (x < 4.5))
    flank = np.column_stack([x, 0.7 * np.minimum(1, np.sqrt(6 - x)) + bumps])
    smooth = np.column_stack([0.7 * np.minimum(1, np.sqrt(6 - x)), x])[::-1]
    main, wall = dents(np.vstack([flank, smooth]))
    assert (len(main), len(wall)) == (count, 0)
    # Six bumps have five dents between them, and a shallower one on either side.
    assert main[1:-1] == pytest.approx([height] * max(0, count - 2), rel=0.01)


def test_pfhub_on_a_coarse_mesh_is_near_the_published_error():
    """Linear PRISMS-PF, on quadrilaterals of this side, has 1.83e-3."""
    error = pfhub7.final_error(benchmark_case(degree=1, cells=128, steps=20), extrapolate=True)
    assert 1.83e-3 / 2 < error < 1.83e-3 * 2


def committed_shapes(table, run):
    """The shapes of one run, from a table whose columns are named after a shape's attributes."""
    shapes = []
    for row in table[table["run"] == run.name].to_dict("records"):
        values = {measure.name.replace(" ", "_"): row[measure.name] for measure in COLUMNS}
        shapes.append(Shape(time=row["t"], **values))
    return shapes


@pytest.mark.parametrize("figure", [delta_readings, figure_delta, figure_mu, figure_noise])
def test_the_committed_agreement_follows_from_the_committed_measurements(figure):
    folder = figure.__name__.rpartition(".")[2].replace("_", "-")
    own, coarse, agreement = (
        pd.read_csv(ROOT / "reports" / folder / "tables" / f"{name}.csv")
        for name in ("shapes", "coarser", "agreement")
    )
    results = {
        run: PairedShapes.by_time(committed_shapes(own, run), committed_shapes(coarse, run))
        for run in figure.RUNS
    }
    tables = figure.STUDY.assess(results).tables
    assert tables["agreement"].equals(agreement)
    pd.testing.assert_frame_equal(tables["shapes"], own)


@pytest.mark.filterwarnings("ignore::dendrite_verify.StabilityWarning")
def test_a_breakdown_is_a_result_only_beyond_the_threshold():
    diverging = small_dendrite(3, {"model.mu": 76.4})
    with pytest.raises(BreakdownError):
        grow(diverging, Path("convex"), False)
    [shape] = grow(diverging.updated({"model.delta": 0.1}), Path("beyond"), False)
    assert np.isnan(shape.solid_area) and shape.file.exists()
