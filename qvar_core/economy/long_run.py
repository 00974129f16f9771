"""The paper's long simulations: 1,000 quarters from the anchor, the first 99 left out."""

from typing import NamedTuple

import numpy as np

from qvar_core.arrays import Arrays, Flags, Floats
from qvar_core.data.builtin import builtin_table
from qvar_core.economy.model import EULER_CONDITIONS, Economy, Quarter
from qvar_core.economy.simulate import Paths, equation_errors, simulate
from qvar_core.economy.system import NoSolution, Solution
from qvar_core.parallel import blocks, random_stream

QUARTERS = 1000
YEARS_APART = 30
# Positions count from 0, so these are the paper's quarters 100 to 1,000, 199 and 318.
_WINDOW = slice(99, None)
_PARTING, _PARTED = 198, 317
_BLOCK = 200
# A log state this far from the anchor is a polynomial running away, not an economy.
_RUNAWAY = 4.0
_ERROR_PATHS = 4

OUTCOMES = {
    "growth": ("GDP growth", "points a year"),
    "debt": ("Public debt", "points of annual GDP"),
    "welfare": ("Welfare loss", "% of consumption"),
    "cyclical_gdp": ("GDP, apart from its trend", "%"),
    "cyclical_consumption": ("Consumption, apart from its trend", "%"),
    "cyclical_investment": ("Private investment, apart from its trend", "%"),
    "divergence_gdp": ("GDP after 30 years", "% of the country's own level"),
    "divergence_consumption": ("Consumption after 30 years", "% of the country's own level"),
    "divergence_investment": ("Private investment after 30 years", "% of the country's own level"),
}


class Draws(NamedTuple):
    """The authors' one path if `published`; otherwise `paths` fresh ones."""

    published: bool = False
    paths: int = 200
    seed: int = 0

    @property
    def block_count(self) -> int:
        return 1 if self.published else len(blocks(self.paths, _BLOCK))

    def block(self, index: int) -> Floats:
        """(3, quarters, paths): a uniform that decides on a disaster, and two normals."""
        if self.published:
            table = builtin_table("economy_shocks")
            return table[["uniform", "eps_theta", "eps_a"]].to_numpy().T[:, :, None]
        count = len(blocks(self.paths, _BLOCK)[index])
        stream = random_stream(self.seed, index)
        # A Latin hypercube: each path is a fair history, and together they hold the expected
        # number of disasters, so their mean is far steadier than that of independent paths.
        strata = stream.permuted(np.tile(np.arange(count), (QUARTERS, 1)), axis=1)
        uniform = (strata + stream.random(strata.shape)) / count
        return np.stack([uniform, *stream.standard_normal((2, *strata.shape))])


def long_run(solution: Solution, draws: Draws, *, by_spending: bool = False) -> Arrays:
    """Each path's statistics, paths on the last axis. `sound` marks those that did not explode.

    `by_spending` measures GDP as the authors do, from spending less their polynomial for net
    imports. That polynomial is poor far from the anchor, and can turn GDP negative.
    """
    parts = [
        _statistics(solution, draws.block(index), by_spending) for index in range(draws.block_count)
    ]
    return {name: np.concatenate([part[name] for part in parts], axis=-1) for name in parts[0]}


def gaps(prone: Arrays, peer: Arrays) -> Floats:
    """(outcomes, paths) in the order of `OUTCOMES`, by the conventions of the paper's tables."""
    return np.vstack(
        [
            prone["growth"] - peer["growth"],
            prone["debt"] - peer["debt"],
            100 * (1 - prone["welfare"] / peer["welfare"]),
            100 * (1 - peer["cyclical"] / prone["cyclical"]),
            100 * (1 - peer["rise"] / prone["rise"]),
        ]
    )


