"""Jordà's local projections: one regression for each horizon."""

from typing import NamedTuple

import numpy as np

from qvar_core.arrays import Floats


class Projection(NamedTuple):
    """Each has an entry per outcome."""

    estimate: Floats
    std_error: Floats


def project(outcomes: Floats, shock: Floats, controls: Floats, bandwidth: int) -> Projection:
    """The slope of `outcomes` (T, K) on `shock` (T,), given `controls` (T, M).

    Standard errors are Newey and West's, with Bartlett weights over `bandwidth` lags.
    """
    scale = np.abs(controls).max(axis=0)
    controls = controls / np.where(scale > 0, scale, 1.0)
    both = np.column_stack([shock, outcomes])
    # The normal equations are several times quicker, and may be singular: controls can repeat.
    both = both - controls @ np.linalg.lstsq(controls.T @ controls, controls.T @ both)[0]
    surprise, outcomes = both[:, :1], both[:, 1:]
    weights = surprise / (surprise**2).sum()
    estimate = (weights * outcomes).sum(axis=0)
    scores = weights * (outcomes - surprise * estimate)
    # Squared moving sums weigh each pair of scores by 1 − lag / (bandwidth + 1).
    running = np.pad(scores, ((bandwidth + 1, bandwidth), (0, 0))).cumsum(axis=0)
    sums = running[bandwidth + 1 :] - running[: -bandwidth - 1]
    return Projection(estimate, np.sqrt((sums**2).sum(axis=0) / (bandwidth + 1)))
