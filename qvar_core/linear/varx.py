"""A VAR with an exogenous disaster dummy:  y[t] = c + A₁ y[t−1] + … + Aₚ y[t−p] + B x[t] + u[t]."""

from dataclasses import replace

import numpy as np

from qvar_core.arrays import Flags, Floats
from qvar_core.bootstrap import replicate
from qvar_core.linear.var import LinearVAR, fit_var
from qvar_core.progress import SILENT, Progress


def disaster_response(fit: LinearVAR, horizon: int) -> Floats:
    """(horizon, K): the path with a disaster in its first period, less the path with none.

    The model is linear, so the difference is the same from any history.
    """
    size = fit.residuals.shape[1]
    dummies = np.zeros((2, horizon, 1))
    dummies[0, 0] = 1
    struck, spared = fit.simulate(np.zeros((fit.lags, size)), np.zeros((2, horizon, size)), dummies)
    return struck - spared


def bootstrap_responses(
    values: Floats,
    dummy: Floats,
    lags: int,
    skipped: Flags,
    horizon: int,
    replications: int,
    seed: int,
    progress: Progress = SILENT,
) -> Floats:
    """(replications, horizon, K) from a residual bootstrap that keeps the disasters' dates."""
    exogenous = dummy[:, None]
    fit = fit_var(values, lags, exogenous, skipped)
    # Residuals are smaller than errors, and on thirty observations it shows in the bands.
    inflation = np.sqrt(len(fit.residuals) / fit.degrees_of_freedom)
    source = replace(fit, residuals=inflation * fit.residuals)

    def response(random: np.random.Generator) -> Floats:
        sample = source.resample(values, random, exogenous)
        return disaster_response(fit_var(sample, lags, exogenous, skipped), horizon)

    return replicate(response, replications, seed, progress)
