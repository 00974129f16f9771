"""A table, written in any of the ways in which people save one, reads back the same."""

import calendar
import csv
import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from qvar_core.data.own.files import read_file
from qvar_core.data.reading.options import ReadOptions


def first(period):
    return period.start_time.date()


def last(period):
    return period.end_time.date()


def day_spellings(day):
    return [
        lambda p: f"{day(p)}",
        lambda p: f"{day(p)} 00:00:00",
        lambda p: f"{day(p):%d.%m.%Y}",
        lambda p: f"{day(p):%d/%m/%Y}",
        lambda p: f"{day(p).month}/{day(p).day}/{p.year}",
        lambda p: f"{day(p):%m/%d/%y}",
        lambda p: f"{day(p):%Y/%m/%d}",
        lambda p: f"{day(p):%Y%m%d}",
        lambda p: f"{day(p):%d-%b-%y}",
        lambda p: f"{day(p):%B %d, %Y}",
        lambda p: f"{(day(p) - datetime.date(1899, 12, 30)).days}",
    ]


DAYS = day_spellings(first) + day_spellings(last)
IN_ONE_COLUMN = {
    "M": [
        lambda p: f"{p.year}-{p.month:02}",
        lambda p: f"{p.year}M{p.month}",
        lambda p: f"{p.year}M{p.month:02}",
        lambda p: f"{p.year}:{p.month:02}",
        lambda p: f"{p.year}{p.month:02}",
        lambda p: f"{p.month}/{p.year}",
        lambda p: f"{p.month:02}.{p.year}",
        lambda p: f"{first(p):%b-%y}",
        lambda p: f"{first(p):%B %Y}",
        lambda p: f"{first(p):%Y %b}",
    ],
    "Q": [
        lambda p: f"{p.year}Q{p.quarter}",
        lambda p: f"{p.year}-Q{p.quarter}",
        lambda p: f"{p.year}:{p.quarter}",
        lambda p: f"Q{p.quarter} {p.year}",
        lambda p: f"{p.quarter}Q{p.year % 100:02}",
        lambda p: f"{last(p):%b-%y}",
    ],
    "Y": [lambda p: f"{p.year}", lambda p: f"{p.year}/{(p.year + 1) % 100:02}"],
}
IN_TWO_COLUMNS = {
    "M": [("Month", lambda p: str(p.month)), ("Month", lambda p: calendar.month_abbr[p.month])],
    "Q": [("Quarter", lambda p: str(p.quarter)), ("Quarter", lambda p: f"Q{p.quarter}")],
}
NAMES = ["growth", "Änderung", "S&P 500", "h=1", "coût réel", "rate (%)", "a/b", "<b>x</b>"]
TITLES = [["Table 3. Key series"], ["Source", "Central bank"], ["Exported", "2024-05-06"], []]
FOOTNOTES = [["Source: own compilation"], ["Note: revised in May", "2024"], ["© The bank"], []]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]
# The separator, the decimal mark, and what may stand between thousands.
DIALECTS = [
    (",", ".", ["", ","]),
    ("\t", ".", ["", ",", "'"]),
    ("\t", ",", ["", "."]),
    (";", ".", ["", "'"]),
    (";", ",", ["", ".", "\xa0"]),
]


@st.composite
def tables(draw):
    frequency = draw(st.sampled_from("MQY"))
    start = pd.Period(str(draw(st.integers(1950, 2000))), "Y").asfreq(frequency, "start")
    index = pd.period_range(start + draw(st.integers(0, 5)), periods=draw(st.integers(14, 30)))
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True))
    random = np.random.default_rng(draw(st.integers(0, 1000)))
    scales = 10.0 ** random.integers(0, 8, len(names))
    values = (random.normal(size=(len(index), len(names))) * scales).round(2)
    values[1:-1][random.random((len(index) - 2, len(names))) < draw(st.sampled_from([0, 0.1]))] = (
        np.nan
    )
    return pd.DataFrame(values, index, names)


