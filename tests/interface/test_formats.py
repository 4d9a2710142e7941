"""Files that a release has written. They are never regenerated: a new format gets a new folder."""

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
    written, template = (load_case(STORED / name) for name in ("run/case.toml", "new.toml"))
    assert (written.model.beta, written.domain.finest, written.time.steps) == (0.1, 1 / 32, 30)
    assert (template.model.delta, template.time.step, template.output.times) == (
        0.05,
        1 / 64,
        (0.25,),
    )


@pytest.mark.parametrize("as_then", [True, False], ids=["its tolerances", "today's"])
def test_an_interrupted_run_continues_to_the_end_that_it_had(monkeypatch, as_then):
    """Today's solves leave 3e-4 of a step's change, and the changes left sum to less than 1/3."""
    if as_then:
        monkeypatch.setattr(stepper, "_SIMULATION_TOLERANCES", stepper._ADAPTIVE_TOLERANCES)
    shutil.copytree(STORED / "run", "run")
    finished = simulate(load_case("run/case.toml"), "run", resume=True)
    then = history(STORED / "run")
    expected = pytest.approx(then.to_numpy(), abs=1e-6 if as_then else 1e-4)
    assert finished[then.columns].to_numpy() == expected


@pytest.mark.parametrize("name", ["format-1", "format-2"])
def test_results_open_whole(name):
    stored = STORED.with_name(name)
    write_reports(load_results(stored), ".")
    assert compare(stored, ".").ok
    before, after = (
        json.loads((folder / "results.json").read_text()) for folder in (stored, Path())
    )
    assert before["format"] == int(name[-1])
    for old, new in zip(before["claims"], after["claims"], strict=True):
        assert {key: new[key] for key in old} == old


def test_the_whole_of_a_released_baseline_opens_and_renders():
    Path("results.json").write_bytes(gzip.decompress((STORED / "baseline.json.gz").read_bytes()))
    old = load_results(".")
    write_markdown(old, Path("out"), plots=False)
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
