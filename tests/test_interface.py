"""Nothing that was promised goes missing, and nothing becomes public by accident."""

from pathlib import Path

from qvar_web.reference import reference
from tests.interface import current, promised


def test_every_promised_function_key_route_and_column_is_there():
    assert sorted(promised() - current()) == []


def test_every_public_name_has_been_promised_on_purpose():
    assert sorted(current() - promised()) == [], "If meant, run `python -m tests.interface`."


def test_the_reference_is_that_of_the_code():
    page = Path(__file__).parents[1] / "docs" / "reference.md"
    assert page.read_text("utf-8") == reference(), "Run `make reference`."
