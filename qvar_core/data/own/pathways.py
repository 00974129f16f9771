"""Climate scenarios in the IAMC layout, wide or long: world totals of CO₂."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from qvar_core.data.reading.cells import folded
from qvar_core.data.reading.numbers import meanings
from qvar_core.data.reading.options import Notes, listed, quoted
from qvar_core.data.reading.table import Table
from qvar_core.errors import InputError

COLUMNS = ["model", "scenario", "kind", "year", "value"]
_CARBON_TO_CO2 = 44.009 / 12.011
_TO_MEGATONNES = {"kt": 1e-3, "mt": 1.0, "tg": 1.0, "gt": 1e3, "pg": 1e3}
_EMISSIONS_UNIT = re.compile(r"(kt|mt|tg|gt|pg)(co2|c)(?:yr|year|a|peryear)?")
# The best first. The explorers also wrap these names in those of a climate model's diagnostics.
_VARIABLES = {
    "emissions": (r"emissions\|co2", r".*\|(?:harmonized|infilled)\|emissions\|co2"),
    "concentration": (
        r"(?:atmospheric )?concentrations?\|co2",
        r".*concentrations?\|co2\|magicc[^|]*\|(?:50(?:\.0)?th percentile|med|median)",
        r".*concentrations?\|co2(?:\|[^|]*)?(?:\|(?:50(?:\.0)?th percentile|med|median))?",
    ),
}
_BOOKKEEPING = ("id", "runid", "version", "exclude", "meta", "subannual")
_OTHER_PERCENTILE = re.compile(r"\|(?!50(\.0)?th)[\d.]+(th|st|nd|rd) percentile")


def is_iamc(table: Table) -> bool:
    return all(map(table.find, ("scenario", "variable", "unit")))


def read_pathways(table: Table, notes: Notes) -> pd.DataFrame:
    """Emissions in Mt CO₂ a year and concentrations in ppm, for the years that have a value."""
    if not is_iamc(table):
        raise InputError(
            "This is not an IAMC export. Give a table with the columns Model, Scenario, Region, "
            "Variable and Unit, and then a column for each year, or columns Year and Value."
        )
    rows = _world_carbon_rows(table, notes)
    values = _values(table, rows.index.to_numpy()).dropna().join(rows, on="position")
    if values.empty:
        raise InputError("The rows of CO₂ emissions and concentrations hold no values.")
    values["value"] *= values["factor"]
    _check_unique(values, "Rows {} and {} give", values["row"])
    if len(rows) < len(table.rows):
        notes.remarks.append(
            f"{len(table.rows) - len(rows):,} rows of other variables or regions are left out."
        )
    return joined([values[COLUMNS].astype({"year": "int64"})])


def joined(pathways: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Several files' scenarios, each in order of years."""
    every = pd.concat(pathways).drop_duplicates().reset_index(drop=True)
    _check_unique(every, "Two files give", every.index.to_series())
    every["order"] = every.groupby(COLUMNS[:3], sort=False).ngroup()
    return every.sort_values(["order", "year"])[COLUMNS].reset_index(drop=True)


def _check_unique(values: pd.DataFrame, opening: str, rows: pd.Series) -> None:
    different = values.drop_duplicates(COLUMNS)
    if (twice := different.duplicated(COLUMNS[:4])).any():
        again = different[twice].iloc[0]
        same = different.index[(different[COLUMNS[:4]] == again[COLUMNS[:4]]).all(axis=1)]
        raise InputError(
            f"{opening.format(*rows[same])} different values for the {again['kind']} of "
            f"{quoted(again['scenario'])} in {again['year']:.0f}. Keep one, or rename a scenario."
        )


