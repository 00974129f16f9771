"""The data's moments, the responses to a very large disaster, and the fan after Katrina."""

from pathlib import Path

from qvar_core import run
from replication.row import Row

PAPER = "Chavleishvili and Moench, “Natural disasters as macroeconomic tail risks”"

_OTHER_SERIES = "The paper's disaster series is not public, and NOAA's list stands in for it."
_BEFORE = (
    "The paper is unclear on its sample here. Only the fit that holds Katrina's aftermath "
    "matches its description."
)


def rows(publishers: Path | None) -> list[Row]:
    return [*_data(), *_responses(), *_katrina()]


def _data() -> list[Row]:
    moments = run("data").tables["moments"].set_index("variable")
    published = {
        "growth": ("0.15, 0.67, −1.16, 9.07", "Industrial production has been revised since."),
        "inflation": ("0.25, 0.29, −0.22, 10.37", "Probably revisions to seasonal adjustment."),
    }
    return [
        Row(
            f"{name}: mean, sd, skewness, kurtosis",
            _listed(*moments.loc[name, ["mean", "sd", "skewness", "kurtosis"]]),
            *theirs,
        )
        for name, theirs in published.items()
    ]


def _responses() -> list[Row]:
    tables = run("responses").tables
    moments = (
        tables["moments"].set_index(["variable", "moment", "horizon"])["estimate"].sort_index()
    )
    tails = (
        tables["quantiles"].set_index(["variable", "quantile", "horizon"])["estimate"].sort_index()
    )
    linear = tables["linear"].query("variable == 'growth'")["estimate"]
    growth, inflation = moments["growth"], moments["inflation"]
    return [
        Row(
            "a 9σ disaster, $ billion",
            f"{tables['shock']['value'][0]:.0f}",
            "roughly Katrina, over 160",
            _OTHER_SERIES,
        ),
        Row("mean growth on impact", _listed(growth["mean"][1]), "about −0.4"),
        Row(
            "mean growth at the peak of the rebound",
            _listed(growth["mean"].max()),
            "over 0.5",
            f"{_OTHER_SERIES} Production has also been revised.",
        ),
        Row("mean inflation on impact", _listed(inflation["mean"][1]), "0.2"),
        Row(
            "sd of growth, months 1 to 6", _listed(*growth["sd"][:6]), "raised for about six months"
        ),
        Row(
            "sd of inflation, months 1 to 4",
            _listed(*inflation["sd"][:4]),
            "falls, then stays raised",
        ),
        Row(
            "skewness of growth, months 1 and 4",
            _listed(*growth["skewness"][[1, 4]]),
            "negative, then positive",
        ),
        Row(
            "5% quantile of growth, months 1 to 4",
            _listed(*tails["growth"][0.05][:4]),
            "falls, then soon reverts",
        ),
        Row(
            "95% quantile of growth, months 1 to 4",
            _listed(*tails["growth"][0.95][:4]),
            "falls, then overshoots",
        ),
        Row(
            "95% quantile of inflation, months 1 to 6",
            _listed(*tails["inflation"][0.95][:6]),
            "raised in months 2 to 6",
            f"Not in months 4 and 5 here. {_OTHER_SERIES}",
        ),
        Row("linear VAR's growth, months 1 to 4", _listed(*linear[:4]), "falls, then rebounds"),
    ]


def _katrina() -> list[Row]:
    def percentiles(fit: str) -> str:
        realised = run("event", fit=fit).tables["realised"].query("month == '2005-09'")
        shares = realised.set_index("variable")["percentile"]
        return f"{shares['growth']:.1%}, {shares['inflation']:.1%}"

    item, theirs = "percentiles of growth and inflation after Katrina", "lowest, highest quantiles"
    return [
        Row(f"{item}, full fit", percentiles("full"), theirs),
        Row(f"{item}, fit to August 2005", percentiles("before"), theirs, _BEFORE),
    ]


def _listed(*values: float) -> str:
    return ", ".join(f"{value:.2f}" for value in values).replace("-", "−")
