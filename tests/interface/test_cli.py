import re
from pathlib import Path

import pytest
from support import ROOT, cli, python

from dendrite_verify import load_case, load_results, simulate
from dendrite_verify.cli import main
from dendrite_verify.studies import summaries
from dendrite_verify.studies.instruments.study import Study, load


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["simulate", "smooth_2d", "--out", "o", "--set", "model.a0=-1"], "model.a0"),
        (["verify", "absent.toml"], "absent.toml: no such file"),
        (["verify", "."], "cannot be read"),
        (["verify", "--only", "phase.enrgy"], "Did you mean phase.energy"),
        (["verify", "--only", "splitting.*", "--baseline", "absent"], "absent"),
        (["study", "planar", "--set", "model.a0=1"], "fixed cases"),
        (["compare", "a", "b"], "cannot read"),
    ],
)
def test_bad_input_exits_with_2(arguments, cause, capsys):
    assert main(arguments) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("command", [["verify"], ["simulate", "smooth_2d"], ["study", "planar"]])
def test_an_unwritable_folder_is_reported_before_the_work(command, capsys):
    Path("file").write_text("kept")
    assert main([*command, "--out", "file/out"]) == 1
    assert "cannot write file/out" in capsys.readouterr().err


def test_light_commands_never_import_firedrake():
    source = """
import sys
from dendrite_verify.cli import main
commands = ["list"], ["new"], ["simulate", "x", "--out", "o"], ["verify", "--only", "splitting.*"]
print([main(command) for command in commands], "firedrake" in sys.modules, "mpi4py" in sys.modules)
"""
    assert python(source).stdout.endswith("[0, 0, 2, 0] False False\n")


def test_a_failed_claim_exits_with_1_and_shows_its_witness():
    source = """
from dendrite_verify.solver.fem import forms
forms._rate = lambda new, old, k: 1.001 * (new - old) / k.tau
from dendrite_verify.cli import main
raise SystemExit(main(["verify", "smooth_2d", "--only", "step.unique", "--workers", "1"]))
"""
    done = python(source)
    assert done.returncode == 1, done.stderr
    assert re.search(r"fails .* relative residual: u: .* step \d+", done.stdout)
    assert load_results("reports/latest")["step.unique"].verdict == "fails"


def test_a_regression_exits_with_1(capsys):
    baseline = str(ROOT / "reports" / "baseline")
    assert main(["verify", "--only", "splitting.*", "--baseline", baseline]) == 1
    assert "phase.energy: the claim has vanished" in capsys.readouterr().out
    assert main(["compare", "reports/latest", baseline]) == 0


def test_new_writes_a_case_once():
    assert main(["new", "mine.toml"]) == 0
    assert load_case("mine.toml").model == load_case("smooth_2d").model
    assert main(["new", "mine.toml"]) == 2


def test_the_help_lists_every_study():
    listed = "".join(cli("study", "--help").stdout.split())
    assert "pfhub7" in listed
    for name, summary in summaries().items():
        assert name in listed and summary and isinstance(load(name), Study)


def test_the_search_finds_nothing_within_the_hypotheses(capsys):
    assert main(["search", "--examples", "10", "--seed", "7"]) == 0
    assert "among 10 drawn cases" in capsys.readouterr().out


def test_the_search_shrinks_a_failure_to_a_case_file_that_reproduces_it():
    assert main(["search", "--set", "domain.mass=consistent", "--out", "found"]) == 1
    (path,) = Path("found").glob("*.toml")
    case = load_case(path)
    assert case.domain.unknowns <= 12 and case.time.steps == 1
    rows = simulate(case)
    assert rows["u_min"].min() < -1e-10 or rows["u_max"].max() > 1 + 1e-10
