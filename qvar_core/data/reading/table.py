"""The one place where a file becomes a table."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
import pandas as pd

from qvar_core.data.limits import MAX_NAME_LENGTH, check_file_size
from qvar_core.data.reading import workbooks
from qvar_core.data.reading.cells import Cell, Grid, Row, as_text, folded, is_missing, is_value
from qvar_core.data.reading.decoding import decode
from qvar_core.data.reading.delimited import SPACES, read_delimited
from qvar_core.data.reading.layout import Layout, filled, find_layout, has_word
from qvar_core.data.reading.numbers import Numbers, read_numbers
from qvar_core.data.reading.options import Notes, ReadOptions, listed, quoted
from qvar_core.errors import InputError


@dataclass(frozen=True)
class Table:
    """`cells` holds every column as written, and `numbers` those that are numeric.

    `rows` are the file's own row numbers, `titles` the text above the header, and `codes` the
    entries of FRED-MD's transform row.
    """

    cells: Mapping[str, Sequence[Cell]]
    numbers: Mapping[str, Numbers]
    rows: Sequence[int]
    units: Mapping[str, str]
    codes: Mapping[str, str]
    titles: str
    sheet: str
    sheets: tuple[str, ...]

    def find(self, *names: str) -> str | None:
        """The column with the first of `names` that there is, whatever its case and spacing."""
        columns = {folded(column): column for column in reversed(list(self.cells))}
        return next((columns[folded(name)] for name in names if folded(name) in columns), None)

    def texts(self, column: str) -> list[str]:
        return [as_text(cell) for cell in self.cells[column]]

    def values(self, column: str) -> np.ndarray:
        """A column that must be numeric."""
        if column not in self.numbers:
            row, cell = next(
                (row, cell)
                for row, cell in zip(self.rows, self.cells[column], strict=True)
                if isinstance(cell, str) and cell
            )
            raise InputError(f"Row {row}, column {quoted(column)}: {quoted(cell)} is not a number.")
        if problem := self.numbers[column].problem:
            raise problem
        return self.numbers[column].values

    def frame(self) -> pd.DataFrame:
        """Text, whole numbers and decimals, under the file's own names."""
        columns = {
            name: _narrowed(self.values(name))
            if name in self.numbers
            else pd.array([text or None for text in self.texts(name)], dtype="str")
            for name in self.cells
        }
        return pd.DataFrame(columns)


def _narrowed(values: np.ndarray) -> np.ndarray:
    is_whole = (values == np.round(values)).all() and np.abs(values).max() < 2**53
    return values.astype(np.int64) if is_whole else values


def read_grid(content: bytes, options: ReadOptions, notes: Notes) -> Grid:
    """The format is told from the content: extensions lie."""
    check_file_size(len(content))
    if workbooks.is_workbook(content):
        return workbooks.read_workbook(content, options.sheet, notes)
    if workbooks.is_stata(content):
        return workbooks.read_stata(content)
    return read_delimited(decode(content, options.encoding, notes))


def read_table(grid: Grid, options: ReadOptions, notes: Notes) -> Table:
    layout = find_layout(grid.rows, options.header_row)
    _check_widths(layout, grid.separator, notes)
    _note_surroundings(layout, grid, notes)
    header = layout.header.cells if layout.header else []
    body = list(zip_longest(*(row.cells for row in layout.body), fillvalue=""))
    body += [("",) * len(layout.body)] * (len(header) - len(body))
    names = _name_columns(header, body, notes)
    cells = {name: body[position] for position, name in names.items()}
    rows = [row.number for row in layout.body]
    numbers = read_numbers(cells, rows, grid.separator, options, notes)
    units = {name: column.unit for name, column in numbers.items() if column.unit}
    for name, unit in units.items():
        notes.remarks.append(f"{quoted(unit)} beside each number of {quoted(name)} is its unit.")
    codes: dict[str, str] = {}
    for row in layout.under_header:
        entries = {
            names[i]: as_text(c)
            for i, c in enumerate(row.cells)
            if i in names and not is_missing(c)
        }
        if has_word(row, "transform"):
            codes = entries
        elif len(layout.under_header) == 1:
            units = {name: unit.strip("()[]") for name, unit in entries.items()} | units
    titles = " ".join([*grid.comments, *(_line(row) for row in layout.above)])
    return Table(cells, numbers, rows, units, codes, titles, grid.sheet, grid.sheets)


