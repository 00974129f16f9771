"""The release number, and a digest of the code that computes."""

import hashlib
from functools import cache
from pathlib import Path

__version__ = "1.0.0"


@cache
def code_digest() -> str:
    """Changes with any source file or built-in table, so that no stale result is ever served."""
    root = Path(__file__).parent
    digest = hashlib.sha256()
    for path in sorted(p for pattern in ("*.py", "*.csv") for p in root.rglob(pattern)):
        digest.update(path.relative_to(root).as_posix().encode())
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
