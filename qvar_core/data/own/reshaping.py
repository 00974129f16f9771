"""Series that lie in rows, or stacked in one column, put side by side."""

import re

import pandas as pd

from qvar_core.data.limits import check_shape
from qvar_core.data.reading.cells import Cell, Grid, Row, is_value
from qvar_core.data.reading.date_spellings import spell_date
from qvar_core.data.reading.dates import Dates
from qvar_core.data.reading.options import Notes, listed, quoted
from qvar_core.data.reading.table import Table
from qvar_core.data.reading.workbooks import grid_of_frame

# No list of events has so many of each kind, one in every period.
_SHORTEST_SERIES = 12


def turned(table: Table, notes: Notes) -> Grid | None:
    """A table whose dates run along the header, as the IMF's do, with its dates down a column."""
    # The World Bank writes "1990 [YR1990]".
    headers = {name: re.sub(r" \[YR\d+\]$", "", name) for name in table.cells}
    dated = [name for name, text in headers.items() if spell_date(text)]
    if len(dated) < 3 or len(dated) < len(table.cells) / 2:
        return None
    texts = [table.texts(name) for name in table.cells if name not in dated]
    telling = [t for t in texts if len(set(t)) == len(t) and not any(map(is_value, t))]
    if not telling:
        return None
    check_shape(len(dated), len(table.rows))
    filled = [name for name, column in table.numbers.items() if pd.notna(column.values).any()]
    if undated := [name for name in filled if name not in dated]:
        notes.caveats.append(
            f"Columns that are not headed by a date are left out: {listed(map(quoted, undated))}."
        )
    names: list[Cell] = list(telling[0])
    rows = [Row(1, ["date", *names])]
    rows += [Row(n, [headers[name], *_numbers(table, name)]) for n, name in enumerate(dated, 2)]
    return Grid(rows)


def _numbers(table: Table, column: str) -> list[Cell]:
    return ["" if pd.isna(value) else float(value) for value in table.values(column)]


def stacked_by(table: Table, dates: Dates) -> str | None:
    """The column of text, such as a country, for each of whose entries the dates start again."""
    periods = dates.days.nunique()
    for column in table.cells:
        if column not in table.numbers and column not in dates.columns:
            pairs = pd.MultiIndex.from_arrays([table.texts(column), dates.days])
            entries = len(pairs.levels[0])
            is_keyed = entries > 1 and periods > 2 and pairs.is_unique
            if is_keyed and (len(pairs) > 0.7 * entries * periods or _are_unbroken(pairs)):
                return column
    return None


def _are_unbroken(pairs: pd.MultiIndex) -> bool:
    """Whether each entry fills a span of its own, as series that start in different years do."""
    places = pd.Series(pairs.codes[1], dtype=int).groupby(pairs.codes[0])
    sizes, spans = places.size(), places.max() - places.min() + 1
    is_overlapping = len(pairs) > len(pairs.levels[1])
    return is_overlapping and bool(((sizes >= _SHORTEST_SERIES) & (sizes > 0.9 * spans)).all())


def spread(table: Table, dates: Dates) -> Grid | None:
    """A long table of date, series and value, with a column for each series."""
    values = [name for name in table.numbers if name not in dates.columns]
    values = [name for name in values if not pd.isna(table.numbers[name].values).all()]
    if len(values) != 1 or not (names := stacked_by(table, dates)):
        return None
    labels = table.texts(names)
    long = pd.Series(table.values(values[0]), pd.MultiIndex.from_arrays([dates.days, labels]))
    wide = long.unstack().loc[dates.days.unique(), list(dict.fromkeys(labels))]
    wide.insert(0, "date", wide.index, allow_duplicates=True)
    return grid_of_frame(wide)
