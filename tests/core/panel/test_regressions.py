import numpy as np
import pandas as pd
import pytest
from linearmodels import IV2SLS, IVGMM

from qvar_core.panel import simulated
from qvar_core.panel.countries import GROWTH, INDEXES, INSTRUMENTS
from qvar_core.panel.forecastability import forecast_disasters
from qvar_core.panel.growth_regressions import design_of, regression_sample


@pytest.fixture(scope="module")
def sample():
    panel = simulated.simulate_panel(2, countries=25, quarters=30)
    return regression_sample(panel.rows(np.random.default_rng(0).random(750) < 0.85))


@pytest.mark.parametrize("method", ["ols", "iv", "first stage"])
def test_coefficients_and_clustered_errors_equal_linearmodels_with_dummies(sample, method):
    frame = pd.DataFrame(sample.columns)
    groups = pd.DataFrame({"country": sample.country, "quarter": sample.quarter}).astype(str)
    dummies = pd.get_dummies(groups, drop_first=True, dtype=float).assign(constant=1.0)
    growth, indexes, disasters = frame[GROWTH], frame[[*INDEXES]], frame[[*INSTRUMENTS]]
    design = design_of(sample)
    ours, terms, model = {
        "ols": (design.ols(), INDEXES, (growth, dummies.join(indexes), None, None)),
        "iv": (design.iv().second, INDEXES, (growth, dummies, indexes, disasters)),
        "first stage": (
            design.iv().first[1],
            INSTRUMENTS,
            (frame[INDEXES[1]], dummies.join(disasters), None, None),
        ),
    }[method]
    theirs = IV2SLS(*model).fit(cov_type="clustered", clusters=sample.country)
    np.testing.assert_allclose(ours.coefficients, theirs.params[[*terms]], rtol=1e-7)
    np.testing.assert_allclose(ours.std_errors, theirs.std_errors[[*terms]], rtol=1e-7)
    wald = theirs.wald_test(formula=[f"{term} = 0" for term in terms])
    assert ours.f_test()[0] == pytest.approx(wald.stat / len(terms))


def test_hansens_j_equals_linearmodels(sample):
    design = design_of(sample)
    columns = design.growth, None, design.regressors, design.instruments
    theirs = IVGMM(*columns, weight_type="clustered", clusters=design.cluster).fit().j_stat
    assert design.overidentification() == pytest.approx((theirs.stat, theirs.pval))


def test_iv_finds_the_known_coefficients_where_least_squares_does_not():
    panel = simulated.simulate_panel(3, countries=600)
    lagged = regression_sample(panel)
    design = design_of(lagged)
    # A quarter after a disaster, the series have moved by A B e, with e in the two market shocks.
    moves = simulated.SLOPES @ simulated.IMPACTS[:, 1:]
    spread = panel.stack(*INDEXES)[1] / lagged.stack(*INDEXES)[0]
    truth = np.linalg.solve(moves[1:].T, moves[0]) * spread
    iv, ols = design.iv().second, design.ols()
    assert np.all(np.abs(iv.coefficients - truth) < 3 * iv.std_errors)
    assert np.all(np.abs(ols.coefficients - truth) > 3 * ols.std_errors)


def test_only_a_disaster_that_follows_the_markets_is_found_forecastable():
    panel = simulated.simulate_panel(0, countries=40, quarters=80)
    panel.columns["polshock"] = 1.0 * (panel.lag(panel.columns["ret"], 1) < -0.15)
    for forecast in forecast_disasters(panel):
        assert (forecast.regression.f_test()[1] < 0.001) == (forecast.disaster == "coup")
