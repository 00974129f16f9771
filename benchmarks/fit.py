"""The baseline fit against R's quantreg and statsmodels, and a refit with one more month."""

import time
import warnings

import numpy as np

from benchmarks._baseline import GRIDS, LAGS, VALUES, fit_baseline, fit_in_r
from benchmarks.measure import best_time, duration, print_table, threads
from qvar_core.arrays import Floats
from qvar_core.quantile.solver import Design, pinball_sums, solve
from qvar_core.quantile.system import System, fit_system, regression_rows

_SAMPLED_QUANTILES = (10, 45, 80)
_REFITTED_MONTHS = 12


def main() -> None:
    with threads(1):
        _against_peers()
        _refits()


def _against_peers() -> None:
    ours, losses = best_time(fit_baseline, 20), np.array(fit_baseline().losses)
    in_r, setup = fit_in_r()
    peers = [(f"R quantreg, `{fit.name}`", fit.seconds, fit.losses / losses) for fit in in_r]
    seconds, sampled = _statsmodels()
    name = f"statsmodels, scaled from {sampled.size} regressions"
    peers.append(
        (name, seconds * losses.size / sampled.size, sampled / losses[:, _SAMPLED_QUANTILES])
    )
    rows = [
        (
            name,
            duration(seconds),
            f"{seconds / ours:,.0f}×",
            f"{ratios.min() - 1:+.0e} to {ratios.max() - 1:+.0e}",
        )
        for name, seconds, ratios in peers
    ]
    print_table(
        f"The baseline fit: {losses.size} regressions, one thread",
        ("solver", "time", "ours is faster by", "its losses, relative to ours"),
        [("ours", duration(ours), "", ""), *rows],
    )
    print(setup)


def _statsmodels() -> tuple[float, Floats]:
    from statsmodels.regression.quantile_regression import QuantReg

    regressors, outcomes, _ = regression_rows(VALUES, LAGS)
    losses, began = [], time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        for equation, grid in enumerate(GRIDS):
            model = QuantReg(
                outcomes[:, equation], regressors[:, : 1 + LAGS * len(GRIDS) + equation]
            )
            quantiles = grid[list(_SAMPLED_QUANTILES)]
            residuals = np.array([model.fit(quantile).resid for quantile in quantiles])
            losses.append(pinball_sums(residuals, quantiles))
    return time.perf_counter() - began, np.array(losses)


def _refits() -> None:
    """The mean over the sample's last months: how far a fit moves depends on the month."""
    ends = range(len(VALUES) - _REFITTED_MONTHS + 1, len(VALUES) + 1)
    cold, warm, changed = np.mean([_refit(end) for end in ends], axis=0)
    print_table(
        f"A refit with one more month: the mean of {_REFITTED_MONTHS} months, one thread",
        ("start", "time", "faster by", "pivots"),
        [
            ("nothing", duration(cold[0]), "", f"{cold[1]:,.0f}"),
            (
                "last month's bases",
                duration(warm[0]),
                f"{cold[0] / warm[0]:.1f}×",
                f"{warm[1]:,.0f}",
            ),
        ],
    )
    print(
        f"One more month changes {changed[0]:,.0f} basic rows, and a pivot changes one. "
        "The fit from nothing starts each quantile from the one before, and those steps change "
        f"{changed[1]:,.0f}.\n"
    )


def _refit(end: int) -> list[tuple[float, float]]:
    values, earlier = VALUES[:end], fit_system(VALUES[: end - 1], LAGS, GRIDS)
    regressors, outcomes, _ = regression_rows(values, LAGS)

    def cost(start: System | None) -> tuple[float, float]:
        pivots = 0
        for equation, grid in enumerate(GRIDS):
            design = Design.of(regressors).leading(1 + LAGS * len(GRIDS) + equation)
            bases = None if start is None else start.bases[equation] - LAGS
            pivots += solve(design, outcomes[:, equation], grid, bases).pivots.sum()
        return best_time(lambda: fit_system(values, LAGS, GRIDS, start=start)), pivots

    def differences(bases: list, others: list) -> int:
        pairs = (
            pair
            for own, other in zip(bases, others, strict=True)
            for pair in zip(own, other, strict=False)
        )
        return sum(len(set(own) - set(other)) for own, other in pairs)

    bases = list(fit_system(values, LAGS, GRIDS).bases)
    changed = differences(bases, list(earlier.bases)), differences(bases, [b[1:] for b in bases])
    return [cost(None), cost(earlier), changed]


if __name__ == "__main__":
    main()
