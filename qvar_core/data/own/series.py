"""A table with a row per period."""

import pandas as pd

from qvar_core.data.own.choices import Choice, Dated, Offer, variable_name
from qvar_core.data.periods import FREQUENCIES
from qvar_core.data.reading.cells import is_missing
from qvar_core.data.reading.date_spellings import MONTHS, plain
from qvar_core.data.reading.dates import Dates
from qvar_core.data.reading.options import Notes, listed, quoted
from qvar_core.data.reading.table import Table, distinct
from qvar_core.errors import InputError

# A year mistyped by centuries would otherwise stretch the table without bound.
_LONGEST_YEARS = 1000


def read_series(file: str, table: Table, dates: Dates, notes: Notes) -> Dated:
    frequency = dates.frequency
    index = dates.days.to_period(FREQUENCIES.get(frequency or "", "D"))
    _check_one_row_each(table, dates, index)
    if frequency is None:
        raise InputError(
            f"The dates in {quoted(dates.columns[0])} are not daily, weekly, monthly, quarterly or "
            "yearly. If each row is an event, say that the file holds a list of events."
        )
    check_span(table, dates)
    if not index.is_monotonic_increasing:
        notes.remarks.append("The rows were put in order, the oldest first.")
    columns = numeric_columns(table, dates, notes)
    if not columns:
        raise InputError(
            "There is no column of numbers beside the dates. "
            f"The columns are {listed(map(quoted, table.cells))}."
        )
    if frequency == "year" and len({MONTHS.get(plain(name), 0) for name in columns} - {0}) == 12:
        notes.caveats.append(
            "Each month's column was read as a yearly series of its own. For one monthly series, "
            "give a row for each month."
        )
    frame = pd.DataFrame({name: table.numbers[name].values for name in columns}, index=index)
    offers: dict[str, Offer] = {}
    for column in columns:
        name = distinct(variable_name(column), (offer.plain.name for offer in offers.values()))
        unit = table.units.get(column, "")[:100]
        choice = Choice(file=file, column=column, name=name, unit=unit)
        offers[column] = Offer(choice, column, source=file, problem=table.numbers[column].problem)
    return Dated(frame.sort_index(), frequency, offers)


def numeric_columns(table: Table, dates: Dates, notes: Notes) -> list[str]:
    """Those with a value in them. The rest are named."""
    others = [name for name in table.cells if name not in dates.columns]
    texts = [name for name in others if name not in table.numbers]
    empty = [name for name in others if all(map(is_missing, table.cells[name]))]
    for names, what in ((texts, "Columns of text"), (empty, "Empty columns")):
        if names:
            notes.caveats.append(f"{what} are left out: {listed(map(quoted, names))}.")
    return [name for name in others if name not in texts and name not in empty]


def check_span(table: Table, dates: Dates) -> None:
    first, last = dates.days.argmin(), dates.days.argmax()
    if dates.days[last].year - dates.days[first].year > _LONGEST_YEARS:
        raise InputError(
            f"Rows {table.rows[first]} and {table.rows[last]}, column {quoted(dates.columns[0])}, "
            f"lie more than {_LONGEST_YEARS:,} years apart. Correct the date that is wrong."
        )


def _check_one_row_each(table: Table, dates: Dates, index: pd.PeriodIndex) -> None:
    if index.is_unique:
        return
    again = int(index.duplicated().argmax())
    first = int((index == index[again]).argmax())
    raise InputError(
        f"Rows {table.rows[first]} and {table.rows[again]}, column {quoted(dates.columns[0])}: "
        f"{index[again]} appears twice. A time series has one row for each period: keep one "
        "country, or remove the repeated row."
    )
