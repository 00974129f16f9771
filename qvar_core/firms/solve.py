"""The firm's problem, solved by policy iteration with a bound on the error."""

from dataclasses import dataclass

import numpy as np

from qvar_core.arrays import Floats, Ints
from qvar_core.firms.bellman import Technology, add_chosen, improve, technology
from qvar_core.firms.calibration import Calibration, Disasters
from qvar_core.firms.grid import Chain, Grid, Size, build_chain, build_grid
from qvar_core.parallel import blocks, thread_map
from qvar_core.progress import SILENT, Progress

TOLERANCE = 1e-4
_SWEEPS = 10
_MOST_IMPROVEMENTS = 200
_SHOCKS_PER_TASK = 42


@dataclass(frozen=True)
class Problem:
    calibration: Calibration
    grid: Grid
    chain: Chain

    @property
    def firm(self) -> Technology:
        return technology(self.calibration, self.grid)


@dataclass(frozen=True)
class Solution:
    """Arrays have the grid's shape. `policy` holds k′ × N + n, and `payout` the dividend.

    `error` bounds the distance to the exact `value`, as a share of its mean.
    """

    problem: Problem
    value: Floats
    payout: Floats
    policy: Ints
    error: float


def offsets(calibration: Calibration, disasters: Disasters) -> tuple[float, float]:
    """All that firms know of disasters: a drift in ln A, and a lower ordinary chance of high S."""
    return disasters.drift(calibration), max(disasters.ordinary_frequency(calibration), 0.0)


def pose(calibration: Calibration, disasters: Disasters, size: Size) -> Problem:
    grid = build_grid(calibration, size)
    chain = build_chain(calibration, grid, *offsets(calibration, disasters))
    return Problem(calibration, grid, chain)


def solve(
    problem: Problem,
    guess: Floats | None = None,
    tolerance: float = TOLERANCE,
    progress: Progress = SILENT,
) -> Solution:
    """Alternate one improvement of the policy with a few sweeps that evaluate it.

    MacQueen's bounds put the exact V between TV + β/(1−β) × the least and the greatest of
    TV − V. They close as fast as firms forget their state, long before V itself settles.
    """
    firm, shape, discount = problem.firm, problem.grid.shape, problem.calibration.discount
    productivity = problem.grid.productivity.ravel()
    value = np.empty(shape)
    value[:] = firm.capital[:, None] if guess is None else guess
    improved, ahead, payout = np.empty(shape), np.empty(shape), np.empty(shape)
    policy = np.empty(shape, np.int32)
    tasks = [slice(run.start, run.stop) for run in blocks(len(productivity), _SHOCKS_PER_TASK)]

    def improve_some(shocks: slice) -> tuple[float, float]:
        views = [
            array.reshape(-1, *shape[3:])[shocks] for array in (ahead, improved, policy, value)
        ]
        improve(firm, productivity[shocks], *views[:3])
        gain = views[1] - views[3]
        return gain.min(), gain.max()

    def add(base: Floats, weight: float, out: Floats) -> None:
        flat = [array.reshape(len(productivity), -1) for array in (base, ahead, policy, out)]
        thread_map(lambda s: add_chosen(flat[0][s], weight, *(a[s] for a in flat[1:])), tasks)

    done = 0.0
    for _ in range(_MOST_IMPROVEMENTS):
        problem.chain.expect(value, ahead, discount)
        bounds = np.array(thread_map(improve_some, tasks)) * discount / (1 - discount)
        add(improved, -1.0, payout)
        np.add(improved, (bounds.min() + bounds.max()) / 2, out=value)
        error = float(np.ptp(bounds) / 2 / np.abs(value).mean())
        if error <= tolerance:
            break
        done = max(done, np.log(error) / np.log(tolerance))
        progress(done)
        for _ in range(_SWEEPS):
            problem.chain.expect(value, ahead, discount)
            add(payout, 1.0, value)
    return Solution(problem, value, payout, policy, error)
