"""The committed report of PFHub benchmark 7a follows from its committed errors."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT

from dendrite_verify.studies import pfhub7
from dendrite_verify.studies.analysis.refinement import SequenceResults

REPORT = ROOT / "reports" / "pfhub7"


def stored_table(name, code):
    table = pd.read_csv(REPORT / "tables" / f"{name}.csv")
    return table[table["code"] == code]


def stored_errors(sequence, name, code):
    table = stored_table(name, code)
    assert sequence.sizes == pytest.approx(table[sequence.direction.size_symbol].to_numpy())
    return SequenceResults(sequence, list(table["error"]))


def stored_results():
    linear, quadratic, in_time = pfhub7.sequences()
    return pfhub7.BenchmarkResults(
        linear=stored_errors(linear, "space", "ours, P1"),
        quadratic=stored_errors(quadratic, "space", "ours, P2"),
        in_time=stored_errors(in_time, "time", "ours, P2"),
    )


def test_the_report_gives_the_benchmarks_own_rule_first():
    finding = pfhub7.assess(stored_results())
    orders = finding.tables["orders"].set_index("code")
    quadratic = stored_table("space", "ours, P2")
    slope, _ = np.polyfit(np.log(quadratic["h"]), np.log(quadratic["error"]), 1)
    assert orders["order"]["ours, P2"] == pytest.approx(slope)
    assert "2.73, which is not within 0.2 of 3" in finding.summary
    assert finding.summary in (REPORT / "report.md").read_text(encoding="utf-8")
    # Too few of their errors are in the benchmark's range for an order by its rule.
    assert list(orders.index[orders["order"].isna()]) == ["FiPy", "PRISMS-PF, quadratic"]
