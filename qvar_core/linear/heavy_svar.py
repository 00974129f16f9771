"""Davis and Ng's structural VAR: e = B u, with independent shocks u and the heaviest first."""

from typing import NamedTuple

import numpy as np

from qvar_core.arrays import Arrays, Floats, Ints
from qvar_core.linear.ica import best_match, components_near, independent_components
from qvar_core.linear.purged_var import PurgedVAR
from qvar_core.linear.whitening import Whitening, cholesky_whitener, whitener


class Identification(NamedTuple):
    """Shock j raises variable `anchors[j]`, after which it is named and scaled.

    `objectives` holds the minimum that each start of the search reached.
    """

    unmixing: Floats
    anchors: Ints
    objectives: Floats


def identify(model: PurgedVAR, whitening: Whitening, starts: int, seed: int) -> Identification:
    """Independent shocks of unit variance, by falling kurtosis."""
    errors = model.errors
    found = independent_components(errors, whitener(errors, whitening), starts, seed)
    unmixing = _unit_variance(found.unmixing, model.covariance)
    # Entry (j, i) is the correlation of shock j with the error of variable i.
    loadings = np.linalg.inv(unmixing).T / np.sqrt(np.diag(model.covariance))
    if np.abs(loadings[:, 0]).argmax() == 0:
        # The heaviest shock may dominate several variables. The disaster measure has first claim.
        loadings[0, 1:] = loadings[1:, 0] = 0
    anchors, signs = best_match(loadings)
    return Identification(signs[:, None] * unmixing, anchors, found.objectives)


def measure(model: PurgedVAR, unmixing: Floats, traced: int, variable: int, horizon: int) -> Arrays:
    """All that is reported, for shocks of one standard deviation.

    The responses are to independent shock `traced`, and to the Cholesky shock of `variable`.
    """
    impact, recursive = np.linalg.inv(unmixing), np.linalg.cholesky(model.covariance)
    projected = model.projections(model.errors @ unmixing.T, traced, horizon)
    return {
        "ica": model.responses(impact[:, traced], horizon),
        "lp": projected.estimate,
        "lp_error": projected.std_error,
        "cholesky": model.responses(recursive[:, variable], horizon),
        "impact": impact,
        "recursive": recursive,
        "slopes": np.concatenate([model.slopes, model.slopes.sum(axis=0, keepdims=True)]),
    }


def reidentify(model: PurgedVAR, unmixing: Floats) -> Floats:
    """The unmixing matrix of a bootstrap sample, with shocks labelled as in `unmixing`."""
    white = cholesky_whitener(model.covariance, range(len(unmixing)))
    return components_near(model.errors, white, unmixing)


def _unit_variance(unmixing: Floats, covariance: Floats) -> Floats:
    """Rescaled so that B B′ is `covariance`, as it is for the Cholesky factor."""
    return unmixing / np.sqrt(np.diag(unmixing @ covariance @ unmixing.T))[:, None]
