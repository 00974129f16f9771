"""Blocks as HTML components. The dashboard and the briefing both draw through here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import orjson
import pandas as pd
from dash import html

from qvar_web.ui.address import Address
from qvar_web.ui.blocks import Block, Chart, Choice, Link, Listing, Panel, Section
from qvar_web.ui.figures import Figure, chart_figures
from qvar_web.ui.glossary import Glossary
from qvar_web.ui.marks import Band, Bars, Cells, Mark, Points
from qvar_web.ui.words import number

_INITIALS = ("crps", "iv", "pit")


def attributes(**values: Any) -> dict[str, Any]:
    """`data_figure=…` as the attribute `data-figure`, which is no Python name."""
    return {name.replace("_", "-"): value for name, value in values.items()}


@dataclass(frozen=True)
class Drawing:
    """Draws the blocks of one address. `live` adds what only the dashboard can do."""

    address: Address
    glossary: Glossary
    sources: Sequence[str]
    live: bool = True

    def section(self, section: Section) -> Any:
        text = [self.paragraph(section.text)] if section.text else []
        body = [*text, *map(self.block, section.blocks)]
        if section.folded and self.live:
            heading = html.Summary(html.H2(section.title))
            return html.Details(
                [heading, *body], className="section", **attributes(data_fold=section.title)
            )
        return html.Section([html.H2(section.title), *body], className="section")

    def paragraph(self, text: str, style: str = "") -> html.P:
        pieces = self.glossary.explain(text)
        return html.P(pieces if self.live else text, className=style)

    def block(self, block: Block) -> Any:
        if isinstance(block, Chart):
            return self.chart(block)
        if isinstance(block, Listing):
            return self._listing(block)
        if not self.live:
            return None
        return self.link(block) if isinstance(block, Link) else _choice(block)

    def link(self, link: Link) -> html.A:
        target = self.address if link.page is None else self.address.carried_to(link.page)
        return html.A(link.text, href=target.changed(link.keys).link, className="button")

    def chart(self, chart: Chart) -> html.Figure:
        figures = zip(chart.panels, chart_figures(chart), strict=True)
        panels = [self._panel(chart, panel, figure) for panel, figure in figures]
        columns = max(1, min(chart.columns, len(panels)))
        grid = html.Div(panels, className=f"panels columns-{columns}")
        picture = html.Button("Picture", className="tool", **attributes(data_action="picture"))
        return self._framed(chart, [_legend(chart), grid], [picture])

    def _panel(self, chart: Chart, panel: Panel, figure: Figure) -> html.Div:
        about = f"{chart.title}: {panel.title}" if panel.title else chart.title
        marks = attributes(data_action="enlarge", aria_label=f"Enlarge: {about}")
        enlarge = [html.Button("Enlarge", className="tool", **marks)] if self.live else []
        plot = html.Div(
            className="plot",
            role="img",
            style={"height": f"{chart.height}px"},
            **attributes(
                aria_label=about, data_figure=orjson.dumps(figure, default=float).decode()
            ),
        )
        head = html.Div([html.Span(panel.title), *enlarge], className="panel-head")
        return html.Div([head, plot], className="panel")

    def _listing(self, listing: Listing) -> html.Figure:
        frame = listing.frame
        sides = ["number" if pd.api.types.is_numeric_dtype(kind) else "" for kind in frame.dtypes]
        forms = [listing.formats.get(name, _cell) for name in frame.columns]
        head = [
            html.Th(str(n), className=s, scope="col") for n, s in zip(frame, sides, strict=True)
        ]
        rows = [
            html.Tr(
                [
                    html.Td("–" if pd.isna(value) else form(value), className=side)
                    for value, form, side in zip(row, forms, sides, strict=True)
                ]
            )
            for row in frame.itertuples(index=False)
        ]
        table = html.Table([html.Thead(html.Tr(head)), html.Tbody(rows)])
        # Focusable, so that a keyboard can scroll a wide table.
        marks = attributes(role="group", tabIndex=0, aria_label=listing.title)
        return self._framed(listing, [html.Div(table, className="scroll", **marks)], [])

    def _framed(self, block: Chart | Listing, body: list[Any], tools: list[Any]) -> html.Figure:
        downloads = [
            html.A(
                f"{'Numbers' if len(block.tables) == 1 else _table_name(table)} (CSV)",
                href=self.address.download(table),
                download=f"{self.address.name}-{table}.csv",
                className="tool",
            )
            for table in block.tables
        ]
        credit = f"Source: own calculations on {'; '.join(self.sources)}."
        foot = [html.P(credit if self.sources else "Source: own calculations.", className="source")]
        if self.live:
            foot.append(html.Div([*downloads, *tools], className="tools"))
        note = [self.paragraph(block.note, "note")] if block.note else []
        caption = html.Figcaption([html.H3(block.title), *note])
        return html.Figure([caption, *body, html.Div(foot, className="foot")], className="chart")


def _table_name(table: str) -> str:
    words = table.capitalize().split("_")
    return " ".join(word.upper() if word.lower() in _INITIALS else word for word in words)


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number(value, 3) if isinstance(value, float) else str(value)


def _choice(choice: Choice) -> html.Label:
    options = [html.Option(label, value=value) for value, label in choice.options.items()]
    menu = html.Select(options, **attributes(data_show=choice.key, data_value=choice.value))
    return html.Label([choice.label, menu], className="choice")


def _legend(chart: Chart) -> html.Ul:
    named = {mark.name: mark for panel in chart.panels for mark in panel.marks if mark.name}
    return html.Ul(
        [html.Li([_swatch(mark), name]) for name, mark in named.items()], className="legend"
    )


def _swatch(mark: Mark) -> html.Span:
    style: dict[str, Any] = {"color": f"var({mark.colour})"}
    if isinstance(mark, Band):
        kind, style["opacity"] = "area", min(1.0, 1.6 * mark.opacity)
    elif isinstance(mark, Bars | Cells):
        kind = "area"
    elif isinstance(mark, Points):
        kind = "ring" if mark.symbol.endswith("open") else "point"
    else:
        kind = f"line {mark.dash}"
    return html.Span(className=f"swatch {kind}", style=style)
