"""The paper's variables, rebuilt from the publishers' current files."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass

from qvar_core.data.download import Connection, DownloadError, download
from qvar_core.data.own.assembly import Assembled, assemble, dated_files
from qvar_core.data.own.choices import Recipe
from qvar_core.data.own.files import DataFile, read_file
from qvar_core.data.own.presets import papers_columns, papers_model
from qvar_core.data.reading.options import ReadOptions
from qvar_core.errors import InputError

FRED_SERIES = {
    "claims": "ICSA",
    "inflation": "CPIAUCSL",
    "growth": "INDPRO",
    "fed_funds": "FEDFUNDS",
    "uncertainty": "JLNUM1M",
    "core_inflation": "CPILFESL",
    "cfnai": "CFNAI",
}


@dataclass(frozen=True)
class Addresses:
    """`fred` is followed by `?id=SERIES`. Without `events`, the built-in list is kept."""

    fred: str
    events: str | None
    co2: str


def current_data(
    addresses: Addresses, connection: Connection, recipe: Recipe, report: Callable[[str], None]
) -> Assembled:
    """Everything is downloaded and checked in memory, so a failure leaves nothing behind."""
    wanted = {name: f"{addresses.fred}?id={series}" for name, series in FRED_SERIES.items()}
    wanted["co2_ppm"] = addresses.co2
    if addresses.events:
        wanted["disaster_cost"] = addresses.events
    files = []
    for variable, url in wanted.items():
        report(f"Downloading {url}")
        files.append(_holding(variable, url, download(url, connection)))
    title = recipe.title or f"United States, downloaded {datetime.date.today()}"
    return assemble(files, papers_model(dated_files(files)), recipe.changed(title=title))


def _holding(variable: str, url: str, content: bytes) -> DataFile:
    """A publisher's error page must not pass for data, nor let built-in data stand in."""
    try:
        file = read_file(FRED_SERIES.get(variable, variable), content, ReadOptions())
        if variable not in papers_columns(dated_files([file])):
            raise file.undated or InputError(f"It does not hold the series for {variable}.")
    except InputError as error:
        raise DownloadError(f"{url} did not send the expected file. {error.message}") from None
    return file
