"""A column of dates, and how often they come."""

import datetime
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qvar_core.data.reading.date_spellings import Spelled, spell_date
from qvar_core.data.reading.options import Notes, Question, ReadOptions, quoted
from qvar_core.data.reading.table import Table
from qvar_core.errors import InputError

_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_LATEST_SHORT_YEAR = 2039
# Between rows, in years. A longer step may be the start of another series, or an unsorted list.
_LONGEST_STEP = 10
EXAMPLES = "1980-01, 1980M1, Jan-80, 1980Q1, 31.01.1980 or 1980"


@dataclass(frozen=True)
class Dates:
    """`days` has the first day of a month, quarter or year, as `precision` says."""

    days: pd.DatetimeIndex
    precision: str
    columns: tuple[str, ...]

    @property
    def frequency(self) -> str | None:
        """`day`, `week`, `month`, `quarter` or `year`; None if the dates keep no rhythm."""
        if self.precision in ("quarter", "year"):
            return self.precision
        days = self.days.unique().sort_values()
        if len(days) < 2:
            return "month"
        months = np.diff(days.year * 12 + days.month)
        # A repeated month does not hide the rhythm: the caller names its rows.
        usual = np.median(months)
        for name, step in (("year", 12), ("quarter", 3)):
            if usual >= step and not (months % step).any() and (months == step).mean() >= 0.5:
                return name
        if usual == 1 or self.precision == "month":
            return "month"
        steps = np.diff(days.to_numpy()) / np.timedelta64(1, "D")
        if np.median(steps) == 7 and not (steps % 7).any():
            return "week"
        return "day" if np.median(steps) == 1 and np.mean(steps) < 2 else None


def read_dates(table: Table, column: str, options: ReadOptions, notes: Notes) -> Dates:
    texts = table.texts(column)
    spelled = spell_column(table, column)
    if None in spelled:
        raise no_date(table, column, spelled.index(None))
    parts = _with_centuries([date for date in spelled if date], column, notes)
    usual = Counter(date.precision for date in parts).most_common(1)[0][0]
    for position, date in enumerate(parts):
        if date.precision != usual and {date.precision, usual} != {"day", "month"}:
            raise InputError(
                f"Row {table.rows[position]}, column {quoted(column)}: {quoted(texts[position])} "
                f"is a {date.precision}, but most rows have a {usual}. Keep one frequency."
            )
    if not any(date.mark for date in parts):
        return checked(table, (column,), parts, usual)
    return _in_some_order(table, column, parts, options.date_order)


def spell_column(table: Table, column: str, most: int | None = None) -> list[Spelled | None]:
    texts = table.texts(column)[:most]
    if column in table.numbers and not table.numbers[column].unit:
        numbers = table.numbers[column].values[:most]
        if np.isfinite(numbers).any() and not _is_month_dot_year(texts):
            return _spell_numbers(numbers, texts)
    if fiscal := _fiscal_years(texts):
        return fiscal
    known = {text: spell_date(text) for text in set(texts)}
    spelled = [known[text] for text in texts]
    if all(re.fullmatch(r"\d{4}[-:/ ][1-4]", text) for text in texts) and len(texts) > 4:
        # 1980:1 to 1980:4, then 1981:1, are quarters.
        return [date and Spelled(date.year, 3 * date.month - 2, 1, "quarter") for date in spelled]
    return spelled


def _is_month_dot_year(texts: list[str]) -> bool:
    return all(re.fullmatch(r"\d\d?\.[12]\d{3}", text) for text in texts)


def _fiscal_years(texts: list[str]) -> list[Spelled | None]:
    """1990/91 counts as 1990."""
    pairs = [re.fullmatch(r"(?:FY ?)?(\d{4})[-/–](?:\d\d)?(\d\d)", text, re.I) for text in texts]
    if len(texts) > 1 and all(p and (int(p[1]) + 1) % 100 == int(p[2]) for p in pairs):
        return [Spelled(int(pair[1]), 1, 1, "year") for pair in pairs if pair]
    return []


