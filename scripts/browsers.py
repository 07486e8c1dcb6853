"""Finds and starts the installed browsers in which the player is tested and pictured."""

import shutil

from playwright.sync_api import Browser, Playwright

_PROGRAMS = {"chromium": ("chromium", "chromium-browser"), "firefox": ("firefox-esr", "firefox")}
BROWSERS = tuple(_PROGRAMS)


def find(browser: str) -> str | None:
    return next(filter(None, map(shutil.which, _PROGRAMS[browser])), None)


def launch(playwright: Playwright, browser: str) -> Browser:
    if browser == "chromium":
        return playwright.chromium.launch(executable_path=find(browser))
    # Without this channel, Playwright expects a build of Firefox that it has patched.
    return playwright.firefox.launch(channel="moz-firefox", executable_path=find(browser))