def date_columns(draw, index):
    frequency = index.freqstr[0]
    form = draw(st.sampled_from(["days", "periods", "parts"]))
    if form == "parts" and frequency != "Y":
        name, spell = draw(st.sampled_from(IN_TWO_COLUMNS[frequency]))
        return {"Year": [str(year) for year in index.year], name: list(map(spell, index))}
    spell = draw(st.sampled_from(DAYS if form == "days" else IN_ONE_COLUMN[frequency]))
    return {draw(st.sampled_from(["Date", "observation_date", "Period"])): list(map(spell, index))}


def laid_out(draw, dates, columns):
    """Rows, with the surroundings that a person adds."""
    case = draw(st.sampled_from([str, str.upper, str.lower]))
    dates = {case(n): [case(d) if isinstance(d, str) else d for d in c] for n, c in dates.items()}
    named = dates | columns if draw(st.booleans()) else columns | dates
    header, *body = map(list, zip(*([name, *cells] for name, cells in named.items()), strict=True))
    if draw(st.booleans()):
        body.reverse()
    for position in draw(st.lists(st.integers(0, len(body)), max_size=2)):
        body.insert(position, [""] * len(header))
    rows = [header, *body]
    for position in draw(st.lists(st.integers(0, len(header)), max_size=2)):
        rows = [[*row[:position], "", *row[position:]] for row in rows]
    above = draw(st.lists(st.sampled_from(TITLES), max_size=3))
    return above + rows + draw(st.lists(st.sampled_from(FOOTNOTES), max_size=3))


def assert_reads_back(content, table):
    file = read_file("table", content, ReadOptions())
    assert file.kind == "series", file.undated
    assert not any(offer.problem for offer in file.dated.offers.values())
    pd.testing.assert_frame_equal(file.dated.frame, table, check_exact=True)


@settings(max_examples=200)
@given(tables(), st.data())
def test_text_files(table, data):
    draw = data.draw
    separator, decimal, groupers = draw(st.sampled_from(DIALECTS))
    marks = {ord(","): draw(st.sampled_from(groupers)), ord("."): decimal}
    unknown = draw(st.sampled_from(["", "NA", ".", "n/a", "#N/A"]))
    columns = {
        name: [unknown if np.isnan(x) else f"{x:,.2f}".translate(marks) for x in column]
        for name, column in table.items()
    }
    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=separator,
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    )
    writer.writerows(laid_out(draw, date_columns(draw, table.index), columns))
    assert_reads_back(text.getvalue().encode(draw(st.sampled_from(ENCODINGS))), table)


@settings(max_examples=30)
@given(tables(), st.data())
def test_workbooks(table, data):
    draw = data.draw
    dates = date_columns(draw, table.index)
    if draw(st.booleans()):
        dates = {"Date": list(map(draw(st.sampled_from([first, last])), table.index))}
    form = draw(st.sampled_from([float, "{:.2f}".format]))
    columns = {n: ["" if np.isnan(x) else form(x) for x in column] for n, column in table.items()}
    book = openpyxl.Workbook()
    if draw(st.booleans()):
        book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    for row in laid_out(draw, dates, columns):
        book.active.append([None if cell == "" else cell for cell in row])
    book.create_sheet("Read me", draw(st.integers(0, 1))).append(["The data are revised yearly."])
    content = io.BytesIO()
    book.save(content)
    assert_reads_back(content.getvalue(), table)


@given(tables(), st.sampled_from([114, 117, 118]))
def test_stata_files(table, version):
    table.columns = [f"x{i}" for i in range(table.shape[1])]
    clock = {"M": "tm", "Q": "tq", "Y": "ty"}[table.index.freqstr[0]]
    content = io.BytesIO()
    dated = table.set_axis(table.index.to_timestamp()).rename_axis("date").reset_index()
    dated.to_stata(content, convert_dates={"date": clock}, write_index=False, version=version)
    assert_reads_back(content.getvalue(), table)
