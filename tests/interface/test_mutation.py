"""The parts of tools/mutants.py that can be tested without a survey of the whole suite."""

import ast
import shutil
import sys
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from support import ROOT

from dendrite_verify.solver.errors import InputError
from dendrite_verify.solver.system.jobs import Outcome
from dendrite_verify.studies.analysis.step_recorder import run_norms
from dendrite_verify.studies.problems.suite_cases import smooth_case

sys.path.insert(0, str(ROOT / "tools"))
from mutation import rules
from mutation.differences import differs
from mutation.slips import SLIPS
from mutation.survey import IMPORT, Survey

PACKAGE = ROOT / "dendrite_verify"


def test_every_slip_can_be_planted_and_is_in_the_table():
    table = (ROOT / "docs" / "mutants.md").read_text()
    for slip in SLIPS:
        assert f"| {slip.as_mutant(PACKAGE).name} |" in table


def test_every_mutant_by_rule_is_another_program(tmp_path):
    for mutant in list(rules.by_rule(PACKAGE))[::25]:
        copy = tmp_path / mutant.file
        copy.parent.mkdir(exist_ok=True, parents=True)
        shutil.copy(PACKAGE / mutant.file, copy)
        before = ast.dump(ast.parse(copy.read_bytes()))
        mutant.plant(tmp_path)
        assert ast.dump(ast.parse(copy.read_bytes())) != before


def test_the_rules_name_files_and_definitions_that_exist():
    definitions = set()
    for pattern in rules.POPULATION:
        paths = list(PACKAGE.glob(pattern))
        assert paths, pattern
        for path in paths:
            definitions.update(name for _, name in rules._nodes(ast.parse(path.read_bytes())))
    assert set(rules._CHOICES) - definitions == set()
    assert all((PACKAGE / file).exists() for file in rules._LEFT_OUT)


@dataclass
class Record:
    value: object


@pytest.mark.parametrize(
    "holding",
    [
        float,
        lambda x: np.array([np.nan, x]),
        lambda x: pd.DataFrame({"run": ["coarse"], "error": [x]}),
        lambda x: Record({"u": [Record((2, None, x))]}),
    ],
    ids=["number", "array", "table", "nested records"],
)
def test_outcomes_differ_only_beyond_the_solvers_error(holding):
    def differ(old, new):
        return differs(Outcome(holding(old), seconds=1), Outcome(holding(new), seconds=2))

    assert not differ(1.0, 1 + 1e-7) and not differ(0.0, 1e-10)
    assert differ(1.0, 1 + 1e-5) and differ(0.0, 1e-8) and differ(1.0, np.nan)


@pytest.mark.parametrize(
    ("old", "new"),
    [(np.ones(2), np.ones(1)), ([1], [1, 1]), ({"u": 1}, {"c": 1}), (1.0, None), ("u", "c")],
)
def test_outcomes_of_another_shape_differ(old, new):
    assert differs(Outcome(old), Outcome(new))


def test_errors_are_compared_but_not_their_tracebacks():
    refused = Outcome(error=InputError("too coarse"))
    crashed = Outcome(error=RuntimeError("in one copy"))
    assert differs(refused, Outcome()) and differs(Outcome(), refused)
    assert differs(refused, crashed)
    assert differs(refused, Outcome(error=InputError("too fine")))
    assert not differs(refused, Outcome(error=InputError("too coarse")))
    assert not differs(crashed, Outcome(error=RuntimeError("in another copy")))


def test_the_place_of_an_extreme_value_is_not_compared():
    run = run_norms(smooth_case(2, 2, {"time.end": 1 / 32, "time.step": 1 / 64}))
    elsewhere = replace(run, extreme_points=run.extreme_points + 1)
    larger = replace(run, states=replace(run.states, c2=2 * run.states.c2))
    assert not differs(Outcome(run), Outcome(elsewhere))
    assert differs(Outcome(run), Outcome(larger))


@pytest.mark.parametrize(
    ("file", "line", "expected"),
    [
        ("solver/fem/newton.py", 2, {"run 0"}),
        ("solver/fem/newton.py", 1, {"run 0", "run 1"}),
        ("solver/fem/newton.py", 4, {"run 0", "run 1"}),
        ("solver/model/bounds.py", 2, {"run 0"}),
        ("solver/model/bounds.py", 1, {"run 0", "run 1", "exact claim"}),
        ("solver/model/laws.py", 2, {"run 0", "run 1", "exact claim"}),
        ("solver/model/derivatives.py", 2, {"run 0", "run 1", "exact claim"}),
    ],
)
def test_a_mutant_is_tried_on_all_that_can_depend_on_its_line(file, line, expected):
    survey = Survey(
        seconds={"run 0": 1, "run 1": 1, "exact claim": 1},
        lines={file: {IMPORT: {1}, "run 0": {2}, "run 1": {3}}},
    )
    assert survey.reaching(file, [line]) == expected
