"""The command `search`, whose library Hypothesis has habits of its own."""

from pathlib import Path

from support import cli, python

DRAW = """
from dendrite_verify.studies.analysis import random_search
random_search.run_norms = lambda case, measurer: case
random_search.find_counterexample(lambda case: print(case.to_dict()) or "", 200, 7, {})
"""


def test_the_cases_do_not_depend_on_which_other_modules_are_imported():
    """Hypothesis gathers numbers from each module outside site-packages, such as a checkout's."""
    Path("numbers_of_mine.py").write_text(f"NUMBERS = {list(range(-400, 400))}")
    plain, with_module = python(DRAW), python(f"import numbers_of_mine\n{DRAW}")
    assert len(set(plain.stdout.splitlines())) > 150, plain.stderr
    assert with_module.stdout == plain.stdout


def test_a_search_prints_no_warning():
    done = cli("search", "--examples", "2", "--out", "out")
    assert (done.returncode, done.stderr) == (0, "")
