"""What a user may say about a file, what a reader may ask, and what it has to tell."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from qvar_core.errors import InputError
from qvar_core.spec import Spec, key

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp936": "Chinese, simplified",
    "cp949": "Korean",
    "cp950": "Chinese, traditional",
}
KINDS = {
    "series": "Time series",
    "events": "A list of events",
    "pathways": "Climate scenarios",
    "table": "A table, such as a country panel",
}


class ReadOptions(Spec):
    """Each option is left empty unless the file is ambiguous, or the user knows better."""

    kind: Literal["series", "events", "pathways", "table"] | None = key(
        None, "The file holds", "What to make of the rows.", options=KINDS
    )
    sheet: str | None = key(None, "Sheet", "By default the first that holds a table.")
    header_row: int | None = key(None, "Header row", "The row that names the columns.", ge=1)
    date_column: str | None = key(None, "Date column", "The column that dates each row.")
    date_order: Literal["day-first", "month-first"] | None = key(
        None,
        "Dates such as 01/02/2024",
        "Whether the day or the month comes first.",
        options={"day-first": "Day first", "month-first": "Month first"},
    )
    decimal: Literal["point", "comma"] | None = key(
        None,
        "Decimal mark",
        "The other mark then separates thousands.",
        options={"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
    )
    encoding: str | None = key(
        None, "Code page", "For text that is not Unicode.", options=CODE_PAGES
    )
    missing: str | None = key(
        None, "Marks for unknown values", "Such as -999. Separate several with semicolons."
    )
    covers: str | None = key(
        None,
        "The event list covers",
        "Such as 1980-01:2024-12. Inside, a period without events counts as zero.",
    )


class Question(InputError):
    """An ambiguity that only the user can settle, by giving `option` one of `answers`' keys."""

    def __init__(
        self,
        message: str,
        key: str | None = None,
        *,
        option: str = "",
        answers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(message, key)
        self.option = option
        self.answers = dict(answers or {})

    def on_the_command_line(self) -> str:
        """The flag of `qvar data add` that answers it."""
        answers = "|".join(self.answers)
        quote = "'" if self.option == "missing" else ""
        return f"--{self.option.replace('_', '-')} {quote}{answers}{quote}"


@dataclass
class Notes:
    """A preview shows both lists. `caveats` could change a result, so they are warnings too."""

    remarks: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)


def quoted(text: object, length: int = 60) -> str:
    """A user's text inside a message."""
    shown = repr(text).removesuffix(".0") if isinstance(text, float) else str(text)
    return f"“{shown}”" if len(shown) <= length else f"“{shown[:length]}…”"


def listed(items: Iterable[object], most: int = 6) -> str:
    """The first few items, and how many more there are."""
    every = [str(item) for item in items]
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(every[:most]) + more
