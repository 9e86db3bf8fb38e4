"""A new installation, and a new person in one."""

import re

from allauth.mfa.models import Authenticator
from django.test import Client

from customers.models import Supplier, User
from tests.support.world import PASSWORD
from tests.transition.security.test_every_route import routes
from transition.demo.rates import load_invented_rates
from transition.staff.uploads import KINDS

USERS = "/suppliers/22/"


def still_to_do(client):
    return [step.title.split()[0] for step in client.get("/").context["steps"] if not step.done]


def test_get_started_stays_until_a_letter_has_left(world):
    client, point = world.client(world.supervisor), world.assessed()
    assert still_to_do(client) == ["Upload", "Connect", "Approve"]
    load_invented_rates(world.today)
    assert still_to_do(client) == ["Connect", "Approve"]
    assert "Get started" not in world.client(world.viewer).get("/").text
    world.post_letters()
    assert (world.state(point), "Get started" in client.get("/").text) == ("awaiting_customer", False)


def test_no_page_is_missing_or_refused_before_there_is_a_distributor(db, client):
    client.force_login(User.objects.create_superuser("first"))
    ours = (pattern for name, pattern in routes() if not name.startswith(("api:", "supplier_", "mfa_", "account_")))
    pages = {f"/{pattern}" for pattern in ours if "<" not in pattern} - {"/supplier/", "/healthz"}
    found = {page: client.get(page) for page in pages | {f"/uploads/new/{kind}/" for kind in KINDS}}
    assert {page: got.status_code for page, got in found.items() if got.status_code not in (200, 302, 405)} == {}
    assert "Set up a distributor first" in found["/setting-charges/pricing/"].text


def invite(world, email, supplier):
    Supplier.objects.get_or_create(pk=supplier)
    return world.client(world.officer).post(USERS, {"do": "invite", "email": email, "supplier": supplier}, follow=True)


def test_an_invitation_leads_to_signing_in_and_says_when_it_is_spent(world):
    link = re.search(r"/accounts/password/reset/key/[\w-]+/", invite(world, "new@example.com", "EXAA").text)[0]
    client = Client()
    page = client.get(link, follow=True)
    assert ("Set your password" in page.text, "sign in as new@example.com" in page.text) == (True, True)
    done = client.post(page.request["PATH_INFO"], {"password1": PASSWORD, "password2": PASSWORD}, follow=True).text
    assert '<a class="button" href="/accounts/login/">Sign in</a>' in done
    assert "This link no longer works" in Client().get(link, follow=True).text


def test_someone_who_has_left_one_supplier_starts_afresh_with_another(world):
    old = world.supplier.user
    assert "once every distributor has removed them" in invite(world, old.email, "EXBB").text
    world.client(world.officer).post(USERS, {"do": "remove", "user": old.pk})
    invite(world, old.email, "EXBB")
    new = User.objects.get(email=old.email)
    assert (new.supplier_id, new.reach, new.has_usable_password()) == ("EXBB", {"22"}, False)
    assert User.objects.values_list("supplier", "is_active").get(pk=old.pk) == ("EXAA", False)


def test_an_administrator_of_all_their_distributors_clears_a_supplier_users_authenticator(world):
    user = world.supplier.user
    Authenticator.objects.create(user=user, type=Authenticator.Type.TOTP, data={})

    def is_cleared_by(actor):
        world.client(actor).post(USERS, {"do": "reset_totp", "user": user.pk})
        return not Authenticator.objects.exists()

    assert "Clear it" in world.client(world.administrator).get(USERS).text
    assert not is_cleared_by(world.officer)
    user.invited_by.add("23")
    assert not is_cleared_by(world.administrator)
    user.invited_by.remove("23")
    assert is_cleared_by(world.administrator)
