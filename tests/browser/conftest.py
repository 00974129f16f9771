"""A real server and Chromium. A console error or a request to another host fails a test."""

import os
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.tab import Tab, launch_chromium


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The address of `qvar serve` on a state folder of its own."""
    home = tmp_path_factory.mktemp("server")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [Path(sys.executable).with_name("qvar"), "serve", "--port", str(port)]
    settings = {**os.environ, "QVAR_HOME": str(home / "state"), "QVAR_PRECOMPUTE": "0"}
    with (home / "log").open("w") as log:
        process = subprocess.Popen(command, env=settings, stdout=log, stderr=log)
    address = f"http://127.0.0.1:{port}"
    try:
        while not _is_up(address):
            assert process.poll() is None, (home / "log").read_text()
            time.sleep(0.1)
        yield address
    finally:
        process.terminate()
        process.wait(30)


def _is_up(address):
    try:
        return urllib.request.urlopen(f"{address}/healthz", timeout=30).status == 200
    except OSError:
        return False


@pytest.fixture(scope="session")
def chromium():
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        yield browser
        browser.close()


@pytest.fixture
def new_tab(chromium, server):
    """Opens a tab in a browser of its own, which shares no storage with any other."""
    tabs = []

    def open_tab(width=1280, colours="light"):
        tabs.append(Tab(chromium, server, width, colours))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.page.context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []


@pytest.fixture
def tab(new_tab):
    return new_tab()
