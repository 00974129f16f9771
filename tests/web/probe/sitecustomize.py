"""With this folder on PYTHONPATH, a server and its workers also know the analysis `probe`."""

from pathlib import Path

import qvar_core.version

# An edit made while the tests run must not part a server from its workers or its stored results.
qvar_core.version.code_digest = lambda: "under-test"

import qvar_core.analyses  # noqa: E402

qvar_core.analyses.__path__.append(str(Path(__file__).parent / "analyses"))
