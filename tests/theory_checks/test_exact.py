"""The prover must never certify what is false."""

import random
from collections import Counter
from typing import NamedTuple

import numpy as np
import pytest
import sympy as sp
import z3
from hypothesis import given
from hypothesis import strategies as st

from dendrite_verify import Finding
from dendrite_verify.solver.model import anisotropy
from dendrite_verify.theory_checks.prover import certificates, exact, smt
from dendrite_verify.theory_checks.prover.obligations import (
    REAL,
    UNIT,
    NoCertificateError,
    Obligation,
)
from dendrite_verify.theory_checks.shared import hessian, symbols
from dendrite_verify.theory_checks.shared.formulas import Formulas, parameters
from dendrite_verify.theory_checks.shared.symbolic_gradient import SymbolicGradient
from dendrite_verify.theory_checks.shared.symbols import delta, m, r, s

RANGES = st.sampled_from([UNIT, (-2, 3), (0, sp.oo), (-sp.oo, 1), REAL])
COEFFICIENTS = st.lists(st.integers(-4, 4), min_size=1, max_size=4)


@given(COEFFICIENTS, COEFFICIENTS, RANGES, RANGES)
def test_a_witness_is_real_and_a_certificate_survives_sampling(first, second, s_range, r_range):
    polynomial = sp.Poly(first, s).as_expr() ** 2 - 1 + r * sp.Poly(second, s).as_expr()
    box = {s: s_range, r: r_range}
    point = exact.negative_point(polynomial, box)
    if point is not None:
        assert polynomial.subs(point).expand() < 0
        assert all(box[x][0] <= value <= box[x][1] for x, value in point.items())
        return
    samples = [sp.Rational(n, 3) for n in (-3000, -6, -1, 0, 1, 2, 3, 9, 3000)]
    s_values = [x for x in samples if s_range[0] <= x <= s_range[1]]
    r_values = [x for x in samples if r_range[0] <= x <= r_range[1]]
    assert all(polynomial.subs({s: a, r: b}) >= 0 for a in s_values for b in r_values)


def test_a_dip_that_sampling_would_miss_is_found():
    touching = (s - sp.Rational(1, 3)) ** 2
    assert exact.negative_point(touching, {s: UNIT}) is None
    assert exact.negative_point(touching - sp.Rational(1, 10**40), {s: UNIT}) is not None


@pytest.mark.parametrize(
    "expression", [s**2 + 0.5, (s - r) ** 2 + (2 * s - 1) ** 2, sp.Max(s - sp.S.Half, 0)]
)
def test_what_it_cannot_certify_is_undecided(expression):
    finding = Finding()
    certificates.non_negative(finding, "claim", (expression, {s: UNIT, r: UNIT}))
    assert finding.met is None


def test_the_threshold_comes_from_the_energy_density():
    def stronger(function):
        return lambda p, model: function(p, parameters(a0=model.a0, delta=4 * model.delta))

    changed = Formulas(a=stronger(anisotropy.a), energy_density=stronger(anisotropy.energy_density))
    finding = Finding()
    assert hessian.certify(finding, changed, 2) == sp.Rational(1, 60)
    assert finding.met is False


@pytest.mark.parametrize(
    "ask",
    [
        lambda finding: certificates.equal(finding, "floats that cancel", s + 0.1, s + 0.1),
        lambda finding: certificates.between(
            finding, "floats that cancel", (0.1, s**2 + 0.1, s**2 + 0.1, {s: UNIT})
        ),
        lambda finding: certificates.equal(
            finding, "a float in a quotient", 0.5 * s / (1 + r**2), s / (2 + 2 * r**2)
        ),
        lambda finding: certificates.non_negative(finding, "a float in a box", (s, {s: (0.0, 1)})),
        lambda finding: certificates.non_negative(
            finding, "x > 0", (sp.Min(symbols.x, 0), {symbols.x: (-1, 1)})
        ),
        lambda finding: certificates.equal(
            finding, "x > 0", sp.Max(symbols.x, 0), symbols.x, {symbols.x: (-1, 1)}
        ),
        lambda finding: certificates.non_negative(finding, "no pieces"),
        lambda finding: certificates.equal(finding, "no pairs", [], []),
        lambda finding: certificates.non_negative(finding, "an empty box", (-(s**2), {s: (1, 0)})),
        lambda finding: certificates.non_negative(
            finding, "a variable with no range", (s * r, {s: UNIT})
        ),
        lambda finding: certificates.non_negative(finding, "a pole", (1 / s, {s: (-1, 1)})),
        lambda finding: certificates.equal(
            finding, "0/0", s / ((s + 1) ** 2 - s**2 - 2 * s - 1), r
        ),
    ],
)
def test_what_is_not_exact_or_says_nothing_is_never_certified(ask):
    finding = Finding()
    ask(finding)
    assert finding.met is None


