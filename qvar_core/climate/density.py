"""The average of many kernel density estimates, each with its own bandwidth."""

import numpy as np

from qvar_core.arrays import Floats

POINTS = 200
# The share of values left off each end of the grid, so that a few wild ones do not stretch it.
_TRIMMED = 0.001
# Bandwidths within this factor of one another share one smoothing pass.
_BANDWIDTH_STEP = 1.05
_FINE = 4


def average_density(samples: Floats, floor: float = -np.inf) -> tuple[Floats, Floats]:
    """A grid, and on it the mean over the rows of `samples` of each row's Gaussian estimate.

    Bandwidths follow Silverman's rule of thumb, 0.9 min(sd, IQR / 1.34) n^(−1/5). Values are
    binned first, so the work grows with their number and not with the grid. Mass that smoothing
    would put under `floor` is reflected back.
    """
    ordered = np.sort(samples, axis=1)
    widths = _bandwidths(ordered)
    low, high = np.quantile(ordered, [_TRIMMED, 1 - _TRIMMED]).astype(float)
    margin = max(3 * np.median(widths), 0.02 * (high - low)) or 0.01 * max(abs(high), 1.0)
    grid = np.linspace(max(low - margin, floor), high + margin, POINTS)
    step = grid[1] - grid[0]
    # A kernel much narrower than the grid's step would fall between its points.
    widths = np.maximum(widths, 0.6 * step)
    classes = np.round(np.log(widths / widths[0]) / np.log(_BANDWIDTH_STEP))
    bin_width = step / _FINE
    reach = int(np.ceil(min(5 * widths.max() / bin_width, POINTS * _FINE)))
    edges = grid[0] + bin_width * (np.arange(-reach, (POINTS - 1) * _FINE + reach + 2) - 0.5)
    offsets = bin_width * np.arange(-reach, reach + 1)
    density = np.zeros(POINTS)
    for number in np.unique(classes):
        values = np.sort(ordered[classes == number], axis=None).astype(float)
        counts = np.diff(np.searchsorted(values, edges))
        if np.isfinite(floor):
            counts -= np.diff(np.searchsorted(values, 2 * floor - edges))
        width = widths[0] * _BANDWIDTH_STEP**number
        kernel = np.exp(-0.5 * np.minimum((offsets / width) ** 2, 200)) / width
        density += np.convolve(counts, kernel, "valid")[::_FINE]
    return grid, density / (samples.size * np.sqrt(2 * np.pi))


def _bandwidths(ordered: Floats) -> Floats:
    count = ordered.shape[1]
    deviation = ordered.std(axis=1, dtype=float, ddof=min(1, count - 1))
    lower, upper = np.quantile(ordered, [0.25, 0.75], axis=1)
    scale = np.where(upper > lower, np.minimum(deviation, (upper - lower) / 1.34), deviation)
    # A row with no spread of its own, such as a single year, takes the rule for all rows at once.
    pooled = ordered.std(dtype=float) * ordered.size**-0.2
    return 0.9 * np.where(ordered[:, -1] > ordered[:, 0], scale * count**-0.2, pooled)
