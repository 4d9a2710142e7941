"""A user's own claims: registered again, and with tables of any name."""

import re
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import dendrite_verify as dv
from dendrite_verify.finding import Plot
from dendrite_verify.theory_checks.runner import catalogue


@pytest.fixture(autouse=True)
def forget_registered_claims():
    yield
    catalogue._users_claims.clear()


def register(claim_id="mine", limit=1, tables=(), plots=(), rests_on=()):
    """A claim that 0.5 ≤ limit. Each of its tables holds its own position in the list."""

    def check(value):
        finding = dv.Finding(plots=list(plots))
        finding.at_most("the value", value, limit)
        for number, name in enumerate(tables):
            finding.tables[name] = pd.DataFrame({"run": "a", "x": [1, 2], "y": number})
        return finding

    control = dv.Control("it is 2", lambda scope: 2)
    dv.register(
        dv.Claim(
            id=claim_id,
            statement="It is small.",
            evidence=lambda scope: 0.5,
            check=check,
            control=control,
            rests_on=rests_on,
        )
    )


def test_a_claim_that_is_registered_again_replaces_the_first():
    register(limit=1)
    assert dv.verify(only="mine")["mine"].verdict == "holds"
    register(limit=0.25)
    assert [result.verdict for result in dv.verify(only="mine").claims] == ["fails"]


def test_a_claim_of_the_suite_is_not_replaced():
    with pytest.raises(dv.InputError, match=r"already a claim splitting.signs in the suite"):
        register("splitting.signs")
    assert dv.verify(only="splitting.signs")["splitting.signs"].verdict == "proved"


@pytest.mark.parametrize("foundation", ["mine.a", "mine.c"])
def test_registering_again_cannot_make_a_claim_rest_on_itself(foundation):
    register("mine.a")
    register("mine.b", rests_on=("mine.a", "phase.energy"))
    register("mine.c", rests_on=("mine.b",))
    with pytest.raises(dv.InputError, match=r"mine.a would rest on itself"):
        register("mine.a", limit=0, rests_on=(foundation,))
    assert dv.verify(only="mine.*", out="out").ok


def test_registering_again_may_make_a_claim_rest_on_a_later_one():
    register("mine.a")
    register("mine.b")
    register("mine.a", rests_on=("mine.b",))
    assert dv.verify(only="mine.*", out="out").ok


NAMES = [
    *("τ", "δ", "Δ", "tau", "a b", "a-b", "A B", "a/b", "a-b-2", "../../outside", "", " ", "."),
    *("误差", "能量", "é", "e", "x" * 300, "x" * 301, "$L^2$ & 50% #1", "a_b", "two\nlines", 7),
]


def test_each_table_and_each_plot_has_a_file_of_its_own():
    plotted = ["τ", "δ", "τ"]
    register(tables=NAMES, plots=[Plot(name, "x", "y", "run", kind="linear") for name in plotted])
    results = dv.verify(only="mine", out="out")
    files = list(Path("out/tables").iterdir())
    assert sorted(pd.read_csv(path)["y"][0] for path in files) == list(range(len(NAMES)))
    # Some file systems take A and a for the same letter.
    assert len({path.name.lower() for path in files}) == len(NAMES)
    assert pd.read_csv("out/tables/mine.delta.csv")["y"][0] == NAMES.index("δ")
    assert len(list(Path("out/figures").iterdir())) == len(plotted)

    named = re.findall(r"(?:tables|figures)/[\w.-]+\w", Path("out/report.md").read_text())
    assert len(set(named)) == len(NAMES) + len(plotted)
    assert all(Path("out", name).exists() for name in named)
    assert list(dv.load_results("out")["mine"].finding.tables) == list(map(str, NAMES))
    assert dv.compare("out", results).ok
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    compiled = subprocess.run(command, cwd="out", capture_output=True, errors="replace")
    assert compiled.returncode == 0, compiled.stdout[-2000:]


def test_two_claims_do_not_share_a_file():
    register("mine", tables=["a.b"])
    register("mine.a", tables=["b"])
    dv.verify(only="mine*", out="out")
    assert len(list(Path("out/tables").iterdir())) == 2
