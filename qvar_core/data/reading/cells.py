"""What every file format is first turned into: numbered rows of text and numbers."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

from qvar_core.data.reading.date_spellings import spell_date

Cell = str | float

_MARKS = ". .. ... … : - -- – — na n/a n.a. n.a nan #n/a #nv <na> nd n.d. null none tbd"
MISSING_MARKS = frozenset(["", *_MARKS.split()])
_NUMBER_LIKE = re.compile(
    r"[-+−–(]?[$€£¥]? ?[-−]?[.,]?\d[\d.,'’ ]*(e[-+]?\d+)?[-)]? ?[%$€£¥]?", re.I
)
# Terminal colours, control characters, and the invisible marks that come with pasted text.
_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]{0,20}m|[\x00-\x08\x0e-\x1f\x7f-\x9f\u200b\u200e\u200f\u202a-\u202e\ufeff]"
)


class Row(NamedTuple):
    """`number` counts from 1, as an editor or a spreadsheet does."""

    number: int
    cells: list[Cell]


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything. `separator` is empty where the format has typed cells."""

    rows: list[Row]
    separator: str = ""
    comments: list[str] = field(default_factory=list)
    sheet: str = ""
    sheets: tuple[str, ...] = ()


def visible(text: str) -> str:
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def folded(name: str) -> str:
    """A name without its case, spaces and punctuation, for matching."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in MISSING_MARKS


def is_value(cell: Cell) -> bool:
    """Whether a cell looks like a number or a date, and so not like a name or a note."""
    if not isinstance(cell, str):
        return True
    return len(cell) <= 40 and bool(_NUMBER_LIKE.fullmatch(cell) or spell_date(cell))
