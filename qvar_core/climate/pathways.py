"""The scenarios on offer: yearly emissions or concentrations, each under a short name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from qvar_core.arrays import Floats
from qvar_core.data.builtin import builtin_table
from qvar_core.errors import InputError

HISTORY = "history"
CONSTANT = "constant-co2"
CUSTOM = "custom"
LOWEST_PPM, HIGHEST_PPM = 150, 5000


@dataclass(frozen=True)
class Pathway:
    """`kind` is `emissions` (Mt CO₂ a year) or `concentration` (a year's mean, in ppm).

    A concentration with no years stays where it was last observed.
    """

    label: str
    source: str
    kind: str
    years: Floats
    values: Floats


def slug(text: str) -> str:
    return re.sub(r"[\W_]+", "-", text.lower()).strip("-") or "scenario"


@cache
def builtin_pathways() -> dict[str, Pathway]:
    """The NGFS scenarios, and CO₂ that stops rising. Shared: do not change it."""
    table = builtin_table("ngfs_emissions")
    ngfs = table.assign(kind="emissions", value=table["co2_mt"])
    steady = Pathway(
        "Constant CO₂", "CO₂ held at its starting level", "concentration", np.zeros(0), np.zeros(0)
    )
    return {**read_pathways(ngfs, f"NGFS Phase {table['phase'][0]}"), CONSTANT: steady}


def read_pathways(table: pd.DataFrame, publisher: str) -> dict[str, Pathway]:
    """From columns model, scenario, kind, year and value. Concentrations win over emissions."""
    found: dict[str, Pathway] = {}
    for scenario, rows in table.dropna(subset="value").groupby("scenario", sort=False):
        runs = list(_preferred(rows).groupby(["model", "kind"], sort=False))
        for (model, kind), run in runs:
            label = f"{scenario} ({model})" if len(runs) > 1 else str(scenario)
            name = slug(label)
            while name in found or name in (HISTORY, CONSTANT, CUSTOM):
                name += "-2"
            how = "as published" if kind == "concentration" else "computed from emissions with FaIR"
            source = f"{publisher}, {model}; concentration {how}"
            years, values = run.sort_values("year")[["year", "value"]].to_numpy(float).T
            found[name] = Pathway(label, source, str(kind), years, values)
    return found


def with_builtin(own: dict[str, Pathway]) -> dict[str, Pathway]:
    """Own scenarios take their names, and a built-in one of the same name steps aside."""
    together = dict(own)
    for name, pathway in builtin_pathways().items():
        if name in own:
            together[f"{name}-built-in"] = replace(pathway, label=f"{pathway.label} (built in)")
        else:
            together[name] = pathway
    return together


def typed_pathway(items: Sequence[str], first_year: int) -> Pathway:
    """From `2030:440` items. A bare `440` is for the next year, starting with `first_year`."""
    years: list[int] = []
    values = []
    for item in items:
        match = re.fullmatch(r"(?:([12]\d{3})\s*:\s*)?(\d+\.?\d*)", item)
        if match is None or not LOWEST_PPM <= float(match[2]) <= HIGHEST_PPM:
            raise InputError(
                f"“{item[:40]}” is not a CO₂ level. Give ppm from {LOWEST_PPM} to {HIGHEST_PPM:,} "
                "for each year, as 414,416.5,419, or for chosen years, as 2030:440,2040:470.",
                "ppm",
            )
        year = int(match[1] or (years[-1] + 1 if years else first_year))
        if years and year <= years[-1]:
            raise InputError(f"{year} follows {years[-1]}. List the years in rising order.", "ppm")
        years.append(year)
        values.append(float(match[2]))
    return Pathway(
        "Your own path", "CO₂ as typed", "concentration", np.array(years, float), np.array(values)
    )


def _preferred(rows: pd.DataFrame) -> pd.DataFrame:
    published = rows["kind"] == "concentration"
    # Publishers spell one model differently in their two files, so a lone model always matches.
    if published.any() and rows["model"][~published].nunique() == 1:
        return rows[published]
    return rows[published | ~rows["model"].isin(rows["model"][published])]
