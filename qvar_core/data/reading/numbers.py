"""Columns of numbers, with either decimal mark, thousands separators and units."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qvar_core.data.reading.cells import MISSING_MARKS, Cell, as_text
from qvar_core.data.reading.date_spellings import spell_date
from qvar_core.data.reading.options import Notes, Question, ReadOptions, quoted
from qvar_core.errors import InputError


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+"
    lakhs = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    digits = rf"(?:\d+|{grouped}|{lakhs})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:{digits})(?:[eE][-+]?\d+)?", re.ASCII)


_GRAMMARS = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}
_TO_PYTHON = {"point": str.maketrans("", "", ", '’"), "comma": str.maketrans(",", ".", ". '’")}
_BARE = re.compile(r"[-+.,\d]+", re.ASCII)
_NOT_PLAIN = re.compile(r"[^-.0-9\n]")
_SURELY_DECIMAL = re.compile(r"\.(?!\d{3}$)|(?:^-?0?|\d{4})\.", re.M)
_DOTTED_MONTH = re.compile(r"(?:0?[1-9]|1[0-2])\.[12]\d{3}|[12]\d{3}\.(?:0?[1-9]|1[0-2])")
_WITH_UNIT = re.compile(
    r"(?P<sign>[-+]?)(?P<before>(?:US)?[$€£¥]|[A-Z]{3} )? ?"
    r"(?P<digits>[-+]?[.,]?\d(?:[\d.,'’ ]*\d)?(?:[eE][-+]?\d+)?)"
    r"(?P<after> ?[%$€£¥]| [^\W\d][^\d]{0,15})?"
)
# Numbers that stand for "unknown" in some programs.
_SENTINELS = (-99.0, -99.9, -99.99, -999.0, -999.9, -9999.0, -99999.0)


@dataclass(frozen=True)
class Numbers:
    """`problem` names the first cell that is no number; whoever uses the column raises it."""

    values: NDArray[np.float64]
    unit: str = ""
    problem: InputError | None = None


@dataclass(frozen=True)
class _Spelling:
    """What one text means under each decimal mark that can read it."""

    readings: Mapping[str, float]
    unit: str = ""


@dataclass(frozen=True)
class _Plain:
    values: NDArray[np.float64]
    has_points: bool


def read_numbers(
    columns: Mapping[str, Sequence[Cell]],
    rows: Sequence[int],
    separator: str,
    options: ReadOptions,
    notes: Notes,
) -> dict[str, Numbers]:
    """The columns that mostly hold numbers. The others are text."""
    marks = MISSING_MARKS | {mark.strip().lower() for mark in (options.missing or "").split(";")}
    plain = {name: _plain(cells, options) for name, cells in columns.items()}
    spelled = {name: _spell_column(columns[name], marks) for name in plain if plain[name] is None}
    evidence = {name: _evidence(found.values()) for name, found in spelled.items() if found}
    overall = sum(evidence.values(), Counter[str]())
    overall += Counter("point" for found in plain.values() if found and found.has_points)
    decimal: str | None = options.decimal
    read = {}
    for name, cells in columns.items():
        if found := plain[name]:
            read[name] = Numbers(found.values)
        elif (spellings := spelled[name]) is not None:
            if (shown := evidence.get(name) or overall) and not options.decimal:
                decimal = shown.most_common(1)[0][0]
            decimal = decimal or _by_custom(name, cells, spellings, rows, separator, notes)
            read[name] = _convert(name, cells, spellings, rows, decimal, marks, options)
        if name in read:
            _warn_of_sentinels(name, read[name].values, rows, notes)
    return read


def meanings(text: str) -> set[float]:
    """The numbers that a lone text may stand for."""
    return set(_spell(text).readings.values())


def _plain(cells: Sequence[Cell], options: ReadOptions) -> _Plain | None:
    """A short cut for the usual column: digits and decimal points, which can mean one thing."""
    if all(isinstance(cell, str) and _DOTTED_MONTH.fullmatch(cell) for cell in cells):
        # The point of 01.1980 or 1980.01 says nothing of the file's decimal mark.
        return _Plain(np.array(cells, float), has_points=False)
    if options.missing or options.decimal == "comma":
        return None
    try:
        text = "\n".join(cells)  # type: ignore[arg-type]
        has_points = "." in text
        if _NOT_PLAIN.search(text) or (has_points and not _SURELY_DECIMAL.search(text)):
            return None
        values = np.array([float(cell) if cell else np.nan for cell in cells])
    except (TypeError, ValueError):
        return None
    return None if np.isinf(values).any() else _Plain(values, has_points)


def _spell(text: str) -> _Spelling:
    unit = ""
    if len(text) > 400:
        return _Spelling({})
    if not _BARE.fullmatch(text):
        text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", text))
    # Accountants bracket a negative number, or put its sign last.
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    if not _BARE.fullmatch(text):
        if not (parts := _WITH_UNIT.fullmatch(text)) or spell_date(text):
            return _Spelling({})
        text = parts["sign"] + parts["digits"]
        unit = " ".join(part.strip() for part in parts.group("before", "after") if part)
    readings = {
        decimal: float(text.translate(_TO_PYTHON[decimal]))
        for decimal, grammar in _GRAMMARS.items()
        if grammar.fullmatch(text)
    }
    return _Spelling({mark: x for mark, x in readings.items() if math.isfinite(x)}, unit)


def _spell_column(cells: Sequence[Cell], marks: frozenset[str]) -> dict[str, _Spelling] | None:
    counts = Counter(cells)
    texts = [cell for cell in counts if isinstance(cell, str) and cell.lower() not in marks]
    spellings = {text: _spell(text) for text in texts}
    # A column of names such as "2005 Katrina" has a number in each, but no unit in common.
    tally = Counter({"": sum(n for cell, n in counts.items() if not isinstance(cell, str))})
    for text, spelling in spellings.items():
        tally[spelling.unit] += counts[text] * bool(spelling.readings)
    is_numeric = 2 * max(tally.values()) >= tally[""] + sum(
        counts[text]
        for text, spelling in spellings.items()
        if spelling.unit or not spelling.readings
    )
    return spellings if is_numeric else None


def _evidence(spellings: Iterable[_Spelling]) -> Counter[str]:
    return Counter(next(iter(s.readings)) for s in spellings if len(s.readings) == 1)


def _by_custom(
    name: str,
    cells: Sequence[Cell],
    spellings: Mapping[str, _Spelling],
    rows: Sequence[int],
    separator: str,
    notes: Notes,
) -> str | None:
    """The decimal mark of a file in which every number with a mark looks like 1,234 or 1.234."""
    text = next((t for t, s in spellings.items() if len(set(s.readings.values())) > 1), None)
    if text is None:
        return None
    if separator in (",", " ") and "." in text:
        return "point"
    where = f"Row {rows[cells.index(text)]}, column {quoted(name)}"
    means = {mark: as_text(value) for mark, value in spellings[text].readings.items()}
    custom = "comma" if separator == ";" else "point"
    if separator == "," or ("," in text) == (custom == "comma"):
        notes.caveats.append(
            f"{where}: {quoted(text)} was read as {means[custom]}, and the other numbers "
            "likewise. If that is wrong, name the decimal mark."
        )
        return custom
    raise Question(
        f"{where}: {quoted(text)} may mean {means['point']} or {means['comma']}, and no "
        "other number tells which. Say whether the decimal mark is the point or the comma.",
        option="decimal",
        answers={mark: f"It means {meaning}" for mark, meaning in means.items()},
    )


def _convert(
    name: str,
    cells: Sequence[Cell],
    spellings: Mapping[str, _Spelling],
    rows: Sequence[int],
    decimal: str | None,
    marks: frozenset[str],
    options: ReadOptions,
) -> Numbers:
    mark = decimal or "point"
    units = Counter(spelling.unit for spelling in spellings.values() if spelling.readings)
    # Typed numbers have no unit, so a lone "12 est" among them is a flaw.
    units[""] += sum(not isinstance(cell, str) for cell in cells)
    unit = units.most_common(1)[0][0]
    known: dict[Cell, float] = {
        text: spelling.readings[mark]
        for text, spelling in spellings.items()
        if mark in spelling.readings and spelling.unit == unit
    }
    values = np.array([known.get(c, np.nan) if isinstance(c, str) else c for c in cells], float)
    for unknown in marks - MISSING_MARKS:
        values[values == _spell(unknown).readings.get(mark)] = np.nan
    flaw = next((text for text in spellings if text not in known), None)
    if flaw is None:
        return Numbers(values, unit)
    problem = Question(
        f"Row {rows[cells.index(flaw)]}, column {quoted(name)}: {quoted(flaw)} is not a number "
        "like the others in its column. Correct it, or have it counted as unknown.",
        option="missing",
        answers={
            ";".join(filter(None, [options.missing, flaw])): f"Count {quoted(flaw)} as unknown"
        },
    )
    return Numbers(values, unit, problem)


def _warn_of_sentinels(
    name: str, values: NDArray[np.float64], rows: Sequence[int], notes: Notes
) -> None:
    suspect = np.isin(values, _SENTINELS)
    if suspect.any() and not (values[~suspect] < values[suspect].max() / 2).any():
        first = int(suspect.argmax())
        notes.caveats.append(
            f"Row {rows[first]}, column {quoted(name)}: {values[first]:g} was read as a number. "
            "If it stands for an unknown value, name it as such a mark."
        )
