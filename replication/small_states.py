"""The Seychelles note, on public data. Its own series and disaster years are not published."""

from pathlib import Path

from qvar_core import run
from replication.row import Row

PAPER = "“Modeling Macroeconomic Impacts of Natural Disasters”, an unsigned Seychelles note"

_OTHER_SERIES = "The paper's fiscal and trade series are not the public ones."
_FROM_2001 = f"{_OTHER_SERIES} Ours start in 2001, after a break."
# Years, mean, median and maximum; p-values of ADF and Phillips-Perron; why ours differ.
_PUBLISHED = {
    "gdp": ("35, 4.04, 4.72, 12.71", "0.010, 0.013", "Our IMF vintage is a year newer."),
    "revenue": ("34, 3.74, 5.10, 15.83", "0.010, 0.010", _OTHER_SERIES),
    "expenditure": ("34, 4.54, 3.16, 35.21", "0.010, 0.010", _OTHER_SERIES),
    "exports": ("34, 3.79, 5.62, 28.47", "0.010, 0.022", _FROM_2001),
    "imports": ("34, -3.08, 5.85, 33.13", "0.029, 0.010", _FROM_2001),
    "disaster": ("35, 0.20, 0.00, 1.00", "", "Five years are on record; the paper implies seven."),
}
_ASSUMED = "The direction is assumed by a sign, there as here."
_DIRECTIONS = {
    "gdp": ("falls", _ASSUMED),
    "revenue": ("falls sharply", _ASSUMED),
    "expenditure": ("rises", _ASSUMED),
    "exports": ("falls sharply", "Left to the data, which cannot tell it from zero."),
    "imports": (
        "surges",
        "Left free: the paper's table of signs has imports fall. No surge shows.",
    ),
}


def rows(publishers: Path | None) -> list[Row]:
    tables = run("small-states").tables
    summary = tables["summary"].set_index("variable")
    tests = tables["unit_roots"].set_index("variable")["p_value"]
    found = []
    for name, (moments, p_values, reason) in _PUBLISHED.items():
        ours = "{n:.0f}, {mean:.2f}, {median:.2f}, {max:.2f}".format(**summary.loc[name])
        found.append(Row(f"Table 2, {name}: years, mean, median, maximum", ours, moments, reason))
        if p_values:
            ours = ", ".join(f"{p:.4f}" for p in tests[name])
            reason = "Both reject a unit root. No published p-value is below 0.010."
            found.append(Row(f"Table 3, {name}: ADF and PP p-values", ours, p_values, reason))
    chosen = tables["lag_selection"].query("chosen and block == 'fiscal'")["lags"]
    found.append(
        Row(
            "Table 4: lags by AIC, HQ, SC and FPE (fiscal block)",
            ", ".join(map(str, chosen)),
            "2, 1, 1, 1",
            "Published: among orders 1 and 2. Its values for 3 and 4 lags are degenerate, and such "
            "orders are refused here. It has more variables than are public.",
        )
    )
    impact = tables["responses"].query("horizon == 1").drop_duplicates(["method", "variable"])
    impact = impact.set_index(["method", "variable"])
    band = "{estimate:.2f} ({low:.2f} to {high:.2f})"
    for name, (direction, reason) in _DIRECTIONS.items():
        signed, alone = (band.format(**impact.loc[method, name]) for method in ("median", "varx"))
        found.append(Row(f"SVAR, {name} on impact (90% band)", signed, direction, reason))
        found.append(Row(f"VARX, {name} on impact (90% band)", alone, "section left unwritten"))
    return found
