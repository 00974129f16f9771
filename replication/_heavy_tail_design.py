"""The simulation design of Davis and Ng's section 4."""

from functools import cache

import numpy as np

from qvar_core.arrays import Floats
from qvar_core.linear.ica import best_match

PERIODS = 400
SLOPES = np.array([[0.2, 0, 0], [0.3, 0.6, 0], [0.4, 0.3, 0.8]])
# The "True B" printed under Table 1: not lower triangular, and lower triangular.
MIXING = {
    "NLT": np.array([[1.581, 2.121, 0], [1.581, 0.707, 0], [0, 0, 1]]),
    "LT": np.array([[1, 0, 0], [0.75, 1.25, 0], [1, 0.208, 1.339]]),
}


def draw_shocks(noise: str, random: np.random.Generator, periods: int = PERIODS) -> Floats:
    """`HL` is stable(1.1), t(5) and t(10). `LL` is two skewed Pearson laws and t(15)."""
    if noise == "HL":
        columns = [_stable(1.1, random, periods), *(random.standard_t(v, periods) for v in (5, 10))]
    else:
        columns = [
            np.interp(random.random(periods), *_pearson_quantiles(2, 20)),
            np.interp(random.random(periods), *_pearson_quantiles(-2, 10)),
            random.standard_t(15, periods),
        ]
    return np.column_stack(columns)


def autoregress(errors: Floats) -> Floats:
    """The VAR(1) that `errors` drive, after a first row of zeros."""
    values = np.zeros((len(errors) + 1, errors.shape[1]))
    for t, error in enumerate(errors):
        values[t + 1] = SLOPES @ values[t] + error
    return values


def comparable_mixing(unmixing: Floats, truth: Floats) -> Floats:
    """B on the scale of `truth`, whose inverse has rows of unit length, with shocks matched."""
    rows = unmixing / np.linalg.norm(unmixing, axis=1, keepdims=True)
    places, signs = best_match((rows @ truth).T)
    return np.linalg.inv(signs[:, None] * rows[places])


def amari_distance(first: Floats, second: Floats) -> float:
    """Zero where `first @ inverse(second)` is a scaled permutation, and at most p − 1."""
    ratios = np.abs(first @ np.linalg.inv(second))
    return float(sum((ratios.sum(axis) / ratios.max(axis) - 1).mean() for axis in (0, 1)) / 2)


def _stable(index: float, random: np.random.Generator, count: int) -> Floats:
    """Symmetric stable draws of unit scale, by Chambers, Mallows and Stuck's formula."""
    angle, wait = random.uniform(-np.pi / 2, np.pi / 2, count), random.standard_exponential(count)
    tilt = (np.cos((1 - index) * angle) / wait) ** (1 / index - 1)
    return np.sin(index * angle) / np.cos(angle) ** (1 / index) * tilt


@cache
def _pearson_quantiles(skewness: float, kurtosis: float) -> tuple[Floats, Floats]:
    """Probabilities and quantiles at mean 0 and variance 1, from Pearson's equation

    f′(x) / f(x) = −(x + c₁) / (c₀ + c₁ x + c₂ x²).
    """
    squared = skewness**2
    c = np.array(
        [4 * kurtosis - 3 * squared, skewness * (kurtosis + 3), 2 * kurtosis - 3 * squared - 6]
    ) / (10 * kurtosis - 12 * squared - 18)
    roots = np.roots(c[::-1])
    # The support is the stretch round the mean in which the denominator has no root.
    ends = [-1e4, 1e4, *roots[np.isreal(roots)].real]
    low, high = max(end for end in ends if end < 0), min(end for end in ends if end > 0)
    edges = np.sinh(np.linspace(np.arcsinh(low), np.arcsinh(high), 100_001))
    x, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    steps = -(x + c[1]) / np.polyval(c[::-1], x) * widths
    logs = steps.cumsum() - steps / 2
    mass = np.append(0, (np.exp(logs - logs.max()) * widths).cumsum())
    return mass / mass[-1], edges
