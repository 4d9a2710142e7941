"""The command line, used as a user does: its output, its files and its exit status."""

import re
import shutil
from pathlib import Path

import pytest
from support import ROOT, cli, python

from dendrite_verify import load_case, load_results, simulate
from dendrite_verify.cli import main
from dendrite_verify.studies import summaries
from dendrite_verify.studies.analysis.study import Study, load
from dendrite_verify.theory_checks.runner import catalogue


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["simulate", "smooth_2d", "--out", "o", "--set", "model.a0=-1"], "model.a0"),
        (["verify", "absent.toml"], "absent.toml: no such file"),
        (["verify", "."], "cannot be read"),
        (["verify", "--only", "phase.enrgy"], "Did you mean phase.energy"),
        (["verify", "--only", "Lemma 3.11"], "Did you mean Lemma 3.1"),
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


def test_commands_that_solve_nothing_never_import_firedrake():
    source = """
import sys
from dendrite_verify.cli import main
commands = ["list"], ["new"], ["simulate", "x", "--out", "o"], ["verify", "--only", "splitting.*"]
print([main(command) for command in commands], "firedrake" in sys.modules, "mpi4py" in sys.modules)
"""
    assert python(source).stdout.endswith("[0, 0, 2, 0] False False\n")


def test_the_list_loads_neither_z3_nor_matplotlib():
    source = """
import sys
from dendrite_verify.cli import main
print(main(["list"]), sorted({"z3", "matplotlib"} & {*sys.modules}))
"""
    assert python(source).stdout.endswith("0 []\n")


def test_a_failed_claim_exits_with_1_and_shows_its_witness():
    source = """
from dendrite_verify.solver.model import forms
forms.Fields.du = property(lambda fields: 1.001 * (fields.u - fields.u_old) / fields.tau)
from dendrite_verify.cli import main
raise SystemExit(main(["verify", "smooth_2d", "--only", "step.unique", "--workers", "1"]))
"""
    done = python(source)
    assert done.returncode == 1, done.stderr
    assert re.search(r"fails .* relative residual: u: .* step \d+", done.stdout)
    assert load_results("reports/latest")["step.unique"].verdict == "fails"


def test_only_the_chosen_claims_are_compared_with_the_baseline(capsys):
    shutil.copytree(ROOT / "reports" / "baseline", "old")
    command = ["verify", "--only", "splitting.*", "--baseline", "old"]
    assert main(command) == 0
    assert main(["compare", "old", "reports/latest"]) == 1
    assert re.search(r"anisotropy.hessian.*: the claim has vanished", capsys.readouterr().out)
    # A claim of the baseline that matches --only, and that no longer exists, is still reported.
    stored = Path("old/results.json")
    renamed = stored.read_text().replace('"id": "splitting.signs"', '"id": "splitting.gone"')
    stored.write_text(renamed)
    assert main(command) == 1
    vanished = re.findall(r"([\w.]+)\)?: the claim has vanished", capsys.readouterr().out)
    assert vanished == ["splitting.gone"]


@pytest.mark.parametrize(
    ("pattern", "chosen"),
    [
        ("Lemma 3.6", {"proof.lemma-3-6", "phase.energy"}),
        ("lemma  3.10", {"proof.lemma-3-10", "concentration.energy"}),
        ("3.6", {"proof.lemma-3-6", "phase.energy"}),
        ("(3.22)", {"erratum.bounded-potential"}),
        ("Remark 2.[27]", {"constitutive.cut-offs", "anisotropy.elliptic", "erratum.matrix-norm"}),
        ("se*", {"search.counterexample"}),
    ],
)
def test_claims_are_chosen_by_printed_number(pattern, chosen):
    assert {claim.id for claim in catalogue.select([pattern])} == chosen


def test_the_list_has_the_printed_numbers(capsys):
    assert main(["list"]) == 0
    assert re.search(r"proof.lemma-3-6 +proof +Lemma 3.6", capsys.readouterr().out)


def test_a_withdrawn_erratum_can_be_chosen_and_is_not_counted(capsys):
    assert main(["verify", "--only", "erratum.previous-step", "erratum.swapped-splitting"]) == 0
    output = capsys.readouterr().out
    assert re.search(r"erratum.previous-step +withdrawn .* assumptions \(3.6\)", output)
    assert "statements: 1 erratum.\nReport: " in output


def test_the_opening_pages_are_added_to_the_summary_of_a_github_job(monkeypatch):
    Path("summary.md").write_text("an earlier step\n")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "summary.md")
    assert main(["verify", "--only", "proof.theorem-2-8"]) == 0
    earlier, opening = Path("summary.md").read_text().split("\n\n", 1)
    assert earlier == "an earlier step" and "as it should read" in opening
    assert Path("reports/latest/report.md").read_text().startswith(opening)
    assert "Theorem 2.8 is not established here" in opening


def test_new_writes_a_case_file_and_never_overwrites_one():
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
