import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qvar_core import QVAR, InputError, parallel
from qvar_core.analyses._shared.model_keys import ModelSpec
from qvar_core.quantile.draws import draw_plainly, stream_key
from qvar_core.quantile.explosion import lyapunov_exponent, refuse_explosive
from qvar_core.quantile.grids import read_grid
from qvar_core.quantile.resampling import Resampler
from qvar_core.quantile.simulation import fastest_precision, simulate, simulate_spans
from qvar_core.quantile.stepping import simulate_plainly
from qvar_core.quantile.system import System, fit_system, regression_rows

FRAME = ModelSpec().sample().frame
US = FRAME.to_numpy()


@pytest.fixture(scope="module")
def baseline():
    return fit_system(US, 6, ModelSpec().grids(6))


def system_of(lags, *tables):
    tables = tuple(np.array(table, dtype=float) for table in tables)
    return System(lags, tables, tuple(np.linspace(0.1, 0.9, len(table)) for table in tables))


def test_a_path_worked_by_hand():
    # a = 1 + 0.5 a(-2);  b = 2 b(-1) + 10 a
    system = system_of(2, [[1, 0, 0, 0.5, 0]], [[0, 0, 2, 0, 0, 10]])
    history = np.array([[99.0, 99.0], [4.0, 7.0], [6.0, 1.0]])
    assert simulate(system, history, 1, 3)[0].tolist() == [[3, 32], [4, 104], [2.5, 233]]
    shocked = simulate(system, history, 1, 3, given=np.array([0.0]), added=np.array([[0.0, 1.0]]))
    assert shocked[0].tolist() == [[0, 3], [4, 46], [1, 102]]


@given(st.integers(1, 9), st.integers(1, 13), st.integers(1, 130), st.integers(0, 99))
def test_the_kernel_matches_its_twin(size, lags, paths, seed):
    random, horizon = np.random.default_rng(seed), 15
    shapes = [(random.integers(1, 40), 1 + lags * size + equation) for equation in range(size)]
    system = system_of(lags, *(random.standard_normal(shape) / shape[1] for shape in shapes))
    history, added = random.standard_normal((2, horizon, size))
    imposed = np.where(random.random((paths, 4)) < 0.5, np.nan, random.random((paths, 4)))
    counters = np.arange(horizon * size).reshape(horizon, size)
    rows = draw_plainly(stream_key(seed), paths, counters, np.array(shapes)[:, 0])
    expected = simulate_plainly(system, history, rows, imposed, added)
    for named in (None, rows):
        own = simulate(
            system, history, paths, horizon, seed, given=imposed, added=added, rows=named
        )
        np.testing.assert_allclose(own, expected, rtol=1e-9, atol=1e-12)
    spans = simulate_spans(system, history, paths, horizon, 4, seed, imposed, added)
    np.testing.assert_array_equal(np.concatenate(list(spans)).transpose(2, 0, 1), own)


def test_rows_are_drawn_uniformly_and_independently():
    from scipy.stats import chisquare

    system = system_of(1, [[i, 0, 0] for i in range(7)], [[i, 0, 0, 0] for i in range(5)])
    drawn = simulate(system, np.zeros((1, 2)), 100_000, 2).astype(int)
    # Two equations, two periods and two neighbouring paths at once.
    cells = drawn[::2, 0, 0], drawn[::2, 0, 1], drawn[::2, 1, 0], drawn[1::2, 0, 0]
    counts = np.bincount(np.ravel_multi_index(cells, (7, 5, 7, 7)), minlength=7 * 5 * 7 * 7)
    assert 0.001 < chisquare(counts).pvalue < 0.999


def test_threads_change_nothing_and_more_paths_only_add(monkeypatch):
    found = []
    for threads in (1, 3):
        monkeypatch.setattr(parallel, "thread_count", lambda threads=threads: threads)
        fitted = QVAR(FRAME, lags=2).fit()
        found.append(fitted.simulate(paths=9000, horizon=5, seed=4))
    np.testing.assert_array_equal(*found)
    assert found[0].shape == (9000, 5, 6)
    np.testing.assert_array_equal(fitted.simulate(70, 3, 4), found[0][:70, :3])
    assert not np.array_equal(fitted.simulate(70, 3, 5), found[0][:70, :3])


def test_float32_stays_far_inside_simulation_noise(baseline):
    assert fastest_precision(baseline, US, 240) is np.float32
    single, double = (simulate(baseline, US, 500, 240, dtype=d) for d in (np.float32, np.float64))
    # The mean of 100,000 paths has a standard error of 0.003 standard deviations.
    assert (np.abs(single - double).max(axis=0) / double.std(axis=0)).max() < 3e-4


@pytest.mark.parametrize(("level", "unit"), [(1e9, 1.0), (0.0, 1e45), (0.0, 1e-50)])
def test_float32_is_not_used_where_it_would_lose_the_signal(level, unit):
    system = system_of(1, [[level - unit, 0], [level + unit, 0]])
    assert fastest_precision(system, np.array([[level]]), 3) is np.float64


