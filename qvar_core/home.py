"""Where state lives: stored data sets, results and the job queue."""

import os
from pathlib import Path

from platformdirs import user_data_path

_CHECKOUT = Path(__file__).parent.parent


def state_folder(*parts: str) -> Path:
    """A private folder under `QVAR_HOME`, a checkout's `cache/`, or the user's own data folder."""
    if moved := os.environ.get("QVAR_HOME"):
        folder = Path(moved).expanduser().absolute()
    elif (_CHECKOUT / "cache" / ".gitkeep").exists():
        folder = _CHECKOUT / "cache"
    else:
        folder = user_data_path("disaster-qvar", appauthor=False)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    for part in parts:
        folder = folder / part
        folder.mkdir(mode=0o700, exist_ok=True)
    return folder
