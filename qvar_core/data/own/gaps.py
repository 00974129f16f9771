"""Periods without a value inside a series. Only the user decides what becomes of them."""

from collections.abc import Collection, Sequence

import pandas as pd

from qvar_core.data.reading.options import Question, listed, quoted
from qvar_core.data.sample import holes


def find_gaps(levels: pd.DataFrame, defaults: Sequence[str]) -> pd.DataFrame:
    """True at each gap, from the period in which the last of `defaults` starts."""
    gaps = holes(levels)
    gaps[gaps.index < max(levels[name].first_valid_index() for name in defaults)] = False
    return gaps


def settle_gaps(
    levels: pd.DataFrame, gaps: pd.DataFrame, how: str | None, totals: Collection[str]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The levels, and for each column that had gaps, a sentence on what was done.

    `totals` such as disaster costs are never interpolated: one month says nothing of the next.
    """
    where = {name: listed(gaps.index[gaps[name]]) for name in gaps.columns[gaps.any()]}
    if not where or how == "leave":
        return levels, {}
    first = gaps.any(axis=1).idxmax()
    if how is None:
        named = [f"{quoted(name)} has no value for {periods}" for name, periods in where.items()]
        more = f"; {len(named) - 4} more columns have gaps" if len(named) > 4 else ""
        raise Question(
            f"{'; '.join(named[:4])}{more}. Choose to end the data before the gap, to skip it, or "
            "to interpolate.",
            option="gaps",
            answers={
                "end": f"End with {first - 1}",
                "skip": "Skip the gap",
                "interpolate": "Interpolate",
            },
        )
    if how == "end":
        cause = gaps.loc[first].idxmax()
        told = f"The data end with {first - 1}, because {quoted(cause)} has no value for {first}."
        return levels.loc[: first - 1], {cause: told}
    filled = [name for name in where if how == "interpolate" and name not in totals]
    levels = levels.copy()
    levels[filled] = levels[filled].mask(gaps[filled], levels[filled].interpolate())
    return levels, {
        name: f"{quoted(name)} is not observed in {where[name]}: its level there is interpolated "
        "along a straight line."
        for name in filled
    }
