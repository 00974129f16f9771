"""From days, weeks, months or quarters to longer periods. Part of a period is not a value."""

import pandas as pd

from qvar_core.data.periods import FREQUENCIES, PER_YEAR

ORDER = ("day", "week", "month", "quarter", "year")


def at_frequency(series: pd.Series, own: str, wanted: str, how: str) -> pd.Series:
    """`series` combined by `how`, and unknown in each period that it does not fill.

    A week belongs to the period in which its date falls. Daily series have holidays, so a blank
    day spoils only a sum.
    """
    known = series.dropna()
    if own == wanted or known.empty:
        return known if own == wanted else known.set_axis(pd.PeriodIndex([], FREQUENCIES[wanted]))
    code = FREQUENCIES[wanted]
    grouped = known.groupby(known.index.asfreq(code))
    combined = grouped.agg(how)
    if own in PER_YEAR:
        return combined[grouped.size() == PER_YEAR[own] // PER_YEAR[wanted]]
    due = _days_due(series.index, own, combined.index)
    lacking = due.difference(known.index)
    if own == "day" and how != "sum":
        lacking = lacking[(lacking < known.index[0]) | (lacking > known.index[-1])]
    return combined.drop(lacking.asfreq(code).unique(), errors="ignore")


def _days_due(days: pd.PeriodIndex, own: str, periods: pd.PeriodIndex) -> pd.PeriodIndex:
    """The days of `periods` that fall on the weekdays which the file uses."""
    every = pd.period_range(periods[0].asfreq("D", "start"), periods[-1].asfreq("D", "end"))
    weekdays = days.day_of_week.value_counts()
    usual = weekdays.index if own == "week" else weekdays.index[weekdays > weekdays.max() / 2]
    return every[every.day_of_week.isin(usual)]
