"""A page of each installed browser."""

import pytest
from playwright.sync_api import sync_playwright

from scripts import browsers


@pytest.fixture(scope="package")
def started():
    """Gives a browser by its name, and starts it when it is first needed."""
    running = {}

    def browser(name):
        if not browsers.find(name):
            pytest.skip(f"the player is tested in {name}, which is not installed")
        if name not in running:
            running[name] = browsers.launch(playwright, name)
        return running[name]

    with sync_playwright() as playwright:
        yield browser
        for one in running.values():
            one.close()


@pytest.fixture(params=browsers.BROWSERS)
def page(started, request):
    """It must raise no error, and ask for nothing but a report."""
    page, complaints = started(request.param).new_page(offline=True), []
    page.set_default_timeout(20_000)
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("console", lambda message: complaints.append(message.text))
    page.on(
        "request",
        lambda sent: sent.url.startswith(("file:", "data:")) or complaints.append(sent.url),
    )
    yield page
    page.close()
    assert complaints == []
