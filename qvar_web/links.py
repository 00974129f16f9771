"""Reading a pasted link. Its host is never contacted."""

from urllib.parse import parse_qsl, unquote, urlsplit

from qvar_core.analyses import analysis_names, find_analysis
from qvar_core.errors import InputError


def is_page_key(name: str) -> bool:
    """Whether a key chooses what a page shows, and leaves the numbers alone."""
    return name.startswith("show_") or name == "compare"


def parse_link(url: str) -> tuple[str, dict[str, str], list[str]]:
    """The analysis, the keys that it knows, and the names of those that it does not.

    The link is a page's or an `/api` route's, under any path prefix.
    """
    try:
        parts = urlsplit(url.strip())
    except ValueError:
        raise InputError(f"“{url[:60]}” is not a link. Copy it from the address bar.") from None
    name = _analysis_in(unquote(parts.path))
    known = find_analysis(name).spec.model_fields
    given = dict(parse_qsl(parts.query, keep_blank_values=True))
    query = {key: text for key, text in given.items() if key in known}
    ignored = [key for key in given if key not in known and not is_page_key(key)]
    return name, query, ignored


def _analysis_in(path: str) -> str:
    *before, last = path.rstrip("/").split("/")
    is_table = before[-2:-1] == ["api"] and last.endswith((".csv", ".json"))
    name = before[-1] if is_table else last.removesuffix(".xlsx")
    if name not in analysis_names():
        known = ", ".join(analysis_names())
        raise InputError(f"The link leads to no analysis. Its path must end in one of {known}.")
    return name
