import os
import shutil

import pytest

from bspm.figures.report import html


@pytest.fixture(scope="module")
def small_pictures():
    """The figures have tests of their own, and are most of a report's time."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(html, "PICTURE_DPI", 30)
        yield


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import Error, sync_playwright

    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=program)
        except Error:
            (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
        yield chromium
        chromium.close()


@pytest.fixture
def opened(browser):
    """Open a report with the network off. It may ask for nothing, and log nothing."""
    context = browser.new_context(offline=True, viewport={"width": 1000, "height": 1100})
    complaints = []

    def open_report(path):
        page = context.new_page()
        page.on(
            "request", lambda ask: ask.url.startswith((path.as_uri(), "data:")) or complaints.append(ask.url)
        )
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(error))
        page.goto(path.as_uri())
        page.wait_for_selector("#no-player", state="hidden")
        return page

    yield open_report
    context.close()
    assert not complaints
