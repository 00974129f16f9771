"""From arrays to tidy tables."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def tidy(axes: Mapping[str, Iterable[Any]], **values: ArrayLike) -> pd.DataFrame:
    """A row per combination of the axes' labels, and a column per array of that shape."""
    labels = [list(axis) for axis in axes.values()]
    shape = [len(axis) for axis in labels]
    table = pd.MultiIndex.from_product(labels, names=list(axes)).to_frame(index=False)
    for name, array in values.items():
        table[name] = np.broadcast_to(array, shape).ravel()
    return table
