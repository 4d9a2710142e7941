"""The folders of `verify`, `study` and `search`: locked, all old or all new, and only ours."""

import errno
import itertools
import json
import os
import re
import shutil
import signal
import sys
import tempfile
from pathlib import Path

import pytest
from support import FIXTURES, ROOT, cli, contents, python, run

from dendrite_verify import InputError, OutputError, api, load_results, study, verify
from dendrite_verify.cli import main
from dendrite_verify.output import manifest
from dendrite_verify.output.folder import claimed
from dendrite_verify.output.recognition import recognised_files
from dendrite_verify.solver.system.files import locked, write_text
from dendrite_verify.theory_checks.runner.verification import check_claims

QUICK = ["verify", "--only", "splitting.consistent"]
TINY = {"domain.cells": [2, 2], "time.end": 1 / 16}
TINY_STUDY = ["study", "time", "smooth_2d", "--workers=1", "--set=domain.cells=[2,2]"]
OLD = {"report.md": "old", "same.txt": "same", "tables/old.csv": "old", "figures/old.png": "old"}
NEW = {"report.md": "new", "same.txt": "same", "tables/new.csv": "new", "certificates/a": "new"}


def publish(files, out="out"):
    def write(new):
        for name, text in files.items():
            write_text(new / name, text)

    with claimed(Path(out)) as folder:
        folder.replace_output(write)


def tree(folder):
    """Every file and subfolder, hidden ones too."""
    return sorted(path.relative_to(folder).as_posix() for path in Path(folder).rglob("*"))


def texts(folder):
    names = set(manifest.files_under(Path(folder))) - {manifest.FILE}
    return {name: Path(folder, name).read_text() for name in names if ".partial" not in name}


@pytest.mark.parametrize(
    ("baseline", "out"),
    [("b", "b"), ("b/results.json", "b/"), ("b", "link"), ("link", "new/../b"), ("linked", "b")],
)
def test_the_baseline_is_never_replaced_by_what_is_compared_with_it(baseline, out, capsys):
    verify(only="splitting.consistent", out="b")
    Path("link").symlink_to("b")
    Path("linked").mkdir()
    Path("linked/results.json").symlink_to("../b/results.json")
    before = contents("b")
    assert main([*QUICK, "--baseline", baseline, "--out", out]) == 2
    assert "would replace the baseline" in capsys.readouterr().err
    assert contents("b") == before


@pytest.mark.parametrize(
    "name", ["report.tex", "report.md", "report.html", "results.json", "junit.xml", "certificates"]
)
@pytest.mark.parametrize("after_a_report", [False, True], ids=["new folder", "over a report"])
def test_a_file_of_the_users_is_never_replaced(name, after_a_report, capsys):
    if after_a_report:
        verify(only="splitting.consistent", out="p")
        shutil.rmtree("p/certificates")
    write_text(Path("p", name), "My own work")
    before = contents("p")
    assert main([*QUICK, "--out", "p"]) == 2
    assert f"would replace p/{name}, which dendrite-verify did not write" in capsys.readouterr().err
    assert contents("p") == before


def test_a_file_of_ours_that_the_user_has_edited_is_theirs():
    publish(OLD)
    for name in ("report.md", "tables/old.csv"):
        Path("out", name).write_text("old, with my notes")
    with pytest.raises(InputError, match=r"replace out/report.md, which"):
        publish(NEW)
    Path("out/report.md").unlink()
    publish(NEW)
    assert texts("out") == NEW | {"tables/old.csv": "old, with my notes"}


def test_a_link_is_not_ours_even_if_it_leads_nowhere():
    Path("out").mkdir()
    Path("out/report.md").symlink_to("absent.md")
    with pytest.raises(InputError, match=r"replace out/report.md"):
        publish(NEW)


def test_a_main_file_in_the_way_is_refused_before_the_work():
    write_text(Path("out/report.md"), "# My notes")
    # A refusal after the work would go on to say where its output is.
    with pytest.raises(InputError, match=r"replace out/report.md.* in the way\.$"):
        study("time", "smooth_2d", changes=TINY, out="out", workers=1)
    assert tree("out") == ["report.md"]


def test_work_that_is_refused_at_its_end_is_kept_elsewhere():
    write_text(Path("out/tables/errors.csv"), "my measurements")
    with pytest.raises(InputError, match=r"replace out/tables/errors.csv") as refusal:
        study("time", "smooth_2d", changes=TINY, out="out", workers=1)
    assert tree("out") == ["tables", "tables/errors.csv"]
    assert Path("out/tables/errors.csv").read_text() == "my measurements"
    rescued = re.search(r"output is in (\S+)\.$", str(refusal.value))[1]
    assert Path(rescued, "report.md").read_text().startswith("# Study time")
    shutil.rmtree(rescued)


