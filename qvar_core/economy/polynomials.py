"""Complete polynomials, and arithmetic on Taylor series cut off at a fixed order.

An equation written for NumPy arrays also runs on `Series`, and then yields all its derivatives.
That is how the solver gets what it needs, with nothing to derive symbolically or to compile.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations_with_replacement
from math import factorial, prod
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from scipy import sparse

from qvar_core.arrays import Floats


class Basis:
    """The monomials in `variables` variables up to degree `order`, by rising degree.

    A monomial is a sorted tuple of variables: () is 1, and (0, 0, 2) is s₀²s₂.
    Coefficients always run along the first axis of an array.
    """

    def __init__(self, variables: int, order: int) -> None:
        self.variables, self.order = variables, order
        by_degree = [
            list(combinations_with_replacement(range(variables), degree))
            for degree in range(order + 1)
        ]
        self.terms = [term for terms in by_degree for term in terms]
        self.size = len(self.terms)
        self.position = position = {term: index for index, term in enumerate(self.terms)}
        # Each monomial is a lower one times one variable.
        self._ladder = [
            (
                slice(position[terms[0]], position[terms[-1]] + 1),
                np.array([position[term[:-1]] for term in terms]),
                np.array([term[-1] for term in terms]),
            )
            for terms in by_degree[1:]
        ]
        products = sorted(
            (position[tuple(sorted(left + right))], position[left], position[right])
            for left in self.terms
            for terms in by_degree[: order - len(left) + 1]
            for right in terms
        )
        self.out, self.left, self.right = np.array(products).T.copy()
        pairs = np.arange(len(products))
        self._collect = sparse.csr_array((np.ones(len(pairs)), (self.out, pairs)))
        orderings = np.array([prod(map(factorial, Counter(t).values())) for t in self.terms])
        self._binomials = orderings[self.out] / (orderings[self.left] * orderings[self.right])

    def monomials(self, points: Floats) -> Floats:
        """(size, ...) values of the monomials at (variables, ...) points."""
        values = np.empty((self.size, *points.shape[1:]))
        values[0] = 1
        for rows, lower, variable in self._ladder:
            np.multiply(values[lower], points[variable], out=values[rows])
        return values

    def multiply(self, first: Floats, second: Floats) -> Floats:
        """The product of two polynomials, without its terms above the order."""
        terms = first[self.left] * second[self.right]
        return (self._collect @ terms.reshape(len(terms), -1)).reshape(-1, *terms.shape[1:])

    def substitution(self, inner: Floats) -> Floats:
        """(size, size, ...) C: p(h(s)) has coefficients C·p, for (size, variables, ...) h."""
        matrix = np.zeros((self.size, self.size, *inner.shape[2:]))
        matrix[0, 0] = 1
        for rows, lower, variable in self._ladder:
            matrix[:, rows] = self.multiply(matrix[:, lower], inner[:, variable])
        return matrix

    def shifts(self, offsets: Floats) -> Floats:
        """(count, size, size) S: p(s + e) has coefficients S·p, for (variables, count) e."""
        matrices = np.zeros((offsets.shape[1], self.size, self.size))
        matrices[:, self.left, self.out] = self._binomials * self.monomials(offsets)[self.right].T
        return matrices


@cache
def basis_of(variables: int, order: int) -> Basis:
    return Basis(variables, order)


class Series(NDArrayOperatorsMixin):
    """A batch of truncated Taylor series, with + − × ÷, constant powers, `np.exp` and `np.log`.

    `terms` is (size, ...). Series that meet have the same number of axes; they broadcast.
    """

    def __init__(self, basis: Basis, terms: Floats) -> None:
        self.basis, self.terms = basis, terms

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any) -> "Series":
        if method != "__call__" or ufunc not in _RULES:
            return NotImplemented
        return Series(self.basis, _RULES[ufunc](*inputs))


def _add(first: Any, second: Any) -> Floats:
    if not isinstance(first, Series):
        first, second = second, first
    if isinstance(second, Series):
        return first.terms + second.terms
    terms = first.terms.copy()
    terms[0] += second
    return terms


def _multiply(first: Any, second: Any) -> Floats:
    if not isinstance(first, Series):
        first, second = second, first
    if isinstance(second, Series):
        return first.basis.multiply(first.terms, second.terms)
    return first.terms * second


def _apply(series: Series, taylor: Sequence[Floats]) -> Floats:
    """f(x₀ + u) = Σ taylor[k]·uᵏ by Horner's rule, where taylor[k] = f⁽ᵏ⁾(x₀)/k!."""
    rest = series.terms.copy()
    rest[0] = 0
    terms: Floats = rest * taylor[-1]
    for coefficient in taylor[-2:0:-1]:
        terms[0] = coefficient
        terms = series.basis.multiply(terms, rest)
    terms[0] = taylor[0]
    return terms


def _exp(series: Series) -> Floats:
    value = np.exp(series.terms[0])
    return _apply(series, [value / factorial(k) for k in range(series.basis.order + 1)])


def _log(series: Series) -> Floats:
    value = series.terms[0]
    higher = [-((-1 / value) ** k) / k for k in range(1, series.basis.order + 1)]
    return _apply(series, [np.log(value), *higher])


def _power(series: Series, exponent: float) -> Floats:
    if exponent == 2:  # Also holds at zero, where the general rule divides by the value.
        return _multiply(series, series)
    value = series.terms[0]
    taylor = [value**exponent]
    for k in range(series.basis.order):
        taylor.append(taylor[-1] * (exponent - k) / ((k + 1) * value))
    return _apply(series, taylor)


_RULES: dict[np.ufunc, Callable[..., Floats]] = {
    np.add: _add,
    np.subtract: lambda first, second: _add(first, -second),
    np.negative: lambda series: -series.terms,
    np.multiply: _multiply,
    np.divide: lambda first, second: _multiply(first, second**-1.0),
    np.power: _power,
    np.exp: _exp,
    np.log: _log,
}
