"""A page's form: the controls in sight, and every other key under "Advanced"."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from qvar_core.data.sources import BUILTIN
from qvar_core.errors import InputError
from qvar_core.spec import Key
from qvar_web.request import Request
from qvar_web.ui.controls import Control, Menu
from qvar_web.ui.page import Page

# These name columns or dates, and mean nothing in another data set.
_TIED_TO_DATA = (
    "variables",
    "start",
    "end",
    "skip",
    "disasters",
    "units",
    "indicator",
    "impulse",
    "origin",
    "month",
    "disaster",
    "first_origin",
)
_KINDS = {"series": "time series", "pathways": "scenarios", "table": "table"}

# The visitor's own uploads, which only their browser knows.
Uploads = Sequence[Mapping[str, Any]]


def draw_form(page: Page, keys: Mapping[str, Key], query: Mapping[str, str], own: Uploads) -> Any:
    spec = _spec_in_force(page, query)
    special = {control.key: control for control in page.advanced}

    def draw(control: str | Control) -> html.Div:
        if isinstance(control, str):
            control = special.get(control) or _usual(page, keys[control], own)
        key = keys[control.key]
        text = query.get(key.name, key.default)
        try:
            return control.draw(key, text, spec)
        except InputError:
            # Its choices depend on settings that are wrong; the result's message says which.
            return Control(key.name).draw(key, text, spec)

    in_sight = list(page.controls)
    if "data" in keys and (own or "data" in query) and "data" not in _names(in_sight):
        in_sight.insert(0, "data")
    rest = [name for name in keys if name not in _names(in_sight)]
    changed = sum(name in query for name in rest)
    summary = html.Summary(f"Advanced ({changed} changed)" if changed else "Advanced")
    return [
        html.H2("Settings"),
        html.Div([draw(control) for control in in_sight], className="fields"),
        html.Details(
            [summary, html.Div([draw(name) for name in rest], className="fields")],
            id="advanced",
            hidden=not rest,
        ),
    ]


def _names(controls: Sequence[str | Control]) -> list[str]:
    return [control if isinstance(control, str) else control.key for control in controls]


def _usual(page: Page, key: Key, own: Uploads) -> Control:
    if key.name.split("_")[-1] != "data":
        return Control(key.name)
    built_in = "United States (built in)" if key.default == BUILTIN else "Built in"
    options = {key.default: page.without_data.get(key.name, built_in)}
    for upload in own:
        if isinstance(upload, Mapping) and "id" in upload:
            kind = _KINDS.get(str(upload.get("kind")), "data")
            options[str(upload["id"])] = f"{upload.get('title', 'Untitled')} ({kind})"
    if key.name == "data":
        return Menu(key.name, options, clears=_TIED_TO_DATA, help="Add your own under “My data”.")
    return Menu(key.name, options)


def _spec_in_force(page: Page, query: Mapping[str, str]) -> Any:
    """The address's spec without its wrong keys, so that the other controls can be drawn."""
    kept = dict(query)
    while True:
        try:
            return Request.from_query(page.name, kept).spec
        except InputError as error:
            if not kept:
                raise
            kept = {
                name: text for name, text in kept.items() if error.key in kept and name != error.key
            }
