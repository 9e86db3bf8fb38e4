"""Signing in to the mail server."""

from notifications import pacing
from notifications.smtp import Fate
from tests.support.mail import MailServer
from tests.support.providers import certificate, tls
from transition.letters.sending.emailing import send_due


def test_a_letter_leaves_by_oauth_and_the_token_is_kept_until_it_runs_out(world, exchange, entra):
    for minutes in (0, 30, 30):
        world.wait(minutes=minutes)
        point = world.assessed()
        send_due()
        assert world.state(point) == "awaiting_customer"
    asked = {"grant_type": "client_credentials", "client_id": "part4", "client_secret": "right"}
    assert entra.asked == [asked | {"scope": "https://outlook.office365.com/.default"}] * 2


def test_a_revoked_token_is_replaced_and_an_expired_secret_is_named(world, exchange, entra):
    world.assessed()
    send_due()
    point, entra.tokens, entra.secret = world.assessed(), [], "another"
    for words in ("535 5.7.3", "AADSTS7000222"):
        assert (send_due(), words in pacing.fault().cause) == ({Fate.UNREACHABLE: 1}, True)
        world.wait(minutes=6)
    assert "secret has expired" in pacing.fault().remedy
    entra.secret = "right"
    send_due()
    assert (world.state(point), pacing.fault()) == ("awaiting_customer", None)


def test_a_password_that_exchange_no_longer_takes_points_to_oauth(world, exchange, settings):
    settings.EMAIL_OAUTH, settings.EMAIL_HOST_PASSWORD = {}, "old"
    world.assessed()
    send_due()
    assert "use OAuth" in pacing.fault().remedy


def test_no_token_goes_to_a_server_whose_certificate_is_not_trusted(world, exchange, monkeypatch):
    monkeypatch.delenv("SSL_CERT_FILE")
    world.assessed()
    send_due()
    assert (exchange.received, "certificate" in pacing.fault().remedy) == ([], True)


def test_a_letter_leaves_over_tls_from_the_start(world, configure, tmp_path):
    server, pem = MailServer(), certificate(tmp_path)
    server.options = {"ssl_context": tls(pem)}
    with server:
        configure(SSL_CERT_FILE=str(pem), EMAIL_URL=f"smtp+ssl://127.0.0.1:{server.port}")
        point = world.assessed()
        send_due()
    assert world.state(point) == "awaiting_customer"
