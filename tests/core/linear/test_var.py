import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.api import VAR

from qvar_core.errors import InputError
from qvar_core.linear.lag_order import lag_criteria
from qvar_core.linear.local_projections import project
from qvar_core.linear.var import fit_var, lag_matrix, propagate
from qvar_core.linear.varx import disaster_response


@pytest.fixture(scope="module")
def values():
    noise = np.random.default_rng(0).standard_normal((122, 3))
    return (noise[2:] + 0.6 * noise[1:-1, ::-1] + 0.3 * noise[:-2]) * [1, 30, 0.1] + [0, 100, 1]


@pytest.fixture(scope="module")
def dummy(values):
    return (np.arange(len(values)) % 7 == 3).astype(float)[:, None]


@pytest.mark.parametrize("lags", [1, 3])
def test_the_fit_matches_statsmodels(values, dummy, lags):
    ours, theirs = fit_var(values, lags, dummy), VAR(values, dummy).fit(lags)
    np.testing.assert_allclose(ours.slopes, theirs.coefs, atol=1e-9)
    np.testing.assert_allclose(ours.coefficients[0], theirs.params[0])
    np.testing.assert_allclose(ours.exogenous_effects[:, 0], theirs.params[1])
    np.testing.assert_allclose(ours.residuals, theirs.resid, atol=1e-9)
    np.testing.assert_allclose(ours.covariance, theirs.sigma_u)
    np.testing.assert_allclose(ours.standard_errors[[0, -1]], theirs.stderr[:2])
    np.testing.assert_allclose(ours.standard_errors[1:-1], theirs.stderr[2:])
    assert ours.largest_root == pytest.approx(1 / np.abs(theirs.roots).min())


def test_responses_and_forecasts_match_statsmodels(values):
    ours, theirs = fit_var(values, 2), VAR(values).fit(2)
    responses = propagate(ours.slopes, np.linalg.cholesky(ours.covariance), 8)
    np.testing.assert_allclose(responses, theirs.orth_ma_rep(7), atol=1e-9)
    np.testing.assert_allclose(ours.simulate(values, np.zeros((5, 3))), theirs.forecast(values, 5))


def test_the_disaster_response_is_the_gap_between_two_statsmodels_forecasts(values, dummy):
    theirs, once = VAR(values, dummy).fit(2), np.eye(6, 1)
    gap = theirs.forecast(values, 6, once) - theirs.forecast(values, 6, 0 * once)
    np.testing.assert_allclose(disaster_response(fit_var(values, 2, dummy), 6), gap, atol=1e-9)


def test_its_own_residuals_rebuild_the_sample(values, dummy):
    fit = fit_var(values, 2, dummy)
    np.testing.assert_allclose(fit.simulate(values[:2], fit.residuals, dummy[2:]), values[2:])


def test_a_skipped_period_drops_the_rows_that_hold_it(values):
    holed, skipped = values.copy(), np.arange(len(values)) == 50
    holed[50] = np.nan
    design = np.column_stack([np.ones(118), lag_matrix(values, 2)])
    kept = np.delete(np.arange(118), [48, 49, 50])
    expected = OLS(values[2:, 0][kept], design[kept]).fit().params
    np.testing.assert_allclose(fit_var(holed, 2, skipped=skipped).coefficients[:, 0], expected)


def test_a_bootstrap_sample_starts_from_known_periods(values):
    holed = values.copy()
    holed[1] = np.nan
    fit = fit_var(holed, 2, skipped=np.isnan(holed[:, 0]))
    sample = fit.resample(holed, np.random.default_rng(0))
    assert sample.shape == values.shape
    assert np.isfinite(sample).all()
    np.testing.assert_array_equal(sample[:2], values[2:4])


def test_units_do_not_change_the_fit(values):
    units = np.array([1e-9, 1, 1e9])
    scaled = fit_var(values * units, 2)
    np.testing.assert_allclose(scaled.residuals / units, fit_var(values, 2).residuals, atol=1e-8)
    assert not scaled.is_singular


def test_a_variable_that_repeats_others_or_their_past_is_singular(values):
    assert fit_var(np.column_stack([values, values[:, 0] - values[:, 1]]), 1).is_singular
    assert fit_var(np.column_stack([values[1:], values[:-1, 0]]), 1).is_singular


def test_too_many_lags_are_refused(values):
    with pytest.raises(InputError, match="30 lags leave 90 observations for 91 coefficients"):
        fit_var(values, 30)


def test_lag_criteria_match_statsmodels(values, dummy):
    theirs = VAR(values, dummy).select_order(4).ics
    expected = np.column_stack([theirs[name][1:] for name in ("aic", "hqic", "bic", "fpe")])
    skipped = np.zeros(len(values), bool)
    np.testing.assert_allclose(lag_criteria(values, 4, dummy, skipped), expected)


def test_a_local_projection_matches_statsmodels_with_newey_west_errors(values):
    controls = np.column_stack([np.ones(119), values[:-1, 1:]])
    design = np.column_stack([values[:-1, 0], controls])
    theirs = OLS(values[1:, 2], design).fit(cov_type="HAC", cov_kwds={"maxlags": 3})
    # A control may be given twice.
    ours = project(values[1:], values[:-1, 0], np.hstack([controls, controls[:, 1:2]]), 3)
    assert (ours.estimate[2], ours.std_error[2]) == pytest.approx((theirs.params[0], theirs.bse[0]))
