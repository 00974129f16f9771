from collections import Counter
from math import comb, factorial, prod

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from qvar_core.economy.polynomials import Series, basis_of

seeds = st.integers(0, 2**32 - 1)


def formula(x, y, exp, log):
    return exp(x * y) / (1 + x) ** 1.5 - log(2 - y) * (x - 0.3) ** 2 + 3 / y


@pytest.mark.parametrize("order", [1, 2, 3])
def test_series_hold_the_derivatives_that_sympy_finds(order):
    basis, point = basis_of(2, order), (0.3, 0.7)
    unit = np.eye(basis.size)
    ours = formula(*(Series(basis, unit[i + 1]) + point[i] for i in range(2)), np.exp, np.log)

    symbols = sympy.symbols("x y")
    expression = formula(*symbols, sympy.exp, sympy.log)
    for term, coefficient in zip(basis.terms, ours.terms, strict=True):
        derivative = expression.diff(*(symbols[i] for i in term)) if term else expression
        value = float(derivative.subs(dict(zip(symbols, point, strict=True))))
        assert coefficient == pytest.approx(value / prod(map(factorial, Counter(term).values())))


def test_a_cubic_in_eight_states_has_every_monomial_once():
    basis = basis_of(8, 3)
    point = np.array([2.0, 3, 5, 7, 11, 13, 17, 19])
    assert len(set(basis.monomials(point))) == comb(11, 3) == 165
    assert list(basis.monomials(point)) == [prod(point[list(term)]) for term in basis.terms]


@given(seeds)
def test_a_shifted_polynomial_is_the_polynomial_at_the_shifted_point(seed):
    basis, random = basis_of(3, 3), np.random.default_rng(seed)
    polynomial, point, offsets = (random.normal(size=n) for n in (basis.size, 3, (3, 4)))
    shifted = basis.shifts(offsets) @ polynomial @ basis.monomials(point)
    assert shifted == pytest.approx(polynomial @ basis.monomials(point[:, None] + offsets))


@given(seeds)
def test_substitution_is_exact_but_for_terms_above_the_order(seed):
    basis, random = basis_of(3, 3), np.random.default_rng(seed)
    outer, inner = random.normal(size=basis.size), random.normal(size=(basis.size, 3))
    near = basis.monomials(1e-3 * random.uniform(-1, 1, 3))
    composed = basis.substitution(inner) @ outer @ near
    # Fourth-order terms are near 1e-12 times a coefficient; a wrong third-order one is 1e-9.
    assert composed == pytest.approx(outer @ basis.monomials(near @ inner), abs=3e-10, rel=0)
