"""Simulation of any solved system, without pruning, and its errors along a path."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from qvar_core.arrays import Floats
from qvar_core.economy.system import NoSolution, Solution, period_of

_SETTLING_ROUNDS = 50
_SETTLED = 1e-11


class Paths(NamedTuple):
    """`states` is (states, periods, paths); `period` holds each variable as (periods, paths)."""

    states: Floats
    period: Any


def simulate(solution: Solution, shocks: Floats, first: Floats | float = 0.0) -> Paths:
    """Paths from the state `first` under (states, periods, paths) shocks.

    Period 0 is `first` itself, so its shocks are not used. A path that explodes ends in NaN.
    """
    move = _mover(solution)
    states = shocks.copy()
    states[:, 0] = np.reshape(first, (-1, 1))
    policies = np.empty((len(solution.system.policies), *shocks.shape[1:]))
    with np.errstate(all="ignore"):
        for t in range(shocks.shape[1]):
            policies[:, t], drift = move(states[:, t])
            states[:, t + 1 : t + 2] += drift[:, None]
        return Paths(states, period_of(solution.system, states, policies))


def stochastic_steady_state(solution: Solution, calm: Floats) -> Floats:
    """The states where a system settles when shocks are expected but `calm` is all that comes."""
    shocks = np.broadcast_to(calm[:, None, None], (len(calm), 200, 1))
    state: Floats = np.zeros(len(calm))
    for _ in range(_SETTLING_ROUNDS):
        before, state = state, simulate(solution, shocks, state).states[:, -1, 0]
        if np.abs(state - before).max() < _SETTLED:
            return state
    raise NoSolution("the economy does not settle between disasters")


def equation_errors(solution: Solution, states: Floats) -> Floats:
    """(conditions + states, points) absolute errors at (states, points).

    First come the conditions' expected residuals. Then, for each state, the gap between its law
    of motion and what simulations use in its place.
    """
    system = solution.system
    with np.errstate(all="ignore"):
        now = solution.at(states)
        _, drift = _mover(solution)(states)
        expected = sum(
            weight * np.array(system.conditions(now, solution.at(drift + shock[:, None])))
            for weight, shock in zip(system.weights, system.shocks.T, strict=True)
        )
        return np.abs(np.vstack([expected, np.array(system.drift(now)) - drift]))


def _mover(solution: Solution) -> Callable[[Floats], tuple[Floats, Floats]]:
    """From (states, points) to the policies there, and the next states before their shocks.

    States follow their Taylor polynomials, as in the paper. But a quadratic has a second fixed
    point, past which a slow stock runs away, so at order 2 such stocks follow their exact laws.
    """
    system, basis, count = solution.system, solution.basis, len(solution.system.policies)
    polynomials = np.hstack([solution.coefficients, solution.transition()]).T.copy()
    exact = [system.states.index(name) for name in system.stocks if solution.order == 2]

    def move(states: Floats) -> tuple[Floats, Floats]:
        values = polynomials @ basis.monomials(states)
        policies, drift = values[:count], values[count:]
        if exact:
            drift[exact] = np.array(system.drift(period_of(system, states, policies)))[exact]
        return policies, drift

    return move
