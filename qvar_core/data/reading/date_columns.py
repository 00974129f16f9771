"""Which column of a table, or which columns together, date its rows."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from qvar_core.data.reading.cells import folded
from qvar_core.data.reading.date_spellings import MONTHS, Spelled, plain
from qvar_core.data.reading.dates import EXAMPLES, Dates, checked, no_date, read_dates, spell_column
from qvar_core.data.reading.layout import DATE_WORDS
from qvar_core.data.reading.options import Notes, ReadOptions, listed, quoted
from qvar_core.data.reading.table import Table
from qvar_core.errors import InputError

_YEARS = ("year", "start year", "yr", "jahr", "année", "annee", "año", "ano", "anno", "год")
_MONTHS = ("month", "start month", "mon", "mo", "monat", "mois", "mes", "mese", "месяц")
_QUARTERS = ("quarter", "qtr", "quartal", "trimestre", "квартал")
_MONTHS_IN = {"quarter": 3, "year": 12}
_GLANCE = 200


def find_dates(table: Table, options: ReadOptions, notes: Notes) -> Dates:
    if options.date_column:
        if not (column := table.find(options.date_column)):
            raise InputError(
                f"There is no column {quoted(options.date_column)}. "
                f"Choose from {listed(map(quoted, table.cells))}."
            )
        return _with_twins(table, read_dates(table, column, options, notes))
    if dates := _from_parts(table, notes):
        return _with_twins(table, dates)
    candidates = [name for name in table.cells if _holds_dates(table, name)]
    if not candidates:
        raise InputError(
            f"No column holds dates. Give one with dates such as {EXAMPLES}, or columns named "
            f"year and month. The columns are {listed(map(quoted, table.cells))}."
        )
    column = _most_telling(table, candidates)
    return _with_twins(table, read_dates(table, column, options, notes))


def check_one_calendar(table: Table, dates: Dates) -> None:
    """Tables set side by side each have their own dates, which need not agree row by row."""
    names = list(table.cells)
    own = dates.columns[0]
    amounts = [i for i, n in enumerate(names) if n in table.numbers and n not in dates.columns]
    for column in names[amounts[0] + 1 : amounts[-1]] if amounts else ():
        # Numbers are dates only under the same name, which the reader or pandas has numbered.
        is_namesake = folded(re.sub(r"( \(\d+\)|\.\d+)$", "", column)) == folded(own)
        if not is_namesake and (column in table.numbers or not _holds_dates(table, column)):
            continue
        if column == own:
            continue
        for row, date, day in zip(table.rows, spell_column(table, column), dates.days, strict=True):
            if date and not _falls_on(date, day, dates.frequency):
                raise InputError(
                    f"Row {row}: the columns {quoted(own)} and {quoted(column)} give different "
                    "dates. Save tables that stand side by side as separate files, and join "
                    "those. If one column dates every value, name it as the date column."
                )


def _falls_on(date: Spelled, day: pd.Timestamp, frequency: str | None) -> bool:
    """Whether both lie in one period, with the day and the month in either order."""
    step = max(_MONTHS_IN.get(frequency or "", 1), _MONTHS_IN.get(date.precision, 1))
    months = (date.month, date.day) if date.mark else (date.month,)
    if frequency in ("day", "week") and date.precision == "day":
        is_alike = {date.month, date.day} == {day.month, day.day}
    else:
        is_alike = any((month - 1) // step == (day.month - 1) // step for month in months)
    return is_alike and date.year % 100 == day.year % 100


def _is_named_like_a_date(column: str) -> bool:
    words = re.findall("[A-Z]?[a-z]+|[A-Z]+", column)
    is_word = folded(column) in map(folded, (*_YEARS, *_MONTHS, *_QUARTERS, "fiscal year"))
    return is_word or bool(DATE_WORDS.fullmatch(folded(column))) or "date" in map(str.lower, words)


def _most_telling(table: Table, candidates: list[str]) -> str:
    """A full date before a bare year, and the day an event begins before the day it ends."""
    year = table.find(*_YEARS)
    if year in candidates and year in table.numbers:
        years = table.numbers[year].values[:_GLANCE]

        def agrees(column: str) -> bool:
            pairs = zip(spell_column(table, column, _GLANCE), years, strict=True)
            alike = sum(date is not None and date.year % 100 == y % 100 for date, y in pairs)
            # A fiscal year differs from the calendar's for part of its months.
            return alike > 0.4 * len(years)

        candidates = [name for name in candidates if name != year and agrees(name)] or [year]
    return min(
        candidates,
        key=lambda name: (not DATE_WORDS.fullmatch(folded(name)), folded(name).startswith("end")),
    )


def _with_twins(table: Table, dates: Dates) -> Dates:
    """A column that only says the date again is no variable."""

    def is_twin(column: str) -> bool:
        if column not in table.numbers:
            return True
        whole, days = np.floor(table.numbers[column].values), dates.days
        parts = (days.year, days.quarter, days.month, days.day, 100 * days.year + days.month)
        return any((whole == part).all() for part in parts)

    named = [
        name for name in table.cells if name not in dates.columns and _is_named_like_a_date(name)
    ]
    return replace(dates, columns=(*dates.columns, *filter(is_twin, named)))


def _holds_dates(table: Table, column: str) -> bool:
    if column in table.numbers and not _is_named_like_a_date(column):
        # Unnamed numbers are dates only in the first column, and only if they step like dates.
        steps = np.abs(np.diff(table.numbers[column].values)).round(6)
        if column != next(iter(table.cells)) or not len(steps):
            return False
        if np.median(steps) not in (0.01, 1, 3, 7, 30, 30.5, 31, 91, 91.5, 92, 100, 365):
            return False
    spelled = spell_column(table, column, _GLANCE)
    return 2 * sum(date is not None for date in spelled) > len(spelled)


def _from_parts(table: Table, notes: Notes) -> Dates | None:
    """A column of years beside one of months or quarters, and perhaps one of days."""
    year = table.find(*_YEARS)
    part = table.find(*_MONTHS, *_QUARTERS, "period")
    if not year or not part or year not in table.numbers:
        return None
    texts = [plain(text).removesuffix(".0").rstrip(".") for text in table.texts(part)]
    found = [re.fullmatch(r"[mqt]?(\d\d?)", text) for text in texts]
    counts = [int(n[1]) if n else MONTHS.get(text) for n, text in zip(found, texts, strict=True)]
    has_fractions = part in table.numbers and (table.numbers[part].values % 1 > 0).any()
    if has_fractions or 2 * counts.count(None) > len(counts):
        return None
    if None in counts:
        raise no_date(table, part, counts.index(None))
    is_quarter = part == table.find(*_QUARTERS) or (
        part != table.find(*_MONTHS) and max(count or 0 for count in counts) <= 4
    )
    months = [3 * count - 2 if is_quarter else count for count in counts if count is not None]
    years = pd.Series(table.values(year))
    if years.isna().any() and (np.diff(months, prepend=99) > 0)[years.isna()].all():
        notes.remarks.append(f"An empty cell of {quoted(year)} repeats the year above it.")
        years = years.ffill()
    if not (valid := years.between(1000, 2999) & (years % 1 == 0)).all():
        raise no_date(table, year, int(valid.argmin()))
    day = table.find("day", "start day")
    has_days = day in table.numbers and not np.isnan(table.numbers[str(day)].values).any()
    days = table.values(str(day)) if has_days else np.ones(len(years))
    precision = "day" if has_days else "quarter" if is_quarter else "month"
    parts = [
        Spelled(int(y), m, int(d), precision) for y, m, d in zip(years, months, days, strict=True)
    ]
    return checked(table, (part, year), parts, precision)
