"""Months, quarters and years as users write them in keys: `2005-08`, `2005Q3`, `2005`."""

import re

import pandas as pd

from qvar_core.errors import InputError

_SPELLINGS = {
    "month": re.compile(r"[12]\d{3}-(0[1-9]|1[0-2])"),
    "quarter": re.compile(r"[12]\d{3}Q[1-4]"),
    "year": re.compile(r"[12]\d{3}"),
}
FREQUENCIES = {"month": "M", "quarter": "Q", "year": "Y"}
PER_YEAR = {"month": 12, "quarter": 4, "year": 1}


def period_name(index: pd.PeriodIndex) -> str:
    """`month`, `quarter` or `year`."""
    return {code: name for name, code in FREQUENCIES.items()}[index.freqstr[0]]


def parse_period(text: str) -> pd.Period:
    for name, spelling in _SPELLINGS.items():
        if spelling.fullmatch(text.upper()):
            return pd.Period(text.upper(), FREQUENCIES[name])
    raise InputError(
        f"“{text[:40]}” is not a date. Write a month as 2005-08, a quarter as 2005Q3, or a year."
    )


def period_in(index: pd.PeriodIndex, text: str, *, last: bool = False) -> pd.Period:
    """`text` at the frequency of `index`. A year means its first month or, if `last`, its last."""
    return parse_period(text).asfreq(index.freq, how="end" if last else "start")


def locate(index: pd.PeriodIndex, text: str, key: str) -> int:
    """The position of a period in `index`; `key` is blamed if it lies outside."""
    period = period_in(index, text, last=True)
    if period not in index:
        raise InputError(
            f"{text} is outside the data. Give a {period_name(index)} "
            f"from {index[0]} to {index[-1]}.",
            key,
        )
    return int(index.get_loc(period))
