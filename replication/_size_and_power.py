"""A Monte Carlo of the dynamic quantile test: python -m replication._size_and_power [samples]

Two simulated variables over 480 periods, fitted with three lags. x is exponential noise, and

    y[t] = 0.4 y[t−1] − 0.3 x[t] + (1 + 0.3 x[t]) ε[t],   ε standard normal,

which is a true quantile VAR. The two other designs add what it cannot fit: 0.3 y[t−4], or errors
whose variance follows a GARCH(1, 1) with weights 0.25 and 0.7.
"""

import sys

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.measure import print_table
from qvar_core.arrays import Floats
from qvar_core.parallel import random_stream, thread_map
from qvar_core.quantile.dynamic_quantile import REGRESSORS, HitRegressions, judge
from qvar_core.quantile.grids import GRID, read_grid
from qvar_core.quantile.resampling import Resampler
from qvar_core.quantile.system import fit_system

DESIGNS = ("true model", "missing lag", "clustered volatility")
QUANTILES = np.array([0.05, 0.25, 0.5, 0.95])
PERIODS, BURN_IN, LAGS, REFITS = 480, 100, 3, 199


def simulated_sample(design: str, random: np.random.Generator) -> Floats:
    length = PERIODS + BURN_IN
    x, y = random.exponential(size=length), np.zeros(length)
    variance, error = 1.0, 0.0
    for t, noise in enumerate(random.normal(size=length)):
        if design == "clustered volatility":
            variance = 0.05 + 0.25 * error**2 + 0.7 * variance
        error = np.sqrt(variance) * noise
        missing = 0.3 * y[t - 4] if design == "missing lag" else 0.0
        y[t] = 0.4 * y[t - 1] + missing - 0.3 * x[t] + (1 + 0.3 * x[t]) * error
    return np.column_stack([x, y])[BURN_IN:]


def rejection_rates(design: str, samples: int, refits: int = REFITS) -> Floats:
    """Of y's equation at 5%, by (regressors, quantile, bootstrap or χ² p-value)."""
    regressions = HitRegressions(
        lambda values: fit_system(values, LAGS, [QUANTILES] * 2), np.zeros(PERIODS, dtype=bool)
    )

    def p_values(number: int) -> Floats:
        values = simulated_sample(design, random_stream(number))
        resampler = Resampler.of(fit_system(values, LAGS, [read_grid(GRID)] * 2), values)
        estimates, null = regressions.of(values), regressions.under_null(resampler, refits, number)
        verdicts = [
            judge(estimates[f"{choice}1"][row], null[f"{choice}1"][:, row])
            for choice in REGRESSORS
            for row in range(len(QUANTILES))
        ]
        pairs = [(verdict.p_value, verdict.chi2_p_value) for verdict in verdicts]
        return np.reshape(pairs, (len(REGRESSORS), len(QUANTILES), 2))

    with threadpool_limits(1):
        return np.mean(np.array(thread_map(p_values, range(samples))) <= 0.05, axis=0)


def main() -> None:
    samples = int(sys.argv[1]) if sys.argv[1:] else 200
    rows = [
        [design, f"`{choice}`", *(f"{ours:.1%} ({chi2:.1%})" for ours, chi2 in rates)]
        for design in DESIGNS
        for choice, rates in zip(REGRESSORS, rejection_rates(design, samples), strict=True)
    ]
    title = f"Rejections at 5% in {samples} simulated samples: bootstrap p-value (χ² p-value)"
    print_table(title, ["Design", "Regressors", *(f"θ = {q}" for q in QUANTILES)], rows)


if __name__ == "__main__":
    main()
