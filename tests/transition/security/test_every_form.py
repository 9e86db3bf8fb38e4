"""Every form on every page of the URL configuration, sent stale and sent unchanged."""

from contextlib import contextmanager
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import transaction

from customers.actors import Actor
from customers.models import Membership, Role
from tests.support.furnished import furnish
from tests.support.pages import claims, everything, forms_on, is_preview, save
from tests.transition.security.test_every_route import routes
from transition.models import Case
from transition.staff.actions import open_to

pytestmark = [pytest.mark.slow, pytest.mark.once]
#: Signing in is django-allauth's, and a job's page is the effect itself.
NOT_WALKED = ("api:", "account_", "mfa_", "openid_", "socialaccount_", "job")


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def pages(world):
    """Each page that has a form, as somebody who may do everything sees it."""
    furnished, boss = furnish(world), world.superuser().user
    Membership.objects.create(user=boss, distributor_id="22", role=Role.ADMINISTRATOR)
    staff, supplier = world.client(Actor.person(boss)), world.client(world.supplier)
    addresses = {furnished.address(name, pattern) for name, pattern in routes() if not name.startswith(NOT_WALKED)}
    first_with = {
        action.slug: case for case in Case.objects.order_by("-pk") for action in open_to(Actor.person(boss), case)
    }
    addresses |= {f"/cases/{case.mpan}/do/{slug}/" for slug, case in first_with.items()}
    for address in sorted(addresses):
        client = supplier if address.startswith("/supplier/") else staff
        page = client.get(address, follow=True)
        if page.status_code == 200 and "html" in page["Content-Type"]:
            yield from ((client, address, n, form) for n, form in enumerate(forms_on(page)))


def submit(client, form, button, **typed):
    reasons = {name: "A reason" for name in ("reason",) if form.values.get(name) == ""}
    response = form.send(client, **{**button, **reasons, **typed})
    return save(client, response, reason="A reason") if is_preview(response) and forms_on(response) else response


def another(form, name):
    kind, value = form.types[name], form.values.get(name)
    if name in form.offered:
        held = value if isinstance(value, list) else [value]
        other = next((each for each in form.offered[name] if each and each not in held), None)
        return other if kind == "select" else [other] * bool(other)
    if kind == "date":
        return str((date.fromisoformat(value) if value else date(2026, 12, 2)) - timedelta(1))
    if kind == "number":
        return str(Decimal(value or 11) + 1 if Decimal(value or 11) > 1 else Decimal(value) - Decimal("0.01"))
    return {
        "email": "other@example.com",
        "text": f"{value} 2".strip(),
        "textarea": f"{value}\n\nMore".strip(),
        "tel": "01632 960222",
    }.get(kind)


def test_a_form_that_changes_nothing_claims_nothing(world):
    false_claims, walked = [], set()
    for client, address, _, form in pages(world):
        for button in form.buttons:
            with undone():
                for attempt in ("as it is", "again"):
                    before = everything()
                    response = submit(client, form, button)
                    assert response.status_code < 500
                    if claims(response) and everything() == before:
                        false_claims.append((address, button, attempt))
                    if "shown" in form.values and attempt == "again" and "/do/note/" not in address:
                        assert everything() == before, f"{address} did its work twice"
        walked.add(address)
    assert false_claims == []
    assert len(walked) > 35


def test_a_stale_form_overwrites_nothing(world):
    overwritten, tried = [], set()
    for client, address, n, form in pages(world):

        def shown(name, client=client, address=address, n=n, types=form.types):
            now = forms_on(client.get(address, follow=True))
            return now[n].values.get(name) if len(now) > n and now[n].types == types else None

        button = next(
            (b for b in form.buttons if b.get("do") in ("save", None)), form.buttons[0] if form.buttons else {}
        )
        for name in (name for name in form.values if name != "reason" and another(form, name) is not None):
            with undone():
                submit(client, form, button, **{name: another(form, name)})
                if (colleagues := shown(name)) not in (None, form.values[name]):
                    submit(client, form, button)
                    tried.add((address.split("/")[1], name))
                    overwritten += [(address, name)] * (shown(name) != colleagues)
    assert overwritten == []
    known = {("settings", "headroom"), ("settings", "role"), ("cases", "contact_name"), ("supplier", "contact_email")}
    assert tried > known
