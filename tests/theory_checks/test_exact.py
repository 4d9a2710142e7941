"""The prover must never certify what is false."""

import random
from collections import Counter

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
    inside = [[x for x in samples if low <= x <= high] for low, high in (s_range, r_range)]
    assert all(polynomial.subs({s: a, r: b}) >= 0 for a in inside[0] for b in inside[1])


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
        return lambda p, k: function(p, parameters(a0=k.a0, delta=4 * k.delta))

    changed = Formulas(a=stronger(anisotropy.a), energy_density=stronger(anisotropy.energy_density))
    finding = Finding()
    assert hessian.certify(finding, changed, 2) == sp.Rational(1, 60)
    assert finding.met is False


@pytest.mark.parametrize(
    "ask",
    [
        lambda f: certificates.equal(f, "floats that cancel", s + 0.1, s + 0.1),
        lambda f: certificates.between(
            f, "floats that cancel", (0.1, s**2 + 0.1, s**2 + 0.1, {s: UNIT})
        ),
        lambda f: certificates.equal(
            f, "a float in a quotient", 0.5 * s / (1 + r**2), s / (2 + 2 * r**2)
        ),
        lambda f: certificates.non_negative(f, "a float in a box", (s, {s: (0.0, 1)})),
        lambda f: certificates.non_negative(
            f, "x > 0", (sp.Min(symbols.x, 0), {symbols.x: (-1, 1)})
        ),
        lambda f: certificates.equal(
            f, "x > 0", sp.Max(symbols.x, 0), symbols.x, {symbols.x: (-1, 1)}
        ),
        lambda f: certificates.non_negative(f, "no pieces"),
        lambda f: certificates.equal(f, "no pairs", [], []),
        lambda f: certificates.non_negative(f, "an empty box", (-(s**2), {s: (1, 0)})),
        lambda f: certificates.non_negative(f, "a variable with no range", (s * r, {s: UNIT})),
        lambda f: certificates.non_negative(f, "a pole", (1 / s, {s: (-1, 1)})),
        lambda f: certificates.equal(f, "0/0", s / ((s + 1) ** 2 - s**2 - 2 * s - 1), r),
    ],
)
def test_what_is_not_exact_or_says_nothing_is_never_certified(ask):
    ask(finding := Finding())
    assert finding.met is None


def test_a_box_may_be_one_point():
    third = {s: (sp.Rational(1, 3),) * 2, r: UNIT}
    assert exact.negative_point(s**2 - sp.Rational(1, 9), third) is None
    assert exact.negative_point(s**2 - r, third) == {s: sp.Rational(1, 3), r: 1}
    certificates.equal(finding := Finding(), "there", 9 * s**2, 1, third)
    assert finding.met


SYMBOLS = s, r, m
ENDS = [-sp.oo, -2, sp.Rational(-1, 3), 0, sp.S.Half, 1, 3, sp.oo]


def drawn(draws):
    """One formula built twice, for SymPy and for Z3, so that no code of ours translates it."""
    used = SYMBOLS[: draws.randint(1, 3)]

    def polynomial(terms):
        ours, theirs = 0, z3.RealVal(0)
        for _ in range(terms):
            one = other = draws.randint(-3, 4)
            for x in draws.choices(used, k=draws.randint(0, 2)):
                one, other = one * x, other * z3.Real(x.name)
            ours, theirs = ours + one, theirs + other
        return ours, theirs

    (a, A), (b, B), (c, C) = polynomial(2), polynomial(2), polynomial(1)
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
        box[s] = (sp.S.Half,) * 2
    return *draws.choice(shapes), box


def test_it_agrees_with_z3_on_random_polynomials_and_boxes():
    draws, seen = random.Random(2310), Counter()
    for _ in range(400):
        ours, theirs, box = drawn(draws)
        solver = z3.SolverFor("QF_NRA")
        solver.add(theirs < 0)
        for x, (low, high) in box.items():
            solver.add([z3.Real(x.name) >= z3.RealVal(str(low))] if low != -sp.oo else [])
            solver.add([z3.Real(x.name) <= z3.RealVal(str(high))] if high != sp.oo else [])
        truth, obligation = str(solver.check()), Obligation.of(0, ours, box)
        assert smt.answer(smt.script([obligation], "")) == truth, (ours, box)
        try:
            decided = "unsat" if exact.violation(obligation) is None else "sat"
        except NoCertificateError:
            decided = "undecided"
        assert decided in (truth, "undecided"), (ours, box)
        seen[decided] += 1
    assert min(seen["sat"], seen["unsat"]) > 80 and seen["undecided"] < 80, seen


def test_both_judges_tell_an_identity_from_a_near_one():
    draws = random.Random(16202)
    for _ in range(30):
        one, two = (drawn(draws)[0].replace(sp.Max, sp.Add) for _ in range(2))
        left = one / (2 + r**2) + two / (2 + r**2) ** 2
        for slip, truth in ((0, "unsat"), (s * r / 10**30, "sat")):
            obligation = Obligation.of(left, sp.cancel(left) + slip, {}, identity=True)
            assert (exact.violation(obligation) is None) == (truth == "unsat")
            assert smt.answer(smt.script([obligation], "")) == truth


def test_the_hessians_bounds_are_those_seen_numerically():
    k, draws = parameters(a0=2, delta=sp.Rational(3, 50)), random.Random(0)
    field = hessian.RationalFunctions(3)
    H = sp.Matrix(hessian.hessian_of(anisotropy.energy_density, 3))
    at = sp.lambdify(field.p, H.subs({field.k.a0: k.a0, delta: k.delta}), cse=True)
    points = [[draws.gauss(0, 1) ** 3 for _ in range(3)] for _ in range(5000)]
    spectra = np.linalg.eigvalsh([at(*point) for point in points])
    low, high = map(float, Formulas().monotonicity(k))
    assert low * (1 - 1e-9) <= spectra.min() < low * 1.001
    assert high * 0.999 < spectra.max() <= high * (1 + 1e-9)
