import numpy as np
import pytest

from qvar_core.analyses._shared.forecasting import linear_caveats
from qvar_core.analyses._shared.model_keys import ModelSpec
from qvar_core.errors import InputError
from qvar_core.linear.mean_forecasts import LinearFits, bootstrap_fits, refit_samples
from qvar_core.linear.var import fit_var

US = ModelSpec().sample().frame.to_numpy()
FITTED = fit_var(US, 3)


def test_forecasts_and_responses_match_statsmodels():
    from statsmodels.tsa.vector_ar.var_model import VAR

    theirs, ours = VAR(US).fit(3), LinearFits.of(FITTED)
    forecast = theirs.forecast(US, 8)
    np.testing.assert_allclose(ours.forecast(US, np.zeros((8, 6)))[0], forecast, rtol=1e-7)
    for impulse, surprise in [(0, 50 - forecast[0, 0]), (3, 50)]:
        unit = theirs.orth_ma_rep(7)[:, :, impulse]
        found = ours.responses(US, impulse, np.array([50.0]), 8)[0]
        np.testing.assert_allclose(found, surprise * unit / unit[0, impulse], atol=1e-6)


def test_a_run_sets_the_first_variable_in_each_of_its_periods():
    fits, sizes = LinearFits.of(FITTED), np.array([130.0, 146.0, 0.0])
    shocked = fits.forecast(US, np.zeros((5, 6))) + fits.responses(US, 0, sizes, 5)
    assert shocked[0, :3, 0] == pytest.approx(sizes, abs=1e-9)


def test_quick_refits_match_the_least_squares_var():
    drawn = FITTED.resample(US, np.random.default_rng(0))
    found, expected = (
        refit_samples(drawn[:3], drawn[None, 3:], US.mean(axis=0))[0],
        fit_var(drawn, 3),
    )
    np.testing.assert_allclose(found[:19], expected.coefficients, rtol=1e-5, atol=1e-8)
    np.testing.assert_allclose(found[19:], expected.covariance, rtol=1e-5, atol=1e-10)


def test_the_bootstrap_spread_is_that_of_the_textbook_formula():
    fitted = fit_var(np.random.default_rng(0).standard_normal((400, 2)), 1)
    refits = bootstrap_fits(fitted, 600, seed=0).coefficients
    inverse = np.linalg.inv(fitted.regressors.T @ fitted.regressors)
    expected = np.sqrt(np.outer(inverse.diagonal(), fitted.covariance.diagonal()))
    assert len(refits) == 600
    np.testing.assert_allclose(refits.std(axis=0), expected, rtol=0.15)


def test_an_explosive_linear_var_is_flagged_and_an_overflow_refused():
    growing = fit_var((1.05 ** np.arange(60) + np.cos(np.arange(60)) / 10)[:, None], 1)
    assert "root 1.04" in linear_caveats(growing, [])[0].text
    assert not linear_caveats(FITTED, [np.zeros(3)])
    with pytest.raises(InputError, match="shorter horizon"):
        linear_caveats(growing, [np.array([np.inf])])
