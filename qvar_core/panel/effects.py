"""Country and quarter effects, taken out without building their dummies."""

from typing import Literal

import numpy as np

from qvar_core.arrays import Flags, Floats, Ints

Effects = Literal["both", "country", "time"]


def group_sums(values: Floats, group: Ints) -> Floats:
    """Row g is the sum of the rows of `values` in group g."""
    return np.column_stack([np.bincount(group, column) for column in values.T])


def demean(values: Floats, group: Ints) -> Floats:
    sizes = np.maximum(np.bincount(group), 1)
    return values - (group_sums(values, group) / sizes[:, None])[group]


def demean_in_turn(values: Floats, country: Ints, quarter: Ints, effects: Effects) -> Floats:
    """By country, then by quarter, once. Exact only for one effect or a balanced panel."""
    for group in _groups(country, quarter, effects):
        values = demean(values, group)
    return values


def remove_effects(
    values: Floats, country: Ints, quarter: Ints, effects: Effects = "both"
) -> Floats:
    """The residuals of `values` (rows, columns) on the dummies, exact in any panel.

    With country means gone, the quarter effects γ solve (diag(nₜ) − P′ diag(1/nᵢ) P) γ = the
    sums by quarter, where P marks the countries present in each quarter.
    """
    if effects != "both":
        return demean_in_turn(values, country, quarter, effects)
    country, quarter = (np.unique(group, return_inverse=True)[1] for group in (country, quarter))
    present = np.zeros((country.max() + 1, quarter.max() + 1))
    present[country, quarter] = 1.0
    shares = present / present.sum(axis=1, keepdims=True)
    within = demean(values, country)
    system = np.diag(present.sum(axis=0)) - present.T @ shares
    by_quarter = np.linalg.pinv(system, rtol=1e-11, hermitian=True) @ group_sums(within, quarter)
    return within - by_quarter[quarter] + (shares @ by_quarter)[country]


def without_singletons(keep: Flags, country: Ints, quarter: Ints, effects: Effects) -> Flags:
    """`keep`, less the rows that are alone in a group: their own effect fits them exactly."""
    while True:
        before = keep.sum()
        for group in _groups(country, quarter, effects):
            keep = keep & (np.bincount(group, keep)[group] > 1)
        if keep.sum() == before:
            return keep


def _groups(country: Ints, quarter: Ints, effects: Effects) -> list[Ints]:
    return {"both": [country, quarter], "country": [country], "time": [quarter]}[effects]
