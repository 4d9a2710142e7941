"""Continuous integration keeps a finished build of Firedrake, and knows when it is out of date."""

import re

from support import ROOT

WORKFLOW = ".github/workflows/ci.yml"
BUILD_SCRIPT = "setup/firedrake.sh"


def without_comments(name):
    return re.sub(r"(?m)^ *#.*\n", "", (ROOT / name).read_text(encoding="utf-8"))


STEPS = re.split(r"(?m)^ +- ", without_comments(WORKFLOW).partition("steps:")[2])


def step_with(text):
    (step,) = (step for step in STEPS if text in step)
    return step


def setting(step, name):
    return re.search(rf"(?m)^ *{name}: (.*)", step).group(1)


def files_read_by(script):
    """The script, each file of setup/ that it names, and those that these name in turn."""
    files = [script]
    for name in files:
        text = without_comments(name)
        for path in (ROOT / "setup").iterdir():
            if path.is_file() and path.name in text and f"setup/{path.name}" not in files:
                files.append(f"setup/{path.name}")
    return set(files)


def test_the_key_covers_every_file_that_shapes_the_build():
    patterns = re.findall(r"'([^']+)'", setting(step_with("actions/cache/restore@"), "key"))
    hashed = {str(path.relative_to(ROOT)) for pattern in patterns for path in ROOT.glob(pattern)}
    read = files_read_by(BUILD_SCRIPT)
    assert {"setup/common.sh", "setup/firedrake-pins.txt", "setup/debian-packages.txt"} < read
    # The workflow chooses the container, and with it the compilers and the Python.
    assert read | {WORKFLOW} <= hashed


def test_the_build_is_saved_as_soon_as_it_is_complete_and_before_the_checks():
    texts = "actions/cache/restore@", BUILD_SCRIPT + "\n", "actions/cache/save@", ".ci/run"
    restore, build, save, checks = (STEPS.index(step_with(text)) for text in texts)
    assert restore < build and save == build + 1 and save < checks


def test_a_build_that_failed_is_not_saved():
    assert step_with(BUILD_SCRIPT + "\n").strip() == f"run: bash {BUILD_SCRIPT}"
    # Unless its condition calls one of these, a step runs only if all before it have succeeded.
    condition = setting(step_with("actions/cache/save@"), "if")
    assert not re.search(r"always|failure|cancelled|success", condition)


def test_the_build_is_saved_where_the_next_run_looks_for_it():
    restore, save = step_with("actions/cache/restore@"), step_with("actions/cache/save@")
    assert setting(save, "path") == setting(restore, "path")
    assert f"steps.{setting(restore, 'id')}.outputs.cache-primary-key" in setting(save, "key")
