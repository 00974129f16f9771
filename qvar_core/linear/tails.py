"""How heavy a tail is: kurtosis, Hill's index, and a density that keeps its outliers."""

import numpy as np

from qvar_core.arrays import Floats
from qvar_core.parallel import blocks, random_stream, thread_map

_PARETO_BRANCH = 1


def kurtosis(values: Floats) -> Floats:
    """m₄ / m₂² along the first axis: 3 for a normal distribution, and at most about T."""
    squares = (values - values.mean(axis=0)) ** 2
    return (squares**2).mean(axis=0) / squares.mean(axis=0) ** 2


def hill_indices(values: Floats) -> Floats:
    """Hill's estimate of α in P(|Z| > x) ∝ x^−α, from the k = 1, 2, … largest |Z|:

        α(k) = 1 / mean(log Z₍ᵢ₎ − log Z₍ₖ₊₁₎ for i ≤ k).

    Z is the distance from the median. α(k) is infinite where the k + 1 largest are tied.
    """
    sizes = np.sort(np.abs(values - np.median(values)))[::-1]
    sizes = sizes[sizes > 0]
    logs = np.log(sizes / sizes[0])
    excess = logs.cumsum()[:-1] / np.arange(1, len(logs)) - logs[1:]
    return np.divide(1, excess, out=np.full_like(excess, np.inf), where=excess > 1e-12)


def pareto_kurtosis(periods: int, index: float, draws: int, seed: int) -> Floats:
    """The kurtosis of `draws` independent Pareto samples of length `periods`."""

    def block(numbers: range) -> Floats:
        random = random_stream(seed, _PARETO_BRANCH, numbers.start)
        return kurtosis(np.exp(random.standard_exponential((periods, len(numbers))) / index))

    return np.concatenate(thread_map(block, blocks(draws, 200)))


def spiky_density(values: Floats) -> tuple[Floats, Floats]:
    """Points x and a Gaussian kernel density at them, with Silverman's robust bandwidth.

    The points crowd round the data. An even grid that reached the outliers would miss the peak.
    """
    quartiles = np.subtract(*np.quantile(values, [0.75, 0.25]))
    spread = min(values.std(ddof=1), quartiles / 1.34) or values.std(ddof=1)
    width = 0.9 * spread * len(values) ** -0.2
    cells = np.unique(np.round(3 * values / width))
    x = np.unique(cells[:, None] + np.arange(-15, 16)) * width / 3
    heights = np.array([np.exp(-(((point - values) / width) ** 2) / 2).mean() for point in x])
    return x, heights / (width * np.sqrt(2 * np.pi))
