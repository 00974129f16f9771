import numpy as np
import pytest

from qvar_core.linear.var import fit_var
from qvar_core.quantile import diagnostics
from qvar_core.quantile.solver import Design, solve
from qvar_core.quantile.standard_errors import least_squares, quantile_errors
from qvar_core.quantile.system import System


@pytest.fixture(scope="module")
def second_order():
    random, values = np.random.default_rng(0), np.zeros((400, 2))
    for t in range(2, 400):
        values[t] = [[0.4, 0.1], [0.2, 0.3]] @ values[t - 1] - 0.4 * values[t - 2]
        values[t] += random.standard_t(6, size=2) * [1, 30]
    return values


def test_roots_are_those_of_the_reduced_form_on_grids_of_different_lengths():
    first = np.array([[9, 0.0, 0.5], [9, 0.0, 2.0]])
    second = np.array([[9, 0.0, 0.1, 1.0], [9, 0.0, 0.0, 0.0], [9, 0.0, 0.3, 0.5]])
    system = System(1, (first, second), (np.array([0.3, 0.9]), np.array([0.1, 0.5, 0.9])))
    roots, first_quantiles = diagnostics.roots_by_quantile(system)
    # y[t] = (own + impact × feedback) y[t−1], once x[t] = feedback × y[t−1] is put in.
    assert roots == pytest.approx([0.1 + 0.5, 0, 0.3 + 1.0])
    assert first_quantiles.tolist() == [0.3, 0.3, 0.9]


def test_the_largest_root_matches_statsmodels(second_order):
    from statsmodels.tsa.api import VAR

    expected = 1 / np.abs(VAR(second_order).fit(3).roots).min()
    assert diagnostics.largest_root(fit_var(second_order, 3).slopes) == pytest.approx(expected)


def test_ties_are_not_crossings():
    fitted = np.array([[0, 1, 2], [0, 0, -1e-17], [0, 2, 1], [2, 1, 0]])
    assert diagnostics.crossing_shares(fitted) == (3 / 8, 1 / 4)


def test_lag_criteria_match_statsmodels_and_find_the_true_order(second_order):
    from statsmodels.tsa.api import VAR

    criteria = diagnostics.lag_criteria(second_order, np.zeros(400, dtype=bool), 5)
    theirs = VAR(second_order).select_order(5).ics
    expected = np.column_stack([theirs[name][1:] for name in ("aic", "bic", "hqic")])
    assert criteria[:, 1] == pytest.approx(expected)
    assert 1 + criteria[:, 0, 1].argmin() == 2


def test_lag_criteria_ignore_skipped_periods_and_survive_a_repeated_variable(second_order):
    values = np.column_stack([second_order, second_order[:, 0]])
    skipped = np.arange(400) % 50 == 7
    holed = diagnostics.lag_criteria(np.where(skipped[:, None], np.nan, values), skipped, 3)
    assert np.isfinite(holed).all()
    assert holed == pytest.approx(diagnostics.lag_criteria(values, skipped, 3))


def test_least_squares_errors_match_statsmodels(second_order):
    from statsmodels.regression.linear_model import OLS

    regressors, outcome = np.column_stack([np.ones(399), second_order[:-1]]), second_order[1:, 0]
    expected = OLS(outcome, regressors).fit(cov_type="HC3")
    estimates, errors = least_squares(Design.of(regressors), outcome)
    assert estimates == pytest.approx(expected.params)
    assert errors == pytest.approx(expected.bse)


def test_coverage_of_90_percent_bands_with_40_terms_is_as_documented():
    random, grid, covered = np.random.default_rng(1), np.array([0.05, 0.5, 0.95]), []
    for _ in range(30):
        design = Design.of(np.column_stack([np.ones(474), random.normal(size=(474, 39))]))
        outcome = random.standard_t(5, size=474)
        table = solve(design, outcome, grid).coefficients
        errors = quantile_errors(design, outcome, table, grid)
        covered.append(np.mean(np.abs(table) < 1.645 * errors, axis=1))
    # A large-sample band: a little narrow in the tails, a little wide at the median.
    assert np.mean(covered, axis=0) == pytest.approx([0.84, 0.97, 0.84], abs=0.03)
