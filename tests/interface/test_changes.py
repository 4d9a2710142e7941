"""The summary of a comparison: what it leads with, and which numbers it chooses."""

import math
from dataclasses import replace

import pandas as pd
from support import ROOT

from dendrite_verify import Comparison, Finding, Result, Results, compare, load_results
from dendrite_verify.finding import Plot
from dendrite_verify.theory_checks.runner.compared_numbers import quantities_of
from dendrite_verify.theory_checks.runner.meanings import SUBJECTS, subject_of

BASELINE = load_results(ROOT / "reports" / "baseline")


def against_baseline(*changed):
    by_id = {result.id: result for result in changed}
    claims = tuple(by_id.get(result.id, result) for result in BASELINE.claims)
    return compare(BASELINE, replace(BASELINE, claims=claims))


def with_cells(result, table, column, change, rows=slice(None)):
    frame = result.finding.tables[table].copy()
    frame.loc[rows, column] = change(frame.loc[rows, column])
    tables = result.finding.tables | {table: frame}
    return replace(result, finding=replace(result.finding, tables=tables))


def of_conditions(claim_id="mine", **values):
    finding = Finding()
    for name, value in values.items():
        finding.at_most(name, value, 100)
    return Result(id=claim_id, verdict="holds", control="caught", finding=finding)


def compare_claims(old, new):
    return compare(*(Results(claims=tuple(each), case={}, versions={}) for each in (old, new)))


def moves_shown(comparison):
    lines = comparison.summary().splitlines()
    return [line.strip() for line in lines if " rose " in line or " fell " in line]


def test_a_failure_leads_with_its_subject_and_its_reason():
    finding = Finding()
    finding.at_most("relative drift: smooth 2D", 0.01, 1e-10, "step 16")
    failed = replace(
        BASELINE["concentration.conserved"],
        verdict="fails",
        witness=finding.witness,
        finding=finding,
    )
    comparison = against_baseline(
        with_cells(BASELINE["limit.continuum"], "distances", "error", lambda error: 2 * error),
        replace(BASELINE["phase.energy"], verdict="not-applicable", witness="needs δ < 1/15"),
        replace(BASELINE["limit.stable"], verdict="inconclusive", control="missed"),
        failed,
    )
    assert comparison.regressions[:4] == (
        "concentration.conserved: the verdict was holds and is fails",
        "limit.stable: the verdict was holds and is inconclusive",
        "phase.energy: the verdict was holds and is not-applicable",
        "limit.stable: the control was caught and is missed",
    )
    summary = comparison.summary()
    assert summary.splitlines()[:3] == [
        "3 verdicts have changed:",
        "  The conservation of lithium (concentration.conserved) now fails. "
        "Its verdict was “holds”.",
        "    Reason: relative drift: smooth 2D: 0.01, required ≤ 1e-10, step 16",
    ]
    parts = ["“relative drift” is the", "needs δ < 1/15", "negative control", "Cauchy difference"]
    assert sorted(parts, key=summary.index) == parts
    assert str(comparison) == summary


def test_a_number_is_told_in_words():
    rate = with_cells(BASELINE["rate.time"], "errors", "error", lambda e: 1.01 * e, rows=[0])
    assert against_baseline(rate).summary() == (
        "No verdict has changed.\n\nThe numbers that moved:\n"
        "  The error of u in L∞(L²), on the run “smooth 2D” at τ = 1/64, rose by 1.0%, "
        "from 0.001452 to 0.001467 (rate.time)."
    )


def test_one_column_does_not_fill_the_list_and_the_rest_are_counted():
    rate = with_cells(BASELINE["rate.time"], "errors", "error", lambda error: 3 * error)
    energy = with_cells(BASELINE["phase.energy"], "slack", "smooth 2D", lambda s: s / 1.01, [0])
    comparison = against_baseline(rate, energy)
    large, small = moves_shown(comparison)
    assert "rose by a factor of 3," in large
    assert small.startswith("The slack for step 3, on the run “smooth 2D”")
    assert "59 other numbers moved, in 1 claim: rate.time (59)." in comparison.summary()


def test_five_numbers_are_shown_and_an_uncertainty_gives_way():
    claims = [claim for claim in BASELINE.claims if "distances" in claim.finding.tables]
    moved = [with_cells(each, "distances", "error", lambda e: 1.1 * e) for each in claims]
    moved = [with_cells(each, "distances-orders", "±", lambda e: 9 * e) for each in moved]
    shown = moves_shown(against_baseline(*moved))
    assert len({line.rpartition("(")[2] for line in shown}) == len(shown) == 5
    assert all("rose by 10.0%" in line for line in shown)


