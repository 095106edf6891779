"""Pages in headless Chromium, which may neither ask the network for anything nor log an error."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright


@contextmanager
def chromium():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def opened(browser, path, width=1280, height=900):
    """A Playwright page that shows the file. Leaving the block asserts that nothing went wrong."""
    context = browser.new_context(viewport={"width": width, "height": height}, offline=True)
    page, address, trouble = context.new_page(), path.resolve().as_uri(), []

    def requested(request):
        if request.url.partition("#")[0] != address and not request.url.startswith(("data:", "blob:")):
            trouble.append(f"request for {request.url}")

    page.on("request", requested)
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("dialog", lambda dialog: (trouble.append(f"dialog: {dialog.message}"), dialog.dismiss()))
    try:
        page.goto(address)
        yield page
    finally:
        context.close()
    assert not trouble, trouble
