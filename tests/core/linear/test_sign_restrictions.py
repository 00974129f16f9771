import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from qvar_core.linear.sign_restrictions import draw_structures, median_target
from qvar_core.linear.var import fit_var, propagate
from qvar_core.linear.varx import bootstrap_responses

SLOPES = np.array([[0.4, 0.1], [0.2, 0.3]])
EFFECT = np.array([-2.0, 1.5])
TRUTH = propagate(SLOPES[None], EFFECT, 3)
FREE = np.zeros(3, int)


def simulated(seed, years, effect=EFFECT):
    """The disaster dummy, then two variables that it moves by `effect`."""
    random = np.random.default_rng(seed)
    dummy = random.permutation(np.arange(years) % 5 == 0).astype(float)
    values = 3 + np.outer(dummy, effect) + random.normal(size=(years, 2)) @ [[2, 1], [0, 2]]
    for year in range(1, years):
        values[year] += SLOPES @ values[year - 1]
    return np.column_stack([dummy, values])


@pytest.fixture(scope="module")
def fit():
    return fit_var(simulated(0, 35), 2)


@settings(max_examples=12)
@given(st.lists(st.sampled_from([-1, 0, 1]), min_size=2, max_size=2), st.booleans())
def test_every_draw_meets_every_restriction_and_its_own_covariance(signs, zeros):
    signs = np.array([0, *signs])
    fit = fit_var(simulated(0, 35, EFFECT / 4), 1)
    draws = draw_structures(fit, signs, zeros=zeros, wanted=100)
    impacts = draws.impacts
    assert len(impacts) == 100
    assert (impacts[:, 0, 0] > 0).all()
    assert (np.sign(impacts[:, signs != 0, 0]) == signs[signs != 0]).all()
    assert (np.abs(impacts[:, 0, 1:]).max() < 1e-12) == zeros
    np.testing.assert_allclose(impacts @ impacts.mT, draws.covariances, atol=1e-10)
    assert len(np.unique(draws.covariances[:, 1, 1])) == 100


def test_the_reduced_form_comes_from_its_flat_prior_posterior(fit):
    draws, freedom = draw_structures(fit, FREE, wanted=8000), fit.degrees_of_freedom
    theirs = stats.invwishart(freedom, fit.residuals.T @ fit.residuals).rvs(8000, random_state=1)
    for row, column in zip(*np.tril_indices(3), strict=True):
        assert stats.ks_2samp(draws.covariances[:, row, column], theirs[:, row, column])[1] > 1e-3
    # Each coefficient is Student's t round least squares, with K − 1 fewer degrees of freedom.
    scale = fit.standard_errors[1 + 3 + 0, 2] * np.sqrt(freedom / (freedom - 2))
    law = stats.t(freedom - 2, fit.slopes[1, 2, 0], scale)
    assert stats.kstest(draws.slopes[:, 1, 2, 0], law.cdf)[1] > 1e-3


def test_rotations_are_uniform(fit):
    def rotations(zeros):
        draws = draw_structures(fit, FREE, zeros=zeros, wanted=4000)
        return np.linalg.solve(np.linalg.cholesky(draws.covariances), draws.impacts)

    # A coordinate of a uniform point on the sphere is uniform, as is an angle on the circle.
    free, kept = rotations(zeros=False), rotations(zeros=True)
    for entry in (free[:, 1, 0], free[:, 0, 1], free[:, 2, 2]):
        assert stats.kstest(entry, stats.uniform(-1, 2).cdf)[1] > 1e-3
    angles = np.arctan2(kept[:, 2, 1], kept[:, 1, 1])
    assert stats.kstest(angles, stats.uniform(-np.pi, 2 * np.pi).cdf)[1] > 1e-3


def test_the_share_accepted_is_the_posterior_chance_of_the_sign(fit):
    draws = draw_structures(fit, np.array([0, 0, 1]), wanted=8000)
    # Under the zeros, the impact is the slope of a variable's residual on the dummy's.
    squares, freedom = fit.residuals.T @ fit.residuals, fit.degrees_of_freedom - 1
    slope = squares[2, 0] / squares[0, 0]
    error = np.sqrt((squares[2, 2] / squares[0, 0] - slope**2) / freedom)
    chance = stats.t.cdf(slope / error, freedom)
    assert draws.accepted / draws.tried == pytest.approx(chance, abs=0.015)


def test_responses_follow_each_draws_own_dynamics(fit):
    draws = draw_structures(fit, FREE, wanted=3)
    impact = draws.impacts[2, :, 0] / draws.impacts[2, 0, 0]
    np.testing.assert_allclose(draws.responses(5)[2], propagate(draws.slopes[2], impact, 5))


def test_the_median_target_weighs_each_response_by_its_spread():
    responses = np.array([[0, 9.0], [100, 0.1], [5000, 0], [-5000, -0.1], [-900, -9]])
    assert median_target(responses[:, None, :]) == 1


def test_a_hopeless_search_is_given_up():
    draws = draw_structures(fit_var(simulated(0, 200, 10 * EFFECT), 1), np.array([0, 1, 0]))
    assert (draws.accepted, draws.tried, len(draws.impacts)) == (0, 50_000, 0)


def coverage(samples, replications):
    """The share of 90% bands on 35 years that hold the true response: the VARX's, the SVAR's."""
    held = []
    for seed in range(samples):
        system = simulated(seed, 35)
        model = system[:, 1:], system[:, 0], 1, np.zeros(35, bool)
        varx = bootstrap_responses(*model, horizon=3, replications=replications, seed=seed)
        svar = draw_structures(fit_var(system, 1), np.array([0, -1, 1]), wanted=300, seed=seed)
        bands = [np.quantile(r, [0.05, 0.95], axis=0) for r in (varx, svar.responses(3)[..., 1:])]
        held.append([(low <= TRUTH) & (high >= TRUTH) for low, high in bands])
    return np.mean(held, axis=(0, 2, 3))


def test_a_known_answer_falls_inside_the_bands():
    assert coverage(25, 60) == pytest.approx([0.9, 0.9], abs=0.1)


@pytest.mark.slow
def test_the_bands_cover_as_often_as_they_say():
    varx, svar = coverage(300, 300)
    assert varx == pytest.approx(0.9, abs=0.03)
    # A posterior band need not be exact, and true signs rule out draws only on the wrong side.
    assert 0.87 < svar < 0.98