def test_a_change_under_refinement_gives_way_to_the_numbers_themselves():
    def moved(change, **values):
        return [of_conditions("phase.energy", **{"settles: max‖u‖²": change}, **values)]

    old = moved(1e-4, a=1, b=2, c=3, d=4, e=5)
    new = moved(3e-4, a=1.1, b=2.1, c=3.1, d=4.1, e=5.1)
    comparison = compare_claims(old, new)
    assert len(comparison.regressions) == 6
    assert not any("under refinement" in line for line in moves_shown(comparison))


def test_leaving_round_off_counts_by_where_the_number_arrives():
    old = of_conditions(barely=1e-16, error=0.5, far=1e-16, gone=0.001)
    new = of_conditions(barely=1e-8, error=0.505, far=0.1, gone=0)
    assert moves_shown(compare_claims([old], [new])) == [
        "The condition “far” rose from round-off (1e-16) to 0.1 (mine).",
        "The condition “gone” fell from 0.001 to 0 (mine).",
        "The condition “error” rose by 1.0%, from 0.5 to 0.505 (mine).",
        "The condition “barely” rose from round-off (1e-16) to 1e-08 (mine).",
    ]


def test_numbers_that_leave_round_off_do_not_crowd_out_the_others():
    old = [of_conditions(f"claim-{n}", residual=0) for n in range(6)] + [of_conditions(error=1)]
    new = [of_conditions(f"claim-{n}", residual=1) for n in range(6)] + [of_conditions(error=1.1)]
    assert "“error”" in moves_shown(compare_claims(old, new))[-1]


def test_negative_and_infinite_numbers_get_no_percentage():
    old, new = of_conditions(a=-1, b=1, c=1), of_conditions(a=1, b=math.inf, c=1.0002)
    assert moves_shown(compare_claims([old], [new])) == [
        "The condition “b” rose from 1 to inf (mine).",
        "The condition “a” rose from -1 to 1 (mine).",
        "The condition “c” rose by 0.02%, from 1 to 1.0002 (mine).",
    ]


def test_a_users_table_is_named_as_it_is_even_if_one_of_ours_has_its_name():
    table = pd.DataFrame({"run": "{a}", "h": [0.5, 0.25], "error": [4.0, 1.0]})
    finding = Finding(tables={"errors": table}, plots=[Plot("errors", "h", "error", "run")])
    old = replace(of_conditions(), statement="$c$ stays below 1.", finding=finding)
    new = replace(with_cells(old, "errors", "error", lambda e: e / 2, [1]), verdict="fails")
    comparison = compare_claims([old], [new])
    assert "c stays below 1 (mine) now fails." in comparison.summary()
    assert moves_shown(comparison) == [
        "“error” in row 2 ({a}) of the table “errors” at h = 1/4 fell by a factor of 2, "
        "from 1 to 0.5 (mine)."
    ]


def test_a_row_with_a_new_state_is_not_said_to_be_missing():
    rate = BASELINE["rate.time"]
    relabelled = with_cells(rate, "errors-orders", "ladder", lambda _: "not asymptotic", [0])
    summary = against_baseline(relabelled).summary()
    assert "the text of some table rows has changed" in summary and "no longer" not in summary
    emptied = with_cells(rate, "errors", "error", lambda _: math.nan, [0])
    assert "rate.time no longer reports the error of u" in against_baseline(emptied).summary()


def test_many_claims_with_one_change_share_a_line():
    one = replace(BASELINE, claims=BASELINE.claims[:1])
    others = len(BASELINE.claims) - 1
    vanished = compare(BASELINE, one).summary().splitlines()
    assert len(vanished) == 4 and f"Each of {others} claims" in vanished[-1]
    assert compare(one, BASELINE).summary().endswith(f" and {others - 6} more.")


def test_a_comparison_made_of_lines_still_has_a_summary():
    comparison = Comparison(("a: the claim has vanished",), ("b: a new claim, holds",))
    assert str(comparison) == "a: the claim has vanished\nnote: b: a new claim, holds"
    assert compare(BASELINE, BASELINE) == Comparison((), ())


def test_each_of_our_claims_and_numbers_has_words():
    for result in BASELINE.claims:
        assert result.id in SUBJECTS or subject_of(result).startswith(("the proof", "an erratum"))
        for quantity in quantities_of(result).values():
            is_yes_or_no = quantity.family[-1].startswith(("claimed", "converged", "divides"))
            assert is_yes_or_no or "of the table “" not in quantity.words
