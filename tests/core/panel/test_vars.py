import numpy as np
import pytest
from scipy.optimize import least_squares

from qvar_core.errors import InputError
from qvar_core.panel import events, iv_var, simulated
from qvar_core.panel.countries import INDEXES, INSTRUMENTS


@pytest.fixture(scope="module")
def panel():
    """Long, because country effects bias a VAR by about 2 / quarters."""
    return simulated.simulate_panel(1, countries=50, quarters=640)


@pytest.fixture(scope="module")
def event_var(panel):
    return events.fit_event_var(panel, lags=1, market_lag=0)


@pytest.fixture(scope="module")
def stacked(panel):
    return iv_var.stack_rows(panel, panel.stack(*INSTRUMENTS), lags=1)


def test_screening_equals_the_papers_recipe_on_the_same_draws(event_var):
    normals = np.random.default_rng(0).standard_normal((4000, 3, 3))
    rules = events.event_restrictions(0.10, 0.15, 0.05, 0.2)
    plain = events.screen_plainly(event_var, rules, normals)
    rotations = events.rotations_from(normals.transpose(2, 1, 0)[:2])
    fast = events.screen(event_var, rules, rotations)
    assert len(plain.slack) > 100
    np.testing.assert_allclose(fast.impacts, plain.impacts, atol=1e-9)
    np.testing.assert_allclose(fast.slack, plain.slack, atol=1e-9)


def test_the_admitted_set_holds_the_true_response(event_var):
    drawn = events.draw_rotations(50_000, 0)
    admitted = events.admit(event_var, events.event_restrictions(), drawn)
    ranges = events.response_range(event_var, admitted, 8, 0, events.UNCERTAINTY)
    truth = simulated.true_event_responses(event_var.scales, 8)
    assert np.all((ranges["low"] < truth[:, 0]) & (truth[:, 0] < ranges["high"]))
    assert ranges["high"][0] < 0
    # Some admitted draw is the true shock, in all three variables at once.
    assert np.abs(admitted.impacts[:, :, 2] - truth[0]).max(axis=1).min() < 0.03


def test_the_iv_var_recovers_the_true_response(stacked):
    estimate = iv_var.uncertainty_responses(
        stacked, iv_var.fit_iv_var(stacked), "returns-first", 0, 8
    )
    truth = simulated.true_iv_responses(stacked.scales, stacked.shock_size, 8)
    np.testing.assert_allclose(estimate, truth, atol=0.1)


@pytest.mark.parametrize("start", range(3))
def test_an_optimiser_reaches_the_closed_form_minimum_and_no_lower(stacked, start):
    fitted = iv_var.fit_iv_var(stacked)
    covariance = fitted.var.covariance

    def gaps(parameters):
        b, d = parameters[:9].reshape(3, 3), np.vstack([np.zeros(4), parameters[9:].reshape(2, 4)])
        second = (b @ (np.eye(3) + d @ d.T) @ b.T - covariance)[np.triu_indices(3)]
        return np.append(second, b @ d - fitted.covariances)

    guess = np.append(np.eye(3), np.zeros(8)) + np.random.default_rng(start).normal(0, 0.2, 17)
    found = least_squares(gaps, guess, ftol=1e-14, xtol=1e-14, gtol=1e-14)
    assert 2 * found.cost == pytest.approx(fitted.misfit(fitted.impacts), rel=1e-6)


def test_every_restriction_holds_and_fits_alike(stacked):
    fitted = iv_var.fit_iv_var(stacked)
    first, second, third = (fitted.restricted(rule, 4.0) for rule in iv_var.RULES)
    assert (first[1, 2], second[2, 1]) == (0, 0)
    assert third[0, 2] / third[2, 2] == pytest.approx(4.0)
    for impacts in (first, second, third):
        assert np.all(np.diag(impacts) > 0)
        assert fitted.misfit(impacts) == pytest.approx(fitted.misfit(fitted.impacts))
    assert fitted.misfit(first[:, [1, 0, 2]]) > 100 * fitted.misfit(first)


def test_the_indexes_units_do_not_matter(panel, stacked):
    rescaled = panel.rows(panel.country >= 0)
    rescaled.columns[INDEXES[1]] *= 500
    other = iv_var.stack_rows(rescaled, panel.stack(*INSTRUMENTS), lags=1)
    slopes = (iv_var.fit_iv_var(rows).var.slopes for rows in (other, stacked))
    np.testing.assert_allclose(*slopes, atol=0.003)


def test_one_kind_of_disaster_cannot_identify_two_shocks(panel):
    with pytest.raises(InputError, match="two different kinds"):
        iv_var.fit_iv_var(iv_var.stack_rows(panel, panel.stack(INSTRUMENTS[0]), lags=1))


def test_resampled_runs_are_circular_and_geometric():
    rows = iv_var.stationary_rows(200_000, 25, np.random.default_rng(0))
    lengths = np.diff(np.flatnonzero(np.diff(rows) % len(rows) != 1))
    assert lengths.mean() == pytest.approx(25, rel=0.04)
    assert lengths.std() == pytest.approx(np.sqrt(25 * 24), rel=0.05)


@pytest.mark.slow
def test_the_bootstrap_band_covers_the_truth_as_often_as_it_says():
    covered = []
    for seed in range(100):
        panel = simulated.simulate_panel(seed, countries=30)
        stacked = iv_var.stack_rows(panel, panel.stack(*INSTRUMENTS), lags=1)
        fitted = iv_var.fit_iv_var(stacked)
        impact = iv_var.uncertainty_responses(stacked, fitted, "returns-first", 0, 1)[0, 0]
        resamples, _ = iv_var.bootstrap_responses(stacked, "returns-first", 0, 1, 60, seed)
        truth = simulated.true_iv_responses(stacked.scales, stacked.shock_size, 1)[0, 0]
        covered.append(abs(impact - truth) < 1.645 * resamples[:, 0, 0].std())
    assert np.mean(covered) >= 0.8
