"""The window and the columns of a data set that a model is fitted on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qvar_core.arrays import Flags
from qvar_core.data.dataset import DataSet, Variable
from qvar_core.data.periods import period_in, period_name
from qvar_core.errors import InputError
from qvar_core.result import Notice

PANDEMIC = "2020-03:2020-12"


@dataclass(frozen=True)
class Sample:
    """`skipped` marks the periods that no regression row may hold, as outcome or as lag.

    Only skipped periods may hold NaN.
    """

    data: DataSet
    frame: pd.DataFrame
    skipped: Flags
    notices: tuple[Notice, ...]

    @property
    def period(self) -> str:
        """`month`, `quarter` or `year`."""
        return period_name(self.frame.index)

    @property
    def variables(self) -> list[Variable]:
        return [self.data.variables[name] for name in self.frame.columns]

    def describe(self) -> pd.DataFrame:
        """The `variables` table, from which charts take their labels, units and credits."""
        first, last = (str(period) for period in self.frame.index[[0, -1]])
        return pd.DataFrame(
            [(v.name, v.label, v.unit, v.source, self.period, first, last) for v in self.variables],
            columns=["variable", "label", "unit", "source", "period", "start", "end"],
        )


def select(
    data: DataSet,
    variables: Sequence[str] = (),
    start: str | None = None,
    end: str | None = None,
    skip: Sequence[str] = (),
) -> Sample:
    """Cut a sample, and refuse one that no model could be fitted on."""
    names = list(variables or data.default_variables)
    _check_names(names, data)
    frame = _window(data.frame[names], start or data.default_start, end or data.default_end)
    skipped = _within(frame.index, skip)
    _check_values(frame[~skipped])
    return Sample(data, frame, skipped, _pandemic_notices(frame.index, skipped, skip))


def _check_names(names: list[str], data: DataSet) -> None:
    for name in names:
        if name not in data.variables:
            known = ", ".join(data.variables)
            raise InputError(f"There is no variable “{name}”. Choose from {known}.", "variables")
        if names.count(name) > 1:
            raise InputError(f"“{name}” is listed twice. List each variable once.", "variables")


def _window(frame: pd.DataFrame, start: str | None, end: str | None) -> pd.DataFrame:
    index = frame.index
    first = period_in(index, start) if start else index[0]
    last = period_in(index, end, last=True) if end else index[-1]
    for key, period in (("start", first), ("end", last)):
        if not index[0] <= period <= index[-1]:
            raise InputError(
                f"{period} is outside the data, which run from {index[0]} to {index[-1]}.", key
            )
    if first >= last:
        raise InputError(f"The sample must start before its end, {last}.", "start")
    return frame.loc[first:last]


def _within(index: pd.PeriodIndex, spans: Sequence[str]) -> Flags:
    inside = np.zeros(len(index), dtype=bool)
    for span in spans:
        first, _, last = span.partition(":")
        inside |= (index >= period_in(index, first)) & (
            index <= period_in(index, last or first, last=True)
        )
    return inside


def _check_values(kept: pd.DataFrame) -> None:
    if len(kept) < 2:
        raise InputError("This skips the whole sample. Skip fewer periods.", "skip")
    for name, series in kept.items():
        gaps = series.index[~np.isfinite(series)]
        if len(gaps):
            more = f" and {len(gaps) - 1} more, the last {gaps[-1]}" if len(gaps) > 1 else ""
            raise InputError(
                f"“{name}” has no value for {gaps[0]}{more}. Move the start or the end of the "
                f"sample past the gap, or skip it (skip={gaps[0]}).",
                "variables",
            )
        if series.min() == series.max():
            raise InputError(
                f"“{name}” is constant from {kept.index[0]} to {kept.index[-1]}, so it explains "
                "nothing. Leave it out, or widen the sample.",
                "variables",
            )


def _pandemic_notices(
    index: pd.PeriodIndex, skipped: Flags, skip: Sequence[str]
) -> tuple[Notice, ...]:
    if not (_within(index, [PANDEMIC]) & ~skipped).any():
        return ()
    text = (
        "The sample takes in the pandemic months of 2020, whose swings dwarf any natural "
        f"disaster's and can dominate the tails. skip={PANDEMIC} leaves them out."
    )
    return (Notice(text, "Skip the pandemic months", {"skip": ",".join([*skip, PANDEMIC])}),)
