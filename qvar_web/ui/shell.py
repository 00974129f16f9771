"""What every page has: the header, the menu, the places that callbacks fill, the progress bar."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from qvar_core.version import __version__
from qvar_web.ui.address import Address
from qvar_web.ui.catalog import all_pages, analysis_pages
from qvar_web.ui.document import PRODUCT
from qvar_web.ui.drawing import attributes
from qvar_web.ui.figures import FONT
from qvar_web.ui.page import CustomPage, Page, Question

# `address` is written by the browser, `outcome` by the server, and the job's three by both.
_STORES = ("address", "outcome", "job-request", "job-progress", "job-outcome")
_THEME = {"fontFamily": FONT, "primaryShade": 8, "defaultRadius": "sm"}


def layout() -> dmc.MantineProvider:
    switch = dmc.ColorSchemeToggle(
        lightIcon="☀", darkIcon="☾", variant="default", **{"aria-label": "Light or dark colours"}
    )
    header = html.Header(
        [
            html.A("Skip to the content", href="#main", className="skip"),
            html.Div([html.A(PRODUCT, href="./", className="brand"), switch], className="masthead"),
            html.Nav(id="menu", **attributes(aria_label="Questions")),
        ]
    )
    main = html.Main(
        [
            html.Div(id="intro"),
            html.Div([html.Div(id="message", role="status"), html.Div(id="findings")], id="lead"),
            html.Div(id="settings"),
            html.Div([html.Div(id="sections"), html.Div(id="method")], id="body"),
            _progress_bar(),
        ],
        id="main",
        tabIndex=-1,
    )
    stores = [dcc.Store(id=name) for name in _STORES]
    uploads = dcc.Store(id="qvar-datasets", storage_type="local")
    footer = html.P(f"{PRODUCT} {__version__}", className="colophon", role="contentinfo")
    parts = [header, main, footer, *stores, uploads]
    return dmc.MantineProvider(parts, theme=_THEME, defaultColorScheme="auto")


def menu(current: Page | CustomPage | None, address: Address | None) -> list[Any]:
    """The analyst's questions, and under them the pages of the current one."""

    def entry(text: str, page: Page | CustomPage, here: bool) -> html.A:
        carry = address is not None and page.name in analysis_pages()
        link = address.carried_to(page.name).link if address and carry else f"./{page.name}"
        return html.A(text, href=link, **attributes(aria_current="true" if here else "false"))

    asked = current.question if current else None
    pages = {q: [page for page in all_pages().values() if page.question is q] for q in Question}
    rows = [[entry(q.value, found[0], q is asked) for q, found in pages.items() if found]]
    if asked and len(pages[asked]) > 1:
        rows.append([entry(page.label, page, page is current) for page in pages[asked]])
    return [html.Div(row, className=f"menu-{depth}") for depth, row in enumerate(rows, 1)]


def intro(title: str, lead: str) -> list[Any]:
    return [html.H1(title), html.P(lead, className="standfirst")]


def method(page: Page) -> html.Details:
    """The formulas are typeset when first opened: their library is as large as all the rest."""
    text = dcc.Markdown(page.method.strip(), id="formulas", mathjax=False)
    source = html.P(f"After {page.citation}", className="note")
    heading = html.Summary(html.H2("The method and its maths"))
    return html.Details([heading, text, source], id="maths", className="section")


def _progress_bar() -> html.Div:
    return html.Div(
        [
            html.Span(id="progress-text", role="status"),
            html.Progress(id="progress-bar", max="1", **attributes(aria_label="Progress")),
            html.Button("Cancel", id="job-cancel", className="button"),
        ],
        id="progress",
    )
