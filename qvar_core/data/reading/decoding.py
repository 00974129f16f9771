"""From bytes to text: Unicode in its several forms, and Windows code pages."""

import codecs
import re

from qvar_core.data.reading.options import CODE_PAGES, Notes, Question, quoted
from qvar_core.errors import InputError

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY = re.compile("[\udc80-\udcff]")
# Western text has an accented letter or two between plain ones, and none of these bytes.
_NOT_WESTERN = re.compile(
    "[\udc81\udc83\udc88\udc8d\udc8f\udc90\udc9d]|[^\0-\x7f]{2}[\udc80-\udcff]"
    "|[\udc80-\udcff][^\0-\x7f]{2}"
)
_BINARY = re.compile(b"[\x01-\x08\x0e-\x19]")


def decode(content: bytes, encoding: str | None, notes: Notes) -> str:
    if wide := _wide_encoding(content):
        return _strictly(content, wide)
    head = content[:4096]
    if head.startswith(b"%PDF") or len(_BINARY.findall(head)) > len(head) / 100:
        raise InputError("This is not a table. Give a CSV, TSV, Excel or Stata file.")
    content = content.removeprefix(codecs.BOM_UTF8)
    text = content.decode("utf-8", "surrogateescape")
    if not (stray := _STRAY.search(text)):
        return text
    if encoding:
        return _strictly(content, encoding)
    if foreign := _NOT_WESTERN.search(text):
        raise _which_code_page(text, foreign.start())
    text = _STRAY.sub(lambda found: bytes([ord(found[0]) - 0xDC00]).decode("cp1252"), text)
    number, start = _line_at(text, stray.start())
    notes.caveats.append(
        f"The text is not Unicode, and was read as Western European: row {number} has "
        f"{quoted(text[start:].splitlines()[0])}. If that is misspelt, name the code page."
    )
    return text


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of every digit.
    head = content[:4096]
    for encoding, zeros, others in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[zeros::2].count(0) > len(head) / 4 and head[others::2].count(0) < len(head) / 50:
            return encoding
    return None


def _strictly(content: bytes, encoding: str) -> str:
    if encoding not in CODE_PAGES and not encoding.startswith(("utf-16", "utf-32")):
        raise InputError(
            f"{quoted(encoding)} is not a known code page. Give one of {', '.join(CODE_PAGES)}."
        )
    try:
        return content.decode(encoding)
    except UnicodeError as error:
        row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Row {row} is not valid {encoding} text. Save the file again as CSV UTF-8."
        ) from None


def _line_at(text: str, position: int) -> tuple[int, int]:
    """The line's number, and where an excerpt round `position` starts."""
    start = max(text.rfind("\n", 0, position) + 1, position - 20)
    return text.count("\n", 0, position) + 1, start


def _which_code_page(text: str, position: int) -> Question:
    number, start = _line_at(text, position)
    excerpt = text[start : position + 20].split("\n")[0].encode("utf-8", "surrogateescape")
    content = text.encode("utf-8", "surrogateescape")
    answers = {
        page: f"{script}: {excerpt.decode(page, 'ignore').strip()}"
        for page, script in CODE_PAGES.items()
        if "\ufffd" not in content.decode(page, "replace")
    }
    return Question(
        f"Row {number} has letters in a Windows code page that the file does not name. "
        "Say which it is, or save the file as CSV UTF-8.",
        option="encoding",
        answers=answers,
    )
