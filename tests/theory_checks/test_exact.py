"""The prover must never certify what is false."""

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from dendrite_verify import Finding, verify
from dendrite_verify.solver.model import anisotropy
from dendrite_verify.theory_checks.engine import exact, hessian
from dendrite_verify.theory_checks.engine.exact import REAL, UNIT, r, s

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


@pytest.mark.parametrize("expression", [s**2 + 0.5, s**2 * r**2 + 1, sp.Max(s - sp.S.Half, 0)])
def test_what_it_cannot_certify_is_undecided(expression):
    finding = Finding()
    exact.non_negative(finding, "claim", (expression, {s: UNIT, r: UNIT}))
    assert finding.met is None


def test_the_threshold_comes_from_the_energy_density():
    def stronger(function):
        return lambda p, k: function(p, exact.parameters(a0=k.a0, delta=4 * k.delta))

    changed = exact.formulas(
        a=stronger(anisotropy.a), energy_density=stronger(anisotropy.energy_density)
    )
    finding = Finding()
    assert hessian.certify(finding, changed, 2) == sp.Rational(1, 60)
    assert finding.met is False


def test_every_exact_claim_has_its_verdict():
    results = verify(only=["constitutive.*", "splitting.*", "anisotropy.*", "erratum.[!g]*"])
    for result in results.claims:
        if result.id.startswith("erratum"):
            assert (result.verdict, result.control) == ("erratum", None)
            assert result.witness and result.correction and result.consequence
        else:
            assert (result.verdict, result.control) == ("proved", "caught")
