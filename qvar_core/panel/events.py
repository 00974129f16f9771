"""The panel VAR identified by what its shocks must have been in the quarters of disasters.

Residuals are η = B e, with B = L Q for the Cholesky factor L and a random rotation Q. A draw is
admitted if the mean shocks B⁻¹ η̄ in the quarters of each kind of disaster pass their thresholds.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qvar_core.arrays import Floats
from qvar_core.errors import InputError
from qvar_core.panel.countries import DISASTERS, DUMMIES, GROWTH, MARKETS, CountryPanel, complete
from qvar_core.panel.effects import Effects, remove_effects, without_singletons
from qvar_core.panel.pooled_var import PooledVAR, fit_pooled, require_rows
from qvar_core.parallel import blocks, random_stream, thread_map
from qvar_core.progress import SILENT, Progress

RETURNS, UNCERTAINTY = 1, 2
_BLOCK = 20_000


class Restriction(NamedTuple):
    """`sign` × the mean of `shock` in the quarters of `disaster` exceeds `threshold`."""

    disaster: str
    shock: int
    sign: int
    threshold: float


def event_restrictions(
    revolution_returns: float = 0.10,
    revolution_uncertainty: float = 0.15,
    coup_returns: float = 0.10,
    coup_uncertainty: float = 0.15,
) -> list[Restriction]:
    """The paper's six, with thresholds in standard deviations."""
    return [
        Restriction("revolution", RETURNS, -1, revolution_returns),
        Restriction("revolution", UNCERTAINTY, 1, revolution_uncertainty),
        Restriction("coup", RETURNS, 1, coup_returns),
        Restriction("coup", UNCERTAINTY, 1, coup_uncertainty),
        Restriction("terrorism", RETURNS, -1, 0.0),
        Restriction("natural", RETURNS, -1, 0.0),
    ]


@dataclass(frozen=True)
class EventVAR:
    """`scales` divided the three series. `event_residuals` lacks disasters that never occur."""

    var: PooledVAR
    sample: CountryPanel
    scales: Floats
    event_residuals: dict[str, Floats]


@dataclass(frozen=True)
class Admitted:
    """`impacts` (draws, variable, shock) holds the admitted B; `slack` is each one's g′g."""

    impacts: Floats
    slack: Floats


def fit_event_var(
    panel: CountryPanel, lags: int = 12, effects: Effects = "both", market_lag: int = 1
) -> EventVAR:
    """On growth, and the return and log volatility of `market_lag` quarters before."""
    markets = panel.lag(panel.stack(*MARKETS), market_lag)
    markets[:, 1] = np.log(markets[:, 1])
    series = np.column_stack([panel.columns[GROWTH], markets])
    rows = np.hstack([panel.lag(series, lag) for lag in range(lags + 1)])
    keep = without_singletons(complete(rows), panel.country, panel.quarter, effects)
    require_rows(keep.sum(), lags)
    scales = np.array([1.0, *np.nanstd(markets, axis=0, ddof=1)])
    if scales.min() < 1e-12:
        raise InputError("The column ret or vol is constant. Give series that vary.")
    sample = panel.rows(keep)
    scaled = rows[keep] / np.tile(scales, lags + 1)
    within = remove_effects(scaled, sample.country, sample.quarter, effects)
    var = fit_pooled(within[:, :3], within[:, 3:])
    event_residuals = {
        disaster: var.residuals[sample.columns[dummy] == 1]
        for disaster, dummy in zip(DISASTERS, DUMMIES, strict=True)
        if dummy in sample.columns and (sample.columns[dummy] == 1).any()
    }
    return EventVAR(var, sample, scales, event_residuals)


def rotations_from(normals: Floats) -> Floats:
    """Q (column, row, draws) from the first two columns (2, 3, draws) of normal matrices.

    Gram–Schmidt gives the Q of a QR factorisation up to the signs of its columns, which are
    normalised later anyway. So the third column is a cross product and needs no draws.
    """
    first, second = normals
    first = first / np.sqrt((first * first).sum(axis=0))
    second = second - first * (first * second).sum(axis=0)
    second /= np.sqrt((second * second).sum(axis=0))
    return np.stack([first, second, np.cross(first, second, axis=0)])


def screen(fitted: EventVAR, restrictions: Sequence[Restriction], rotations: Floats) -> Admitted:
    """The `rotations` that pass, after negating each column of B with a negative diagonal."""
    factor = np.linalg.cholesky(fitted.var.covariance)
    signs = [np.sign(row @ column) for row, column in zip(factor, rotations, strict=True)]
    passed, slack = np.ones(rotations.shape[2], dtype=bool), np.zeros(rotations.shape[2])
    for disaster, shock, sign, threshold in restrictions:
        if disaster in fitted.event_residuals:
            whitened = np.linalg.solve(factor, fitted.event_residuals[disaster].mean(axis=0))
            margin = signs[shock] * (sign * whitened @ rotations[shock]) - threshold
            passed &= margin > 0
            slack += margin * margin
    kept = np.flatnonzero(passed)
    columns = factor @ rotations.take(kept, axis=2) * np.take(signs, kept, axis=1)[:, None]
    return Admitted(columns.T, slack[kept])


def draw_rotations(count: int, seed: int, progress: Progress = SILENT) -> list[Floats]:
    """Uniform rotations, in blocks that fit the processor's cache."""

    def draw(block: range) -> Floats:
        return rotations_from(random_stream(seed, block.start).standard_normal((2, 3, len(block))))

    return thread_map(draw, blocks(count, _BLOCK), progress)


def admit(
    fitted: EventVAR, restrictions: Sequence[Restriction], drawn: Sequence[Floats]
) -> Admitted:
    """The admitted set among the blocks of `draw_rotations`."""
    parts = thread_map(lambda rotations: screen(fitted, restrictions, rotations), drawn)
    return Admitted(
        np.concatenate([part.impacts for part in parts]),
        np.concatenate([part.slack for part in parts]),
    )


def response_range(
    fitted: EventVAR, admitted: Admitted, horizon: int, variable: int, shock: int
) -> dict[str, Floats]:
    """The pointwise median and bounds of one response, and its path under the maxG draw."""
    multipliers = fitted.var.responses(np.eye(3), horizon)[:, variable]
    impacts = np.ascontiguousarray(admitted.impacts[:, :, shock].T)
    # A horizon at a time, since loose thresholds admit millions of draws.
    paths = (multiplier @ impacts for multiplier in multipliers)
    low, median, high = np.array([(path.min(), np.median(path), path.max()) for path in paths]).T
    max_g = multipliers @ impacts[:, admitted.slack.argmax()]
    return {"estimate": median, "low": low, "high": high, "max_g": max_g}


def screen_plainly(
    fitted: EventVAR, restrictions: Sequence[Restriction], normals: Floats
) -> Admitted:
    """The plain twin of `screen`, as the paper writes it, on `normals` (draws, 3, 3)."""
    impacts = np.linalg.cholesky(fitted.var.covariance) @ np.linalg.qr(normals).Q
    impacts *= np.sign(np.diagonal(impacts, axis1=1, axis2=2))[:, None, :]
    inverses = np.linalg.inv(impacts)
    margins = np.array(
        [
            sign * inverses[:, shock] @ fitted.event_residuals[disaster].mean(axis=0) - threshold
            for disaster, shock, sign, threshold in restrictions
        ]
    )
    passed = (margins > 0).all(axis=0)
    return Admitted(impacts[passed], (margins[:, passed] ** 2).sum(axis=0))
