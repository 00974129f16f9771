"""ICA and the permutation test, on Davis and Ng's simulation design."""

from typing import get_args

import numpy as np
import pytest

from qvar_core.linear.ica import components_near, independent_components
from qvar_core.linear.independence import (
    first_shock_p_value,
    independence_test,
    rejects_independence,
)
from qvar_core.linear.tails import kurtosis
from qvar_core.linear.whitening import Whitening, cholesky_whitener, whitener
from replication._heavy_tail_design import MIXING, amari_distance, comparable_mixing, draw_shocks


def shocks(seed, periods=400, noise="HL"):
    return draw_shocks(noise, np.random.default_rng(seed), periods)


def recursive(errors, order):
    return errors @ cholesky_whitener(np.cov(errors.T), order).T


@pytest.mark.parametrize("method", get_args(Whitening))
def test_each_prewhitening_leaves_no_correlation(method):
    errors = shocks(0) @ MIXING["NLT"].T
    np.testing.assert_allclose(
        whitener(errors, method) @ np.cov(errors.T) @ whitener(errors, method).T,
        np.eye(3),
        atol=1e-9,
    )


def test_the_prewhitenings_are_the_papers_four():
    errors = shocks(0)[:, [1, 0, 2]] @ np.array([[1, 0, 0.3], [0, 1, 0], [0.2, 0, 1]])
    first, shifted, symmetric, principal = (whitener(errors, m) for m in get_args(Whitening))
    assert np.flatnonzero(np.abs(first[0]) > 1e-12).tolist() == [1]
    assert np.abs(shifted[:2, 1]).max() < 1e-12
    np.testing.assert_allclose(symmetric, symmetric.T, atol=1e-12)
    variances = np.linalg.eigvalsh(np.cov(errors.T))[::-1]
    np.testing.assert_allclose(principal @ principal.T, np.diag(1 / variances), atol=1e-12)


def test_ica_recovers_a_full_matrix_with_a_stable_shock_as_well_as_the_paper():
    truth, found = MIXING["NLT"], []
    for seed in range(25):
        errors = shocks(seed) @ truth.T
        unmixing = independent_components(errors, whitener(errors, "cholesky"), starts=2).unmixing
        assert (np.diff(kurtosis(errors @ unmixing.T)) <= 0).all()
        # The first shock is the stable one.
        assert abs(np.corrcoef(errors @ unmixing[0], shocks(seed)[:, 0])[0, 1]) > 0.99
        found.append(comparable_mixing(unmixing, truth))
    # Table 1 has 0.15 to 0.21, and a mean of 25 has a standard error of 0.03.
    assert np.mean([amari_distance(abs(b), truth) for b in found]) < 0.21 + 2 * 0.03
    np.testing.assert_allclose(np.median(found, axis=0), truth, atol=0.15)


def test_several_starts_make_the_prewhitening_immaterial():
    errors = shocks(1, noise="LL") @ MIXING["LT"].T
    found = [
        np.abs(independent_components(errors, whitener(errors, method), starts=4).unmixing)
        for method in get_args(Whitening)
    ]
    assert np.ptp(found, axis=0).max() < 0.01


def test_a_search_from_a_guess_keeps_its_labels():
    errors = shocks(2, noise="LL") @ MIXING["NLT"].T
    guess = np.linalg.inv(MIXING["NLT"])[[2, 0, 1]] * [[1], [-1], [1]]
    found = components_near(errors, whitener(errors, "symmetric"), guess)
    assert np.diag(np.corrcoef(found @ errors.T, guess @ errors.T)[:3, 3:]).min() > 0.95


def test_the_test_holds_its_size_under_a_stable_tail():
    p_values = np.array([independence_test(shocks(s, 60), 19, s).p_value for s in range(400)])
    # Three standard errors of a share among 400.
    assert np.mean(p_values <= 0.1) == pytest.approx(0.1, abs=0.045)
    assert np.mean(p_values <= 0.5) == pytest.approx(0.5, abs=0.075)


def test_the_test_rejects_a_wrong_ordering_and_keeps_the_right_one():
    samples = [shocks(seed) @ MIXING["LT"].T for seed in range(20)]
    right, wrong = (
        np.mean([rejects_independence(recursive(e, order), 0.1, 49, 0) for e in samples])
        for order in ([0, 1, 2], [1, 2, 0])
    )
    assert right <= 0.1
    assert wrong >= 0.9


def test_the_first_place_is_tested_apart_from_the_rest():
    independent = shocks(5, noise="LL")
    # The later two share their volatility, so that no ordering makes all three independent.
    independent[:, 2] *= independent[:, 1]
    errors = independent @ MIXING["LT"].T
    assert independence_test(recursive(errors, [0, 1, 2]), 99).p_value == 0.01
    p_value = first_shock_p_value(recursive(errors, [0, 1, 2]), 99)
    assert p_value > 0.1
    assert first_shock_p_value(recursive(errors, [0, 2, 1]), 99) == p_value
    assert first_shock_p_value(recursive(errors, [1, 0, 2]), 99) == 0.01


def test_stopping_early_gives_the_whole_tests_verdict():
    for seed in range(20):
        sample = shocks(seed, 40)
        verdict = independence_test(sample, 99, seed).p_value <= 0.3
        assert rejects_independence(sample, 0.3, 99, seed) == verdict


def test_threads_do_not_change_the_numbers(monkeypatch):
    errors, outcomes = shocks(3, 100) @ MIXING["NLT"].T, []
    for threads in "12":
        monkeypatch.setenv("QVAR_THREADS", threads)
        found = independent_components(errors, whitener(errors, "cholesky"), starts=3)
        outcomes.append((found.unmixing.tolist(), independence_test(shocks(3, 100), 99)))
    assert outcomes[0] == outcomes[1]
