"""A user's own claims: registered again, and with tables of any name."""

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from support import compile_latex, needs_latex

import dendrite_verify as dv
from dendrite_verify.finding import Plot
from dendrite_verify.theory_checks.runner import catalogue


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
PLOTS = [Plot(name, "x", "y", "run", kind="linear") for name in ("τ", "δ", "τ")]


def test_each_table_and_each_plot_has_a_file_of_its_own():
    register(tables=NAMES, plots=PLOTS)
    results = dv.verify(only="mine", out="out")
    files = list(Path("out/tables").iterdir())
    assert sorted(pd.read_csv(path)["y"][0] for path in files) == list(range(len(NAMES)))
    # Some file systems take A and a for the same letter.
    assert len({path.name.lower() for path in files}) == len(NAMES)
    assert pd.read_csv("out/tables/mine.delta.csv")["y"][0] == NAMES.index("δ")
    assert len(list(Path("out/figures").iterdir())) == len(PLOTS)

    named = re.findall(r"(?:tables|figures)/[\w.-]+\w", Path("out/report.md").read_text())
    assert len(set(named)) == len(NAMES) + len(PLOTS)
    assert all(Path("out", name).exists() for name in named)
    assert list(dv.load_results("out")["mine"].finding.tables) == list(map(str, NAMES))
    assert dv.compare("out", results).ok


@needs_latex
def test_a_report_with_such_names_compiles():
    register(tables=NAMES, plots=PLOTS)
    dv.verify(only="mine", out="out")
    compile_latex("out")


def test_two_claims_do_not_share_a_file():
    register("mine", tables=["a.b"])
    register("mine.a", tables=["b"])
    dv.verify(only="mine*", out="out")
    assert len(list(Path("out/tables").iterdir())) == 2


ERRORS = pd.DataFrame({"h": [0.5, 0.25], "run": "a", "error": [4.0, 1.0]})
# Each table, and the first two lines of its CSV file.
TABLES = {
    "an index": (ERRORS.set_index("h"), ["h,run,error", "0.5,a,4.0"]),
    "filtered rows": (ERRORS[ERRORS["h"] < 0.5], ["h,run,error", "0.25,a,1.0"]),
    "a Series": (ERRORS[["h", "error"]].max(), ["row,value", "h,0.5"]),
    "two levels": (ERRORS.groupby("run").agg({"h": ["max"]}), ['run,"h, max"', "a,0.5"]),
    "the same name": (pd.DataFrame([[1, 2]], columns=["e", "e"]), ["e,e (2)", "1,2"]),
    "a dictionary": ({"steps": 3}, ["row,value", "steps,3"]),
    "a list": ([[1, 2]], ["0,1", "1,2"]),
    "a formula": (pd.DataFrame({r"$\tau_7$": [1]}), [r"$\tau_7$", "1"]),
}


def verified_with(table, out=None):
    finding = dv.Finding(tables={"t": table})
    finding.require("it is so", True)
    claim = dv.Claim(
        id="mine",
        statement="It is so.",
        evidence=lambda scope: finding,
        check=lambda evidence: evidence,
        control=dv.Control("nothing is found", lambda scope: dv.Finding()),
    )
    dv.register(claim)
    return dv.verify(only="mine", out=out)


@pytest.mark.parametrize(("table", "lines"), TABLES.values(), ids=TABLES)
def test_a_table_keeps_all_its_labels_and_numbers(table, lines):
    results = verified_with(table, out="out")
    assert Path("out/tables/mine.t.csv").read_text().splitlines()[:2] == lines
    assert results["mine"].finding.tables["t"] is table
    assert dv.compare("out", results).ok
    assert r"$\tau_7$" not in Path("out/report.html").read_text()


def test_a_comparison_sees_the_index_and_each_of_two_columns_with_one_name():
    def table(h, first):
        return pd.DataFrame([[first, 2]], columns=["e", "e"], index=pd.Index([h], name="h"))

    before = verified_with(table(0.5, 1))
    for moved in (table(0.25, 1), table(0.5, 1000)):
        assert not dv.compare(before, verified_with(moved)).ok


def test_one_string_is_one_remark_or_one_foundation():
    claim = replace(catalogue.select(["phase.energy"])[0], remarks="Mine.", rests_on="step.unique")
    assert (claim.remarks, claim.rests_on) == (("Mine.",), ("step.unique",))


@pytest.mark.parametrize("statement", ["$\tau > 0$", "$\nabla u$", "$\frac12$", "$\beta$"])
def test_latex_in_a_string_that_is_not_raw_is_warned_of(statement):
    with pytest.warns(UserWarning, match="raw string"):
        replace(catalogue.select(["phase.energy"])[0], statement=statement)
