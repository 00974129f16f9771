"""Forecast paths and the `responses` analysis against plain NumPy, on one thread and on two."""

import os
import sys
from collections.abc import Callable
from functools import partial
from itertools import count

import numpy as np
from llvmlite.binding import get_host_cpu_name

from benchmarks._baseline import LAGS, NO_R, VALUES, fit_baseline, fit_in_r, from_nothing
from benchmarks.measure import (
    best_in_turn,
    best_time,
    duration,
    on_threads,
    peak_megabytes,
    print_table,
    threads,
)
from qvar_core import run
from qvar_core.arrays import Floats
from qvar_core.bootstrap import replicate
from qvar_core.linear.var import fit_var, propagate
from qvar_core.parallel import thread_count
from qvar_core.quantile.responses import Plan
from qvar_core.quantile.simulation import simulate
from qvar_core.quantile.stepping import simulate_plainly
from qvar_core.quantile.subsampling import statistics_plainly, subsample_size
from qvar_core.quantile.system import System

_PLAN = Plan()
_SAMPLED_CELLS = 12
_LINEAR_REFITS = 1000


def main() -> None:
    system = fit_baseline()
    paths = partial(simulate, system, VALUES, _PLAN.paths, _PLAN.horizon)
    with threads(1):
        precisions = ("float64", "float32")
        works = [partial(paths, dtype=name) for name in precisions]
        twin, *times = best_in_turn([partial(_plain_paths, system), *works], 8)
        ours = dict(zip(precisions, times, strict=True))
        print_table(
            f"{_PLAN.paths:,} paths × {_PLAN.horizon} months, one thread",
            ("code", "time", "faster by"),
            [
                ("NumPy twin, float64", duration(twin), ""),
                *((f"ours, {name}", duration(t), f"{twin / t:.0f}×") for name, t in ours.items()),
            ],
        )
        _whole_analysis(system, twin)
    _threads(
        {
            "baseline fit": fit_baseline,
            "paths, float64": paths,
            "`responses` from nothing": from_nothing(),
            "`responses`, 80 bootstrap refits": from_nothing(bands="bootstrap", replications=80),
        }
    )
    _changes()


def _plain_paths(system: System) -> Floats:
    shape = _PLAN.horizon, system.size, _PLAN.paths
    rows = np.random.default_rng(0).integers(len(system.tables[0]), size=shape, dtype=np.uint8)
    return simulate_plainly(system, VALUES, rows)


def _whole_analysis(system: System, one_set: float) -> None:
    quantiles, size = np.array(_PLAN.quantiles), subsample_size(_PLAN.paths, 5)
    cells = _plain_paths(system).reshape(_PLAN.paths, -1).T
    members = np.random.default_rng(0).integers(_PLAN.paths, size=(_PLAN.subsamples, size))
    everyone = np.arange(_PLAN.paths)[None]

    def describe_some() -> None:
        for cell in cells[:_SAMPLED_CELLS].copy():
            statistics_plainly(cell, everyone, quantiles)
            np.quantile(statistics_plainly(cell, members, quantiles), [0.005, 0.995], axis=1)

    in_r = fit_in_r()[0]
    steps = {
        "fit, by R quantreg": min((fit.seconds for fit in in_r), default=0.0),
        "two sets of paths": 2 * one_set,
        f"statistics and subsamples, scaled from {_SAMPLED_CELLS} of {2 * len(cells)} cells": (
            best_time(describe_some, 2, warm_up=False) * 2 * len(cells) / _SAMPLED_CELLS
        ),
        "linear VAR's bootstrap": best_time(_plain_linear_bootstrap, 1, warm_up=False),
    }
    plain, ours = sum(steps.values()), best_time(from_nothing(), 3)
    print_table(
        "The whole `responses` analysis with bands, from nothing, one thread",
        ("step", "time", "faster by"),
        [
            *((f"NumPy: {name}", duration(t), "") for name, t in steps.items() if t),
            ("NumPy: all", duration(plain), ""),
            ("ours, with every other table too", duration(ours), f"{plain / ours:.0f}×"),
        ],
    )
    if not in_r:
        print(NO_R)


def _plain_linear_bootstrap() -> None:
    """All samples are drawn in one vectorised pass, and each is then fitted by least squares."""
    fitted, start = fit_var(VALUES, LAGS), VALUES[:LAGS]
    rows = len(fitted.residuals)
    errors = replicate(
        lambda random: fitted.residuals[random.integers(rows, size=rows)], _LINEAR_REFITS, 0
    )
    for sample in fitted.simulate(start, errors):
        refit = fit_var(np.vstack([start, sample]), LAGS)
        propagate(refit.slopes, refit.covariance[:, 0], _PLAN.horizon)


def _threads(works: dict[str, Callable[[], object]]) -> None:
    with threads(2):
        if thread_count() < 2:
            print("This machine has one core, so two threads are not measured.\n")
            return
    rows = []
    for name, work in works.items():
        rounds = 3 if "bootstrap" in name else 10 if "responses" in name else 40
        with threads(1):
            times = best_in_turn([on_threads(1, work), on_threads(2, work)], rounds)
        rows.append((name, *map(duration, times), f"{times[0] / times[1]:.2f}×"))
    print_table("Two threads", ("work", "one thread", "two threads", "faster by"), rows)


def _changes() -> None:
    shocks, bootstrap = count(1), {"bands": "bootstrap"}

    def new_shock(**keys: str) -> object:
        return run("responses", progress=None, shock=next(shocks), **keys)

    seconds = {
        "a new lag order (nothing to reuse)": best_time(from_nothing(lags=5), 3),
        "a new shock size": best_time(new_shock, 3),
        "bootstrap bands, 500 refits": best_time(partial(new_shock, **bootstrap), 1, warm_up=False),
        "a new shock size under those bands": best_time(
            partial(new_shock, **bootstrap), 1, warm_up=False
        ),
    }
    peak = peak_megabytes("from qvar_core import run; run('responses')")
    rows = [(name, duration(t)) for name, t in seconds.items()]
    rows.append(("peak memory of a process that runs the defaults", f"{peak:.0f} MB"))
    print_table("`responses` in a running session, on all cores", ("work", "takes"), rows)


def _restart_with_numpys_best_sort() -> None:
    """On Zen 4 NumPy sorts five times faster without AVX-512, and only a new process can choose."""
    switch = "NPY_DISABLE_CPU_FEATURES"
    if get_host_cpu_name() == "znver4" and switch not in os.environ:
        os.environ[switch] = "X86_V4 AVX512_ICL AVX512_SPR"
        os.execv(sys.executable, sys.orig_argv)


if __name__ == "__main__":
    _restart_with_numpys_best_sort()
    main()
