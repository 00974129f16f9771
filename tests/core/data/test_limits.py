import io
import os
import zipfile

import openpyxl
import pytest

from qvar_core.data import limits
from qvar_core.data.sources import data_digest, open_data
from qvar_core.errors import InputError


def test_a_large_file_is_refused_by_its_size_alone(saved):
    path = saved("")
    os.truncate(path, limits.MAX_FILE_BYTES + 1)
    for opener in (open_data, data_digest):
        with pytest.raises(InputError, match="limit of 25 MB"):
            opener(path)


@pytest.mark.parametrize(
    ("rows", "columns", "message"),
    [(limits.MAX_ROWS + 2, 2, "250,000 rows"), (3, 2001, "2,000 columns"), (6000, 1000, "cells")],
)
def test_a_large_table_is_refused(read, rows, columns, message):
    with pytest.raises(InputError, match=message):
        read((",".join("1" * columns) + "\n") * rows)


def test_a_workbook_that_unpacks_hugely_is_refused(read):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(limits.MAX_UNPACKED_BYTES + 1))
    with pytest.raises(InputError, match="unpacks to more than the limit of 100 MB"):
        read(content.getvalue())


def test_a_far_cell_is_refused_but_far_formatting_is_not(read):
    book = openpyxl.Workbook()
    for row in [("year", "x"), (1990, 1), (1991, 2), (1992, 3)]:
        book.active.append(row)

    def content():
        book.save(buffer := io.BytesIO())
        return buffer.getvalue()

    book.active["XFD9000"].number_format = "0.00"
    assert read(content()).dated.frame["x"].tolist() == [1, 2, 3]
    book.active["XFD9000"] = 1
    with pytest.raises(InputError, match="2,000 columns"):
        read(content())
