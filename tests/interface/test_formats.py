"""Files that an earlier release wrote still open.

The fixtures are never regenerated: a new format gets a new folder.
"""

import gzip
import json
import shutil
from pathlib import Path

import pytest
from support import ROOT, history, python

import dendrite_verify
from dendrite_verify import compare, load_case, load_results, simulate
from dendrite_verify.rendering.writing import write_markdown, write_reports
from dendrite_verify.solver.fem import stepper
from dendrite_verify.theory_checks.runner import catalogue

STORED = ROOT / "tests" / "fixtures" / "format-1"


def test_case_files_open():
    written = load_case(STORED / "run/case.toml")
    template = load_case(STORED / "new.toml")
    assert (written.model.beta, written.domain.finest, written.time.steps) == (0.1, 1 / 32, 30)
    assert (template.model.delta, template.time.step) == (0.05, 1 / 64)
    assert template.output.times == (0.25,)


@pytest.mark.parametrize("old_tolerances", [True, False], ids=["old tolerances", "current ones"])
def test_an_interrupted_run_continues_to_the_end_that_it_had(monkeypatch, old_tolerances):
    """The stored run was solved to tighter tolerances than a simulation has by default.

    With the default ones, each solve is off by up to 3e-4 of the step's change. The changes of the
    remaining steps sum to less than 1/3, so the histories differ by less than 1e-4.
    """
    if old_tolerances:
        monkeypatch.setattr(stepper, "_FOR_ADAPTIVE_P2", stepper._ON_AN_ADAPTIVE_MESH)
    shutil.copytree(STORED / "run", "run")
    finished = simulate(load_case("run/case.toml"), "run", resume=True)
    stored = history(STORED / "run")
    expected = pytest.approx(stored.to_numpy(), abs=1e-6 if old_tolerances else 1e-4)
    assert finished[stored.columns].to_numpy() == expected


@pytest.mark.parametrize("number", [1, 2, 3])
def test_stored_results_lose_nothing_when_read_and_written_again(number):
    stored = STORED.with_name(f"format-{number}")
    write_reports(load_results(stored), ".")
    assert compare(stored, ".").ok
    before = json.loads((stored / "results.json").read_text())
    after = json.loads(Path("results.json").read_text())
    assert before["format"] == number
    for old, new in zip(before["claims"], after["claims"], strict=True):
        # A later format may add keys, to a claim and to each of its steps.
        for old_step, new_step in zip(old.pop("steps", []), new["steps"], strict=True):
            assert {key: new_step[key] for key in old_step} == old_step
        assert {key: new[key] for key in old} == old


def test_the_whole_of_a_released_baseline_opens_and_renders():
    Path("results.json").write_bytes(gzip.decompress((STORED / "baseline.json.gz").read_bytes()))
    old = load_results(".")
    write_markdown(old, Path("out"))
    report = Path("out/report.md").read_text()
    assert len(old.claims) == 52 and all(f"**{r.id}**" in report for r in old.claims)
    assert compare(old, ".").ok


def test_a_claim_written_for_the_first_release_runs_and_renders():
    done = python(r"""
import dendrite_verify as dv

def check(value):
    finding = dv.Finding(summary=f"it is {value}")
    finding.at_most("the value", value, 1, witness="here")
    return finding

dv.register(dv.Claim(
    id="mine.small", statement=r"$c \le 1$.", evidence=lambda scope: 0, check=check,
    control=dv.Control("it is 2", lambda scope: 2), paper="my notes, page 3", method="By eye.",
    hypotheses=(dv.Hypothesis("no noise", lambda case: ""),), rests_on=("splitting.signs",),
    exact=True,
))
result = dv.verify(only=["mine.*", "splitting.signs"], out="out")["mine.small"]
assert (result.verdict, result.control) == ("proved", "caught")
""")
    assert done.returncode == 0, done.stderr
    for name in ("report.html", "report.md", "report.tex"):
        text = Path("out", name).read_text()
        assert "mine.small" in text and "it is 0" in text and "my notes, page 3" in text


def test_the_released_names_remain():
    released = json.loads((STORED / "names.json").read_text())
    assert set(released["claims"]) <= {claim.id for claim in catalogue.select()}
    assert all(getattr(dendrite_verify, name) for name in released["python"])
