import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from qvar_core.data.builtin import us_data
from qvar_core.quantile.calibration import Recipe, fit_calibrated
from qvar_core.quantile.explosion import lyapunov_exponent
from qvar_core.quantile.ridge import ridge_path
from qvar_core.quantile.system import regression_rows


def calibrated(values, lags, **options):
    return fit_calibrated(values, lags, np.zeros(len(values), dtype=bool), **options)


@pytest.fixture(scope="module")
def us():
    return us_data().frame.loc[:"2009-12"].iloc[:, :6].to_numpy()


def test_ridge_matches_the_normal_equations_and_refits_without_each_row():
    random = np.random.default_rng(0)
    regressors = np.column_stack([np.ones(30), random.normal(3, 2, size=(30, 4))])
    outcomes, weights, penalties = random.normal(size=30), random.random(30), 1 + random.random(4)

    def plain(rows):
        weighted = regressors[rows].T * weights[rows]
        ridge = 5 * np.diag([0, *penalties**2])
        return np.linalg.solve(weighted @ regressors[rows] + ridge, weighted @ outcomes[rows])

    (fit,) = ridge_path(regressors, outcomes, weights, penalties, [5])
    left_out = [outcomes[t] - regressors[t] @ plain(np.arange(30) != t) for t in range(30)]
    assert fit.coefficients == pytest.approx(plain(slice(None)))
    assert fit.errors == pytest.approx(left_out)


def test_a_known_location_and_scale_come_out():
    random = np.random.default_rng(1)
    driver, noise = random.uniform(0, 2, 20_000), random.standard_t(5, 20_000)
    outcome = 1 - 0.5 * driver + (1 + np.roll(driver, 1)) * noise
    grid = np.array([0.02, 0.5, 0.98])
    system = calibrated(
        np.column_stack([driver, outcome]), 1, grids=[grid] * 2, recipe=Recipe(half_life=np.inf)
    )
    errors = stats.t.ppf(grid, 5)
    truth = np.column_stack([1 + errors, errors, 0 * errors, np.full(3, -0.5)])
    assert system.tables[1] == pytest.approx(truth, abs=0.2)


def test_tails_hold_on_new_data_where_coefficients_are_many_and_periods_few():
    breaches = []
    for seed in range(20):
        values = np.random.default_rng(seed).standard_t(6, size=(1000, 4))
        system = calibrated(values[:120], 6, grids=[np.array([0.05, 0.95])] * 4)
        regressors, outcomes, _ = regression_rows(values[120:], 6)
        low, high = system.fitted_quantiles(regressors)[-1].T
        breaches.append([np.mean(outcomes[:, -1] < low), np.mean(outcomes[:, -1] > high)])
    assert np.mean(breaches, axis=0) == pytest.approx([0.05, 0.05], abs=0.012)


def test_on_us_data_nothing_crosses_no_cost_is_negative_and_paths_are_stable(us):
    system = calibrated(us, 6)
    fitted = system.fitted_quantiles(regression_rows(us, 6)[0])
    assert all((np.diff(quantiles) >= -1e-9).all() for quantiles in fitted)
    assert fitted[0].min() == 0
    assert fitted[0].max() == us[:, 0].max()
    assert lyapunov_exponent(system)[0] < 0


def test_units_do_not_matter(us):
    units = np.array([1e-3, 1e6, 1, 100, 1e-4, 7])
    plain, scaled = (
        calibrated(values, 3).fitted_quantiles(regression_rows(values, 3)[0])
        for values in (us, us * units)
    )
    for own, other, unit in zip(plain, scaled, units, strict=True):
        np.testing.assert_allclose(other / unit, own, rtol=1e-6, atol=1e-6)


def test_skipped_periods_leave_no_trace(us):
    skipped = (np.arange(len(us)) // 10) == 20
    spoiled = np.where(skipped[:, None], np.nan, us)
    clean, holed = (fit_calibrated(values, 2, skipped) for values in (us, spoiled))
    assert all(np.array_equal(*pair) for pair in zip(clean.tables, holed.tables, strict=True))


SERIES = {
    "noise": lambda random, base: random.normal(size=40),
    "copy": lambda random, base: 2 * base,
    "constant": lambda random, base: np.full(40, 0.1),
    "zero": lambda random, base: np.zeros(40),
    "trend": lambda random, base: np.arange(40.0),
    "spike": lambda random, base: 1e6 * (np.arange(40) == random.integers(40)),
    "dummy": lambda random, base: 1.0 * (random.random(40) < 0.3),
}


@given(st.lists(st.sampled_from(list(SERIES)), min_size=1, max_size=4), st.integers(1, 3))
@pytest.mark.filterwarnings("error")
def test_awkward_series_give_finite_ordered_quantiles(kinds, lags):
    random = np.random.default_rng(lags)
    base = random.normal(size=40)
    values = np.column_stack([SERIES[kind](random, base) for kind in kinds])
    for fitted in calibrated(values, lags).fitted_quantiles(regression_rows(values, lags)[0]):
        assert np.isfinite(fitted).all()
        assert (np.diff(fitted) >= -1e-9 * (1 + np.abs(fitted).max())).all()
