"""The flags of `qvar data add`, turned into reading options and choices of columns."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from qvar_core.data.builtin import BUILTIN
from qvar_core.data.limits import MAX_FILES
from qvar_core.data.own import presets
from qvar_core.data.own.assembly import Assembled, dated_files, kind_of
from qvar_core.data.own.choices import Choice, Dated
from qvar_core.data.own.files import DataFile, read_file
from qvar_core.data.reading.options import ReadOptions, listed, quoted
from qvar_core.data.reading.table import distinct
from qvar_core.data.sources import as_table, file_bytes
from qvar_core.errors import InputError

Flags = Mapping[str, Sequence[str] | None]


def read_files(paths: Sequence[str], flags: Flags) -> list[DataFile]:
    if len(paths) > MAX_FILES:
        raise InputError(f"At most {MAX_FILES} files can be joined.")
    files: list[DataFile] = []
    for path in paths:
        name = distinct(Path(path).name, [BUILTIN, *(file.name for file in files)])
        options = ReadOptions.parse(_options_of(path, paths, flags))
        try:
            files.append(read_file(name, file_bytes(path), options))
        except InputError as error:
            error.key = name
            raise
    return files


def _options_of(path: str, paths: Sequence[str], flags: Flags) -> dict[str, str]:
    options = {}
    for option, words in flags.items():
        for word in words or ():
            file, _, value = word.partition("=")
            if file in (path, Path(path).name):
                options[option] = value
            elif not any(file in (other, Path(other).name) for other in paths):
                options.setdefault(option, word)
    return options


def choices(
    files: Sequence[DataFile], columns: Sequence[str], flags: Flags, *, paper: bool, into: bool
) -> list[Choice]:
    if kind_of(files) != "series":
        if columns or paper or into or any(flags.values()):
            cause = files[0].undated.message if files[0].undated else "It holds scenarios."
            raise InputError(f"{files[0].name} is stored whole, as it is no time series. {cause}")
        return []
    dated = dated_files(files)
    chosen = [_named(column, dated) for column in columns]
    if paper:
        if not presets.papers_columns(dated):
            raise InputError("No column is known as one of the paper's. Choose with --column.")
        chosen = presets.papers_model(dated) + chosen
    chosen = chosen or presets.every_column(dated)
    changes: list[dict[str, str]] = [{} for _ in chosen]
    for setting, words in flags.items():
        for word in words or ():
            position, value = _addressed(word, chosen)
            changes[position][setting] = value
    chosen = [choice.changed(**change) for choice, change in zip(chosen, changes, strict=True)]
    return presets.into_builtin(chosen) if into else chosen


def _spellings(choice: Choice) -> set[str]:
    names = (choice.column, choice.name, f"{choice.file}:{choice.column}")
    return {name.casefold() for name in names}


def _named(column: str, files: Mapping[str, Dated]) -> Choice:
    offered = [offer.plain for file in files.values() for offer in file.offers.values()]
    found = [choice for choice in offered if column.casefold() in _spellings(choice)]
    own = [choice for choice in found if choice.file != BUILTIN] or found
    if not own:
        known = listed((quoted(choice.column) for choice in offered if choice.file != BUILTIN), 30)
        raise InputError(f"There is no column {quoted(column)} of numbers. Choose from {known}.")
    if len(own) > 1:
        names = " or ".join(f"{choice.file}:{choice.column}" for choice in own)
        raise InputError(f"Several files have a column {quoted(column)}. Write {names}.")
    return own[0].changed(default=True)


def _addressed(word: str, chosen: Sequence[Choice]) -> tuple[int, str]:
    """Split COLUMN=VALUE, where either side may hold an equals sign, as the column h=1 does."""
    for cut in reversed([i for i, letter in enumerate(word) if letter == "="]):
        for position, choice in enumerate(chosen):
            if word[:cut].casefold() in _spellings(choice):
                return position, word[cut + 1 :]
    known = listed((quoted(choice.column) for choice in chosen), 30)
    raise InputError(f"Write {quoted(word)} as COLUMN=VALUE, with one of the columns {known}.")


def as_csv(data: Assembled) -> str:
    return as_table(data.content).to_csv(index=False, lineterminator="\n")
