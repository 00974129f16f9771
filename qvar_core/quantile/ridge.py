"""Weighted ridge regression with its exact leave-one-out errors."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qvar_core.arrays import Floats


class RidgeFit(NamedTuple):
    """`errors[t]` is what the fit would have missed row t by, had it not seen that row."""

    coefficients: Floats
    errors: Floats


def ridge_path(
    regressors: Floats,
    outcomes: Floats,
    weights: Floats,
    penalties: Floats,
    strengths: Iterable[float],
) -> list[RidgeFit]:
    """For each strength λ, the β that minimises Σ w (y − z′β)² + λ Σ (penalty · β)².

    The first regressor is the constant, which is free; `penalties` covers the others.
    """
    root = np.sqrt(weights)
    centre = np.average(regressors[:, 1:], axis=0, weights=weights)
    level = np.average(outcomes, weights=weights)
    design = root[:, None] * (regressors[:, 1:] - centre) / penalties
    left, singular, right = np.linalg.svd(design, full_matrices=False)
    loadings = left.T @ (root * (outcomes - level))
    squares = left**2
    fits = []
    for strength in strengths:
        gain = singular / (singular**2 + strength)
        slopes = right.T @ (gain * loadings) / penalties
        coefficients = np.concatenate([[level - centre @ slopes], slopes])
        leverage = weights / weights.sum() + squares @ (gain * singular)
        fits.append(RidgeFit(coefficients, (outcomes - regressors @ coefficients) / (1 - leverage)))
    return fits


def best_fit(fits: Iterable[RidgeFit], weights: Floats) -> RidgeFit:
    """The fit whose weighted leave-one-out errors have the least sum of squares."""
    return min(fits, key=lambda fit: float(weights @ fit.errors**2))
