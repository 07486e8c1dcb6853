"""Finds the browser in which the player is tested and pictured."""

import shutil


def find_chromium() -> str | None:
    return shutil.which("chromium") or shutil.which("chromium-browser")
