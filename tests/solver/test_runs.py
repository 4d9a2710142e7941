import signal
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from support import COMMAND, ENVIRONMENT, HANG, cli, history, saved, small, small_dendrite

from dendrite_verify import BreakdownError, InputError, OutputError, load_case, simulate
from dendrite_verify.solver.runs.checkpoint import Checkpoint


def start(case, rows):
    """A run in the folder `broken`, once it has written so many rows."""
    command = [*COMMAND, "simulate", saved(case), "--out", "broken"]
    process = subprocess.Popen(command, env=ENVIRONMENT, stderr=subprocess.PIPE, text=True)
    path, deadline = Path("broken/history.csv"), time.monotonic() + HANG
    while not (path.exists() and path.read_text().count("\n") > rows):
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.01)
    return process


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_a_noisy_adaptive_run_killed_on_one_rank_resumes_on_two():
    noisy = {"model.beta": 0.3, "model.mu": 1, "output.times": [40 * 6.1e-5]}
    case = small_dendrite(220, noisy)
    process = start(case, rows=50)
    process.kill()
    process.communicate()
    stored = Checkpoint.load(Path("broken/checkpoint.npz"))
    assert 40 <= stored.step < 100
    resumed = cli("simulate", "case.toml", "--out", "broken", "--resume", ranks=2)
    assert resumed.returncode == 0, resumed.stderr
    unbroken = simulate(case)
    assert unbroken["remeshes"].iloc[-1] > stored.row["remeshes"]
    assert history("broken").to_numpy() == pytest.approx(unbroken.to_numpy(), abs=1e-4)
    # The noise matters at that tolerance, so the test would see it drawn differently.
    other = simulate(case.updated({"model.seed": 1}))
    assert (other["tip"] - unbroken["tip"]).abs().max() > 1e-3


def test_ctrl_c_keeps_the_step_that_it_stops_at():
    case = small({"time.step": 0.25 / 1000})
    process = start(case, rows=20)
    with pytest.raises(InputError, match="another run is writing"):
        simulate(case, "broken", resume=True)
    process.send_signal(signal.SIGINT)
    assert "--resume" in process.communicate()[1]
    assert process.returncode == 130
    assert Checkpoint.load(Path("broken/checkpoint.npz")).step == len(history("broken")) - 1
    resumed = simulate(case, "broken", resume=True)
    assert resumed.to_numpy() == pytest.approx(simulate(case).to_numpy(), abs=1e-9)


def test_earlier_output_is_left_alone():
    first = simulate(small(), "out")
    before = contents("out")
    with pytest.raises(InputError, match="already holds a run"):
        simulate(small(), "out")
    with pytest.raises(InputError, match=r"model\.delta was 0\.05 and is 0\.06"):
        simulate(small({"model.delta": 0.06}), "out", resume=True)
    assert simulate(small(), "out", resume=True).equals(first)
    assert contents("out") == before
    assert load_case("out/case.toml") == small()


@pytest.mark.parametrize("name", ["checkpoint.npz", "history.csv"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:900] + bytes(900) + data[1800:],
    ],
    ids=["empty", "cut", "zeroed"],
)
def test_a_damaged_file_is_named_and_nothing_is_changed(name, damage):
    simulate(small(), "out")
    path = Path("out", name)
    path.write_bytes(damage(path.read_bytes()))
    before = contents("out")
    with pytest.raises(InputError, match=f"{name} is damaged"):
        simulate(small(), "out", resume=True)
    assert contents("out") == before


def test_a_snapshot_stands_in_for_a_damaged_checkpoint():
    case = small({"output.times": [0.125]})
    whole = simulate(case, "out")
    Path("out/checkpoint.npz").write_bytes(Path("out/snapshots/step_00000008.npz").read_bytes())
    assert simulate(case, "out", resume=True).to_numpy() == pytest.approx(
        whole.to_numpy(), abs=1e-9
    )


def test_a_full_disk_keeps_the_last_checkpoint():
    case = small({"output.times": [0.125]})
    simulate(case, "out")
    earlier = Path("out/snapshots/step_00000008.npz").read_bytes()
    Path("out/checkpoint.npz").write_bytes(earlier)
    Path("out/.partial-checkpoint.npz").symlink_to("/dev/full")
    with pytest.raises(OutputError, match="No space left"):
        simulate(case, "out", resume=True)
    assert Path("out/checkpoint.npz").read_bytes() == earlier
    assert len(simulate(case, "out", resume=True)) == 17


def test_a_blow_up_keeps_the_last_good_state():
    with pytest.raises(BreakdownError, match="last good state"):
        simulate(small({"scheme": "lagged", "time.step": 50, "time.end": 5000}), "out")
    stored, rows = Checkpoint.load(Path("out/checkpoint.npz")), history("out")
    assert stored.step == rows["step"].iloc[-1] > 0
    assert np.isfinite(rows.to_numpy()).all()
    assert stored.snapshot.fields["u"].max() == rows["u_max"].iloc[-1]


@pytest.mark.parametrize("name", ["smooth_2d", "smooth_3d"])
def test_snapshots_for_paraview_have_vtks_node_order(name):
    dimension = load_case(name).domain.dimension
    tiny = {"domain.cells": [2] * dimension, "domain.degree": 2, "time.end": 1 / 64}
    case = load_case(name, tiny | {"output.times": [0, 1 / 64]})
    simulate(case, "out")
    series = [
        entry.get("file") for entry in ElementTree.parse("out/snapshots/series.pvd").iter("DataSet")
    ]
    assert series == ["step_00000000.vtu", "step_00000001.vtu"]
    assert Path("out/snapshots/step_00000001.png").read_bytes().startswith(b"\x89PNG")
    mesh = meshio.read(Path("out/snapshots", series[0]))
    assert mesh.point_data["u"] == pytest.approx(
        case.initial_values("u", mesh.points.T[:dimension])
    )
    nodes = mesh.points[mesh.cells[0].data]
    edges = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)][: 3 * (dimension - 1)]
    for node, (a, b) in enumerate(edges, start=dimension + 1):
        assert nodes[:, node] == pytest.approx((nodes[:, a] + nodes[:, b]) / 2)