def test_a_box_may_be_one_point():
    third = {s: (sp.Rational(1, 3), sp.Rational(1, 3)), r: UNIT}
    assert exact.negative_point(s**2 - sp.Rational(1, 9), third) is None
    assert exact.negative_point(s**2 - r, third) == {s: sp.Rational(1, 3), r: 1}
    finding = Finding()
    certificates.equal(finding, "there", 9 * s**2, 1, third)
    assert finding.met


SYMBOLS = s, r, m
ENDS = [-sp.oo, -2, sp.Rational(-1, 3), 0, sp.S.Half, 1, 3, sp.oo]


def random_polynomial(draws, variables, terms):
    """One polynomial built twice, for SymPy and for Z3, so that no code of ours translates it."""
    in_sympy, in_z3 = 0, z3.RealVal(0)
    for _ in range(terms):
        sympy_term = z3_term = draws.randint(-3, 4)
        for x in draws.choices(variables, k=draws.randint(0, 2)):
            sympy_term = sympy_term * x
            z3_term = z3_term * z3.Real(x.name)
        in_sympy = in_sympy + sympy_term
        in_z3 = in_z3 + z3_term
    return in_sympy, in_z3


class Problem(NamedTuple):
    in_sympy: sp.Expr
    in_z3: z3.ArithRef
    box: dict


def random_problem(draws):
    """A formula whose sign is in question, and a box. Capital letters are Z3's terms."""
    used = SYMBOLS[: draws.randint(1, 3)]
    a, A = random_polynomial(draws, used, terms=2)
    b, B = random_polynomial(draws, used, terms=2)
    c, C = random_polynomial(draws, used, terms=1)
    S = z3.Real("s")
    shapes = [
        (a + b, A + B),
        (a**2 + c, A * A + C),
        (a**2 * b, A * A * B),
        (a * b + 3, A * B + 3),
        ((a + c) / (1 + s**2), (A + C) / (1 + S * S)),
        (sp.Max(s, 0) * a + c, z3.If(S > 0, S, 0) * A + C),
    ]
    box = {x: tuple(sorted(draws.sample(ENDS, 2))) for x in SYMBOLS}
    if draws.random() < 0.1:
        box[s] = (sp.S.Half, sp.S.Half)
    return Problem(*draws.choice(shapes), box)


def z3_answer(problem):
    """Z3's own answer: "sat" if the formula is negative at a point of the box."""
    solver = z3.SolverFor("QF_NRA")
    solver.add(problem.in_z3 < 0)
    for x, (low, high) in problem.box.items():
        if low != -sp.oo:
            solver.add(z3.Real(x.name) >= z3.RealVal(str(low)))
        if high != sp.oo:
            solver.add(z3.Real(x.name) <= z3.RealVal(str(high)))
    return str(solver.check())


def test_it_agrees_with_z3_on_random_polynomials_and_boxes():
    draws = random.Random(2310)
    seen = Counter()
    for _ in range(400):
        problem = random_problem(draws)
        truth = z3_answer(problem)
        obligation = Obligation.of(0, problem.in_sympy, problem.box)
        assert smt.answer(smt.script([obligation], "")) == truth, problem
        try:
            decided = "unsat" if exact.violation(obligation) is None else "sat"
        except NoCertificateError:
            decided = "undecided"
        assert decided in (truth, "undecided"), problem
        seen[decided] += 1
    assert min(seen["sat"], seen["unsat"]) > 80 and seen["undecided"] < 80, seen


def test_the_prover_and_z3_tell_an_identity_from_a_near_one():
    draws = random.Random(16202)
    for _ in range(30):
        one, two = (random_problem(draws).in_sympy.replace(sp.Max, sp.Add) for _ in range(2))
        left = one / (2 + r**2) + two / (2 + r**2) ** 2
        for error, truth in ((0, "unsat"), (s * r / 10**30, "sat")):
            obligation = Obligation.of(left, sp.cancel(left) + error, {}, identity=True)
            assert (exact.violation(obligation) is None) == (truth == "unsat")
            assert smt.answer(smt.script([obligation], "")) == truth


def test_the_hessians_bounds_are_those_seen_numerically():
    model = parameters(a0=2, delta=sp.Rational(3, 50))
    draws = random.Random(0)
    p = SymbolicGradient(3).p
    H = sp.Matrix(hessian.hessian_of(anisotropy.energy_density, 3))
    at = sp.lambdify(p, H.subs({parameters().a0: model.a0, delta: model.delta}), cse=True)
    points = [[draws.gauss(0, 1) ** 3 for _ in range(3)] for _ in range(5000)]
    spectra = np.linalg.eigvalsh([at(*point) for point in points])
    low, high = map(float, Formulas().monotonicity(model))
    assert low * (1 - 1e-9) <= spectra.min() < low * 1.001
    assert high * 0.999 < spectra.max() <= high * (1 + 1e-9)
