"""Figure 4, the dynamic quantile test, and the claim that the model is stationary."""

from pathlib import Path

import pandas as pd

from qvar_core import run
from replication.row import Row

PAPER = "Chavleishvili and Moench, “Natural disasters as macroeconomic tail risks”: model checks"


def rows(publishers: Path | None) -> list[Row]:
    lags, quantile, hits = (
        run("specification", regressors=choice).tables["tests"]
        for choice in ("lags", "quantile", "hits")
    )
    disasters = lags[(lags["variable"] == "disaster_cost") & (lags["chi2_p_value"] <= 0.05)]
    span = f"{disasters['quantile'].min():.0%} to {disasters['quantile'].max():.0%}"
    exponent = run("model").tables["stability"]["lyapunov"].iloc[0]
    return [
        Row("Figure 4: macro quantiles rejected at 5%", _rejected(lags), "almost none"),
        Row(
            "Figure 4: disaster cost quantiles rejected",
            span,
            "the left tail; the grid is cut at 25%",
            "Over half of the months in NOAA's list have no cost, so quantiles of zero reach "
            "further up than the paper's cut.",
        ),
        Row(
            "The same test on the fitted quantile: macro quantiles rejected",
            _rejected(quantile),
            "“essentially unchanged”",
            "The χ² rejects true models in the tails, by an amount that depends on how points "
            "on the fitted line are counted, which the paper does not say. The bootstrap "
            "p-values reject about as often as chance.",
        ),
        Row("The same test on lagged hits: macro quantiles rejected", _rejected(hits), "not run"),
        Row("Top Lyapunov exponent, a month", f"{exponent:.4f}", "stationary"),
    ]


def _rejected(tests: pd.DataFrame) -> str:
    macro = tests[tests["variable"] != "disaster_cost"]
    chi2, bootstrap = (macro[["chi2_p_value", "p_value"]] <= 0.05).sum()
    return f"{chi2} of {len(macro)} (bootstrap p-values: {bootstrap})"
