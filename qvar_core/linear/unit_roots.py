"""Tests of a unit root against a series that returns to a constant mean."""

import numpy as np

from qvar_core.arrays import Floats

TESTS = ("adf", "pp")
SHORTEST = 12


def unit_root_tests(series: Floats) -> Floats:
    """Rows for `TESTS`: statistic, MacKinnon's p-value and lags. NaN where a test is undefined.

    The usual lag rules are made for long samples, and would spend ten of 34 years. ADF chooses by
    AIC among up to (T − 1)^⅓ lags, and Phillips-Perron takes 4 (T / 100)^¼.
    """
    from arch.unitroot import ADF, PhillipsPerron
    from arch.utility.exceptions import InfeasibleTestException

    tests = (
        ADF(series, max_lags=int(np.cbrt(len(series) - 1))),
        PhillipsPerron(series, lags=int(4 * (len(series) / 100) ** 0.25)),
    )
    rows = np.full((len(tests), 3), np.nan)
    for row, test in zip(rows, tests, strict=True):
        try:
            row[:] = test.stat, test.pvalue, test.lags
        except (InfeasibleTestException, np.linalg.LinAlgError):
            continue
    return rows
