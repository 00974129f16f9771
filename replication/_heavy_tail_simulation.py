"""Davis and Ng's Table 1: the test's size and power, and how well ICA finds B."""

from typing import get_args

import numpy as np
from threadpoolctl import threadpool_limits

from qvar_core.arrays import Arrays, Floats
from qvar_core.linear.ica import independent_components
from qvar_core.linear.independence import rejects_independence
from qvar_core.linear.var import fit_var
from qvar_core.linear.whitening import Whitening, whitener
from qvar_core.parallel import random_stream, thread_map
from replication._heavy_tail_design import (
    MIXING,
    amari_distance,
    autoregress,
    comparable_mixing,
    draw_shocks,
)

SIZE = 0.1


def simulate(model: str, noise: str, replications: int, permutations: int = 199) -> Arrays:
    """Each cell of the table for one design, with a first axis for the replications."""
    with threadpool_limits(1):
        runs = thread_map(lambda b: _run(model, noise, b, permutations), range(replications))
    return {cell: np.array([run[cell] for run in runs]) for cell in runs[0]}


def _run(model: str, noise: str, number: int, permutations: int) -> Arrays:
    def rejections(*samples: Floats) -> Floats:
        return np.array([rejects_independence(s, SIZE, permutations, number) for s in samples])

    # Both models mix the same shocks, as in the paper.
    shocks, truth = draw_shocks(noise, random_stream(0, number)), MIXING[model]
    mixed = shocks @ truth.T
    fit = fit_var(autoregress(mixed), 1)
    cells = {"raw": rejections(shocks, shocks**2, mixed), "A": fit.slopes[0]}
    for source, errors in (("observed", mixed), ("estimated", fit.residuals)):
        whiteners = [whitener(errors, method, range(3)) for method in get_args(Whitening)]
        # One start from each, since the table compares the prewhitenings as starting points.
        unmixings = [independent_components(errors, white).unmixing for white in whiteners]
        mixings = [comparable_mixing(unmixing, truth) for unmixing in unmixings]
        cells |= {
            f"{source} whitened": rejections(*(errors @ white.T for white in whiteners)),
            f"{source} unmixed": rejections(*(errors @ unmixing.T for unmixing in unmixings)),
            f"{source} amari": np.array([amari_distance(abs(b), abs(truth)) for b in mixings]),
            f"{source} B": mixings[0],
        }
    return cells
