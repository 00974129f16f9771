"""What a page shows, described before it is drawn: sections of charts and tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from qvar_web.ui.marks import Mark


@dataclass(frozen=True)
class Panel:
    """One pair of axes. `x` and `y` are the axes' titles, with their units.

    `x_axis` and `y_axis` take any Plotly axis setting, such as `{"tickformat": ".0%"}`.
    """

    title: str
    marks: Sequence[Mark]
    x: str
    y: str
    x_axis: Mapping[str, Any] = field(default_factory=dict)
    y_axis: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Chart:
    """Panels under one title and legend. `tables` names the result's tables that it draws from.

    Panels stand `columns` abreast where there is room. A comparison lays the pinned result over
    the chart at the same place in its section, panel by panel title.
    """

    title: str
    panels: Sequence[Panel]
    tables: Sequence[str]
    note: str = ""
    columns: int = 2
    height: int = 260
    # Gives all panels one vertical scale, so that they can be compared by eye.
    same_scale: bool = False


@dataclass(frozen=True)
class Listing:
    """A short table to read. The frame's column names are its headings.

    Numbers show three significant digits unless `formats` has a function for their column.
    """

    title: str
    frame: pd.DataFrame
    tables: Sequence[str]
    note: str = ""
    formats: Mapping[str, Callable[[Any], str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Link:
    """A button that changes keys on this page or, with `page`, opens another with them."""

    text: str
    keys: Mapping[str, str] = field(default_factory=dict)
    page: str | None = None


@dataclass(frozen=True)
class Choice:
    """A pick of what to draw, which needs no new computation. `View.choose` makes one."""

    key: str
    label: str
    options: Mapping[str, str]
    value: str


Block = Chart | Listing | Link | Choice


@dataclass(frozen=True)
class Section:
    """A heading, a few sentences, then blocks. A `folded` one opens on a click."""

    title: str
    text: str
    blocks: Sequence[Block]
    folded: bool = False
