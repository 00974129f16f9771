"""Text with commas, semicolons, tabs, bars or runs of spaces between its cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from qvar_core.data.limits import check_shape
from qvar_core.data.reading.cells import Cell, Grid, Row, is_value, visible
from qvar_core.errors import InputError

SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[ ,;\t]*\n', re.I)
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|\s*$")
_FENCE = re.compile(r"^```\w*[ \t]*$", re.M)
_OTHER_FORMAT = re.compile(r'\s*(<[!?]|<html|<table[ >]|\{\s*"|\[\s*[{\[])', re.I)
_SAMPLE_LINES = 200


def read_delimited(text: str) -> Grid:
    if _OTHER_FORMAT.match(text[:1000]):
        raise InputError(
            "This is a web page, XML or JSON, not a table. Give a CSV, TSV, Excel or Stata file."
        )
    text = _FENCE.sub("", visible(text.replace("\r\n", "\n").replace("\r", "\n")))
    height = text.rstrip().count("\n")
    check_shape(height, 1)
    declared = _DECLARED.match(text)
    lines = list(io.StringIO("\n" + text[declared.end() :] if declared else text))
    top = next((i for i, line in enumerate(lines) if not _COMMENT.match(line)), len(lines))
    comments = [(i + 1, line.strip("#\n ")) for i, line in enumerate(lines[:top])]
    comments = [(number, line) for number, line in comments if line]
    separator = declared[1] if declared else _separator(lines[top:])
    if separator != SPACES:
        check_shape(height, text.count(separator) // (height + 1))
    rows = list(_rows(lines[top:], separator, top))
    if comments and rows and any(map(is_value, rows[0].cells)):
        # NOAA's text files name their columns in the last comment.
        number, line = comments[-1]
        for header in _rows([line], separator, number - 1):
            if len(header.cells) == len(rows[0].cells) and not any(map(is_value, header.cells)):
                rows.insert(0, header)
                comments.pop()
    return Grid(rows, separator, [line for _, line in comments])


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == SPACES:
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(lines: list[str]) -> str:
    """The first separator under which a fair share of cells are numbers or dates.

    Commas and spaces come last: they also stand inside numbers, and cut those into more numbers.
    """
    sample = [line[:2000] for line in islice(filter(str.strip, lines), _SAMPLE_LINES)]

    def merit(separator: str) -> float:
        rows = [next(_split([line], separator), []) for line in sample]
        if 2 * sum(len(row) > 1 for row in rows) < len(rows) and len(rows) > 20:
            return -1.0
        if all(len(row) < 2 for row in rows):
            return -1.0
        cells = [cell for row in rows for cell in map(_clean, row[:40]) if cell]
        # A comma at the end shows that the cut fell just after the true separator.
        return sum(-1 if cell[-1] == "," else is_value(cell) for cell in cells) / max(len(cells), 1)

    merits = {separator: merit(separator) for separator in _SEPARATORS}
    return next((s for s in merits if merits[s] >= 0.3 * max(merits.values())), ",")


def _clean(cell: str) -> str:
    if cell.startswith('="') and cell.endswith('"'):
        cell = cell[2:-1]
    return " ".join(cell.split())


def _rows(lines: list[str], separator: str, before: int) -> Iterator[Row]:
    reader = _split(lines, separator)
    widths: Counter[int] = Counter()
    number, widest = before + 1, 0
    try:
        for count, record in enumerate(reader, 1):
            widest = max(widest, len(record))
            check_shape(count - 1, widest)
            height = "".join(record).count("\n")
            if height:
                _check_quotes(record, separator, number, widths)
            cells: list[Cell] = [_clean(cell) for cell in record]
            if any(cells):
                widths[len(cells)] += 1
                yield Row(number, cells)
            number += height + 1
    except csv.Error:
        raise _open_quote(number) from None


def _check_quotes(record: list[str], separator: str, number: int, widths: Counter[int]) -> None:
    """A stray quotation mark swallows the rows after it without a word from the parser."""
    for cell in record:
        for line in cell.split("\n")[1:]:
            parts = line.split(separator)
            if len(parts) > 1 and len(parts) in widths and any(map(is_value, parts)):
                raise _open_quote(number)


def _open_quote(number: int) -> InputError:
    return InputError(
        f"Row {number} has a quotation mark that is never closed, or a cell of enormous length. "
        "Mend that row."
    )
