"""The publishers' own files, untouched, against pandas told exactly how to read each."""

import numpy as np
import pandas as pd
import pytest

from qvar_core.data.builtin import us_data
from qvar_core.data.own.assembly import assemble, dated_files
from qvar_core.data.own.choices import Recipe
from qvar_core.data.own.presets import first_guess, papers_columns
from qvar_core.data.sample import select
from qvar_core.data.sources import open_data, open_pathways, open_table


def each(publishers, pattern):
    paths = sorted(publishers.glob(pattern))
    assert paths
    return paths


def assert_same(frame, expected):
    assert frame.index.equals(expected.index)
    np.testing.assert_allclose(frame.to_numpy(), expected.to_numpy(float), rtol=1e-12)


def test_fred(publishers):
    for path in each(publishers, "us/fred/*.csv"):
        monthly = pd.read_csv(path, index_col=0, parse_dates=True).resample("MS").mean()
        # The older file of weekly claims stops in the middle of a month.
        whole = monthly[:-1] if path.name == "ICSA-DATE.csv" else monthly
        assert_same(open_data(str(path)).frame, whole.to_period("M"))


def test_fred_md(publishers):
    for path in each(publishers, "us/fred-md/*.csv"):
        expected = pd.read_csv(path, skiprows=[1], index_col=0, parse_dates=True).to_period("M")
        frame = open_data(str(path)).frame
        assert list(frame) == list(expected)
        assert_same(frame, expected)


def test_uncertainty(publishers, read):
    for path in each(publishers, "us/jln/*"):
        table = pd.read_csv(path) if path.suffix == ".csv" else pd.read_excel(path)
        months = pd.to_datetime(table.pop("Date"), format="%m/%Y").dt.to_period("M")
        file = read(path.read_bytes(), path.name)
        assert_same(file.dated.frame, table.set_index(months))
        assert ("uncertainty" in papers_columns(dated_files([file]))) == ("Macro" in path.name)


def test_policy_uncertainty(publishers):
    for path in each(publishers, "us/epu/*"):
        table = pd.read_excel(path, skipfooter=1)
        months = pd.PeriodIndex.from_fields(
            year=table.pop("Year"), month=table.pop("Month"), freq="M"
        )
        assert_same(open_data(str(path)).frame, table.set_index(months).sort_index())


@pytest.mark.parametrize(
    ("release", "end", "unknown"),
    [
        ("2020", "2020-12", []),
        ("2024-provisional", "2024-10", ["2024-09", "2024-10"]),
        ("2024-Q4", "2024-12", []),
        ("2025", "2024-12", []),
    ],
)
def test_noaas_lists(publishers, release, end, unknown):
    cost = open_data(str(publishers / f"us/noaa/events-US-1980-{release}.csv")).frame[
        "disaster_cost"
    ]
    assert (str(cost.index[0]), str(cost.index[-1])) == ("1980-01", end)
    assert cost.index[cost.isna()].astype(str).tolist() == unknown
    # NOAA rounds its price adjustments, so releases differ by a percent or two.
    assert cost["2005-08"] == pytest.approx(164.05, rel=0.02)


def test_daily_counts(publishers):
    path = publishers / "us/covid/national-history.csv"
    daily = pd.read_csv(path, index_col=0, parse_dates=True).sort_index()
    frame = open_data(str(path)).frame
    assert (str(frame.index[0]), str(frame.index[-1])) == ("2020-02", "2021-02")
    assert frame["deathIncrease"]["2020-04"] == daily["deathIncrease"]["2020-04"].sum()


def test_storm_tracks(publishers):
    frame = open_data(str(publishers / "us/hurdat/atlantic_storms.csv")).frame
    assert (frame["storms"].sum(), frame["landfalls"].sum()) == (1813, 903)
    assert frame["landfalls"]["1970":"1982"].isna().all()


def test_carbon_dioxide(publishers):
    for path in each(publishers, "climate/co2/*"):
        table = pd.read_csv(path.with_suffix(".csv"), comment="#")
        trend = "trend" if "trend" in table else "deseasonalized"
        months = pd.PeriodIndex.from_fields(year=table["year"], month=table["month"], freq="M")
        frame = open_data(str(path)).frame
        assert list(frame) == ["co2_ppm", "co2_trend_ppm"]
        assert_same(frame, table[["average", trend]].set_index(months))


def test_scenarios(publishers):
    for path in each(publishers, "climate/[ns][gs]*/*.csv"):
        table = pd.read_csv(path)
        values = table[table["Variable"].str.endswith("|CO2", na=False)].filter(regex=r"^\d{4}$")
        expected = values.to_numpy().ravel()
        np.testing.assert_allclose(open_pathways(str(path))["value"], expected[~np.isnan(expected)])


def test_country_panels(publishers):
    folder = publishers / "world/bbt"
    for name, reader in (("VARdata.csv", pd.read_csv), ("Dates_and_Data.dta", pd.read_stata)):
        table = open_table(str(folder / name))
        pd.testing.assert_frame_equal(table, reader(folder / name), check_dtype=False, rtol=1e-12)
    assert open_table(str(folder / "dstats.csv")).iloc[0, :3].tolist() == ["ydgdp", 10278, 3.440374]


def test_the_papers_model_from_raw_files_is_the_built_in_one_up_to_revisions(publishers, read):
    names = [
        "fred-md/2026-01.csv",
        "jln/MacroUncertaintyToCirculate-2025-08.xlsx",
        "noaa/events-US-1980-2024-Q4.csv",
    ]
    files = [read((publishers / "us" / name).read_bytes(), name) for name in names]
    choices = first_guess(dated_files(files))
    assert {choice.file for choice in choices} == set(names)
    ours = select(assemble(files, choices, Recipe(gaps="skip")).content, end="2019-12").frame
    builtin = select(us_data()).frame
    assert list(ours) == list(builtin)
    assert ((ours - builtin).abs().mean() < 0.05 * builtin.std()).all()
