"""Z3's own habits: it divides by zero, and it takes Ctrl-C for itself."""

import signal
import sys
import time
from pathlib import Path

import pytest
import sympy as sp
import z3
from support import HANG, launch

from dendrite_verify import verify
from dendrite_verify.theory_checks.prover import smt
from dendrite_verify.theory_checks.prover.obligations import Obligation

x = sp.Symbol("x")


@pytest.mark.parametrize(
    ("left", "right", "answer"),
    [
        (1, x * sp.Max(1 / x, 0), "unsat"),
        (x * sp.Min(-1 / x, 0), -1, "unsat"),
        (1, x * sp.Max(sp.Min(1 / x, 2 / x), 0), "unsat"),
        (2, x * sp.Max(1 / x, 0), "sat"),
    ],
)
def test_a_point_where_a_divisor_vanishes_is_no_counterexample(left, right, answer):
    assert smt.answer(smt.script([Obligation.of(left, right, {x: (0, sp.oo)})], "")) == answer


def test_ctrl_c_inside_z3_ends_the_command_and_writes_no_report():
    """Z3 gets a hard query in the place of each easy one, so that the signal finds it at work."""
    source = """
import pathlib
from dendrite_verify.cli import main
from dendrite_verify.theory_checks.prover import smt
names = "abcdefgh"
hard = "".join(f"(declare-const {name} Real)" for name in names)
for n in range(8):
    a, b, c, d, e = (names * 2)[n : n + 5]
    hard += f"(assert (= (+ (* {a} {a} {b}) (* {c} {d} {e}) (* {n + 2} {b} {d}) {e}) {n}))"
smt._EFFORT = 20_000
def slow(query):
    solver = smt._solver(hard)
    pathlib.Path("inside").touch()
    return str(solver.check())
smt._answer_to_query = slow
raise SystemExit(main(["verify", "--only", "splitting.*", "--out", "out"]))
"""
    process = launch([sys.executable, "-c", source], Path("inside").exists)
    time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    _, message = process.communicate(timeout=HANG)
    assert (process.returncode, message) == (130, "interrupted\n")
    assert list(Path("out").iterdir()) == []


@pytest.mark.parametrize("becomes", [None, z3.Z3Exception("canceled")], ids=["nothing", "an error"])
def test_an_interrupt_that_z3s_bindings_catch_is_not_lost(becomes, monkeypatch):
    """Python drops one that is raised in a destructor, and ctypes wraps one in its own error."""

    def interrupted(query):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            if becomes:
                raise becomes from None
        return "unknown"

    monkeypatch.setattr(smt, "_answer_to_query", interrupted)
    with pytest.raises(KeyboardInterrupt):
        verify(only="splitting.consistent", out="out")
    assert list(Path("out").iterdir()) == []
