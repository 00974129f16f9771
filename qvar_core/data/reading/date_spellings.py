"""The spellings of one date. What only a whole column can settle is left to `dates`."""

import re
import unicodedata
from typing import NamedTuple

# English, German, French, Spanish, Italian, Portuguese and Dutch. Any start of three letters
# or more that fits one month stands for it.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}

_YEAR = r"(?P<year>[12]\d{3})"
_ANY_YEAR = r"'?(?P<year>[12]\d{3}|\d\d)"
_MONTH, _DAY, _NAME = r"(?P<month>\d\d?)", r"(?P<day>\d\d?)", r"(?P<name>[a-z]{3,10})\.?"
_QUARTER = r"(?P<quarter>[1-4])"
_GAP = r"[-/.,:_ ]{0,2}"
_TIME = r"(?:[t ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|utc|[-+]\d\d:?\d\d)?)?"
_SPELLINGS = [
    re.compile(spelling)
    for spelling in (
        rf"{_YEAR}[-/.] ?{_MONTH}[-/.] ?{_DAY}\.?{_TIME}",
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)[-/.] ?{_ANY_YEAR}{_TIME}",
        rf"(?:fy ?)?{_YEAR}",
        rf"{_YEAR}(?:[-/:_ ]|{_GAP}m){_MONTH}",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)?",
        rf"m?{_MONTH}[-/. ]{_YEAR}",
        rf"{_YEAR}{_GAP}[qtk]0?{_QUARTER}",
        rf"{_YEAR}{_GAP}{_QUARTER}q",
        rf"[qtk]{_QUARTER}{_GAP}{_ANY_YEAR}",
        rf"{_QUARTER}[qt]{_GAP}{_ANY_YEAR}",
        rf"{_NAME}{_GAP}{_ANY_YEAR}",
        rf"{_YEAR}{_GAP}{_NAME}(?:{_GAP}{_DAY})?",
        rf"{_DAY}(?:st|nd|rd|th)?{_GAP}{_NAME}{_GAP}{_ANY_YEAR}{_TIME}",
        rf"{_NAME}{_GAP}{_DAY}(?:st|nd|rd|th)?[-/, ]+{_ANY_YEAR}{_TIME}",
        rf"{_YEAR} ?[年년] ?{_MONTH} ?[月월](?: ?{_DAY} ?[日일])?",
    )
]


class Spelled(NamedTuple):
    """`precision` is `day`, `month`, `quarter` or `year`. A year under 100 lacks its century.

    With a `mark`, the date was written like 01/02/2024, and `day` and `month` may be swapped.
    """

    year: int
    month: int
    day: int
    precision: str
    mark: str = ""


def plain(text: str) -> str:
    """In lower case, without accents, and with one kind of dash."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", re.sub("[‐‑–—−]", "-", text).lower())
    return unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))


def spell_date(text: str) -> Spelled | None:
    """The parts of a date, not yet checked against the calendar; None for any other text."""
    text = plain(text)
    for spelling in _SPELLINGS:
        if match := spelling.fullmatch(text):
            return _parts(match.groupdict())
    return None


def _parts(found: dict[str, str]) -> Spelled | None:
    year = int(found["year"])
    if "mark" in found:
        return Spelled(year, int(found["second"]), int(found["first"]), "day", found["mark"])
    if "quarter" in found:
        return Spelled(year, 3 * int(found["quarter"]) - 2, 1, "quarter")
    if "name" in found and found["name"] not in MONTHS:
        return None
    if "name" not in found and "month" not in found:
        return Spelled(year, 1, 1, "year")
    month = MONTHS[found["name"]] if "name" in found else int(found["month"])
    if found.get("day"):
        return Spelled(year, month, int(found["day"]), "day")
    return Spelled(year, month, 1, "month")
