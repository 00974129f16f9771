"""The quantile VAR for users of the library: a frame in, simulated paths out."""

from numbers import Integral

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from qvar_core.arrays import Floats
from qvar_core.errors import InputError
from qvar_core.quantile.explosion import refuse_explosive
from qvar_core.quantile.grids import DISASTER_GRID, GRID, Grid, read_grid
from qvar_core.quantile.simulation import simulate
from qvar_core.quantile.system import System, fit_system, term_names

_BLAS = ThreadpoolController()


class QVAR:
    """A recursive quantile VAR (Chavleishvili and Moench, 2025).

    `frame` has a row per period and a column per variable, in causal order. `disaster_grid` holds
    the quantiles of the first variable and `grid` those of the others, each as
    `"first:last:count"` or as a sequence of fractions.
    """

    def __init__(
        self,
        frame: pd.DataFrame,
        lags: int = 6,
        grid: Grid = GRID,
        disaster_grid: Grid = DISASTER_GRID,
    ) -> None:
        frame = pd.DataFrame(frame)
        self._names = [str(name) for name in frame.columns]
        self._values = _checked_values(frame)
        self._lags = _whole_number(lags, "lags", 1)
        others = [read_grid(grid)] * (len(self._names) - 1)
        self._grids = [read_grid(disaster_grid, "disaster_grid"), *others]

    def fit(self) -> "FittedQVAR":
        """Solve every equation exactly, at every quantile of its grid."""
        # On matrices this small a threaded BLAS is slower, and its sums depend on its threads.
        with _BLAS.limit(limits=1):
            system = fit_system(self._values, self._lags, self._grids)
        return FittedQVAR(system, self._names, self._values)


class FittedQVAR:
    """What `QVAR.fit` returns."""

    def __init__(self, system: System, names: list[str], values: Floats) -> None:
        self._system, self._names, self._values = system, names, values

    @property
    def coefficients(self) -> pd.DataFrame:
        """Columns `equation`, `quantile`, `term` and `estimate`."""
        terms = term_names(self._names, self._system.lags)
        parts = [
            pd.DataFrame(
                {
                    "equation": name,
                    "quantile": grid.repeat(table.shape[1]),
                    "term": terms[: table.shape[1]] * len(grid),
                    "estimate": table.ravel(),
                }
            )
            for name, grid, table in zip(
                self._names, self._system.quantiles, self._system.tables, strict=True
            )
        ]
        return pd.concat(parts, ignore_index=True)

    def simulate(self, paths: int = 100_000, horizon: int = 24, seed: int = 0) -> Floats:
        """Forecast paths from the end of the frame, of shape (paths, horizon, variables)."""
        paths, horizon = _whole_number(paths, "paths", 1), _whole_number(horizon, "horizon", 1)
        seed = _whole_number(seed, "seed", 0)
        refuse_explosive(self._system)
        try:
            return simulate(self._system, self._values, paths, horizon, seed)
        except MemoryError:
            raise InputError(
                f"{paths:,} paths of {horizon:,} periods do not fit in memory. Ask for fewer.",
                "paths",
            ) from None


def _whole_number(value: int, key: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
        raise InputError(f"“{value}” is not accepted. Give a whole number from {least}.", key)
    return int(value)


def _checked_values(frame: pd.DataFrame) -> Floats:
    if frame.empty:
        raise InputError("The frame is empty. Give a row per period and a column per variable.")
    for name, series in frame.items():
        if not pd.api.types.is_any_real_numeric_dtype(series) and series.dtype != bool:
            raise InputError(f"Column “{name}” is not numeric. Drop it, or make it the index.")
        known = np.isfinite(series.to_numpy(dtype=np.float64, na_value=np.nan))
        if not known.all():
            raise InputError(
                f"Column “{name}” has no finite value at {series.index[~known][0]}. "
                "Fill the gap, or cut the frame to periods without one."
            )
        if series.min() == series.max():
            raise InputError(f"Column “{name}” is constant, so it explains nothing. Drop it.")
    return frame.to_numpy(dtype=np.float64, copy=True)
