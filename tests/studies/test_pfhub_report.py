import numpy as np
import pandas as pd
import pytest
from support import ROOT

from dendrite_verify.studies import pfhub7

REPORT = ROOT / "reports" / "pfhub7"


def stored_errors():
    space, time = (pd.read_csv(REPORT / "tables" / f"{name}.csv") for name in ("space", "time"))
    ours = space[space["code"].str.startswith("ours")]
    ours = ours.assign(run=ours["code"].str.removeprefix("ours, "))
    return pd.concat([ours, time.assign(run="time")], ignore_index=True).drop(columns="code")


def test_the_report_gives_the_benchmarks_own_rule_first():
    errors = stored_errors()
    finding = pfhub7.assess({"errors": errors})
    orders = finding.tables["orders"].set_index("code")
    p2 = np.log(errors[errors["run"] == "P2"][["h", "error"]].to_numpy())
    assert orders["order"]["ours, P2"] == pytest.approx(np.polyfit(*p2.T, 1)[0])
    assert "2.73, which is not within 0.2 of 3" in finding.summary
    assert finding.summary in (REPORT / "report.md").read_text(encoding="utf-8")
    # Too few of their errors are in the benchmark's range for an order by its rule.
    assert list(orders.index[orders["order"].isna()]) == ["FiPy", "PRISMS-PF, quadratic"]
