"""Every kind of page, checked by axe against WCAG 2.2 AA and at the width of a small phone."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.support.furnished import furnish
from tests.transition.security.test_every_route import ALLOWED, EVERYONE, routes

pytestmark = [pytest.mark.once, pytest.mark.slow]
RULES = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"],
    "resultTypes": ["violations"],
}


def visitor_for(name):
    """The one who sees most of the page."""
    if ALLOWED[name] is EVERYONE:
        return None
    return next((who for who in ("administrator", "officer", "supplier") if who in ALLOWED[name]), "none")


@pytest.mark.parametrize("who", [None, "administrator", "officer", "supplier"])
def test_no_page_has_a_violation_or_scrolls_sideways(world, visit, who):
    furnished, page, faults = furnish(world), visit(who), []
    page.on(
        "console", lambda message: "Content Security Policy" in message.text and faults.append((page.url, message.text))
    )
    addresses = [furnished.address(name, pattern) for name, pattern in routes() if visitor_for(name) == who]
    with_errors = {
        None: [f"/reply/{furnished.values['code']}/", "/accounts/login/"],
        "administrator": ["/cases/review/"],
    }.get(who, [])
    checked = 0
    for address, send in [
        *((address, False) for address in [*addresses, "/reply/WRONG/"]),
        *((a, True) for a in with_errors),
    ]:
        response = page.request.get(address, max_redirects=0)
        if "text/html" not in response.headers.get("content-type", "") or response.status in (302, 405):
            continue
        page.goto(address)
        if send:
            page.locator("main form button").first.click()
            page.get_by_text("There is a problem").wait_for()
        faults += [
            (address, found["id"], found["nodes"][0]["html"][:120])
            for found in Axe().run(page, options=RULES).response["violations"]
        ]
        page.set_viewport_size({"width": 320, "height": 640})
        if page.evaluate("document.documentElement.scrollWidth") > 320:
            faults.append((address, "scrolls sideways"))
        page.set_viewport_size({"width": 1280, "height": 720})
        checked += 1
    assert faults == []
    assert checked > 1
