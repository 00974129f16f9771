import numpy as np
import pytest

from qvar_core import InputError, run
from qvar_core.firms import inference
from qvar_core.firms.moments import TARGETED, Moments

SMALL = {"capital_depreciation": 0.25, "labour_depreciation": 0.4, "firms": 40, "horizon": 3}
SPAN = inference.UPPER - inference.LOWER
CENTRE = inference.LOWER + SPAN / 2
SLOPES = np.random.default_rng(0).normal(size=(20, 8)) / SPAN


def test_the_search_finds_the_minimum_of_a_curved_model_and_stays_in_its_box():
    def model(theta):
        assert np.all((theta >= inference.LOWER) & (theta <= inference.UPPER))
        return np.sinh(SLOPES @ (theta - CENTRE) / 2)

    truth = inference.LOWER + SPAN * [0.1, 0.9, 0.3, 0.6, 0.0, 1.0, 0.2, 0.7]
    fit = inference.search(model, model(truth), CENTRE[None], steps=30)
    np.testing.assert_allclose((fit.theta - truth) / SPAN, 0, atol=1e-4)
    assert np.all(np.diff(fit.distances) < 0)


def test_sandwich_errors_equal_the_spread_of_repeated_estimates():
    random = np.random.default_rng(1)
    factor = random.normal(size=(20, 20))
    # The data's noise, less that of a simulation with twice as many countries.
    data, simulation = random.normal(size=(2, 40_000, 20)) @ factor.T
    gaps = (data - simulation / np.sqrt(2))[:, TARGETED]
    spread = np.linalg.lstsq(SLOPES[TARGETED], gaps.T)[0].std(axis=1)
    target = Moments(np.zeros(20), factor @ factor.T, countries=50)
    assert inference.sandwich_errors(SLOPES[TARGETED], target, 100) == pytest.approx(spread, 0.02)
    assert inference.sandwich_errors(SLOPES[TARGETED] * (SPAN > 1), target, 100) is None


def assert_recovered(result, sharp):
    """All within sampling error, which for the `sharp` keys rules out the middle of the box."""
    truth, found = (result.tables[name].set_index("key") for name in ("parameters", "estimates"))
    errors = found["std_error"] * truth["setting"] / truth["value"]
    assert np.all((found["setting"] - truth["setting"]).abs() < 3 * errors)
    assert np.all(((CENTRE - truth["setting"]).abs() > 3 * errors)[sharp])


def test_indirect_inference_recovers_known_parameters():
    result = run("firms", **SMALL, revolution_level=-38, estimate="simulated", starts=1, steps=4)
    assert_recovered(result, ["revolution_level"])


@pytest.mark.slow
def test_indirect_inference_recovers_the_published_parameters_at_the_papers_sizes():
    result = run("firms", estimate="simulated")
    assert_recovered(result, ["revolution_level", "natural_uncertainty"])


@pytest.mark.slow
@pytest.mark.parametrize("grid", ["quick", "full"])
def test_the_model_gives_the_authors_coefficients_within_simulation_error(grid):
    table = run("firms", grid=grid).tables["moments"]
    # Their simulation has as much error as ours.
    gaps = (table["model"] - table["published_model"]) / (np.sqrt(2) * table["std_error"])
    assert gaps.abs().max() < 2


def test_the_analysis_reports_its_clipping_and_fills_its_tables():
    result = run("firms", **SMALL, countries=40, revolution_level=-90, revolution_chance=0.002)
    warnings = " ".join(result.warnings)
    assert "clipped at zero" in warnings
    assert "Revolutions would move productivity beyond its grid" in warnings
    for name, table in result.tables.items():
        assert table.empty == (name in ("estimates", "search"))
        assert table.notna().all(axis=None)


@pytest.mark.parametrize(
    ("keys", "blamed"),
    [
        ({"labour_elasticity": 0.7}, "labour_elasticity"),
        ({"coup_chance": 0.001, "countries": 20, "quarters": 20, "seed": 1}, "coup_chance"),
    ],
)
def test_settings_that_cannot_work_name_their_key(keys, blamed):
    with pytest.raises(InputError) as refusal:
        run("firms", **SMALL, **keys)
    assert refusal.value.key == blamed