def test_results_that_were_cut_short_are_mended_by_a_new_run():
    verify(only="splitting.consistent", out="out")
    os.truncate("out/results.json", 200)
    verify(only="splitting.consistent", out="out")
    assert load_results("out").ok


def test_a_folder_holds_only_the_last_output_and_what_is_not_ours():
    kept = {"tables/notes.csv": "mine", "runs/a/history.csv": "step"}
    for folder, (name, text) in itertools.product(("out", "fresh"), kept.items()):
        write_text(Path(folder, name), text)
    verify(only=["anisotropy.sylvester", "splitting.signs"], out="out")
    study("limit", "smooth_2d", changes=TINY, out="out", workers=1)
    for folder in ("out", "fresh"):
        study("time", "smooth_2d", changes=TINY, out=folder, workers=1)
    assert tree("out") == tree("fresh")
    assert {name: Path("out", name).read_text() for name in kept} == kept


@pytest.mark.parametrize("command", [QUICK, TINY_STUDY, ["search"]], ids=lambda words: words[0])
def test_a_folder_in_use_is_refused(command, capsys):
    with locked(Path("out")):
        assert main([*command, "--out", "out"]) == 2
    assert capsys.readouterr().err == "error: another run is writing to out\n"
    assert tree("out") == []


def test_the_lock_is_held_during_the_work(monkeypatch):
    def second_run(*arguments):
        with pytest.raises(InputError, match="another run is writing to out"):
            study("planar", out="out")
        return check_claims(*arguments)

    monkeypatch.setattr(api, "check_claims", second_run)
    assert verify(only="splitting.consistent", out="out").ok


def test_several_ranks_are_refused_with_one_message():
    with claimed(Path("out")):
        done = cli(*QUICK, "--out", "out", ranks=2)
    assert done.returncode == 2
    assert done.stderr.count("another run is writing to out") == 1


def test_a_full_disk_leaves_the_old_report_whole():
    verify(only="splitting.signs", out="out")
    before, names = contents("out"), tree("out")
    # results.json and the certificates fit under this limit on a file's size, and the report not.
    source = """
import resource, signal
import dendrite_verify as dv
dv.verify(only="splitting.consistent")
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000))
dv.verify(only="splitting.consistent", out="out")
"""
    message = python(source).stderr.splitlines()[-1]
    assert re.search(r"OutputError: cannot write out/report\.\w+: File too large. What", message)
    assert (contents("out"), tree("out")) == (before, names)


@pytest.mark.parametrize(
    ("error", "raised"),
    [(OSError(errno.ENOSPC, "No space"), OutputError), (KeyboardInterrupt(), KeyboardInterrupt)],
    ids=["error", "interrupt"],
)
def test_a_failure_of_any_one_move_leaves_all_the_old_files(error, raised, monkeypatch):
    publish(OLD)
    before, names, replace = contents("out"), tree("out"), Path.replace
    for failing_move in itertools.count():
        moves = itertools.count()

        def failing(self, target, moves=moves, failing_move=failing_move):
            if next(moves) == failing_move:
                raise error
            return replace(self, target)

        monkeypatch.setattr(Path, "replace", failing)
        try:
            publish(NEW)
            break
        except raised:
            assert (contents("out"), tree("out")) == (before, names)
    assert failing_move > len(OLD) + len(NEW)
    assert texts("out") == NEW and "figures" not in tree("out")


def test_after_a_kill_at_any_move_old_and_new_never_mix_and_the_next_run_tidies_up():
    source = f"""
import itertools, os, shutil, signal, sys
from pathlib import Path
sys.path.insert(0, {str(Path(__file__).parent)!r})
sys.path.insert(0, {str(ROOT / "tests")!r})
from test_output_folders import NEW, OLD, publish
for fatal_move in itertools.count():
    publish(OLD, f"out-{{fatal_move}}")
    if os.fork() == 0:
        moves, replace = itertools.count(), Path.replace
        def fatal(self, target):
            if next(moves) == fatal_move:
                os.kill(os.getpid(), signal.SIGKILL)
            return replace(self, target)
        Path.replace = fatal
        publish(NEW, f"out-{{fatal_move}}")
        os._exit(0)
    if os.wait()[1] == 0:
        shutil.rmtree(f"out-{{fatal_move}}")
        break
"""
    done = run([sys.executable, "-c", source])
    assert done.returncode == 0, done.stderr
    folders = list(Path().glob("out-*"))
    assert len(folders) > len(OLD) + len(NEW)
    publish(OLD, "untouched")
    for folder in folders:
        assert not {"old", "new"} <= set(texts(folder).values())
        with claimed(folder):
            assert (texts(folder), tree(folder)) == (OLD, tree("untouched"))


