"""What firms do when uncertainty rises. Their whole distribution is tracked, without sampling."""

from dataclasses import dataclass, replace

import numpy as np

from qvar_core.arrays import Flags, Floats
from qvar_core.firms.grid import HIGH, LOW, Chain
from qvar_core.firms.solve import Solution
from qvar_core.parallel import thread_map

AGGREGATES = ("output", "investment", "labour", "capital", "productivity")
ACTIONS = ("invest", "sell", "hire", "fire", "wait")
_SETTLING_QUARTERS = 400


@dataclass(frozen=True)
class Calm:
    """`mass` (z, k, n₋) after a long spell of low uncertainty, with A held at `macro_node`."""

    macro_node: int
    mass: Floats


def calm_economy(solution: Solution) -> Calm:
    """A is held at the node nearest its long-run mean."""
    grid, chain = solution.problem.grid, solution.problem.chain
    node = int(np.abs(grid.macro - chain.long_run_macro() @ grid.macro).argmin())
    policy = solution.policy[LOW, node].reshape(len(grid.micro), -1)
    destination = (policy + policy.shape[1] * np.arange(len(policy))[:, None]).ravel()
    mass = np.full(policy.shape, 1 / policy.size)
    for _ in range(_SETTLING_QUARTERS):
        chosen = np.bincount(destination, mass.ravel(), mass.size)
        mass = chain.micro[LOW].T @ chosen.reshape(mass.shape)
    return Calm(node, mass.reshape(grid.shape[2:]))


def actions(solution: Solution, state: int, macro_node: int) -> Flags:
    """Which of `ACTIONS` a firm takes, of shape (action, z, k, n₋). Waiting is doing none."""
    capital, labour = solution.problem.grid.shape[3:]
    next_capital, next_labour = np.divmod(solution.policy[state, macro_node], labour)
    invested = next_capital - (np.arange(capital)[:, None] - 1)
    hired = next_labour - (np.arange(labour) - 1)
    waits = (invested == 0) & (hired == 0)
    return np.array([invested > 0, invested < 0, hired > 0, hired < 0, waits])


def inaction_bands(solution: Solution, calm: Calm, state: int) -> dict[str, Floats]:
    """For each input, rows of (z, least and most of it that a firm holds and leaves alone).

    The other input is at the calm economy's median. A z at which every firm adjusts has no row.
    """
    grid = solution.problem.grid
    invests, sells, hires, fires, _ = actions(solution, state, calm.macro_node)
    k, n = (np.searchsorted(calm.mass.sum(axis=other).cumsum(), 0.5) for other in ((0, 2), (0, 1)))
    idle = {"labour": ~(hires | fires)[:, k], "capital": ~(invests | sells)[:, :, n]}
    bands = {}
    for name, nodes in (("labour", grid.labour), ("capital", grid.capital)):
        held = zip(np.exp(grid.micro), (nodes[row] for row in idle[name]), strict=True)
        bands[name] = np.array([(z, at[0], at[-1]) for z, at in held if len(at)]).reshape(-1, 3)
    return bands


def aggregates(solution: Solution, calm: Calm, chain: Chain, state: int, horizon: int) -> Floats:
    """Expected `AGGREGATES` (horizon, 5), if S starts at `state` and shocks follow `chain`."""
    problem = solution.problem
    grid, firm, calibration = problem.grid, problem.firm, problem.calibration
    productivity, policy = grid.productivity.ravel(), solution.policy.ravel()
    states, width = firm.output.size, len(grid.labour)
    mass: Floats = np.zeros(grid.shape)
    mass[state, calm.macro_node] = calm.mass
    totals = np.empty((horizon, len(AGGREGATES)))
    for quarter in range(horizon):
        # Most states are empty, or hold less than rounding error.
        held = np.flatnonzero(mass > 1e-16)
        weight, chosen = mass.ravel()[held], policy[held]
        shock, k = held // states, held % states // width
        next_k, n = np.divmod(chosen, width)
        output = weight @ (productivity[shock] * firm.output[k, n])
        capital, labour = weight @ grid.capital[k], weight @ grid.labour[n]
        investment = weight @ grid.capital[next_k] - firm.capital_survival * capital
        inputs = capital**calibration.capital_elasticity * labour**calibration.labour_elasticity
        totals[quarter] = output, investment, labour, capital, output / inputs
        moved = np.bincount(shock * states + chosen, weight, mass.size).astype(float, copy=False)
        mass = chain.advance(moved.reshape(grid.shape))
    return totals


def shock_responses(solution: Solution, calm: Calm, horizon: int, realised: bool = True) -> Floats:
    """Percent differences (horizon, 5) that a first quarter of high uncertainty makes.

    Unless `realised`, firms expect larger shocks but never get them: waiting's effect alone.
    Investment is set against its replacement level δK, since its own baseline can be near zero.
    """
    chain = solution.problem.chain
    if not realised:
        chain = replace(chain, macro=chain.macro[[LOW, LOW]], micro=chain.micro[[LOW, LOW]])
    shocked, baseline = thread_map(
        lambda state: aggregates(solution, calm, chain, state, horizon), (HIGH, LOW)
    )
    reference = baseline.copy()
    reference[:, 1] = solution.problem.calibration.capital_depreciation * baseline[:, 3]
    return 100 * (shocked - baseline) / reference
