"""A data set: time series, and what each one is."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Variable:
    """`billions` is the $ billion in one unit of a cost series, and None for any other series.

    `caveat` is a warning for any analysis that uses the variable.
    """

    name: str
    label: str
    unit: str = ""
    source: str = ""
    billions: float | None = None
    caveat: str = ""


@dataclass(frozen=True)
class DataSet:
    """`frame` has a column per variable and a `PeriodIndex` without holes. NaN is unknown.

    `events` lists single disasters: `month` (a period), `name`, `kind`, `cost` ($ billion) and
    `deaths`. The `default_` fields say what an analysis takes where its spec is silent.
    With `skips_gaps`, a sample skips each period inside a series that has no value.
    """

    title: str
    frame: pd.DataFrame
    variables: Mapping[str, Variable]
    default_variables: tuple[str, ...]
    default_start: str | None = None
    default_end: str | None = None
    events: pd.DataFrame | None = None
    skips_gaps: bool = False
    caveats: tuple[str, ...] = ()
