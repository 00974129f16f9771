import numpy as np
import pytest

from qvar_core.firms import moments
from qvar_core.firms.calibration import Calibration, Disasters
from qvar_core.firms.grid import SIZES
from qvar_core.firms.simulate import Design, economy_path, firm_sums, noisy_returns, simulate
from qvar_core.firms.solve import pose, solve

COARSE = Calibration(capital_depreciation=0.25, labour_depreciation=0.4)


@pytest.fixture(scope="module")
def solution():
    return solve(pose(COARSE, Disasters(), SIZES["quick"]._replace(micro=5)))


def test_the_compiled_walk_equals_a_plain_one(solution):
    grid, chain, firm = solution.problem.grid, solution.problem.chain, solution.problem.firm
    random = np.random.default_rng(0)
    path, _ = economy_path(solution.problem, Disasters(), 300, random)
    uniforms = random.random((300, 7), np.float32)
    z, k, n = (np.full(7, size // 2) for size in grid.shape[2:])
    price, before, expected = 1.0, 0, []
    for (s, a), draws in zip(np.transpose(np.divmod(path, 21)), uniforms, strict=True):
        z = (draws[:, None] >= chain.micro[before, z].cumsum(axis=1)[:, :-1]).sum(axis=1)
        state = s, a, z, k, n
        gains = np.log(solution.value[state] / price)[:3]
        price = solution.value[state] - solution.payout[state]
        next_k, n = np.divmod(solution.policy[state], len(grid.labour))
        output = np.exp(grid.macro[a] + grid.micro[z]) * firm.output[k, n]
        edge = np.isin(next_k, (0, len(grid.capital) - 1)) | np.isin(n, (0, len(grid.labour) - 1))
        expected.append([output.sum(), gains.sum(), gains @ gains, edge.sum()])
        k, before = next_k, s
    assert path.min() < 21 <= path.max()
    np.testing.assert_allclose(firm_sums(solution, path, uniforms, 3), expected)


def test_disasters_do_what_their_parameters_say(solution):
    disasters = Disasters((0.1, 0.02, 0.02, 0.02), (0, 0, -20, 0), (0, 0.6, 0, 0))
    problem = pose(COARSE, disasters, SIZES["quick"])
    path, struck = economy_path(problem, disasters, 400_000, np.random.default_rng(0))
    high, level = path >= 21, problem.grid.macro[path % 21]
    assert struck.mean(axis=0) == pytest.approx(disasters.chances, rel=0.05)
    after_calm = struck[1:, 1] & ~high[:-1]
    assert high[1:][after_calm].mean() == pytest.approx(0.6, abs=0.03)
    # The offset keeps the whole frequency of high uncertainty at its calibrated value.
    assert high[1:][~high[:-1]].mean() == pytest.approx(COARSE.uncertainty_frequency, rel=0.05)
    # A jump's chance is set for a start at the disaster-free mean.
    free_mean = problem.chain.long_run_macro() @ problem.grid.macro
    jumps = (path % 21 == 0)[struck[:, 2]].mean()
    assert jumps * (level.min() - free_mean) == pytest.approx(
        -20 * COARSE.macro_volatility, rel=0.08
    )


def test_three_draws_stand_for_noise_on_every_firm():
    random = np.random.default_rng(0)
    returns = np.tile([-0.3, 0.0, 0.1, 0.15, 0.6], (100_000, 1))
    noisy = returns + returns.std() * random.standard_normal(returns.shape)
    ours = noisy_returns(returns.sum(axis=1), (returns**2).sum(axis=1), 5, random)
    for drawn, plain in zip(ours, (noisy.mean(axis=1), noisy.std(axis=1)), strict=True):
        quantiles = [np.quantile(values, [0.05, 0.5, 0.95]) for values in (drawn, plain)]
        np.testing.assert_allclose(*quantiles, atol=0.005)


def test_the_panel_is_the_same_on_any_threads_and_timed_as_the_regressions_need(
    solution, monkeypatch
):
    histories = []
    for threads in "12":
        monkeypatch.setenv("QVAR_THREADS", threads)
        histories.append(simulate(solution, Disasters(), Design(countries=60, firms=120)))
    history = histories[0]
    np.testing.assert_array_equal(history.micro_uncertainty, histories[1].micro_uncertainty)
    # A revolution crashes the returns of its own row, and of none before it.
    revolution = history.struck[..., 2]
    assert np.diff(history.returns)[revolution[:, 1:]].mean() < -0.02
    assert abs(np.diff(history.returns)[:, :-1][revolution[:, 2:]].mean()) < 0.01
    assert moments.iv_moments(history).values[2] < -1


def test_the_published_columns_give_the_published_objective():
    objective = moments.distance(moments.PUBLISHED_MODEL, moments.PUBLISHED_TARGETS)
    assert objective == pytest.approx(95.84, abs=0.01)
