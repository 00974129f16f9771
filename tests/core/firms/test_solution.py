from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from qvar_core.firms import behaviour
from qvar_core.firms.bellman import improve, improve_by_search
from qvar_core.firms.calibration import Calibration, Disasters
from qvar_core.firms.grid import HIGH, LOW, SIZES, Size, build_grid, tauchen
from qvar_core.firms.solve import pose, solve

COARSE = Calibration(capital_depreciation=0.25, labour_depreciation=0.4)
TINY = Size(3, 2, range(40, 100), range(15, 40))
NO_DISASTERS = Disasters(levels=(0,) * 4, uncertainties=(0,) * 4)
cost = st.sampled_from([0.0, 0.01, 0.1, 0.6])


def step(kernel, problem, ahead):
    ahead = ahead.reshape(-1, *problem.grid.shape[3:])
    value, policy = np.empty_like(ahead), np.empty(ahead.shape, np.int32)
    kernel(problem.firm, problem.grid.productivity.ravel(), ahead, value, policy)
    return value, policy


def joint_transitions(chain):
    joint = np.einsum("st,sab,syz->saytbz", chain.uncertainty, chain.macro, chain.micro)
    return joint.reshape(np.prod(joint.shape[:3]), -1)


@given(cost, cost, cost, cost, st.sampled_from([0.05, 1.0, 20.0]), st.integers(0, 999))
def test_the_fast_step_equals_brute_force(resale, fixed_k, fixed_n, hiring, roughness, seed):
    """For any continuation value, however far from concave."""
    calibration = replace(
        COARSE,
        capital_depreciation=0.1,
        labour_depreciation=0.2,
        resale_loss=resale,
        capital_fixed_cost=fixed_k,
        labour_fixed_cost=fixed_n,
        hiring_cost=hiring,
    )
    problem = pose(calibration, NO_DISASTERS, TINY)
    noise = roughness * np.random.default_rng(seed).random(problem.grid.shape)
    ahead = 4 * np.sqrt(problem.grid.capital)[:, None] + noise
    fast, plain = (step(kernel, problem, ahead) for kernel in (improve, improve_by_search))
    np.testing.assert_allclose(fast[0], plain[0], atol=1e-12)
    np.testing.assert_array_equal(fast[1], plain[1])


def test_the_factored_expectation_and_its_transpose_equal_the_whole_matrix():
    problem = pose(Calibration(), NO_DISASTERS, TINY._replace(macro=21))
    whole = joint_transitions(problem.chain)
    values = np.random.default_rng(0).random(problem.grid.shape)
    flat = values.reshape(len(whole), -1)
    expected = problem.chain.expect(values, np.empty_like(values), 0.9)
    np.testing.assert_allclose(expected.reshape(flat.shape), 0.9 * whole @ flat)
    np.testing.assert_allclose(problem.chain.advance(values).reshape(flat.shape), whole.T @ flat)


def test_the_solution_equals_a_linear_programme_written_from_the_paper():
    c = replace(COARSE, capital_fixed_cost=0.02, macro_volatility=0.1)
    problem = pose(c, NO_DISASTERS, Size(2, 2, range(50, 90), range(18, 36)))
    grid, whole = problem.grid, joint_transitions(problem.chain)
    za, k, before, after, n = np.ix_(
        grid.productivity.ravel(), grid.capital, grid.labour, grid.capital, grid.labour
    )
    y = za * k**c.capital_elasticity * n**c.labour_elasticity
    i, s = after - (1 - c.capital_depreciation) * k, n - (1 - c.labour_depreciation) * before
    capital_cost = (abs(i) > 1e-9) * y * c.capital_fixed_cost + abs(i) * (i < 0) * c.resale_loss
    labour_cost = (abs(s) > 1e-9) * y * c.labour_fixed_cost + abs(s) * c.hiring_cost * c.wage
    payout = y - i - c.wage * n - capital_cost - labour_cost
    states = len(grid.capital) * len(grid.labour)
    # The least V with V(state) ≥ payout + β E V(choice), for every state and choice.
    tomorrow = np.kron(whole, np.tile(np.eye(states), (states, 1)))
    today = np.repeat(np.eye(len(whole) * states), states, axis=0)
    programme = linprog(
        np.ones(today.shape[1]), c.discount * tomorrow - today, -payout.ravel(), bounds=(None, None)
    )
    for tolerance in (1e-3, 1e-9):
        solution = solve(problem, tolerance=tolerance)
        assert solution.error <= tolerance
        bound = solution.error * solution.value.mean() + 1e-7
        np.testing.assert_allclose(solution.value.ravel(), programme.x, rtol=0, atol=bound)


