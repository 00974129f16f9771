"""The permutation test that shocks are mutually independent (Davis and Ng, section 3.4)."""

from typing import NamedTuple

import numpy as np

from qvar_core.arrays import Floats
from qvar_core.linear.distance import dependence, shuffled_dependence
from qvar_core.parallel import blocks, random_stream, thread_map

_BRANCH = 2
_BLOCK = 25
# A shuffle that reproduces the sample differs from it by rounding alone, and counts as a tie.
_TIE = 1e-10


class IndependenceTest(NamedTuple):
    """`statistic` is T times the summed distance covariance."""

    statistic: float
    p_value: float


def independence_test(shocks: Floats, permutations: int = 199, seed: int = 0) -> IndependenceTest:
    """p = (k + 1) / (permutations + 1), where k shuffles look as dependent as `shocks` (T, K)."""
    observed = dependence(shocks)
    counts = thread_map(
        lambda block: _as_dependent(shocks, observed, block, seed), blocks(permutations, _BLOCK)
    )
    return IndependenceTest(len(shocks) * observed, (sum(counts) + 1) / (permutations + 1))


def first_shock_p_value(shocks: Floats, permutations: int = 199, seed: int = 0) -> float:
    """Of the test that the first shock is independent of the rest, however those are related.

    Only the first is shuffled, so only V(S₁, S₂:ₙ) varies, and no rotation of the rest changes it.
    """
    observed = dependence(shocks)
    count = sum(
        _as_dependent(shocks, observed, block, seed, first_only=True)
        for block in blocks(permutations, _BLOCK)
    )
    return (count + 1) / (permutations + 1)


def rejects_independence(shocks: Floats, size: float, permutations: int, seed: int) -> bool:
    """Whether `independence_test` gives p ≤ `size`. It stops as soon as the answer is no."""
    observed, count = dependence(shocks), 0
    for block in blocks(permutations, _BLOCK):
        count += _as_dependent(shocks, observed, block, seed)
        if (count + 1) / (permutations + 1) > size:
            return False
    return True


def _as_dependent(
    shocks: Floats, observed: float, block: range, seed: int, first_only: bool = False
) -> int:
    random = random_stream(seed, _BRANCH, block.start)
    shuffled = shuffled_dependence(shocks, len(block), random, first_only)
    return int(np.sum(shuffled >= observed - _TIE * abs(observed)))
