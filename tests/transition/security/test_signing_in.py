import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import jwt
import pytest
from allauth.mfa.totp.internal import auth as totp
from django.test import Client

from customers.models import AuditEntry, User
from tests.support.mail import text_of
from tests.support.world import PASSWORD
from transition.accounts import second_factor
from transition.letters.sending.emailing import send_due
from transition.project.environment import single_sign_on


def sign_in(name="officer", password=PASSWORD):
    client = Client()
    client.page = client.post("/accounts/login/", {"login": name, "password": password}, follow=True)
    return client


def is_in(client):
    return client.get("/cases/").status_code == 200


def code_for(secret):
    return totp.format_hotp_value(totp.hotp_value(secret, int(time.time()) // 30))


def test_there_is_no_sign_up(world):
    assert Client().get("/accounts/signup/").status_code == 404


def test_repeated_failures_lock_an_account_for_a_while_and_are_recorded(world):
    for _ in range(5):
        sign_in(password="wrong")
    assert not is_in(sign_in())
    assert is_in(sign_in("viewer"))
    world.wait(minutes=16)
    assert is_in(sign_in())
    record = AuditEntry.objects.filter(kind="sign_in", by="officer", distributor="22")
    assert [entry.text for entry in record.order_by("pk")] == ["A sign-in failed."] * 5 + ["Signed in."]


def test_a_password_is_reset_by_email_without_saying_who_has_an_account(world, mail):
    answers = [
        Client().post("/accounts/password/reset/", {"email": f"{name}@example.com"}).url
        for name in ("officer", "stranger")
    ]
    send_due()
    (email,), client = mail.received, Client()
    link = next(word for word in text_of(email).split() if "/reset/" in word).removeprefix("http://127.0.0.1:8000")
    client.post(client.get(link).url, dict.fromkeys(["password1", "password2"], "a new and longer one"))
    assert answers[0] == answers[1]
    assert (is_in(sign_in()), is_in(sign_in(password="a new and longer one"))) == (False, True)


def test_an_administrator_can_require_and_clear_an_authenticator_app(world):
    second_factor.require("22", True, world.administrator)
    client = sign_in()
    assert not is_in(client)
    client.post("/accounts/reauthenticate/", {"password": PASSWORD})
    page = client.get("/cases/", follow=True)
    assert page.request["PATH_INFO"] == "/accounts/2fa/totp/activate/"
    secret = page.context["form"].secret
    client.post("/accounts/2fa/totp/activate/", {"code": code_for(secret)})
    assert is_in(client)

    world.wait(minutes=2)
    client = sign_in()
    client.post("/accounts/2fa/authenticate/", {"code": "000000"})
    assert not is_in(client)
    client.post("/accounts/2fa/authenticate/", {"code": code_for(secret)})
    assert is_in(client)
    second_factor.reset(world.officer.user, "22", world.administrator)
    assert not is_in(client)


@pytest.fixture
def provider(settings, monkeypatch):
    """An OpenID Connect provider on loopback, which vouches for whoever `claims` says."""
    claims = {}

    class Provider(BaseHTTPRequestHandler):
        def do_GET(self):
            endpoints = {f"{name}_endpoint": f"{issuer}/{name}" for name in ("authorization", "token", "userinfo")}
            self.answer(
                claims if self.path == "/userinfo" else {"issuer": issuer, "jwks_uri": f"{issuer}/keys", **endpoints}
            )

        def do_POST(self):
            form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
            assert (form["code"], len(form["code_verifier"])) == (["granted"], 1)
            token = jwt.encode({**claims, "iss": issuer, "aud": "part4", "exp": time.time() + 60}, "s" * 32)
            self.answer({"access_token": "a", "token_type": "Bearer", "id_token": token})

        def answer(self, body):
            self.send_response(200)
            self.send_header("Content-Type", "application/json")
            self.end_headers()
            self.wfile.write(json.dumps(body).encode())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Provider) as server:
        issuer = f"http://127.0.0.1:{server.server_port}"
        for name, value in {
            "PART4_OIDC_URL": issuer,
            "PART4_OIDC_CLIENT_ID": "part4",
            "PART4_OIDC_SECRET": "s",
            "no_proxy": "127.0.0.1",
        }.items():
            monkeypatch.setenv(name, value)
        settings.SOCIALACCOUNT_PROVIDERS = {
            "openid_connect": {**settings.SOCIALACCOUNT_PROVIDERS["openid_connect"], "APPS": single_sign_on()}
        }
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield claims
        server.shutdown()


@pytest.mark.parametrize(
    ("name", "verified", "let_in"),
    [("officer", True, True), ("officer", False, False), ("stranger", True, False), ("supplier", True, False)],
)
def test_single_sign_on_lets_in_only_invited_staff(world, provider, name, verified, let_in):
    provider.update(sub="1", email=f"{name}@example.com", email_verified=verified)
    client, people = Client(), User.objects.count()
    assert "/accounts/oidc/staff/login/" in client.get("/accounts/login/").text
    state = parse_qs(urlsplit(client.get("/accounts/oidc/staff/login/").url).query)["state"][0]
    response = client.get("/accounts/oidc/staff/login/callback/", {"code": "granted", "state": state})
    assert (response.status_code, is_in(client), User.objects.count()) == (302 if let_in else 403, let_in, people)
    assert is_in(sign_in())


def test_someone_with_no_password_can_still_set_up_a_required_app(world):
    world.officer.user.set_unusable_password()
    world.officer.user.save()
    second_factor.require("22", True, world.administrator)
    assert world.client(world.officer).get("/", follow=True).request["PATH_INFO"] == "/accounts/2fa/totp/activate/"
