"""The one bootstrap loop, and the intervals made from its replicates."""

from collections.abc import Callable

import numpy as np

from qvar_core.arrays import Floats
from qvar_core.parallel import random_stream, thread_map
from qvar_core.progress import SILENT, Progress

# Keeps replications clear of the streams that the estimate itself draws from the same seed.
_BRANCH = 7919


def replicate(
    statistic: Callable[[np.random.Generator], Floats],
    replications: int | range,
    seed: int,
    progress: Progress = SILENT,
) -> Floats:
    """Stack `statistic` over replications. Schemes differ only in what `statistic` draws.

    Replication b always gets the same stream, so a `range` is a slice of the whole run.
    """
    numbers = range(replications) if isinstance(replications, int) else replications
    return np.stack(
        thread_map(lambda b: statistic(random_stream(seed, _BRANCH, b)), numbers, progress)
    )


def percentile_interval(replicates: Floats, level: float) -> tuple[Floats, Floats]:
    """The central `level` of the replicates, which run along the first axis."""
    low, high = np.quantile(replicates, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return low, high
