"""Müller and Watson's filter, which takes the slow drift out of a series' mean."""

import numpy as np

from qvar_core.arrays import Flags, Floats


def cosine_basis(periods: int, cosines: int) -> Floats:
    """Columns cos(π j (t − ½) / T) for j = 0 … `cosines`; the first is the constant."""
    return np.cos(np.pi * np.outer(np.arange(periods) + 0.5, np.arange(cosines + 1)) / periods)


def remove_drift(values: Floats, cosines: int, skipped: Flags, controls: Floats) -> Floats:
    """`values` (T, K) less their fit on the cosines: cycles longer than 2T / `cosines` go.

    The fit ignores `skipped` periods and holds `controls` (T, M) fixed, so that a pandemic's
    spike does not bend the drift of the years round it.
    """
    basis = cosine_basis(len(values), cosines)
    weights = np.linalg.lstsq(np.hstack([basis, controls])[~skipped], values[~skipped])[0]
    return values - basis @ weights[: cosines + 1]
