import shutil
import sys

import pytest
from playwright.sync_api import sync_playwright

from tests.support.world import PASSWORD


@pytest.fixture
def browser(monkeypatch):
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("Chromium is not installed.")
    # Playwright keeps an event loop on this thread, which Django would take for async code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    with sync_playwright() as playwright:
        made = playwright.chromium.launch(executable_path=path, args=["--no-proxy-server"], chromium_sandbox=False)
        yield made
        made.close()


@pytest.fixture
def visit(transactional_db, world, live_server, browser):
    """Opens a page, signed in if a user name is given."""

    def open_page(user=None, **options):
        page = browser.new_context(base_url=live_server.url, **options).new_page()
        page.on("pageerror", lambda error: print(error, file=sys.stderr))
        if user:
            page.goto("/")
            page.locator("[name=login]").fill(user)
            page.locator("[name=password]").fill(PASSWORD)
            page.get_by_role("button", name="Sign in").click()
        return page

    return open_page
