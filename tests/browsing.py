"""A real browser, and what tests ask of players and explorers in it."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

PICTURE = "document.querySelector('canvas').toDataURL()"


@pytest.fixture(scope="session")
def browser():
    names = [os.environ.get("HMP_BROWSER", "chromium"), "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("needs Chromium or Chrome on PATH, or in HMP_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


@pytest.fixture(scope="session")
def tab(browser):
    """One page for all tests, since opening one is slow; and its errors and network requests."""
    page, faults = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: faults.append(str(error)))

    def note_error(message):
        # From the disk, no browser loads Quarto's modules, which only highlight the contents.
        expected = "site_libs/quarto-html" in message.text + message.location["url"]
        if message.type == "error" and not expected:
            faults.append(message.text)

    page.on("console", note_error)
    page.on(
        "request", lambda request: request.url.startswith("http") and faults.append(request.url)
    )
    return page, faults


@pytest.fixture
def page(tab):
    """A page that fails its test on any error and on any request to the network."""
    page, faults = tab
    faults.clear()
    page.set_viewport_size({"width": 1280, "height": 720})
    yield page
    assert not faults


def assert_plays(frame):
    expect(frame.locator("#play")).to_have_text("Pause")
    expect(frame.locator("#frame")).not_to_have_value("0")
    frame.wait_for_function(f"before => {PICTURE} !== before", arg=frame.evaluate(PICTURE))


def assert_slides(frame):
    """The keyboard alone moves an explorer's slider, and the picture follows."""
    if frame.locator("#play").inner_text() == "Pause":
        frame.locator("#play").press("Enter")
    seen = []
    for key in ["Home", "End"]:
        frame.locator("#state").press(key)
        seen.append((frame.locator("#value").inner_text(), frame.evaluate(PICTURE)))
    assert seen[0][0] != seen[1][0] and seen[0][1] != seen[1][1]
