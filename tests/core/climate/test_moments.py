import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from qvar_core.climate.moments import BLOCK, block_moments, block_moments_plainly
from qvar_core.data.builtin import us_data
from qvar_core.parallel import random_stream
from qvar_core.quantile.system import System, fit_system


def random_system(size, lags, random):
    """Stable, and with tables of unequal length."""
    tables = []
    for equation in range(size):
        terms = lags * size + equation
        rows = random.integers(5, 300)
        slopes = random.uniform(-0.5, 0.5, (rows, terms)) / terms
        tables.append(np.column_stack([random.normal(size=rows), slopes]))
    return System(lags, tuple(tables), tuple(np.linspace(0.1, 0.9, len(t)) for t in tables))


@given(
    size=st.integers(2, 7),
    lags=st.integers(1, 13),
    periods=st.integers(1, 100),
    paths=st.integers(30, 300),
    seed=st.integers(0, 99),
)
def test_the_kernel_equals_its_plain_twin_at_any_shape(size, lags, periods, paths, seed):
    random = np.random.default_rng(seed)
    system, sample = random_system(size, lags, random), random.normal(size=(40, size))
    costs = random.exponential(size=(random.integers(1, BLOCK + 1), periods))
    fast = block_moments(system, sample, sample[-lags:], costs, paths, random_stream(seed))
    plain = block_moments_plainly(system, sample[-lags:], costs[-1:], paths, random_stream(seed))
    np.testing.assert_allclose(fast[:, :, -1:], plain, atol=2e-3)


@pytest.mark.parametrize("units", [np.ones(6), np.array([1e9, 1e12, 1e-9, 1e-9, 1, 1e6])])
def test_float32_matches_float64_far_within_simulation_noise_in_any_units(units):
    values = us_data().frame.to_numpy()[:480, :6] * units
    system = fit_system(values, 6, [np.linspace(0.05, 0.95, 19)] * 6)
    costs = 5 * values[None, 240:, 0]
    single = block_moments(system, values, values[-6:], costs, 1000, random_stream(0))
    double, other_draws = (
        block_moments_plainly(system, values[-6:], costs, 1000, random_stream(seed))
        for seed in (0, 1)
    )
    noise = (double - other_draws).std(axis=(2, 3))
    assert (np.abs(single - double).max(axis=(2, 3)) < 0.02 * noise).all()


def test_moments_converge_to_a_closed_form():
    """y = ½ y(−1) + 2 cost + e, whose cumulants add up over the shocks so far."""
    shocks = stats.expon.ppf((np.arange(500) + 0.5) / 500)
    table = np.column_stack([shocks, np.tile([0.0, 0.5, 2.0], (500, 1))])
    system = System(1, (np.zeros((1, 3)), table), (np.zeros(1), np.zeros(500)))
    costs = np.array([[3.0, 0.0, 0.0, 1.0]])
    sample = np.random.default_rng(0).normal(size=(20, 2))
    moments = block_moments(system, sample, np.zeros((1, 2)), costs, 200_000, random_stream(0))
    decay = 0.5 ** np.arange(4)
    second, third, fourth = (np.cumsum(decay**order) for order in (2, 3, 4))
    mean, sd, skewness, kurtosis = moments[0, :, 0]
    assert mean == pytest.approx(np.convolve(2 * costs[0] + shocks.mean(), decay)[:4], abs=0.01)
    assert sd == pytest.approx(shocks.std() * second**0.5, abs=0.01)
    assert skewness == pytest.approx(stats.skew(shocks) * third / second**1.5, abs=0.04)
    assert kurtosis == pytest.approx(3 + stats.kurtosis(shocks) * fourth / second**2, abs=0.2)


def test_a_single_quantile_has_no_spread_and_gives_no_nan():
    system = System(1, (np.zeros((1, 3)), np.full((1, 4), 0.3)), (np.zeros(1), np.zeros(1)))
    sample = np.random.default_rng(0).normal(size=(20, 2))
    moments = block_moments(system, sample, sample[-1:], np.ones((2, 5)), 50, random_stream(0))
    assert (moments[:, 1:] == 0).all()
