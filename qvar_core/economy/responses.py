"""The stochastic steady state, and the response to one disaster that strikes there."""

from math import log1p
from typing import NamedTuple

import numpy as np

from qvar_core.arrays import Floats
from qvar_core.economy.model import Economy, Quarter
from qvar_core.economy.simulate import equation_errors, simulate, stochastic_steady_state
from qvar_core.economy.system import Solution

RESPONSES = {
    "gdp": ("GDP", "%"),
    "consumption": ("Consumption", "%"),
    "investment": ("Private investment", "%"),
    "public_investment": ("Public investment", "%"),
    "debt": ("Public debt", "points of annual GDP"),
    "tax": ("Consumption tax rate", "points"),
}
# The first responses are levels that carry the trend; the rest are ratios.
_TRENDING = 4

STEADY = (
    "output",
    "hours",
    "consumption",
    "investment",
    "capital",
    "public_capital",
    "debt",
    "tax",
)


class Responses(NamedTuple):
    """Each is (variables, quarters), from the quarter of the disaster."""

    against_calm: Floats
    # The paper's figures: against the quarter before, so trend growth shows as recovery.
    against_start: Floats
    # The largest error of any equation along the way.
    error: float


def calm_state(solution: Solution) -> Floats:
    """Where the economy settles when disasters are expected but none comes."""
    return stochastic_steady_state(solution, _economy(solution).state_shocks(0.0, 0.0, 0.0))


def steady_states(solution: Solution) -> Floats:
    """(variables, 2) in the order of `STEADY`: the anchor, and the stochastic steady state."""
    economy = _economy(solution)
    anchor = {**economy.anchor._asdict(), "tax": economy.calibration.tax}
    calm = solution.at(calm_state(solution))
    renamed = {"public_capital": "standard_capital", "debt": "opening_debt"}
    return np.array([[anchor[name], getattr(calm, renamed.get(name, name))] for name in STEADY])


def respond(solution: Solution, damage: float, quarters: int) -> Responses:
    """To one disaster that destroys the share `damage`, and leaves later risk as it was."""
    economy = _economy(solution)
    shocks = economy.state_shocks(*np.zeros((3, quarters + 1, 2)))
    shocks[economy.states.index("disaster"), 1, 1] -= log1p(-damage)
    paths = simulate(solution, shocks, calm_state(solution))
    with np.errstate(all="ignore"):
        calm, struck = np.moveaxis(_levels(paths.period), -1, 0)
        errors = equation_errors(solution, paths.states[:, :, 1])
        return Responses(_gap(struck, calm), _gap(struck, calm[:, :1]), float(errors.max()))


def _economy(solution: Solution) -> Economy:
    assert isinstance(solution.system, Economy)
    return solution.system


def _levels(quarter: Quarter) -> Floats:
    trend = np.cumprod(quarter.growth, axis=0)
    public = quarter.standard_investment + quarter.resilient_investment
    flows = np.array([quarter.output, quarter.consumption, quarter.investment, public])
    return np.concatenate([flows * trend, [quarter.debt / (4 * quarter.output), quarter.tax]])


def _gap(path: Floats, reference: Floats) -> Floats:
    gap = path - reference
    gap[:_TRENDING] /= reference[:_TRENDING]
    return 100 * gap[:, 1:]
