"""What the server says to an address: a result, a job to wait for, or what is wrong."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from dash import html, no_update

from qvar_core.errors import InputError
from qvar_web.request import Request
from qvar_web.store import stored_result
from qvar_web.ui.address import COMPARE, Address
from qvar_web.ui.answer import Answer
from qvar_web.ui.drawing import attributes
from qvar_web.ui.page import Page
from qvar_web.ui.view import View


@dataclass(frozen=True)
class Screen:
    """Parts left at `no_update` keep the last result in sight, dimmed."""

    findings: Any = no_update
    sections: Any = no_update
    message: Sequence[Any] = ()
    # What must be computed before the page is complete.
    wanted: Sequence[Request] = ()
    # Messages to stand beside controls, by key.
    problems: Mapping[str, str] = field(default_factory=dict)
    # The address's query in its shortest form.
    search: str | None = None


def analysis_screen(page: Page, address: Address, failure: InputError | None) -> Screen:
    """`failure` is how the job for this very address ended, if it ended badly."""
    try:
        request = Request.from_query(page.name, address.query)
        address = replace(address, query=request.spec.to_query())
        requests = [request, *_pinned_request(address)]
        results = [stored_result(request) for request in requests]
    except InputError as error:
        return _refusal(address, error)
    message = _ignored_keys(address)
    pairs = list(zip(requests, results, strict=True))
    if missing := [request for request, result in pairs if result is None]:
        if failure:
            about_pin = results[0] is not None
            return _refusal(address, _blame_pin(failure) if about_pin else failure)
        return Screen(message=message, wanted=missing, search=address.search)
    views = [View(request.spec, result, address.shown) for request, result in pairs if result]
    answer = Answer(page, address, views[0], views[1] if address.pinned is not None else None)
    findings = [*answer.draw_findings(), *answer.draw_caveats(), answer.draw_tools()]
    code = html.Pre(html.Code(answer.python_lines()), tabIndex=0)
    heading = html.Summary(html.H2("The same result in Python"))
    python = html.Details([heading, code], className="section", **attributes(data_fold="python"))
    return Screen(findings, [*answer.draw_sections(), python], message, search=address.search)


def fault_screen(address: Address | None) -> Screen:
    text = "This page could not be drawn. The fault is ours, and the server's log has the details."
    workbook = address and html.A(
        "Workbook", href=address.download(), download="", className="button"
    )
    return Screen(message=[alert(text, workbook, try_again())])


def alert(text: str, *buttons: Any) -> html.Div:
    return html.Div([html.P(text), *buttons], className="notice alert")


def try_again() -> html.Button:
    return html.Button("Try again", className="button", **attributes(data_action="retry"))


def _pinned_request(address: Address) -> list[Request]:
    try:
        return [] if address.pinned is None else [Request.from_query(address.name, address.pinned)]
    except InputError as error:
        raise _blame_pin(error) from None


def _blame_pin(error: InputError) -> InputError:
    return InputError(f"The pinned result cannot be shown. {error}", COMPARE)


def _refusal(address: Address, error: InputError) -> Screen:
    if error.key == COMPARE:
        button = html.A("Unpin", href=replace(address, pinned=None).link, className="button")
    elif error.key in address.query:
        mended = address.changed({str(error.key): ""})
        button = html.A("Use the default", href=mended.link, className="button")
    else:
        button = try_again()
    text = error.message if error.key == COMPARE else f"No result for these settings. {error}"
    return Screen(
        message=[*_ignored_keys(address), alert(text, button)],
        problems={error.key: error.message} if error.key else {},
    )


def _ignored_keys(address: Address) -> list[Any]:
    if not address.ignored:
        return []
    names = ", ".join(name[:40] for name in address.ignored[:10])
    text = f"This page ignored keys in the link that it does not know: {names}."
    return [html.Div(html.P(text), className="notice")]
