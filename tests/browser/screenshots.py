"""Pictures pages of a running dashboard, and reports what axe-core finds on them.

python -m tests.browser.screenshots http://127.0.0.1:8050 FOLDER /responses [--looks 380:dark]
"""

import argparse
import re
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.tab import Tab, launch_chromium


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("server")
    parser.add_argument("folder", type=Path)
    parser.add_argument("paths", nargs="+")
    parser.add_argument("--looks", nargs="+", default=["380:dark", "1280:light", "1920:dark"])
    asked = parser.parse_args()
    asked.folder.mkdir(parents=True, exist_ok=True)
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        for look in asked.looks:
            width, _, colours = look.partition(":")
            tab = Tab(browser, asked.server, int(width), colours or "light")
            for path in asked.paths:
                name = re.sub(r"\W+", "-", f"{path[1:60] or 'front'} {look}")
                tab.open(path, state=None).wait_for_charts()
                tab.page.screenshot(path=asked.folder / f"{name}.png", full_page=True)
                too_wide = ["too wide"] if tab.overflows() else []
                print(name, *too_wide, *tab.serious_accessibility_faults(), *tab.faults)
                tab.faults.clear()


if __name__ == "__main__":
    main()