def _world_carbon_rows(table: Table, notes: Notes) -> pd.DataFrame:
    rows = pd.DataFrame({"row": table.rows})
    for name in ("model", "scenario", "region", "variable", "unit"):
        column = table.find(name)
        rows[name] = table.texts(column) if column else "World" if name == "region" else ""
    names = (
        rows["variable"].str.normalize("NFKC").str.lower().str.replace(r" ?\| ?", "|", regex=True)
    )
    found = [
        rows[names == name].assign(kind=kind, rank=rank, name=name)
        for kind, patterns in _VARIABLES.items()
        for name in names.unique()
        if (rank := _rank(name, patterns)) is not None
    ]
    if not found:
        raise InputError(
            "No row holds Emissions|CO2 or Atmospheric Concentrations|CO2. Export one of these. "
            f"The variables are {listed(map(quoted, rows['variable'].unique()))}."
        )
    carbon = pd.concat(found).sort_index()
    world = carbon[carbon["region"].map(folded).isin(["world", "global", "wld"])]
    if world.empty:
        raise InputError(
            "No row of CO₂ is for the region World. Export the world's total. "
            f"The regions are {listed(map(quoted, carbon['region'].unique()))}."
        )
    if (unnamed := world["scenario"] == "").any():
        raise InputError(f"Row {world['row'][unnamed].iloc[0]}, column “Scenario” is empty.")
    ranked = world.sort_values("rank", kind="stable").groupby(["model", "scenario", "kind"])
    best = world[world["name"] == ranked["name"].transform("first")[world.index]]
    for variable in best["variable"][best["rank"] > 0].unique():
        notes.remarks.append(f"The values are those of {quoted(variable, 200)}.")
    factors = [_factor(*entry) for entry in best[["row", "kind", "unit"]].to_numpy()]
    return best.assign(factor=factors)


def _rank(name: str, patterns: tuple[str, ...]) -> int | None:
    if len(name) > 300 or _OTHER_PERCENTILE.search(name):
        return None
    return next((i for i, pattern in enumerate(patterns) if re.fullmatch(pattern, name)), None)


def _factor(row: int, kind: str, unit: str) -> float:
    plain = folded(unit)
    if kind == "concentration" and plain in ("ppm", "ppmv"):
        return 1.0
    if kind == "emissions" and (parts := _EMISSIONS_UNIT.fullmatch(plain)):
        return _TO_MEGATONNES[parts[1]] * (_CARBON_TO_CO2 if parts[2] == "c" else 1.0)
    wanted = "ppm" if kind == "concentration" else "Mt CO2/yr, Gt CO2/yr or Gt C/yr"
    raise InputError(f"Row {row}, column “Unit”: {quoted(unit)} is not known. Give {wanted}.")


def _values(table: Table, positions: np.ndarray) -> pd.DataFrame:
    """A row for each of `positions` and each year."""
    year, value = table.find("year", "time", "period"), table.find("value")
    if year and value:
        years = table.values(year)[positions]
        if not (valid := (years >= 1000) & (years < 3000) & (years % 1 == 0)).all():
            row = table.rows[positions[valid.argmin()]]
            raise InputError(f"Row {row}, column {quoted(year)}: give a year such as 2030.")
        values = table.values(value)[positions]
        return pd.DataFrame({"position": positions, "year": years, "value": values})
    columns = _year_columns(table)
    return pd.DataFrame(
        {
            "position": np.repeat(positions, len(columns)),
            "year": np.tile(list(columns.values()), len(positions)),
            "value": np.column_stack([table.values(n)[positions] for n in columns]).ravel(),
        }
    )


def _year_columns(table: Table) -> dict[str, int]:
    # R writes a year as X2030.
    years = {
        name: int(year)
        for name in table.cells
        for year in meanings(name.lstrip("XxYy"))
        if 1000 <= year < 3000 and year % 1 == 0
    }
    if not years:
        raise InputError("There is neither a column for each year, nor columns Year and Value.")
    for name, column in table.numbers.items():
        is_bookkeeping = folded(name) in _BOOKKEEPING or np.isnan(column.values).all()
        if name not in years and not is_bookkeeping:
            raise InputError(
                f"The column {quoted(name)} holds numbers, but is not headed by a year. "
                "Head it by one such as 2030, or remove it."
            )
    return years
