"""Summary statistics: of a panel, or as read from a table like the authors' dstats.csv."""

import pandas as pd

from qvar_core.panel.countries import CountryPanel

_STATISTICS = ["count", "mean", "median", "sd", "min", "max"]
_STATA_HEADINGS = ["count", "mean", "p50", "sd", "min", "max"]


def summarise(panel: CountryPanel) -> pd.DataFrame:
    """A row for each column that has at least two values."""
    described = pd.DataFrame(panel.columns).describe().T
    return _summary(described[["count", "mean", "50%", "std", "min", "max"]])


def read_summary(table: pd.DataFrame) -> pd.DataFrame | None:
    """What `summarise` would give, if `table` is such a summary from Stata; else None."""
    if table.shape[1] != 1 + len(_STATISTICS):
        return None
    lines = pd.DataFrame([list(table.columns), *table.to_numpy().tolist()]).astype(str)
    # Stata's esttab wraps each cell as ="value".
    cells = lines.replace(r'^="?|"$', "", regex=True).set_index(0)
    if not (cells == _STATA_HEADINGS).all(axis=1).any():
        return None
    return _summary(cells.apply(pd.to_numeric, errors="coerce"))


def _summary(statistics: pd.DataFrame) -> pd.DataFrame:
    named = statistics.set_axis(_STATISTICS, axis=1).dropna().astype({"count": int})
    return named.rename_axis("column").reset_index()
