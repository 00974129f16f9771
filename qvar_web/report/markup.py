"""Dash's HTML components as text, so that the briefing is drawn by the dashboard's own code."""

from html import escape
from typing import Any

_ATTRIBUTE_NAMES = {"className": "class", "tabIndex": "tabindex"}


def to_html(node: Any) -> str:
    """Every text and attribute is escaped."""
    if node is None:
        return ""
    if isinstance(node, list | tuple):
        return "".join(map(to_html, node))
    if not hasattr(node, "to_plotly_json"):
        return escape(str(node))
    described = node.to_plotly_json()
    tag, props = described["type"].lower(), dict(described["props"])
    children = to_html(props.pop("children", None))
    if "style" in props:
        props["style"] = ";".join(f"{name}:{value}" for name, value in props["style"].items())
    attributes = "".join(
        f' {_ATTRIBUTE_NAMES.get(name, name)}="{escape(str(value))}"'
        for name, value in props.items()
        if value != ""
    )
    return f"<{tag}{attributes}>{children}</{tag}>"
