"""What a briefing says, and the file that carries it."""

from collections.abc import Sequence
from datetime import date
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from dash import html

from qvar_core.analyses import find_analysis
from qvar_core.progress import ProgressCallback
from qvar_web.links import parse_link
from qvar_web.report.markup import to_html
from qvar_web.ui.address import Address
from qvar_web.ui.answer import Answer
from qvar_web.ui.catalog import analysis_pages
from qvar_web.ui.document import ASSETS, PLOTLY_FILE, PRODUCT
from qvar_web.ui.view import View


def briefing_for_link(url: str, progress: ProgressCallback | None = None) -> str:
    """Recompute a link here, with any result that it is compared with."""
    address = Address.read(parse_link(url)[0], urlsplit(url.strip()).query)
    analysis = find_analysis(address.name)
    specs = [analysis.spec.parse(query) for query in address.queries]
    views = [View(spec, analysis.run(spec, progress), address.shown) for spec in specs]
    return briefing(address, views, url.strip())


def briefing(address: Address, views: Sequence[View], link: str) -> str:
    """`views` holds the result, then any pinned one."""
    page = analysis_pages()[address.name]
    answer = Answer(page, address, views[0], views[1] if len(views) > 1 else None, live=False)
    caveats = answer.draw_caveats()
    body = [
        html.P(f"{PRODUCT} · briefing of {date.today():%d %B %Y}", className="note"),
        html.H1(page.title),
        html.P(page.lead, className="standfirst"),
        html.Div(answer.draw_findings()),
        _section("Caveats", *caveats) if caveats else None,
        *answer.draw_sections(),
        *_appendix(answer, link),
    ]
    styles = [ASSETS / "style.css", Path(__file__).with_name("print.css")]
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(page.title)}</title>
<link rel="icon" href="data:,">
<style>{"".join(path.read_text("utf-8") for path in styles)}</style>
</head>
<body>
<main><noscript><p>The charts need JavaScript.</p></noscript>{to_html(body)}</main>
<script>{PLOTLY_FILE.read_text("utf-8")}</script>
<script>{(ASSETS / "charts.js").read_text("utf-8")}</script>
</body>
</html>
"""


def _section(title: str, *parts: Any) -> html.Section:
    return html.Section([html.H2(title), *parts], className="section")


def _appendix(answer: Answer, link: str) -> list[html.Section]:
    provenance = answer.view.result.provenance
    terms = sorted(answer.drawing.glossary.used.items(), key=lambda item: item[0].lower())
    meanings = [html.P([html.Strong(term), f": {meaning}."]) for term, meaning in terms]
    is_web_address = urlsplit(link).scheme in ("http", "https")
    return [
        _section("Settings", _settings(answer)),
        *([_section("Terms", *meanings)] if meanings else []),
        _section(
            "Sources and citation",
            html.P(f"Method: {answer.page.citation}"),
            html.P(f"Data: {'; '.join(answer.drawing.sources)}.")
            if answer.drawing.sources
            else None,
            html.P(
                f"Cite as: {PRODUCT} {provenance['version']}, analysis “{answer.page.name}”, "
                f"data {provenance['data_digest']}."
            ),
        ),
        _section(
            "To reproduce it",
            html.P(html.A(link, href=link) if is_web_address else link),
            html.Pre(html.Code(answer.python_lines())),
        ),
    ]


def _settings(answer: Answer) -> html.Div:
    changed = answer.view.spec.to_query()
    rows = []
    for key in answer.view.spec.declared().values():
        text = changed.get(key.name, key.default)
        value = f"{key.options.get(text, text)} {key.unit}" if text else f"Not set. {key.help}"
        shown = html.Strong(value) if key.name in changed else value
        rows.append(html.Tr([html.Th(key.label, scope="row"), html.Td(key.name), html.Td(shown)]))
    head = html.Tr(
        [html.Th(name, scope="col") for name in ("Setting", "Key", "Value (bold if changed)")]
    )
    return html.Div(html.Table([html.Thead(head), html.Tbody(rows)]), className="scroll settings")
