"""The country panel's estimates on the authors' own files."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd

from qvar_core import run
from replication.row import Row

PAPER = "Baker, Bloom and Terry, “Using Disasters to Estimate the Impact of Uncertainty”"

Tables = Mapping[str, pd.DataFrame]

_TABLE_2 = {
    ("ols", "returns"): "0.412 (0.068)",
    ("ols", "uncertainty"): "-0.348 (0.111)",
    ("iv", "returns"): "1.197 (0.246)",
    ("iv", "uncertainty"): "-4.236 (0.364)",
}
_TABLE_A1 = (0.154, 0.486, 0.808, 0.832, 0.396, 0.462, 0.776, 0.452)


def rows(publishers: Path | None) -> list[Row]:
    folder = (publishers or Path()) / "world" / "bbt"
    if publishers is None or not folder.is_dir():
        return [Row("All estimates", "–", "–", "They need Dates_and_Data.dta and VARdata.csv.")]
    files = {"data": folder / "Dates_and_Data.dta", "second_data": folder / "VARdata.csv"}
    tables = run("panel", progress=None, **files).tables
    return [*_event_rows(tables), *_iv_var_rows(tables), *_regression_rows(tables)]


def _event_rows(tables: Tables) -> Iterator[Row]:
    sample = tables["samples"].iloc[0]
    yield Row("Event VAR: rows, countries", f"{sample['rows']}, {sample['countries']}", "6733, 58")
    yield Row(
        "Event VAR: first quarter",
        sample["start"],
        "1972Q2",
        "The data start in 1970Q1, and 13 quarters serve as lags.",
    )
    responses = tables["event_responses"].set_index(["shock", "variable", "horizon"])
    impact = responses.loc[("uncertainty", "growth", 1)]
    for column, name, published in (
        ("low", "least", "-2.5"),
        ("high", "greatest", "-1"),
        ("estimate", "median", "-2"),
        ("max_g", "maxG", "-2.5"),
    ):
        yield Row(
            f"Event VAR: {name} impact on growth", f"{impact[column]:.2f}", f"about {published}"
        )
    for variant in tables["event_variants"].query("horizon == 1")[1:].itertuples():
        bounds = f"{variant.low:.2f} to {variant.high:.2f}"
        yield Row(f"Event VAR: {variant.label.lower()}", bounds, "negative")


def _iv_var_rows(tables: Tables) -> Iterator[Row]:
    reason = "The model is only set-identified; the published figure is one of many equal fits."
    impacts = tables["restrictions"].query("horizon == 1 and restriction != 'impact'")
    for row in impacts.itertuples():
        yield Row(f"IV-VAR: impact if {row.label.lower()}", f"{row.estimate:.2f}", "-3.5", reason)


def _regression_rows(tables: Tables) -> Iterator[Row]:
    regressions = tables["regressions"].set_index(["method", "term"])
    reason = "The authors' 4,734-row panel is not among the files; VARdata.csv gives 4,366."
    for (method, term), published in _TABLE_2.items():
        ours = "{estimate:.3f} ({std_error:.3f})".format(**regressions.loc[(method, term)])
        yield Row(f"Table 2: {method.upper()}, {term}", ours, published, reason)
    shifts = tables["leave_one_out"].query("term == 'uncertainty'")
    shifts = shifts.assign(
        shift=(shifts["estimate"] - regressions["estimate"]["iv", "uncertainty"]).abs()
    )
    for kind, count, published in (
        ("country", 2, "Indonesia (21), Peru (39)"),
        ("year", 1, "1993"),
    ):
        most = shifts[shifts["kind"] == kind].nlargest(count, "shift")["left_out"]
        yield Row(f"Figures A2, A3: {kind} that matters most", ", ".join(sorted(most)), published)
    reason = "The files hold neither the authors' media weights nor quarterly growth."
    for test, p_value in zip(tables["forecast_tests"].itertuples(), _TABLE_A1, strict=True):
        item = f"Table A1: p-value, {test.disaster}, last {test.window}"
        yield Row(item, f"{test.p_value:.3f}", f"{p_value:.3f}", reason)