def test_ctrl_c_during_the_moves_lets_them_finish(monkeypatch):
    publish(OLD)
    replace = Path.replace

    def interrupted(self, target):
        if self == Path("out/report.md"):
            signal.raise_signal(signal.SIGINT)
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        publish(NEW)
    assert texts("out") == NEW and not Path("out/.partial-output").exists()


def unpack_folders_of(release):
    """The folders verify/ and study/, as that release wrote them."""
    shutil.unpack_archive(FIXTURES / release / "output-folders.tar.xz")


@pytest.mark.parametrize("release", ["format-1", "format-2"])
@pytest.mark.parametrize("command", ["verify", "study"])
def test_a_folder_of_an_earlier_release_is_ours(release, command):
    unpack_folders_of(release)
    for folder in (command, "fresh"):
        write_text(Path(folder, "tables/notes.csv"), "mine")
        write_text(Path(folder, "figures/photo.png"), "mine")
        write_text(Path(folder, "figures/convergence.png"), "mine")
    with Path(command, "report.md").open("a") as report:
        report.write("![Mine](figures/photo.png), from tables/notes.csv")
    write_text(Path(command, "tables/.partial-errors.csv"), "left by a kill")
    for folder in (command, "fresh"):
        verify(only="splitting.signs", out=folder)
    assert tree(command) == tree("fresh")


def test_such_a_folder_is_ours_even_without_its_results():
    unpack_folders_of("format-2")
    Path("verify/results.json").unlink()
    assert recognised_files(Path("verify")) == set(manifest.files_under(Path("verify")))


def test_what_an_earlier_study_left_in_such_a_folder_is_ours_too():
    unpack_folders_of("format-2")
    write_text(Path("study/tables/richardson.csv"), "run,quantity,finest,order,extrapolated,GCI")
    write_text(Path("study/tables/steps.csv"), "my,own")
    verify(only="splitting.signs", out="study")
    assert tree("study/tables") == ["steps.csv"]


def test_a_subfolder_may_be_a_link_to_another_file_system():
    with tempfile.TemporaryDirectory(dir="/dev/shm") as elsewhere:
        Path("out").mkdir()
        Path("out/tables").symlink_to(elsewhere)
        publish(OLD)
        publish(NEW)
        assert texts(elsewhere) == {"new.csv": "new"}


def test_the_users_paper_in_a_folder_of_an_earlier_release_is_not():
    unpack_folders_of("format-2")
    Path("verify/report.tex").write_text(r"\documentclass{article}")
    with pytest.raises(InputError, match=r"replace verify/report.tex, which"):
        verify(only="splitting.signs", out="verify")


def test_a_copy_without_the_manifest_is_recognised_and_so_is_each_published_report():
    verify(only="anisotropy.sylvester", out="out")
    published = [path.parent for path in ROOT.glob("reports/*/tables")]
    for folder in [Path("out"), *(each for each in published if each.name != "latest")]:
        files = {name for name in manifest.files_under(folder) if not name.startswith("runs/")}
        assert recognised_files(folder) == files - {manifest.FILE}


def test_a_manifest_cannot_reach_outside_its_folder():
    publish({"mine.txt": "same"}, "beside")
    publish(OLD)
    stored = json.loads(Path("out", manifest.FILE).read_text())
    for name in ("../beside/mine.txt", str(Path("beside/mine.txt").resolve())):
        stored["files"][name] = stored["files"]["same.txt"]
    Path("out", manifest.FILE).write_text(json.dumps(stored))
    publish(NEW)
    assert Path("beside/mine.txt").exists()


@pytest.mark.parametrize(
    ("text", "message"), [("{", "is damaged"), ('{"format": 2, "files": {}}', "has format 2")]
)
def test_a_manifest_that_cannot_be_read_is_named(text, message):
    write_text(Path("out", manifest.FILE), text)
    with pytest.raises(InputError, match=f"{manifest.FILE} {message}"):
        publish(NEW)


def test_a_counterexample_outlasts_later_outputs_and_replaces_nothing():
    with claimed(Path("out")) as folder:
        first = folder.add_file("found.toml", "a case")
        assert folder.add_file("found.toml", "a case") == first
        first.write_text("a case, edited")
        assert folder.add_file("found.toml", "a case") == Path("out/found-2.toml")
    publish(OLD)
    publish(NEW)
    assert texts("out") == NEW | {"found.toml": "a case, edited", "found-2.toml": "a case"}
