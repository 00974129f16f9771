"""A simulated economy whose responses are known, for tests and for the bands' coverage.

cost[t]    is 0 with chance 0.6, and otherwise exponential with mean 1, independent over time
growth[t]  = 0.5 growth[t−1] − 0.3 cost[t] + (1 + 0.1 cost[t]) ε[t],      ε standard normal
"""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from qvar_core.arrays import Floats
from qvar_core.quantile.system import System

PERSISTENCE, DAMAGE, UNREST, QUIET = 0.5, -0.3, 0.1, 0.6
_MEAN_COST, _MEAN_SQUARED_COST = 1 - QUIET, 2 * (1 - QUIET)


def known_sample(periods: int, seed: int) -> pd.DataFrame:
    """Columns `cost` and `growth`."""
    from scipy.signal import lfilter

    random, length = np.random.default_rng(seed), periods + 50
    cost = random.exponential(size=length) * (random.random(length) > QUIET)
    news = DAMAGE * cost + (1 + UNREST * cost) * random.standard_normal(length)
    growth = lfilter([1.0], [1.0, -PERSISTENCE], news)
    return pd.DataFrame({"cost": cost[50:], "growth": growth[50:]})


def known_system(points: int = 999) -> System:
    """The true coefficients at the midpoints of equal slices of probability."""
    grid = (np.arange(points) + 0.5) / points
    cost, normal, zero = np.maximum(-np.log((1 - grid) / (1 - QUIET)), 0), ndtri(grid), 0 * grid
    growth = normal, zero, zero + PERSISTENCE, DAMAGE + UNREST * normal
    return System(1, (np.column_stack([cost, zero, zero]), np.column_stack(growth)), (grid, grid))


def mean_responses(size: float, horizon: int) -> Floats:
    """Of growth, when the cost is set to `size` in the first period."""
    return DAMAGE * (size - _MEAN_COST) * PERSISTENCE ** np.arange(horizon)


def sd_responses(size: float, horizon: int) -> Floats:
    usual = DAMAGE**2 * (_MEAN_SQUARED_COST - _MEAN_COST**2)
    usual += 1 + 2 * UNREST * _MEAN_COST + UNREST**2 * _MEAN_SQUARED_COST
    fading = PERSISTENCE ** (2 * np.arange(horizon))
    without = usual * fading.cumsum()
    return np.sqrt(without + ((1 + UNREST * size) ** 2 - usual) * fading) - np.sqrt(without)


def impact_quantile_response(size: float, quantile: float) -> float:
    """With the shock growth is normal; without it, a mixture of normals over the cost."""
    from scipy.optimize import brentq
    from scipy.special import ndtr

    costs, weights = np.polynomial.laguerre.laggauss(40)

    def excess(value: float) -> float:
        struck = weights @ ndtr((value - DAMAGE * costs) / (1 + UNREST * costs))
        return QUIET * ndtr(value) + (1 - QUIET) * struck - quantile

    return DAMAGE * size + (1 + UNREST * size) * ndtri(quantile) - brentq(excess, -20, 20)
