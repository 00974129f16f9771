"""The firm's Bellman step against brute force, and whole solutions on both grids."""

from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.measure import best_time, duration, peak_megabytes, print_table, threads
from qvar_core.firms.bellman import improve, improve_by_search
from qvar_core.firms.calibration import Calibration, Disasters
from qvar_core.firms.grid import SIZES
from qvar_core.firms.simulate import Design, simulate
from qvar_core.firms.solve import Problem, pose, solve
from qvar_core.parallel import thread_count

# Brute force costs the same for every shock, so it is timed on a few and scaled up.
_SEARCHED_SHOCKS = 4


def step_time(kernel: Callable[..., None], problem: Problem, shocks: int) -> float:
    productivity = problem.grid.productivity.ravel()
    shape = (shocks, *problem.grid.shape[3:])
    ahead = np.sqrt(problem.grid.capital)[:, None] + np.random.default_rng(0).random(shape)
    arrays = (productivity[:shocks], ahead, np.empty(shape), np.empty(shape, np.int32))
    return best_time(partial(kernel, problem.firm, *arrays), 2) * len(productivity) / shocks


def expectation_times(problem: Problem) -> tuple[float, float]:
    chain = problem.chain
    values = np.random.default_rng(0).random(problem.grid.shape)
    shocks = problem.grid.productivity.size
    whole = np.einsum("st,sab,syz->saytbz", chain.uncertainty, chain.macro, chain.micro)
    factored = best_time(partial(chain.expect, values, np.empty_like(values)))
    return factored, best_time(lambda: whole.reshape(shocks, -1) @ values.reshape(shocks, -1))


def main() -> None:
    problems = {name: pose(Calibration(), Disasters(), size) for name, size in SIZES.items()}
    full = problems["full"]
    with threads(1):
        fast = step_time(improve, full, full.grid.productivity.size)
        plain = step_time(improve_by_search, full, _SEARCHED_SHOCKS)
        timed = [
            ("best choices", "compiled brute force (scaled from 4 shocks)", fast, plain),
            ("expectation", "one BLAS product with the whole chain", *expectation_times(full)),
        ]
    print_table(
        "Firms: one Bellman step on the full grid, on one thread",
        ["part", "ours", "peer", "its time", "ratio"],
        [[part, duration(a), peer, duration(b), f"{b / a:,.1f}×"] for part, peer, a, b in timed],
    )
    rows = []
    with threads(thread_count()):
        for name, problem in problems.items():
            solution = solve(problem)
            solving = best_time(partial(solve, problem), 1, warm_up=False)
            simulating = best_time(partial(simulate, solution, Disasters(), Design()), 1)
            peak = peak_megabytes(f"from qvar_core import run; run('firms', grid={name!r})")
            states = f"{solution.value.size:,}"
            rows.append([name, states, duration(solving), duration(simulating), f"{peak:,.0f} MB"])
    header = ["grid", "states", "solution", "500 countries", "peak of the whole analysis"]
    print_table(f"Firms: whole solutions on {thread_count()} threads", header, rows)


if __name__ == "__main__":
    main()
