"""Where the table lies in a grid: titles above, the header, the data, and notes below."""

import re
from collections import Counter
from dataclasses import dataclass
from statistics import median

from qvar_core.data.reading.cells import Cell, Row, as_text, folded, is_missing, is_value
from qvar_core.data.reading.date_spellings import spell_date
from qvar_core.errors import InputError

DATE_WORDS = re.compile(
    r"(sas|obs|observation|ref|reference|calendar|time|begin|start|event|disaster)?"
    r"(date|dates|datum|fecha|data|day|week|weekending|month|monat|mois|mes|quarter|qtr|quartal"
    r"|trimestre|year|yr|jahr|année|annee|año|ano|anno|time|period|période|periode|periodo"
    r"|yearmonth|yyyymm|ym|yq|mdate|qdate|дата|год|日付|日期)"
)
_FOOTNOTE = re.compile(
    r"[©#*†]|(grand )?totals?$|(sum|summe|average|mean)$|(sources?|notes?|quelle|fuente)\b|.*:$",
    re.I,
)
_UNIT = re.compile(r"[(\[].*|.*[%$€£].*|units?|index|percent|ppm|usd|eur|number|[ymd/.-]+", re.I)
_DETAIL = re.compile(r"units?|einheit|unités?|unidad(es)?|dimension|(last)?updated?|sources?")
# FRED-MD and FRED-QD put rows of codes between the header and the data.
_CODES = ("transform", "factors")
_SEARCHED_ROWS = 300
_NO_DATA = "There are no rows of numbers. Give a table with a header and data."


@dataclass(frozen=True)
class Layout:
    """`under_header` holds rows of units or codes. A file may have no `header`."""

    above: list[Row]
    header: Row | None
    under_header: list[Row]
    body: list[Row]
    below: list[Row]


def filled(row: Row) -> list[Cell]:
    return [cell for cell in row.cells if cell != ""]


def has_word(row: Row, word: str) -> bool:
    """Whether the row opens or closes with it."""
    return word in (folded(as_text(filled(row)[end])) for end in (0, -1))


def find_layout(rows: list[Row], header_row: int | None = None) -> Layout:
    if not rows:
        raise InputError("The file is empty. Give a table with a header and rows of data.")
    profile = _Profile(rows)
    if not profile.columns:
        raise InputError(_NO_DATA)
    header, first = _declared(rows, header_row) or _find_top(rows, profile)
    while first < len(rows) and _is_annotation(rows[first]):
        first += 1
    end = len(rows)
    while end > first and profile.is_footnote(rows[end - 1]):
        end -= 1
    if end <= first:
        raise InputError(_NO_DATA)
    if header is None:
        return Layout(rows[:first], None, [], rows[first:end], rows[end:])
    return Layout(
        rows[:header], rows[header], rows[header + 1 : first], rows[first:end], rows[end:]
    )


class _Profile:
    """Which columns hold numbers or dates, and how many cells a row of data fills."""

    def __init__(self, rows: list[Row]) -> None:
        values: Counter[int] = Counter()
        words: Counter[int] = Counter()
        widths, dated = [], 0
        for row in rows[:: max(1, len(rows) // 100)]:
            kinds = {i: is_value(cell) for i, cell in enumerate(row.cells) if not is_missing(cell)}
            if any(kinds.values()):
                widths.append(len(kinds))
                dated += kinds.get(0, False) and bool(spell_date(as_text(row.cells[0])))
                for column, valued in kinds.items():
                    (values if valued else words)[column] += 1
        self.columns = {column for column, count in values.items() if count >= words[column]}
        self.used = self.columns | {column for column in words if 4 * words[column] > len(widths)}
        self.opens_with_dates = 2 * dated > len(widths)
        self.width = median(widths or [0])

    def count(self, row: Row) -> tuple[int, int]:
        """How many values, and how many words, the row has in the columns of values."""
        cells = [c for i, c in enumerate(row.cells) if i in self.columns and not is_missing(c)]
        values = sum(map(is_value, cells))
        return values, len(cells) - values

    def is_wide(self, row: Row) -> bool:
        return len(filled(row)) > self.width / 2

    def is_data(self, row: Row) -> bool:
        values, words = self.count(row)
        is_in_line = all(i in self.used for i, cell in enumerate(row.cells) if cell != "")
        return values > 0 and words == 0 and is_in_line and self.is_wide(row)

    def is_labels(self, row: Row) -> bool:
        """No values; or a word for a date, as in a statistical office's "Last update" row."""
        values, words = self.count(row)
        opening = as_text(row.cells[0])
        is_word = not is_missing(opening) and not any(map(str.isdigit, opening))
        return (values == 0 and words > 0) or (self.opens_with_dates and is_word)

    def is_footnote(self, row: Row) -> bool:
        values, words = self.count(row)
        if values == 0:
            return words > 0 or not self.is_wide(row)
        opening = as_text(filled(row)[0])
        is_sentence = words >= values and len(opening.split()) > 3
        return not is_value(opening) and (is_sentence or bool(_FOOTNOTE.match(opening)))


def _is_annotation(row: Row) -> bool:
    """A row of codes, or one of units that has only dashes."""
    return all(map(is_missing, row.cells)) or any(has_word(row, word) for word in _CODES)


def _declared(rows: list[Row], header_row: int | None) -> tuple[int, int] | None:
    """The header that the user names, or that of an IAMC export, whose years look like data."""
    for position, row in enumerate(rows if header_row else rows[:_SEARCHED_ROWS]):
        if header_row:
            if row.number == header_row:
                return position, position + 1
        elif {"scenario", "variable"} <= {as_text(cell).lower() for cell in row.cells}:
            return position, position + 1
    if header_row:
        raise InputError(f"Row {header_row} is empty, so it cannot be the header.")
    return None


def _find_top(rows: list[Row], profile: _Profile) -> tuple[int | None, int]:
    """The positions of the header and of the first row of data."""
    searched = rows[:_SEARCHED_ROWS]
    clean = next((i for i, row in enumerate(searched) if profile.is_data(row)), None)
    if clean is None:
        # Every row has a flaw. Whatever reads the columns will name the first.
        header = next((i for i, row in enumerate(searched) if profile.is_wide(row)), 0)
        return header, header + 1
    first = clean
    while first > 0 and not profile.is_labels(rows[first - 1]):
        first -= 1
    top = first
    while top > 0 and (profile.is_labels(rows[top - 1]) or not profile.count(rows[top - 1])[0]):
        top -= 1
    if candidates := [i for i in range(top, first) if profile.is_wide(rows[i])]:
        return max(candidates, key=lambda i: (_merit_as_header(rows[i]), i)), first
    for position in range(first, clean + 1):
        row = rows[position]
        if profile.is_wide(row) and (position < clean or _runs_through_dates(row)):
            return position, position + 1
    return None, clean


def _merit_as_header(row: Row) -> tuple[bool, bool, int, int, bool]:
    """Against a row of group names above it, or of units and other details below."""
    names = [as_text(cell) for cell in filled(row)]
    names_a_date = any(DATE_WORDS.fullmatch(folded(name)) for name in names)
    units = sum(is_value(name) or bool(_UNIT.fullmatch(name)) for name in names)
    is_detail = bool(_DETAIL.fullmatch(folded(as_text(row.cells[0]))))
    return names_a_date, not is_detail, len(set(names)), -units, row.cells[0] == ""


def _runs_through_dates(row: Row) -> bool:
    dates = [spell_date(as_text(cell)) for cell in filled(row) if is_value(cell)]
    return len(dates) >= 3 and all(dates) and len(set(dates)) == len(dates)
