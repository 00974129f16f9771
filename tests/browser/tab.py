"""Drives the dashboard as a visitor would."""

import json
import os
import shutil

from axe_playwright_python.sync_playwright import Axe

# Generous: a first run compiles its kernels while other tests hold the cores.
PATIENCE = 240_000
_visited = set()


def launch_chromium(playwright):
    """The system's Chromium or the one that `CHROMIUM` names; else Playwright's own."""
    known = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
    names = [os.environ.get("CHROMIUM", ""), *known]
    installed = next(filter(None, map(shutil.which, names)), None)
    return playwright.chromium.launch(executable_path=installed, args=["--disable-gpu"])


class Tab:
    """A visitor's tab. `page` is Playwright's."""

    def __init__(self, browser, server, width=1280, colours="light"):
        size = {"width": width, "height": 900}
        context = browser.new_context(viewport=size, color_scheme=colours)
        self.server, self.page, self.faults = server, context.new_page(), []
        self.page.set_default_timeout(PATIENCE)
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", lambda m: m.type == "error" and self.faults.append(m.text))
        self.page.on("request", self._check_host)

    def _check_host(self, request):
        if not request.url.startswith((self.server, "data:", "blob:", "file:")):
            self.faults.append(f"a request to another host: {request.url}")

    def open(self, path, state="complete"):
        self.page.goto(self.server + path)
        self.wait(state)
        # Drawing is slow, so only a page's first visit waits for the charts out of sight.
        if state == "complete" and (name := path.partition("?")[0]) not in _visited:
            _visited.add(name)
            self.wait_for_charts()
        return self

    def wait(self, state="complete"):
        """Until the page has its answer and its charts. `refused` is a message instead."""
        root = self.page.locator("html[data-state=complete], html[data-state=refused]")
        root.wait_for(state="attached")
        assert state in (None, root.get_attribute("data-state")), self.text("#message")
        return self.wait_for_charts(only_in_sight=True)

    def wait_for_charts(self, only_in_sight=False):
        while not self.page.evaluate("only => qvarCharts.allDrawn(only)", only_in_sight):
            self.page.wait_for_timeout(50)
        return self

    def after(self, action, state="complete"):
        """Do something that changes the address, and wait for the answer."""
        before = self.page.url
        action()
        self.page.wait_for_url(lambda url: url != before, wait_until="commit")
        return self.wait(state)

    def control(self, key):
        control = self.page.locator(f"[data-setting={key}]")
        if not control.is_visible():
            self.page.click("#advanced > summary")
        return control

    def type(self, key, text, state="complete"):
        box = self.control(key).locator("input").first
        box.fill(text)
        return self.after(lambda: box.press("Enter"), state)

    def pick(self, key, label, state="complete"):
        """Choose from a key's menu by the option's label."""
        self.control(key).locator(".mantine-Input-input").click()
        return self.after(self.page.get_by_role("option", name=label).first.click, state)

    def show(self, name, label):
        """Choose what is drawn, by the name given to `View.choose`."""
        menu = self.page.locator(f"select[data-show=show_{name}]").first
        return self.after(lambda: menu.select_option(label=label))

    def download(self, link, folder):
        """Click a link or a button, and return the file that it gives."""
        with self.page.expect_download() as started:
            link.click()
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path

    def text(self, selector="#findings"):
        return self.page.locator(selector).first.inner_text()

    def traces(self, title, panel=0):
        """What Plotly has drawn in a panel of the chart whose title holds `title`."""
        chart = self.page.locator(".chart", has=self.page.locator("h3", has_text=title)).first
        plot = chart.locator(".plot").nth(panel)
        plot.evaluate("plot => plot.scrollIntoView()")
        self.wait_for_charts(only_in_sight=True)
        return json.loads(plot.evaluate("plot => JSON.stringify(plot.data)"))

    def serious_accessibility_faults(self):
        found = Axe().run(self.page).response["violations"]
        serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
        return [(fault["id"], [node["html"] for node in fault["nodes"][:3]]) for fault in serious]

    def overflows(self):
        """Whether the page is wider than its window."""
        return self.page.evaluate("document.documentElement.scrollWidth > innerWidth")
