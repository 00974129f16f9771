"""What the key `data` may name: the built-in set, a stored data set's id, or a file."""

import re

from qvar_core.data.builtin import us_data
from qvar_core.data.dataset import DataSet
from qvar_core.errors import InputError

BUILTIN = "us"
_ID = re.compile(r"[0-9a-f]{32}")


def is_shareable(reference: str) -> bool:
    """Whether a reference may come over HTTP, where it is never a path or an address."""
    return reference == BUILTIN or bool(_ID.fullmatch(reference))


def open_data(reference: str) -> DataSet:
    """The time series that `reference` names."""
    if reference == BUILTIN:
        return us_data()
    raise InputError(f"There is no data set “{reference}”. The built-in one is {BUILTIN}.", "data")


def data_digest(reference: str) -> str:
    """Changes whenever the data do. Raises `InputError` if they are gone."""
    open_data(reference)
    return BUILTIN
