"""The folder of a run: resuming after a kill, damaged files, and what is never overwritten."""

import signal
from pathlib import Path

import pytest
from support import COMMAND, cli, contents, has_rows, history, launch, saved, small, small_dendrite

from dendrite_verify import InputError, OutputError, Simulation, load_case, simulate, verify
from dendrite_verify.solver.runs.checkpoint import Checkpoint


def launch_run(case, rows):
    """Launch a run into the folder `broken`, and wait until it has written so many rows."""
    command = [*COMMAND, "simulate", saved(case), "--out", "broken"]
    return launch(command, lambda: has_rows("broken", rows))


@pytest.mark.parametrize("degree", [1, 2])
def test_a_noisy_adaptive_run_killed_on_one_rank_resumes_on_two(degree):
    noisy = {"model.beta": 0.3, "model.mu": 1, "output.times": [40 * 6.1e-5]}
    case = small_dendrite(220, noisy | {"domain.degree": degree})
    process = launch_run(case, rows=50)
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
    process = launch_run(case, rows=20)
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


def test_a_name_or_a_path_serves_wherever_a_case_does():
    path = Path(saved(small()))
    assert simulate(path).equals(simulate(small()))
    assert simulate(str(path), "out")["u_mass"].iloc[-1] == simulate(small())["u_mass"].iloc[-1]
    assert Simulation(path).case == load_case(small()) == small()
    assert verify("smooth_3d", only="splitting.signs").case == load_case("smooth_3d").to_dict()
    with pytest.raises(InputError, match="Built-in cases: dendrite"):
        simulate("smooth")
    with pytest.raises(InputError, match="not a dict"):
        simulate(small().to_dict())


def test_the_users_case_file_is_untouched_and_what_ran_is_recorded():
    mine = Path(saved(small())).read_bytes()
    changed = small({"model.delta": 0.01})
    simulate(changed, ".")
    assert load_case("case.ran.toml") == changed
    longer = changed.updated({"time.end": 0.5})
    simulate(longer, ".", resume=True)
    assert load_case("case.ran.toml") == longer
    assert Path("case.toml").read_bytes() == mine


def test_a_recorded_case_that_the_user_has_edited_is_not_overwritten():
    simulate(small(), "out")
    edited = "# mine\n" + Path("out/case.toml").read_text().replace("end = 0.25", "end = 0.5")
    Path("out/case.toml").write_text(edited)
    longer = load_case("out/case.toml", {"time.end": 0.375})
    simulate(longer, "out", resume=True)
    assert Path("out/case.toml").read_text() == edited
    assert load_case("out/case.ran.toml") == longer
