"""Expanding-window forecasts, scored against what happened.

A model is handed only the rows up to its origin, so it cannot use anything later.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from qvar_core.arrays import Flags, Floats, Ints
from qvar_core.linear.var import fit_var, propagate
from qvar_core.parallel import thread_map
from qvar_core.progress import SILENT, Progress
from qvar_core.quantile.scoring import crps, pinball, pit_range
from qvar_core.quantile.simulation import simulate
from qvar_core.quantile.statistics import ordered_quantiles
from qvar_core.quantile.system import System

# From the values and skipped periods up to an origin, draws of shape (horizon, K, draws).
Forecaster = Callable[[Floats, Flags], Floats]
# From the values and skipped periods up to a refit, the forecaster that serves until the next.
Model = Callable[[Floats, Flags], Forecaster]

_NORMAL_DRAWS = 2000


@dataclass(frozen=True)
class Schedule:
    """Forecasts from each of `origins` (row numbers), refitted every `refit` periods."""

    origins: Ints
    horizons: Ints
    refit: int

    @classmethod
    def plan(
        cls, skipped: Flags, lags: int, first_origin: int, horizons: Sequence[int], refit: int
    ) -> "Schedule":
        """Every origin from the first on whose last `lags` periods none is skipped."""
        later = range(first_origin, len(skipped) - 1)
        origins = [row for row in later if not skipped[max(row + 1 - lags, 0) : row + 1].any()]
        return cls(np.array(origins, dtype=int), np.array(horizons), refit)

    @property
    def targets(self) -> Ints:
        """The rows forecast, of shape (origin, horizon). Some lie past the end of the data."""
        return self.origins[:, None] + self.horizons

    def scored(self, skipped: Flags) -> Flags:
        """Which targets lie in the data, with no skipped period on the way to them."""
        unknown = np.cumsum(np.concatenate([skipped, np.ones(self.horizons.max(), dtype=bool)]))
        return unknown[self.targets] == unknown[self.origins, None]

    def runs(self) -> list[Ints]:
        """The origins, in runs that share the fit made at the first of them."""
        refits = (self.origins - self.origins[0]) // self.refit
        return np.split(self.origins, np.flatnonzero(np.diff(refits)) + 1)


@dataclass(frozen=True)
class Record:
    """One model's forecasts. Arrays start with the axes (origin, horizon, variable).

    `forecasts` ends with the quantile, and `pit` with the two ends of its range. Only entries
    that `Schedule.scored` marks have an outcome; the scores of the others are NaN or void.
    """

    quantiles: Floats
    outcomes: Floats
    forecasts: Floats
    crps: Floats
    pit: Floats

    def part(self, origins: Flags, horizon: int, variable: int) -> "Record":
        """Some forecasts of one variable at one horizon, each given by its position."""
        arrays = self.outcomes, self.forecasts, self.crps, self.pit
        return Record(self.quantiles, *(array[origins, horizon, variable] for array in arrays))

    @property
    def pinball(self) -> Floats:
        return pinball(self.outcomes[..., None], self.forecasts, self.quantiles)

    @property
    def below(self) -> Flags:
        return self.outcomes[..., None] < self.forecasts - self._rounding

    @property
    def above(self) -> Flags:
        return self.outcomes[..., None] > self.forecasts + self._rounding

    @property
    def _rounding(self) -> Floats:
        """A forecast of 1e-17 for a month without disasters is a tie, not a breach."""
        return 1e-9 * np.ptp(self.forecasts, axis=-1, keepdims=True)


def backtest(
    model: Model,
    values: Floats,
    skipped: Flags,
    schedule: Schedule,
    quantiles: Floats,
    progress: Progress = SILENT,
) -> Record:
    """Forecast `values` (periods, K) from every origin of the schedule."""
    unknown = np.full((schedule.horizons.max(), values.shape[1]), np.nan)
    padded = np.vstack([values, unknown])

    def forecast_run(origins: Ints) -> list[tuple[Floats, Floats, Floats]]:
        forecaster = model(values[: origins[0] + 1], skipped[: origins[0] + 1])
        scores = []
        for origin in origins:
            draws = forecaster(values[: origin + 1], skipped[: origin + 1])
            draws = np.sort(draws[schedule.horizons - 1], axis=-1)
            outcomes = padded[origin + schedule.horizons]
            cells = draws.reshape(outcomes.size, -1)
            forecasts = ordered_quantiles(cells, quantiles).reshape(*outcomes.shape, -1)
            scores.append((forecasts, crps(draws, outcomes), pit_range(draws, outcomes)))
        return scores

    runs = thread_map(forecast_run, schedule.runs(), progress)
    parts = zip(*(scores for run in runs for scores in run), strict=True)
    return Record(quantiles, padded[schedule.targets], *map(np.stack, parts))


def quantile_model(
    fit_system: Callable[[Floats, Flags], System], horizon: int, paths: int, seed: int
) -> Model:
    """A quantile VAR's simulated paths. An explosive fit is not spared: it is scored."""

    def fit(values: Floats, skipped: Flags) -> Forecaster:
        system = fit_system(values, skipped)

        def forecast(history: Floats, _: Flags) -> Floats:
            # Fresh draws at each origin, so that simulation noise averages out of the scores.
            own_seed = (len(history) << 32) + seed
            return simulate(system, history, paths, horizon, own_seed).transpose(1, 2, 0)

        return forecast

    return fit


def linear_model(lags: int, horizon: int) -> Model:
    """The least-squares VAR with normal errors: the textbook forecast distribution."""
    from scipy.special import ndtri

    normal = ndtri((np.arange(_NORMAL_DRAWS) + 0.5) / _NORMAL_DRAWS)

    def fit(values: Floats, skipped: Flags) -> Forecaster:
        fitted = fit_var(values, lags, skipped=skipped)
        size = values.shape[1]
        impulses = propagate(fitted.slopes, np.eye(size), horizon)
        variances = np.einsum("hij,jk,hik->hi", impulses, fitted.covariance, impulses)
        errors = np.sqrt(variances.cumsum(axis=0))[..., None] * normal
        calm = np.zeros((horizon, size))
        return lambda history, _: fitted.simulate(history, calm)[..., None] + errors

    return fit


def historical_model(horizon: int) -> Model:
    """Every value seen up to the origin, equally likely at every horizon."""

    def forecast(history: Floats, skipped: Flags) -> Floats:
        seen = history[~skipped].T
        return np.broadcast_to(seen, (horizon, *seen.shape))

    return lambda values, skipped: forecast
