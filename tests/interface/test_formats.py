"""Files that a release has written. They are never regenerated: a new format gets a new folder."""

import json
import shutil
from pathlib import Path

import pytest
from support import ROOT, history

import dendrite_verify
from dendrite_verify import compare, load_case, load_results, simulate
from dendrite_verify.rendering.writing import write_reports
from dendrite_verify.theory_checks.engine import catalogue

STORED = ROOT / "tests" / "fixtures" / "format-1"


def test_case_files_open():
    written, template = (load_case(STORED / name) for name in ("run/case.toml", "new.toml"))
    assert (written.model.beta, written.domain.finest, written.time.steps) == (0.1, 1 / 32, 30)
    assert (template.model.delta, template.time.step, template.output.times) == (
        0.05,
        1 / 64,
        (0.25,),
    )


def test_an_interrupted_run_continues_to_the_end_that_it_had():
    shutil.copytree(STORED / "run", "run")
    finished = simulate(load_case("run/case.toml"), "run", resume=True)
    then = history(STORED / "run")
    assert finished[then.columns].to_numpy() == pytest.approx(then.to_numpy(), abs=1e-6)


def test_results_open_whole():
    write_reports(load_results(STORED), ".")
    assert compare(STORED, ".").ok
    before, after = (
        json.loads((folder / "results.json").read_text()) for folder in (STORED, Path())
    )
    assert after["claims"] == before["claims"]


def test_the_released_names_remain():
    released = json.loads((STORED / "names.json").read_text())
    assert set(released["claims"]) <= {claim.id for claim in catalogue.select()}
    assert all(getattr(dendrite_verify, name) for name in released["python"])