def test_the_lyapunov_exponent_of_a_random_slope_is_its_mean_logarithm(baseline):
    stable, explosive = (system_of(1, [[1, low], [0, 1.5]]) for low in (0.5, 0.8))
    assert lyapunov_exponent(stable)[0] == pytest.approx(np.log(0.75) / 2, abs=0.015)
    refuse_explosive(stable)
    refuse_explosive(baseline)
    refuse_explosive(system_of(1, [[0, 0]]))
    for system in (explosive, system_of(1, [[0, 1e20]])):
        with pytest.raises(InputError, match="explosive"):
            refuse_explosive(system)


def test_shapes_that_the_kernel_would_misread_are_refused(baseline):
    for history, keys in [
        (US[:3], {}),
        (US, {"given": np.zeros((3, 2))}),
        (US, {"rows": np.full((2, 6, 5), 91)}),
    ]:
        with pytest.raises(ValueError, match=r"history|rows"):
            simulate(baseline, history, 5, 2, **keys)


def test_bootstrap_samples_of_a_location_model_are_a_residual_bootstrap():
    values = np.random.default_rng(0).standard_normal((40, 2))
    slopes = [np.array([0, 0.5, 0.1]), np.array([0, 0.2, 0.3, -1.0])]

    def residuals(data):
        regressors, outcomes, _ = regression_rows(data, 1)
        return outcomes - np.column_stack([regressors[:, : len(s)] @ s for s in slopes])

    observed = residuals(values)
    tables = [
        s + np.outer(np.sort(observed[:, i]), np.eye(len(s))[0]) for i, s in enumerate(slopes)
    ]
    resampler = Resampler.of(system_of(1, *tables), values)
    drawn = resampler.sample(np.random.default_rng(1), keep_disasters=False)
    gaps = np.abs(residuals(drawn)[:, None] - observed).max(axis=2)
    assert gaps.min(axis=1).max() < 1e-12, "each period takes one whole vector of residuals"
    assert 15 < len(set(gaps.argmin(axis=1))) < 35
    np.testing.assert_array_equal(drawn[0], values[0])


def test_only_a_kept_history_of_disasters_holds_a_katrina(baseline):
    resampler, random = Resampler.of(baseline, US), np.random.default_rng(0)
    kept = resampler.sample(random)
    np.testing.assert_array_equal(kept[:, 0], US[:, 0])
    assert np.corrcoef(kept[6:, 3], US[6:, 3])[0, 1] < 0.5
    assert np.median([resampler.sample(random, False)[:, 0].max() for _ in range(9)]) < 60


def test_bootstrap_samples_start_after_gaps():
    skipped = np.isin(np.arange(len(US)), [1, 200])
    values = np.where(skipped[:, None], np.nan, US)
    system = fit_system(values, 2, ModelSpec().grids(6), skipped)
    drawn = Resampler.of(system, values, skipped).sample(np.random.default_rng(0))
    assert np.isfinite(drawn[~skipped]).all()


def test_the_coefficient_table_names_its_terms():
    table = QVAR(FRAME[["inflation", "growth"]], 1, grid=[0.25, 0.5]).fit().coefficients
    from statsmodels.api import QuantReg

    regressors, outcomes, _ = regression_rows(FRAME[["inflation", "growth"]].to_numpy(), 1)
    own = table.query("equation == 'growth' and quantile == 0.5")
    assert own["term"].tolist() == ["constant", "inflation(-1)", "growth(-1)", "inflation"]
    expected = QuantReg(outcomes[:, 1], regressors).fit(0.5).params
    assert own["estimate"].tolist() == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("frame", "keys", "cause"),
    [
        (FRAME.assign(growth=1.0), {}, "“growth” is constant"),
        (FRAME.assign(note="x"), {}, "“note” is not numeric"),
        (FRAME.assign(growth=FRAME["growth"].shift()), {}, "no finite value at 1980-01"),
        (FRAME[:0], {}, "empty"),
        (FRAME, {"lags": 0}, "whole number from 1"),
        (FRAME, {"lags": 2.5}, "whole number"),
        (FRAME, {"lags": 500}, "leave 0 observations"),
        (FRAME, {"grid": []}, "grid is empty"),
        (pd.DataFrame({"a": 1.05 ** np.arange(99) + np.cos(np.arange(99))}), {"lags": 1}, "explos"),
    ],
)
def test_impossible_input_names_its_cause(frame, keys, cause):
    with pytest.raises(InputError, match=cause):
        QVAR(frame, **keys).fit().simulate(10)


@pytest.mark.parametrize(
    "grid",
    ["", "0.5", "0.1:0.9:0", "0.1:0.9:-3", "0.9:0.1:5", "0:1:11", "5:95:91", "a:b:c", "nan:inf:4"],
)
def test_bad_grids_are_refused(grid):
    with pytest.raises(InputError, match="first:last:count"):
        read_grid(grid)
