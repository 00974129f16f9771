"""The solver, on models whose solution is known in closed form."""

from types import SimpleNamespace

import numpy as np
import pytest

from qvar_core.economy.calibration import Calibration
from qvar_core.economy.model import Economy
from qvar_core.economy.projection import Projection, solve
from qvar_core.economy.simulate import equation_errors, simulate, stochastic_steady_state
from qvar_core.economy.system import NoSolution

CHANCE, SIZE = 0.05, 0.3
DISASTER = np.array([-CHANCE, 1 - CHANCE]) * SIZE


class Growth:
    """Brock and Mirman's model with disasters: consumption is (1 − αβ) of output."""

    states, policies, stocks = ("capital", "loss"), ("consumption",), ("capital",)
    shocks, weights = np.array([[0, 0], DISASTER]), np.array([1 - CHANCE, CHANCE])
    alpha, beta = 0.36, 0.96

    def __init__(self, in_logs):
        self.in_logs = in_logs
        self.capital = (self.alpha * self.beta) ** (1 / (1 - self.alpha))
        self.consumption = self.capital**self.alpha - self.capital

    def period(self, state, policy):
        ratio = np.exp if self.in_logs else lambda deviation: 1 + deviation
        capital = self.capital * ratio(state["capital"])
        return SimpleNamespace(
            capital=capital,
            output=(capital * np.exp(-state["loss"])) ** self.alpha,
            consumption=self.consumption * ratio(policy["consumption"]),
        )

    def drift(self, now):
        saved = (now.output - now.consumption) / self.capital
        return [np.log(saved) if self.in_logs else saved - 1, 0 * saved]

    def conditions(self, now, ahead):
        payoff = self.alpha * ahead.output / ahead.capital
        return [self.beta * now.consumption / ahead.consumption * payoff - 1]


class Tree:
    """Burnside's asset, whose dividend growth is an AR(1), here struck by disasters."""

    states, policies, stocks = ("growth",), ("price",), ()
    shocks, weights = -DISASTER[None], np.array([1 - CHANCE, CHANCE])
    beta, power = 0.9, -2.0

    def __init__(self, persistence=0.3):
        self.persistence = persistence

    def period(self, state, policy):
        return SimpleNamespace(growth=state["growth"], price=10 + policy["price"])

    def drift(self, now):
        return [self.persistence * now.growth]

    def conditions(self, now, ahead):
        return [self.beta * np.exp(self.power * ahead.growth) * (1 + ahead.price) - now.price]

    def exact_price(self, growth):
        """Σₙ βⁿ·E[exp(power·(growth₁ + … + growthₙ))], by the shock's generating function."""
        reach = np.cumsum(self.persistence ** np.arange(600))
        risk = np.exp(self.power * reach[:, None] * self.shocks) @ self.weights
        today = np.exp(self.power * self.persistence * reach[:, None] * growth)
        return np.cumprod(self.beta * risk) @ today


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_log_linear_solution_is_found_exactly(order):
    solution = solve(Growth(in_logs=True), order)
    exact = np.zeros(solution.basis.size)
    exact[1:3] = Growth.alpha, -Growth.alpha
    assert solution.coefficients[:, 0] == pytest.approx(exact, abs=1e-9)


def test_in_levels_the_growth_model_nears_its_closed_form_with_each_order():
    states = np.stack(np.meshgrid(np.linspace(-0.2, 0.2, 9), DISASTER)).reshape(2, -1)
    misses = []
    for order in (1, 2, 3):
        period = solve(Growth(in_logs=False), order).at(states)
        exact = (1 - Growth.alpha * Growth.beta) * period.output
        misses.append(np.abs(period.consumption / exact - 1).max())
    assert misses[2] < misses[1] / 5 < misses[0] / 25
    assert misses[2] < 3e-4


def test_disaster_risk_is_priced_as_in_the_closed_form():
    tree = Tree()
    growth = np.linspace(-0.3, 0.1, 9)
    solutions = [solve(tree, order) for order in (1, 2, 3)]
    misses = [
        np.abs(s.at(growth[None]).price / tree.exact_price(growth) - 1).max() for s in solutions
    ]
    errors = [equation_errors(s, growth[None]).max() for s in solutions]
    assert misses[2] < misses[1] / 5 < misses[0] / 25
    assert errors[2] < errors[1] / 5 < errors[0] / 25
    assert misses[2] < 1e-3
    # A solution that ignored risk would price the asset at β/(1 − β) = 9.
    assert solutions[2].at(np.zeros(1)).price > 11


def test_an_explosive_system_is_refused():
    with pytest.raises(NoSolution, match="explodes"):
        solve(Tree(persistence=1.05), 2)


@pytest.mark.parametrize("order", [2, 3])
def test_simulation_follows_the_exact_law_of_motion(order):
    solution = solve(Growth(in_logs=True), order)
    loss = np.random.default_rng(0).choice(DISASTER, (40, 3))
    paths = simulate(solution, np.stack([np.zeros_like(loss), loss]), np.array([0.5, 0.0]))
    capital, struck = paths.states
    assert struck[1:] == pytest.approx(loss[1:])
    assert capital[0] == pytest.approx(0.5)
    assert capital[1:] == pytest.approx(Growth.alpha * (capital - struck)[:-1], abs=1e-8)

    calm = stochastic_steady_state(solution, Growth.shocks[:, 0])
    assert calm[0] == pytest.approx(Growth.alpha * CHANCE * SIZE / (1 - Growth.alpha))


def test_the_jacobian_is_that_of_bumping_each_coefficient():
    economy = Economy(Calibration(grants=10, resilient_share=0.3, premium=0.005))
    problem, point = Projection(economy, 2), 1.05 * solve(economy, 2).coefficients
    jacobian = problem.jacobian(point)
    for column in np.random.default_rng(0).choice(point.size, 40, replace=False):
        bump = 1e-6 * np.eye(point.size)[column].reshape(point.T.shape).T
        plain = (problem.residuals(point + bump) - problem.residuals(point - bump)).ravel() / 2e-6
        assert jacobian[:, column] == pytest.approx(plain, abs=1e-4 * np.abs(plain).max())