def distinct(name: str, taken: Iterable[str]) -> str:
    """`name`, numbered if another has it already in any letter case."""
    used = {other.casefold() for other in taken}
    numbered = (f"{name} ({count})" for count in range(2, len(used) + 3))
    return (
        name
        if name.casefold() not in used
        else next(n for n in numbered if n.casefold() not in used)
    )


def _line(row: Row) -> str:
    return " ".join(as_text(cell) for cell in filled(row))


def _name_columns(header: list[Cell], body: list[tuple[Cell, ...]], notes: Notes) -> dict[int, str]:
    """By position. A column with neither a name nor a value is no column."""
    names: dict[int, str] = {}
    for position, cells in enumerate(body):
        written = as_text(header[position]) if position < len(header) else ""
        if not written and all(cell == "" for cell in cells):
            continue
        if not written and header and not names and _counts_rows(cells):
            notes.remarks.append("The first column only numbers the rows, and was left out.")
            continue
        names[position] = distinct(
            written[:MAX_NAME_LENGTH] or f"column {position + 1}", names.values()
        )
        if written and names[position] != written:
            notes.caveats.append(
                f"The name of column {position + 1} is too long or is used twice, so it is "
                f"called {quoted(names[position])}."
            )
    return names


def _counts_rows(cells: Sequence[Cell]) -> bool:
    texts = [as_text(cell) for cell in cells]
    return any(texts == [str(first + i) for i in range(len(texts))] for first in (0, 1))


def _check_widths(layout: Layout, separator: str, notes: Notes) -> None:
    """In text, a row of another length has its cells under the wrong names."""
    if not separator or layout.header is None:
        return
    width = len(layout.header.cells)
    for row in layout.body:
        is_long = any(cell != "" for cell in row.cells[width:])
        if is_long or (separator == SPACES and len(row.cells) < width):
            raise InputError(
                f"Row {row.number} has {len(row.cells)} cells, but the header in row "
                f"{layout.header.number} has {width}. Give each row a cell for each column, and "
                "put quotation marks round a cell that holds the separator."
            )
    if short := [row.number for row in layout.body if len(row.cells) < width]:
        notes.caveats.append(
            f"These rows have fewer cells than the header, so their last columns count as "
            f"unknown: {listed(short)}."
        )


def _note_surroundings(layout: Layout, grid: Grid, notes: Notes) -> None:
    if layout.header is None:
        notes.caveats.append("There is no header, so the columns are named by their position.")
    if grid.comments:
        notes.remarks.append(f"{len(grid.comments)} comment lines at the top are not data.")
    for place, rows in (
        ("above the header", layout.above),
        ("under the header", layout.under_header),
        ("below the table", layout.below),
    ):
        if not rows:
            continue
        span = f"Rows {rows[0].number} to {rows[-1].number}, {place}, are"
        if len(rows) == 1:
            span = f"Row {rows[0].number}, {place}, is"
        others = [row for row in rows if not has_word(row, "transform")]
        is_doubtful = any(is_value(cell) for row in others for cell in filled(row))
        if rows is layout.below:
            # A last row whose every cell is flawed still has the shape of data.
            is_doubtful |= any(len(filled(row)) >= len(filled(layout.body[-1])) for row in rows)
        (notes.caveats if is_doubtful else notes.remarks).append(
            f"{span} not read as data: {quoted(_line(rows[0]))}."
        )
