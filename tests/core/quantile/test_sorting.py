import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qvar_core.quantile.sorting import sort_rows


@given(
    odd=st.lists(st.floats(width=32, allow_nan=False), min_size=1, max_size=40),
    length=st.integers(1990, 2100),
    scale=st.sampled_from([0, 1e-40, 1, 1e30]),
)
def test_rows_sort_as_numpy_sorts_them(odd, length, scale):
    random = np.random.default_rng(length)
    values = (scale * random.normal(size=(2, 3, length))).astype(np.float32)
    values[..., :200] = random.choice(odd, size=(2, 3, 200))
    expected = np.sort(values)
    sort_rows(values)
    np.testing.assert_array_equal(values, expected)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_view_is_sorted_in_place(dtype):
    values = np.random.default_rng(0).normal(size=(3000, 2)).astype(dtype)
    expected = np.sort(values, axis=0)
    sort_rows(values.T)
    np.testing.assert_array_equal(values, expected)
