"""The one callback that answers an address, and the few that run in the browser."""

import traceback
from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, html, no_update

from qvar_core.analyses import find_analysis
from qvar_core.errors import InputError
from qvar_web.jobs.log import log
from qvar_web.ui import front, shell
from qvar_web.ui.address import Address
from qvar_web.ui.catalog import all_pages
from qvar_web.ui.document import PRODUCT, write_document
from qvar_web.ui.form import Uploads, draw_form
from qvar_web.ui.page import CustomPage, Page
from qvar_web.ui.screen import Screen, analysis_screen, fault_screen

_PARTS = ("menu", "intro", "settings", "method", "message", "findings", "sections")


def install(app: Dash) -> None:
    """Give the app its layout, its pages and their callbacks."""
    app.layout = shell.layout()
    write_document(app)
    for page in all_pages().values():
        if isinstance(page, CustomPage):
            page.register(app)
    app.callback(
        output={part: Output(part, "children") for part in _PARTS}
        | {"outcome": Output("outcome", "data")},
        inputs={"visit": Input("address", "data")},
        state={"last": State("outcome", "data"), "own": State("qvar-datasets", "data")},
        prevent_initial_call=True,
    )(_answer)
    _in_browser(app, "start", Input("main", "id"))
    _in_browser(app, "showOutcome", Input("outcome", "data"))
    _in_browser(app, "jobEnded", Input("job-outcome", "data"))
    _in_browser(app, "showProgress", Input("job-progress", "data"))
    _in_browser(
        app,
        "readControls",
        Input("outcome", "data"),
        Input({"setting": ALL, "part": ALL}, "value"),
        Input({"switch": ALL}, "checked"),
    )


def _in_browser(app: Dash, function: str, *inputs: Input) -> None:
    app.clientside_callback(ClientsideFunction("qvar", function), *inputs)


def _answer(
    visit: Mapping[str, Any] | None,
    last: Mapping[str, Any] | None,
    own: Uploads | None,
) -> dict[str, Any]:
    """`visit` is the address, with counts of its changes (`ticket`) and of those that need a new
    form (`form`), and the `failure` of its job, if any. `last` is what the browser has on screen.
    """
    parts: dict[str, Any] = dict.fromkeys([*_PARTS, "outcome"], no_update)
    if not visit:
        return parts
    last = last or {}
    name, search = visit["name"], visit["search"]
    page = all_pages().get(name)
    address = Address.read(name, search) if isinstance(page, Page) else None
    failed = visit.get("failure")
    failure = InputError(failed["message"], failed.get("key")) if failed else None
    try:
        screen = _screen(name, address, search, failure)
    except Exception as error:
        # Unanswered, the browser would wait for ever. The log gets the place, and no user data.
        place = "".join(traceback.format_tb(error.__traceback__)[-4:])
        log.error("%s drawing a page\n%s", type(error).__name__, place)
        screen = fault_screen(address)

    title, lead = _heading(name)
    parts |= {"menu": shell.menu(page, address), "message": list(screen.message)}
    if last.get("name") != name:
        parts |= {"intro": shell.intro(title, lead), "findings": [], "sections": [], "settings": []}
        parts["method"] = shell.method(page) if isinstance(page, Page) else []
    if address and isinstance(page, Page) and last.get("form") != visit["form"]:
        keys = find_analysis(name).spec.declared()
        parts["settings"] = draw_form(
            page, keys, address.query, own if isinstance(own, list) else []
        )
    complete = screen.sections is not no_update
    if complete:
        parts |= {"findings": screen.findings, "sections": screen.sections}
    parts["outcome"] = {
        **{field: visit[field] for field in ("name", "ticket", "form")},
        "title": f"{page.label} · {PRODUCT}" if page else PRODUCT,
        "complete": complete,
        "search": screen.search,
        "problems": screen.problems,
        "wanted": [
            {"analysis": r.analysis.name, "query": r.spec.to_query()} for r in screen.wanted
        ],
    }
    return parts


def _heading(name: str) -> tuple[str, str]:
    if page := all_pages().get(name):
        return page.title, page.lead
    if name:
        return "There is no such page", "Check the link, or choose a question above."
    return front.TITLE, front.LEAD


def _screen(name: str, address: Address | None, search: str, failure: InputError | None) -> Screen:
    page = all_pages().get(name)
    if isinstance(page, Page) and address:
        return analysis_screen(page, address, failure)
    if isinstance(page, CustomPage):
        return Screen([], page.layout(dict(parse_qsl(search.removeprefix("?")))))
    if name:
        return Screen([], html.A("Go to the front page", href="./", className="button"))
    return replace(front.front_screen(failure), search="")
