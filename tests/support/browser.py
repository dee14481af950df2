# SPDX-License-Identifier: GPL-3.0-or-later
"""Drives a headless Chromium browser, with its background network traffic switched off."""

import os
import shutil
from contextlib import contextmanager

from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

INSTALLED = bool(shutil.which("chromium") and shutil.which("chromedriver"))
_QUIET = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking "
    "disable-component-update disable-sync"
)


class Browser(webdriver.Chrome):
    def set_width(self, width, height=900):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600}
        self.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)

    def text(self, name):
        return self.find_element("id", name).text

    def wait(self, condition):
        WebDriverWait(self, 60, 0.1).until(lambda _: condition())

    def click(self, text):
        """Click the button whose label begins with `text`.

        One script both finds and clicks the button, because the page may replace it at any time.
        """
        script = """
            const buttons = [...document.querySelectorAll("button")];
            buttons.find((one) => one.textContent.startsWith(arguments[0])).click();
        """
        self.execute_script(script, text)

    def point_at(self, panel):
        """Point at the middle of one of the timeline's panels, and return the tooltip's text."""
        script = """
            const canvas = document.querySelectorAll("#timeline canvas")[arguments[0]];
            canvas.scrollIntoView({ block: "center", behavior: "instant" });
            const box = canvas.getBoundingClientRect();
            return [box.left + box.width / 2 + 25, box.top + box.height / 2];
        """
        x, y = self.execute_script(script, panel)
        for own_x in (x + 1, x):
            self.execute_cdp_cmd(
                "Input.dispatchMouseEvent", {"type": "mouseMoved", "x": own_x, "y": y}
            )
        return self.text("tip")


@contextmanager
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in _QUIET.split() + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with Browser(options, webdriver.ChromeService(shutil.which("chromedriver"))) as opened:
        yield opened
