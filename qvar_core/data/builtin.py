"""The built-in United States data, 1980 to 2024. `tables/README.md` credits each series."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from qvar_core.data.dataset import DataSet, Variable

BUILTIN = "us"

_TABLES = Path(__file__).parent / "tables"
_BLS = "US Bureau of Labor Statistics"
_FED = "Federal Reserve Board"

US_VARIABLES = (
    Variable(
        "disaster_cost",
        "Disaster cost",
        "$ billion, 2019 prices",
        "NOAA NCEI, Billion-Dollar Weather and Climate Disasters",
        billions=1.0,
    ),
    Variable("claims", "Jobless claims", "thousands a week", "US Department of Labor"),
    Variable("inflation", "Inflation", "% a month", _BLS),
    Variable("growth", "Output growth", "% a month", _FED),
    Variable("fed_funds", "Federal funds rate", "% a year", _FED),
    Variable("uncertainty", "Macro uncertainty", "index", "Jurado, Ludvigson and Ng (2015)"),
    Variable("core_inflation", "Core inflation", "% a month", _BLS),
    Variable("cfnai", "National activity (CFNAI)", "index", "Federal Reserve Bank of Chicago"),
)


def builtin_table(name: str) -> pd.DataFrame:
    """A fresh copy of one of the compiled tables, as published."""
    return pd.read_csv(_TABLES / f"{name}.csv")


@cache
def us_monthly() -> pd.DataFrame:
    """The published monthly levels, from 1979-12. Shared: do not change it."""
    table = builtin_table("us_monthly")
    return table.set_index(pd.PeriodIndex(table.pop("month"), freq="M"))


@cache
def us_data() -> DataSet:
    """The paper's six variables and its two alternatives. Shared: do not change it."""
    levels = us_monthly()
    events = _us_events(levels["cpi"])
    change = 100 * np.log(levels[["cpi", "core_cpi", "industrial_production"]]).diff()
    frame = pd.DataFrame(
        {
            "disaster_cost": events.groupby("month")["cost"].sum().reindex(levels.index).fillna(0),
            "claims": levels["initial_claims"] / 1000,
            "inflation": change["cpi"],
            "growth": change["industrial_production"],
            "fed_funds": levels["fed_funds"],
            "uncertainty": levels["macro_uncertainty"],
            "core_inflation": change["core_cpi"],
            "cfnai": levels["cfnai"],
        }
    ).iloc[1:]
    return DataSet(
        title="United States (built in)",
        frame=frame,
        variables={variable.name: variable for variable in US_VARIABLES},
        default_variables=tuple(frame.columns[:6]),
        default_start="1980-01",
        default_end="2019-12",
        events=events,
    )


@cache
def us_events_by_day() -> pd.Series:
    """The cost of the events that began on each day, in $ billion at 2019 prices."""
    days = pd.to_datetime(builtin_table("us_disasters")["begin"])
    return _us_events(us_monthly()["cpi"])["cost"].groupby(days).sum()


def _us_events(cpi: pd.Series) -> pd.DataFrame:
    listed = builtin_table("us_disasters")
    begin = pd.to_datetime(listed["begin"])
    prices = cpi.groupby(cpi.index.year).mean()
    return pd.DataFrame(
        {
            "month": begin.dt.to_period("M"),
            # Only storms have names of their own.
            "name": listed["name"].fillna(listed["kind"].str.capitalize()),
            "kind": listed["kind"],
            # NOAA gives $ million at 2024 prices.
            "cost": listed["cost"] / 1000 * prices[2019] / prices[2024],
            "deaths": listed["deaths"],
        }
    )
