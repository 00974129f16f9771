"""What an analyst waits for in Chromium: from an action to the first new chart on screen."""

import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

import psutil

from benchmarks.measure import duration, print_table

# True once the first chart shows the answer to the address as it now stands.
_DRAWN = """() => {
  const plot = document.querySelector(".plot");
  const answered = document.documentElement.dataset.state === "complete";
  return answered && location.href !== window.before && plot?.drawnFigure === plot?.dataset.figure;
}"""


@contextmanager
def _server(folder: Path) -> Iterator[str]:
    """Yields as soon as the port is open. State and compiled kernels live in `folder`."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    settings = os.environ | {"QVAR_HOME": f"{folder}/state", "NUMBA_CACHE_DIR": f"{folder}/kernels"}
    command = [sys.executable, "-m", "qvar_web", "serve", "--port", str(port)]
    process = subprocess.Popen(command, env=settings, stderr=subprocess.DEVNULL)
    try:
        while process.poll() is None:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.02)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.terminate()
        process.wait()


def _wait(page: Any, action: Callable[[], object], since: float | None = None) -> float:
    page.evaluate("window.before = location.href")
    began = since or time.perf_counter()
    action()
    while not page.evaluate(_DRAWN):
        time.sleep(0.01)
    waited = time.perf_counter() - began
    # An analyst reads before the next move; meanwhile the charts below are drawn.
    time.sleep(2)
    return waited


def _start(browser: Any, folder: Path, then: Callable[[Any, str], object]) -> float:
    page = browser.new_context().new_page()
    began = time.perf_counter()
    with _server(folder) as address:
        waited = _wait(page, lambda: page.goto(f"{address}/responses", timeout=0), since=began)
        then(page, address)
    page.context.close()
    return waited


def _compute_the_default_pages(page: Any, address: str) -> None:
    page.goto(address)
    page.locator("html[data-state=complete]").wait_for(timeout=0)


def main() -> None:
    from playwright.sync_api import sync_playwright

    waits: dict[str, float] = {}

    def explore(page: Any, address: str) -> None:
        def median(actions: list[Callable[[], object]], on: Any = page) -> float:
            return statistics.median(_wait(on, action) for action in actions)

        def press(key: str, times: int, direction: str) -> float:
            slider = page.locator(f"[data-setting={key}]").get_by_role("slider")
            return median([lambda: slider.press(direction)] * times)

        # The server goes on loading its other kernels for a while.
        while psutil.cpu_percent(interval=3) > 10:
            pass
        link = f"{address}/responses"
        newcomer = browser.new_context().new_page()
        waits["stored link, first visit"] = median([lambda: newcomer.goto(link)], newcomer)
        newcomer.context.close()
        waits["stored link, later visit"] = median([lambda: page.goto(link)] * 5)
        waits["new shock size"] = press("shock", 5, "ArrowRight")
        waits["stored shock size"] = press("shock", 5, "ArrowLeft")
        waits["new lag order"] = press("lags", 3, "ArrowRight")

    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = import_module("tests.browser.tab").launch_chromium(playwright)
        first = _start(browser, Path(folder), _compute_the_default_pages)
        later = _start(browser, Path(folder), explore)
    rows = {"first start ever, compiling": first, "later start": later, **waits}
    floor = waits["stored shock size"]
    print_table(
        "In Chromium, on the Responses page",
        ("from", "to the first chart", "times a stored shock size"),
        [(name, duration(waited), f"{waited / floor:.1f}×") for name, waited in rows.items()],
    )


if __name__ == "__main__":
    main()
