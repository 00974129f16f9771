"""Progress of a computation, reported through a callback."""

from collections.abc import Callable
from dataclasses import dataclass, replace

ProgressCallback = Callable[[float, str], None]


@dataclass(frozen=True)
class Progress:
    """Call with the share of this stage that is done; `stage` hands a slice to a sub-task."""

    callback: ProgressCallback | None = None
    start: float = 0.0
    end: float = 1.0
    message: str = ""

    def __call__(self, done: float) -> None:
        if self.callback is not None:
            self.callback(self._overall(done), self.message)

    def stage(self, start: float, end: float, message: str | None = None) -> "Progress":
        """The slice of this stage from `start` to `end`, announced as it begins."""
        inner = replace(
            self,
            start=self._overall(start),
            end=self._overall(end),
            message=message or self.message,
        )
        inner(0.0)
        return inner

    def _overall(self, done: float) -> float:
        return self.start + done * (self.end - self.start)


SILENT = Progress()