def euler_errors(solution: Solution, draws: Draws) -> Floats:
    """(2, 2) log₁₀ errors: of the Euler equations and of all; mean over quarters, and worst.

    A quarter's error is its largest. Disaster quarters are included.
    """
    paths = _paths(solution, draws.block(0)[:, :, :_ERROR_PATHS])
    states = paths.states[:, _WINDOW][:, :, _stayed_near(paths)]
    if not states.size:
        raise NoSolution("its simulated paths explode")
    errors = equation_errors(solution, states.reshape(len(states), -1))
    # An equation that cannot be evaluated is wholly wrong.
    errors = np.nan_to_num(errors, nan=1.0, posinf=1.0).clip(np.finfo(float).eps)
    largest = np.log10([errors[:EULER_CONDITIONS].max(axis=0), errors.max(axis=0)])
    return np.column_stack([largest.mean(axis=1), largest.max(axis=1)])


def _paths(solution: Solution, draws: Floats) -> Paths:
    economy = solution.system
    assert isinstance(economy, Economy)
    uniform, severity, productivity = draws
    struck = uniform < economy.calibration.chance
    return simulate(solution, economy.state_shocks(struck, severity, productivity))


def _stayed_near(paths: Paths) -> Flags:
    states = paths.period.state
    return np.all(
        [np.abs(states[name]).max(axis=0) < _RUNAWAY for name in ("capital", "investment", "debt")],
        axis=0,
    )


def _statistics(solution: Solution, draws: Floats, by_spending: bool) -> Arrays:
    paths = _paths(solution, draws)
    quarter: Quarter = paths.period
    with np.errstate(all="ignore"):
        gdp = quarter.output
        if by_spending:
            log_imports = np.log(solution.expansion().net_imports).terms
            monomials = solution.basis.monomials(paths.states)
            gdp = quarter.absorption - np.exp(np.tensordot(log_imports, monomials, 1))
        trend = np.cumprod(quarter.growth, axis=0)
        level = gdp * trend
        parts = (gdp, quarter.consumption, quarter.investment)
        statistics = {
            "growth": 100 * (level[4:] / level[:-4] - 1)[_WINDOW].mean(axis=0),
            "debt": 25 * (quarter.opening_debt / gdp)[_WINDOW].mean(axis=0),
            "welfare": quarter.welfare[_WINDOW].mean(axis=0),
            "cyclical": np.array([part[_WINDOW].mean(axis=0) for part in parts]),
            "rise": np.array([part[_PARTED] / part[_PARTING] for part in parts])
            * (trend[_PARTED] / trend[_PARTING]),
            "yearly": level[_PARTING : _PARTING + 4 * YEARS_APART + 1 : 4] / level[_PARTING],
            **_aid(quarter, draws[0] < quarter.c.chance),
        }
        finite = np.isfinite(np.vstack(list(statistics.values()))).all(axis=0)
        return {**statistics, "sound": finite & _stayed_near(paths) & (gdp.min(axis=0) > 0)}


def _aid(quarter: Quarter, struck: Flags) -> Arrays:
    """What donors pay, in percent of GDP.

    `grants_paid` counts the rule's payments after disasters, as the paper does. `grants_received`
    is what the simulated budget gets beyond the standing grant: less, because the rule pays less
    in calm quarters, and because a polynomial cuts its largest payments short.
    """
    c, bar = quarter.c, quarter.bar

    def share(flow: Floats) -> Floats:
        return 100 * (flow / quarter.output[: len(flow)])[_WINDOW].mean(axis=0)

    calm_grant = bar.grant * np.exp(-c.grants * c.expected_loss)
    debt_without_grant = quarter.debt + quarter.grant
    extra_cost = c.donor_share * c.resilient_cost * quarter.resilient_investment
    return {
        "grants_paid": share(quarter.grant - calm_grant * ~struck) * (c.grants > 0),
        "grants_received": share(debt_without_grant[:-1] - quarter.opening_debt[1:] - bar.grant),
        "resilience_paid": share(np.broadcast_to(extra_cost, struck.shape)),
    }