def test_the_full_grid_is_the_papers_and_the_quick_one_is_part_of_it():
    full, quick = (build_grid(Calibration(), SIZES[name]) for name in ("full", "quick"))
    assert full.shape == (2, 21, 9, 150, 75)
    assert (full.capital[0], full.labour[0]) == pytest.approx((0.75, 0.02))
    np.testing.assert_allclose(full.capital[1:] * (1 - 0.026), full.capital[:-1])
    np.testing.assert_allclose(quick.labour, full.labour[SIZES["quick"].labour])
    assert Disasters().ordinary_frequency(Calibration()) == pytest.approx(-0.01304, abs=1e-5)


def test_tauchens_chain_has_the_mean_and_variance_of_its_process():
    nodes = np.linspace(-1, 1, 201)
    chances = tauchen(nodes, 0.9, 0.05, drift=0.01)[120]
    assert chances @ nodes == pytest.approx(0.01 + 0.9 * 0.2)
    assert chances @ (nodes - 0.19) ** 2 == pytest.approx(0.05**2, rel=0.01)


def test_without_frictions_or_risk_firms_hold_the_textbook_inputs():
    free = dict.fromkeys(["resale_loss", "labour_fixed_cost", "hiring_cost"], 0.0)
    c = Calibration(**free, micro_volatility=1e-4, micro_jump=1, macro_volatility=1e-4)
    solution = solve(pose(c, NO_DISASTERS, Size(3, 3, range(55, 80), range(20, 34))))
    calm = behaviour.calm_economy(solution)
    _, _, labour, capital, _ = behaviour.aggregates(solution, calm, solution.problem.chain, LOW, 1)[
        0
    ]
    productivity = np.exp(solution.problem.grid.macro[calm.macro_node])
    # Half a node of labour is 5%, and capital follows labour.
    assert [capital, labour] == pytest.approx(c.frictionless_inputs() * productivity**4, rel=0.06)


def test_uncertainty_makes_firms_wait_only_if_it_brings_larger_shocks():
    c = replace(COARSE, capital_depreciation=0.08, labour_depreciation=0.15)
    size = SIZES["quick"]._replace(macro=3)
    solution = solve(pose(c, NO_DISASTERS, size))
    calm = behaviour.calm_economy(solution)
    waiting = [behaviour.actions(solution, s, calm.macro_node)[-1] for s in (LOW, HIGH)]
    assert calm.mass.sum() == pytest.approx(1)
    assert calm.mass[waiting[HIGH]].sum() > calm.mass[waiting[LOW]].sum() + 0.02
    whole, alone = (behaviour.shock_responses(solution, calm, 4, real) for real in (True, False))
    np.testing.assert_allclose(whole[0], alone[0])
    assert whole[0, 0] < 0
    assert alone[3, 0] < min(whole[3, 0], 0)

    placebo = solve(pose(replace(c, micro_jump=1, macro_jump=1), NO_DISASTERS, size))
    responses = behaviour.shock_responses(placebo, behaviour.calm_economy(placebo), 4)
    np.testing.assert_allclose(responses, 0, atol=1e-8)
