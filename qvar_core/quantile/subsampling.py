"""Subsamples of simulated paths: Algorithm 3 of Chavleishvili and Moench.

They are drawn with replacement. Each function returns how far every subsample's statistic lies
from that of all paths, with the subsamples on the last axis.
"""

from dataclasses import dataclass

import numpy as np

from qvar_core.arrays import Floats, Ints
from qvar_core.parallel import random_stream
from qvar_core.quantile.draws import draw, splitmix, stream_key
from qvar_core.quantile.lanes import (
    VECTOR_BYTES,
    add,
    aligned_zeros,
    kernel,
    load,
    multiply,
    multiply_add,
    spread,
    store,
)
from qvar_core.quantile.statistics import from_powers, ordered_quantiles

# Cells whose subsample moments are summed together, one in each lane of a vector.
CELLS_TOGETHER = VECTOR_BYTES // 4
_BRANCH = 3


def subsample_size(paths: int, constant: float) -> int:
    """m = ⌊τ S^(2/5)⌋, the rule of Sakov and Bickel."""
    return max(2, int(constant * paths**0.4 + 1e-9))


@dataclass(frozen=True)
class Subsamples:
    """`count` subsamples of one set of paths, the same for every cell.

    `keys` has a random key for each member of a subsample. `lower` and `upper` (quantiles, count)
    are the ranks, among all paths, of the two members between which a subsample's quantile lies,
    and `share` (quantiles, 1) says where between them.
    """

    keys: Ints
    lower: Ints
    upper: Ints
    share: Floats

    @classmethod
    def draw(
        cls, paths: int, size: int, count: int, quantiles: Floats, seed: int, side: int
    ) -> "Subsamples":
        """Each `side` of a seed is independent of the others.

        The k-th smallest of m uniform numbers is Beta(k, m − k + 1), and the next lies a
        Beta(1, m − k) share of the way from it to 1. So no subsample needs to be built.
        """
        position = quantiles * (size - 1)
        rank = np.minimum(position.astype(int), size - 2) + 1
        uniforms = np.empty((2, len(quantiles), count))
        for index, k in enumerate(rank):
            # A stream of its own, so that a quantile's band does not depend on the others asked for.
            random = random_stream(seed, _BRANCH, side, k)
            first = random.beta(k, size - k + 1, count)
            uniforms[:, index] = first, first + (1 - first) * random.beta(1, size - k, count)
        lower, upper = np.minimum(uniforms * paths, paths - 1).astype(np.intp)
        keys = splitmix(stream_key(seed, _BRANCH, side), np.arange(size, dtype=np.uint64))
        return cls(keys, lower, upper, (position + 1 - rank)[:, None])

    def quantile_errors(self, ordered: Floats, estimates: Floats) -> Floats:
        """(cells, quantiles, count), for sorted cells and their `estimates` (cells, quantiles)."""
        below, above = ordered.take(self.lower, axis=1), ordered.take(self.upper, axis=1)
        above -= below
        above *= self.share.astype(above.dtype)
        below -= estimates[:, :, None].astype(below.dtype)
        return np.add(below, above, out=below)

    def moment_errors(self, cells: Floats, estimates: Floats) -> Floats:
        """(cells, 4, count), for up to `CELLS_TOGETHER` cells and their `estimates` (cells, 4)."""
        mean, sd, skewness, kurtosis = estimates.T
        scores = aligned_zeros((cells.shape[1], CELLS_TOGETHER), np.float32)
        standardise(cells, mean.copy(), 1 / np.where(sd, sd, np.inf), scores)
        sums = aligned_zeros((self.lower.shape[1], 4, CELLS_TOGETHER), np.float32)
        power_sums(scores, self.keys, np.empty(len(self.keys), np.int64), sums)
        first, second, third, fourth = sums.T[: len(cells)].transpose(1, 0, 2).copy() / len(
            self.keys
        )
        square = first * first
        variance = second - square
        # Under this share of the mean square, a variance is nothing but rounding.
        variance[variance < 1e-4 * second] = 0
        spreads, skews, kurts = from_powers(
            variance,
            third - first * (3 * second - 2 * square),
            fourth - first * (4 * third - first * (6 * second - 3 * square)),
        )
        sd, skewness, kurtosis = estimates.T[1:, :, None].astype(np.float32)
        return np.stack([first * sd, (spreads - 1) * sd, skews - skewness, kurts - kurtosis], 1)


@kernel
def standardise(cells: Floats, means: Floats, scales: Floats, scores: Floats) -> None:
    """Transpose `cells` into `scores` (paths, lanes), as (value − mean) × scale."""
    count, paths = cells.shape
    for low in range(0, paths, 256):
        for cell in range(count):
            values, mean, scale = cells[cell, low : low + 256], means[cell], scales[cell]
            for path in range(len(values)):
                scores[np.uintp(low + path), cell] = (values[path] - mean) * scale


@kernel
def power_sums(scores: Floats, keys: Ints, picks: Ints, sums: Floats) -> None:
    """Fill `sums` (subsamples, 4, lanes) with the sums of the first four powers."""
    for subsample in range(len(sums)):
        draw(keys, subsample, 0, len(scores), picks)
        first = second = third = fourth = spread(sums, 0.0)
        for member in range(len(picks)):
            score = load(scores, picks[member] * CELLS_TOGETHER)
            square = multiply(score, score)
            first, second = add(first, score), add(second, square)
            third, fourth = multiply_add(square, score, third), multiply_add(square, square, fourth)
        at = subsample * 4 * CELLS_TOGETHER
        store(sums, at, first)
        store(sums, at + CELLS_TOGETHER, second)
        store(sums, at + 2 * CELLS_TOGETHER, third)
        store(sums, at + 3 * CELLS_TOGETHER, fourth)


def statistics_plainly(cell: Floats, members: Ints, quantiles: Floats) -> Floats:
    """The plain twin: (quantiles + 4, subsamples) of the paths `members` (subsamples, size)."""
    values = cell.take(members)
    mean = values.mean(axis=1)
    gaps = values - mean[:, None]
    squares = gaps * gaps
    powers = [
        np.einsum("ij,ij->i", *pair) for pair in ((gaps, gaps), (squares, gaps), (squares,) * 2)
    ]
    shape = from_powers(*(power / members.shape[1] for power in powers))
    values.sort(axis=1)
    return np.vstack([ordered_quantiles(values, quantiles).T, mean, *shape])
