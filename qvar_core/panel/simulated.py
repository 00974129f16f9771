"""A simulated panel with a known answer, for use where the authors' data are not at hand.

It is a VAR(1) in growth, returns and log volatility, with country and quarter effects, that meets
the assumptions of every method: disasters arrive at random and move only the returns and
uncertainty shocks. They are far more frequent than in the world, so that the estimates are sharp.
"""

import numpy as np

from qvar_core.arrays import Floats
from qvar_core.linear.var import propagate
from qvar_core.panel.countries import (
    DUMMIES,
    GROWTH,
    INDEXES,
    INSTRUMENTS,
    MEDIA_JUMP,
    CountryPanel,
    balanced_panel,
)
from qvar_core.parallel import random_stream

SLOPES = np.array([[0.75, 0.15, -0.45], [0.0, 0.55, -0.05], [0.0, -0.05, 0.8]])
# Uncertainty does not move returns within the quarter: B₂₃ = 0.
IMPACTS = np.array([[0.5, 0.9, -1.1], [0.05, 0.7, 0.0], [-0.03, -0.2, 0.5]])
# A disaster's mean push on each shock. Coups mirror revolutions, which keeps shocks uncorrelated.
_PUSHES = np.array([[0, 0, 0, 0], [-0.15, 0.3, -0.3, -0.25], [0, 0.3, 0.3, 0]])
_CHANCES = np.array([0.15, 0.05, 0.05, 0.05])
# One unit of each series as growth in percent, a return and log volatility.
_UNITS = np.array([1.0, 0.12, 0.5])
_FIRST_YEAR = 1980
_BURN_IN = 60
# Keeps the panel clear of the streams that the estimators draw from the same seed.
_BRANCH = (0, 1)


def simulate_panel(seed: int, countries: int = 60, quarters: int = 160) -> CountryPanel:
    """Holds every column of both of the authors' files."""
    random = random_stream(seed, *_BRANCH)
    shape = (countries, _BURN_IN + quarters)
    struck = random.random((*shape, 4)) < _CHANCES
    coverage = random.exponential(size=shape)
    sizes = struck * coverage[..., None]
    series = ((sizes - _CHANCES) @ _PUSHES.T + random.standard_normal((*shape, 3))) @ IMPACTS.T
    for quarter in range(1, shape[1]):
        series[:, quarter] += series[:, quarter - 1] @ SLOPES.T
    series += random.normal([3, 0, 0], [1.5, 0.1, 0.2], (countries, 1, 3))
    series += random.normal(0, [1.0, 0.3, 0.3], (shape[1], 3))
    growth, returns, uncertainty = np.moveaxis(series, 2, 0)
    columns = {
        GROWTH: growth,
        "ret": 0.01 + _UNITS[1] * returns,
        "vol": 0.01 * np.exp(_UNITS[2] * uncertainty),
        **dict(zip(INDEXES, (returns, uncertainty), strict=True)),
        MEDIA_JUMP: 1 + coverage,
        **dict(zip(DUMMIES, np.moveaxis(struck, 2, 0), strict=True)),
        **dict(zip(INSTRUMENTS, np.moveaxis(sizes, 2, 0), strict=True)),
    }
    kept = {name: values[:, _BURN_IN:] for name, values in columns.items()}
    return balanced_panel(kept, _FIRST_YEAR)


def true_event_responses(scales: Floats, horizon: int) -> Floats:
    """(horizon, variable), to a one-SD uncertainty shock, in the event VAR's scaled units."""
    # A disaster's size is exponential when it strikes, so E[size²] = 2 × chance.
    deviation = np.sqrt(1 + _PUSHES[2] ** 2 @ (2 * _CHANCES - _CHANCES**2))
    return _true_responses(horizon) * deviation * _UNITS / scales


def true_iv_responses(scales: Floats, shock_size: float, horizon: int) -> Floats:
    """(horizon, variable), to a shock that raises scaled uncertainty by `shock_size`."""
    responses = _true_responses(horizon) / scales
    return responses * shock_size / responses[0, 2]


def _true_responses(horizon: int) -> Floats:
    return propagate(SLOPES[None], IMPACTS[:, 2], horizon)
