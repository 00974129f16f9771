"""Finds Chromium for the browser tests, or installs it."""

import os
import shutil
import subprocess
import sys

from playwright.sync_api import Error, sync_playwright

from tests.browser.tab import launch_chromium


def launches():
    with sync_playwright() as playwright:
        try:
            launch_chromium(playwright).close()
        except Error:
            return False
    return True


def installers():
    if shutil.which("apt-get") and os.geteuid() == 0:
        apt = "apt-get update -qq && apt-get install -qq -y --no-install-recommends chromium"
        yield ["sh", "-c", f"{apt} fonts-liberation"]
    yield [sys.executable, "-m", "playwright", "install", "--only-shell", "chromium"]


if __name__ == "__main__" and not launches():
    for command in installers():
        if subprocess.run(command).returncode == 0 and launches():
            break
    else:
        sys.exit("Chromium could not be installed. Install it, or name its program in CHROMIUM.")
