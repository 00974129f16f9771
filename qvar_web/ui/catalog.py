"""Finds the pages: each public module of `pages` defines `PAGE`."""

import pkgutil
from functools import cache
from importlib import import_module
from pathlib import Path

from qvar_web.request import Request
from qvar_web.ui.page import CustomPage, Page, Question


@cache
def all_pages() -> dict[str, Page | CustomPage]:
    """By name, in the order of the menu."""
    in_wheel = (Path(__file__).parents[1] / "pages" / "__init__.py").exists()
    package = import_module("qvar_web.pages" if in_wheel else "pages")
    modules = [module.name for module in pkgutil.iter_modules(package.__path__)]
    found = [import_module(f"{package.__name__}.{m}").PAGE for m in modules if m[0] != "_"]
    found.sort(key=lambda page: (list(Question).index(page.question), page.rank))
    return {page.name: page for page in found}


def analysis_pages() -> dict[str, Page]:
    return {name: page for name, page in all_pages().items() if isinstance(page, Page)}


def default_requests() -> list[Request]:
    """What each page shows before any control is touched, in the order of the menu."""
    return [Request.from_query(name, {}) for name in analysis_pages()]