def _spell_numbers(numbers: np.ndarray, texts: list[str]) -> list[Spelled | None]:
    """Years, decimal years, 198001, 19800131 and Excel's serial numbers."""
    known = numbers[np.isfinite(numbers)]
    usual = np.median(known)
    is_serial = 3000 <= usual < 100_000
    fractions = np.round(known % 1, 2)
    is_fractional = 1000 <= usual < 3000 and bool(fractions.any())

    def spell(number: float, text: str) -> Spelled | None:
        if not np.isfinite(number):
            return spell_date(text)
        if is_serial and 0 < number < 100_000:
            # Excel counts a 29 February 1900 that never was.
            day = _EXCEL_EPOCH + datetime.timedelta(int(number) + (number < 60))
            return Spelled(day.year, day.month, day.day, "day")
        if is_fractional and 1000 <= number < 3000:
            year, fraction = int(number), number % 1
            if fractions.min() > 0 and fractions.max() <= 0.12:
                return Spelled(year, round(100 * fraction), 1, "month")
            if set(fractions) <= {0.1, 0.2, 0.3, 0.4}:
                return Spelled(year, 3 * round(10 * fraction) - 2, 1, "quarter")
            return Spelled(year, int(12 * fraction + 0.1) + 1, 1, "month")
        return spell_date(f"{number:.0f}") if number % 1 == 0 else None

    return [spell(float(number), text) for number, text in zip(numbers, texts, strict=True)]


def _with_centuries(dates: list[Spelled], column: str, notes: Notes) -> list[Spelled]:
    """Two-digit years lie in 1940 to 2039, unless rows in order of time run back beyond that."""
    if all(date.year >= 100 for date in dates):
        return dates
    short = np.array([date.year % 100 for date in dates])
    usual = short + (_LATEST_SHORT_YEAR - short) // 100 * 100
    running = np.unwrap(short, period=100).round().astype(int)
    running += (_LATEST_SHORT_YEAR - running.max()) // 100 * 100
    steps = np.diff(running)
    is_sorted = ((steps >= 0).all() or (steps <= 0).all()) and np.ptp(running) < 100
    years = running if is_sorted or (np.abs(steps) <= _LONGEST_STEP).all() else usual
    (notes.remarks if (running == usual).all() else notes.caveats).append(
        f"The two-digit years of {quoted(column)} were read as {years.min()} to {years.max()}."
    )
    return [
        date._replace(year=int(year)) if date.year < 100 else date
        for date, year in zip(dates, years, strict=True)
    ]


def _in_some_order(table: Table, column: str, dates: list[Spelled], order: str | None) -> Dates:
    swapped = [d._replace(day=d.month, month=d.day) if d.mark else d for d in dates]
    orders = {"day-first": dates, "month-first": swapped}
    flaws = {name: sum(date.month > 12 for date in parts) for name, parts in orders.items()}
    if order is None and any(flaws.values()):
        order = min(flaws, key=lambda name: flaws[name])
    if order or dates == swapped:
        return checked(table, (column,), orders[order or "day-first"], "day")
    readings = {name: checked(table, (column,), parts, "day") for name, parts in orders.items()}
    # 1/1/1959, 2/1/1959, … are months: nobody observes only the first twelve days of January.
    regular = [reading for reading in readings.values() if reading.frequency]
    if len(regular) == 1:
        return regular[0]
    if all(date.mark in (".", "") for date in dates):
        return readings["day-first"]
    position = next(i for i, date in enumerate(dates) if date != swapped[i])
    meanings = {
        name: f"{reading.days[position].day} {reading.days[position]:%B %Y}"
        for name, reading in readings.items()
    }
    raise Question(
        f"Row {table.rows[position]}, column {quoted(column)}: "
        f"{quoted(table.cells[column][position])} may be {' or '.join(meanings.values())}, and no "
        "other date tells which. Say whether the day or the month comes first.",
        option="date_order",
        answers={name: f"It is {meaning}" for name, meaning in meanings.items()},
    )


def checked(
    table: Table, columns: tuple[str, ...], parts: Sequence[Spelled], precision: str
) -> Dates:
    days = []
    for position, date in enumerate(parts):
        try:
            days.append(datetime.date(date.year, date.month, date.day))
        except (ValueError, OverflowError):
            raise no_date(table, columns[0], position) from None
    return Dates(pd.DatetimeIndex(np.array(days, "datetime64[s]")), precision, columns)


def no_date(table: Table, column: str, position: int) -> InputError:
    cell = table.cells[column][position]
    found = "the date is missing" if cell == "" else f"{quoted(cell)} is not a date like the others"
    return InputError(
        f"Row {table.rows[position]}, column {quoted(column)}: {found}. "
        f"Write dates such as {EXAMPLES}."
    )
