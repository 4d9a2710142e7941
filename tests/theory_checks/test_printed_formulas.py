"""A printed formula has the value of the formula that was certified."""

import re

import sympy as sp
from hypothesis import example, given, settings
from hypothesis import strategies as st
from sympy.parsing import sympy_parser

from dendrite_verify.theory_checks.prover.integrals import integral, squared_norm
from dendrite_verify.theory_checks.prover.printing import latex
from dendrite_verify.theory_checks.prover.quantities import field, positive_constant, step_value
from dendrite_verify.theory_checks.prover.sequences import previous, running_sum

a, n, f = positive_constant("a"), step_value("n"), field("f")
VALUES = {a: sp.Rational(5, 7), n: sp.S(2), f: sp.Rational(-11, 13)}
FORMULAS = st.recursive(
    st.sampled_from([a, n, f, 3**n, sp.S(2), sp.S(-1), sp.Rational(-2, 3)]),
    lambda parts: st.one_of(
        st.builds(sp.Add, parts, parts),
        st.builds(sp.Mul, parts, parts, parts),
        st.builds(sp.Pow, parts, st.sampled_from([-2, -1, 2, 3])),
    ),
    max_leaves=7,
)


def as_read(text):
    """The value that a reader takes from some LaTeX, in which a space does not part two digits."""
    text = re.sub(r"(?<=\d) +(?=\d)", "", text)
    text = re.sub(r"\\left|\\right", "", text).replace(r"\cdot", "*")
    while "{" in text:
        text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r" ((\1)/(\2)) ", text)
        text = re.sub(r"\^\{([^{}]*)\}", r"**(\1) ", text)
    rules = (*sympy_parser.standard_transformations, sympy_parser.implicit_multiplication)
    formula = sympy_parser.parse_expr(text, transformations=rules)
    return formula.subs({quantity.name: value for quantity, value in VALUES.items()})


@settings(max_examples=300)
@given(FORMULAS)
@example(1 / (1 + f))
@example((1 + n**2) ** -2)
@example(2 * 3**n)
def test_a_formula_reads_as_what_it_is(formula):
    value = formula.xreplace(VALUES)
    if value.is_Rational and not formula.has(sp.zoo, sp.nan):
        assert as_read(latex(formula)) == value


def test_every_index_of_a_name_moves_with_the_time_step():
    assert previous(integral("d(u^k, c_k)", f)).name == "d(u^{k-1}, c_{k-1})"


def test_a_sum_changes_the_index_of_what_varies_and_of_nothing_else():
    u, rate = field("u^k"), positive_constant("k_0")
    plain = running_sum(squared_norm(rate * (u - previous(u)) / 2), 1)
    assert plain.name == r"\sum_{i=1}^k \|\frac{k_0}{2} (u^i - u^{i-1})\|^2"
    assert plain.meaning.is_a_sum
    # Where the name hides what varies, the whole term gets the index, and its rule is printed.
    misleading = [f, positive_constant("C_k") * u]
    for term in (*map(squared_norm, misleading), squared_norm(u, in_time=True)):
        total = running_sum(term, 1)
        assert total.name == rf"\sum_{{i=1}}^k [{term.name}]_i" and not total.meaning.is_a_sum
