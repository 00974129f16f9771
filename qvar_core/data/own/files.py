"""A user's file, read as what it holds: series, events, scenarios or some other table."""

from dataclasses import dataclass, replace

import pandas as pd

from qvar_core.data.own import events, pathways, publishers, reshaping, series
from qvar_core.data.own.choices import Dated
from qvar_core.data.reading.cells import Grid
from qvar_core.data.reading.date_columns import check_one_calendar, find_dates
from qvar_core.data.reading.dates import Dates
from qvar_core.data.reading.options import Notes, Question, ReadOptions
from qvar_core.data.reading.table import Table, read_grid, read_table
from qvar_core.errors import InputError


@dataclass(frozen=True)
class DataFile:
    """`undated` says why a file that was taken as a plain table is no time series."""

    name: str
    kind: str
    table: Table
    notes: Notes
    dated: Dated | None = None
    pathways: pd.DataFrame | None = None
    undated: InputError | None = None


def read_file(name: str, content: bytes, options: ReadOptions) -> DataFile:
    notes = Notes()
    return interpret(name, read_grid(content, options, notes), options, notes)


def interpret(name: str, grid: Grid, options: ReadOptions, notes: Notes) -> DataFile:
    table = read_table(grid, options, notes)
    plain = DataFile(name, "table", table, notes)
    if options.kind == "table":
        return plain
    if options.kind == "pathways" or (not options.kind and pathways.is_iamc(table)):
        return replace(plain, kind="pathways", pathways=pathways.read_pathways(table, notes))
    # What is noted on the way counts only if the way leads somewhere.
    further = Notes(list(notes.remarks), list(notes.caveats))
    try:
        return _dated(replace(plain, notes=further), options)
    except InputError as error:
        if options.kind or isinstance(error, Question):
            raise
        return replace(plain, undated=error)


def _dated(file: DataFile, options: ReadOptions) -> DataFile:
    name, notes = file.name, file.notes
    table, dates = _with_dates(file.table, options, notes)
    if publishers.is_storm_track(table):
        dated = publishers.read_storm_tracks(name, table, dates, notes)
        return replace(file, kind="events", dated=dated)
    if options.kind == "events" or (not options.kind and events.looks_like_events(table, dates)):
        dated = events.read_events(name, table, dates, options, notes)
        return replace(file, kind="events", dated=dated)
    if not options.date_column:
        check_one_calendar(table, dates)
    dated = series.read_series(name, table, dates, notes)
    return replace(file, kind="series", dated=publishers.recognise(name, table, dated, notes))


def _with_dates(table: Table, options: ReadOptions, notes: Notes) -> tuple[Table, Dates]:
    if not options.date_column and (grid := reshaping.turned(table, notes)):
        notes.remarks.append("The dates run along the header, so each row became a column.")
        table = read_table(grid, ReadOptions(header_row=1), notes)
    dates = find_dates(table, options, notes)
    if options.kind != "events" and (grid := reshaping.spread(table, dates)):
        notes.remarks.append("The series were stacked in one column, and now stand side by side.")
        table = read_table(grid, ReadOptions(header_row=1), notes)
        dates = Dates(dates.days.unique(), dates.precision, ("date",))
    return table, dates
