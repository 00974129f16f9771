import pytest

from qvar_core.data.own.files import read_file
from qvar_core.data.reading.options import ReadOptions


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a file, and returns its path."""

    def save(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return str(path)

    return save


@pytest.fixture
def read():
    def read(content, name="data.csv", **options):
        content = content.encode() if isinstance(content, str) else content
        return read_file(name, content, ReadOptions.parse(options))

    return read
