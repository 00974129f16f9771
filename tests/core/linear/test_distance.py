import json
import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qvar_core.linear.distance import (
    dependence,
    dependence_gradient,
    plain_dependence,
    shuffled_dependence,
)

# Importing dcor compiles kernels for methods that are not used here, and that takes half a minute.
DCOR = """
import json, sys, numba, numpy as np
numba.guvectorize = lambda *types, **options: lambda function: function
import dcor
s = np.array(json.load(sys.stdin))
print(sum(dcor.distance_covariance_sqr(s[:, k], s[:, k + 1:], method="naive") for k in range(3)))
"""


def mixed(seed, periods, size):
    random = np.random.default_rng(seed)
    return random.standard_t(1.5, (periods, size)) @ random.standard_normal((size, size))


def test_it_matches_the_dcor_package():
    shocks = mixed(0, 150, 4)
    printed = subprocess.check_output(
        [sys.executable, "-c", DCOR],
        input=json.dumps(shocks.tolist()),
        env={**os.environ, "NUMBA_DISABLE_JIT": "1"},
        text=True,
    )
    assert dependence(shocks) == pytest.approx(float(printed), rel=1e-10)


@given(st.integers(0, 999), st.integers(3, 90), st.integers(2, 6), st.booleans())
def test_the_kernels_match_their_plain_twin(seed, periods, size, tied):
    shocks = mixed(seed, periods, size)
    shocks = shocks.round() if tied else shocks
    expected = pytest.approx(plain_dependence(shocks), rel=1e-9, abs=1e-12)
    assert dependence(shocks) == expected
    assert dependence_gradient(shocks)[0] == expected


def test_the_gradient_matches_finite_differences_even_with_repeated_rows():
    shocks = np.tile(mixed(1, 30, 4), (2, 1))
    turn = 1e-7 * shocks @ np.random.default_rng(2).standard_normal((4, 4))
    change = (plain_dependence(shocks + turn) - plain_dependence(shocks - turn)) / 2
    assert np.vdot(dependence_gradient(shocks)[1], turn) == pytest.approx(change, rel=1e-5)


@pytest.mark.parametrize("first_only", [False, True])
def test_shuffles_are_the_statistic_of_reordered_columns(first_only):
    class Reverse:
        def permuted(self, orders, axis):
            return np.flip(orders, axis).copy()

    shocks = mixed(3, 50, 3)
    expected, moved = shocks.copy(), 1 if first_only else 2
    expected[:, :moved] = shocks[::-1, :moved]
    ours = shuffled_dependence(shocks, 2, Reverse(), first_only)
    assert ours == pytest.approx([plain_dependence(expected)] * 2)


def test_no_square_matrix_is_made():
    shocks = mixed(4, 3000, 3)
    dependence_gradient(shocks[:9]), shuffled_dependence(shocks[:9], 1, np.random.default_rng(0))
    tracemalloc.start()
    dependence_gradient(shocks), shuffled_dependence(shocks, 2, np.random.default_rng(0))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3000**2 * 8 / 50
