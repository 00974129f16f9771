"""The server's log. It names analyses and causes, never a key's value or a user's data."""

import logging
import traceback

log = logging.getLogger("qvar")


def start_logging() -> None:
    if not log.handlers:
        handler = logging.StreamHandler()
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%dT%H:%M:%S%z"))
        log.addHandler(handler)
        log.setLevel(logging.INFO)
        # Celery sets up the root logger, which would print each line again.
        log.propagate = False


def log_fault(error: BaseException) -> None:
    """Where it happened and its type. Its text may quote data, and is left out."""
    frames = "".join(traceback.format_tb(error.__traceback__))
    log.error("fault %s\n%s", type(error).__name__, frames.rstrip())
