"""Whose fault a refusal is, and what follows."""

from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from customers.common.errors import Refusal
from notifications import outbox, pacing
from notifications.models import Message, Rendition
from notifications.replies import remedy
from notifications.smtp import Connection, Fate, compose
from tests.support.providers import ABOUT_THE_SENDER, SEND_AS_DENIED
from transition.letters.sending import emailing
from transition.letters.sending.another_try import try_address_again
from transition.letters.sending.emailing import send_due

HELD_UP = "the mail server is taking nothing"


def queue(n, kind="chase"):
    for each in range(n):
        outbox.email(f"{kind}{each}", kind, "22", f"{kind}{each}@example.com", "Hello", "Text", timezone.now())


def ways(world, point):
    return [(letter.message.channel, letter.message.status) for letter in world.letters(point)]


def test_each_documented_reply_is_blamed_on_the_right_party(world, mail):
    def result(step, reply):
        mail.replies = {step: reply}
        return Connection().send(Message.objects.get(), Rendition(subject="Hello", text="Text"), lambda: True)

    queue(1)
    for step, reply, advice in ABOUT_THE_SENDER:
        found = result(step, reply)
        assert (found.fate, advice in remedy(found.detail)) == (Fate.UNREACHABLE, True), reply
    for fate, step, reply in [
        (
            Fate.REFUSED,
            "RCPT",
            "550-5.1.1 The email account that you tried to reach does not exist.\r\n550 5.1.1 gsmtp",
        ),
        (Fate.REFUSED, "RCPT", "550 5.2.1 The email account that you tried to reach is inactive."),
        (Fate.REFUSED, "RCPT", "501 5.1.3 Invalid address"),
        (Fate.REFUSED, "DATA", "550 5.1.10 RESOLVER.ADR.RecipientNotFound"),
        (Fate.REFUSED, "RCPT", "550 5.1.1 Recipient address rejected: User unknown in relay recipient table"),
        (Fate.REFUSED, "RCPT", "550 <relay@example.com> is not here"),
        (Fate.REFUSED, "RCPT", "501 5.1.5 Recipient address reserved by RFC 2606"),
        (Fate.REFUSED, "RCPT", "550 5.4.1 Recipient address rejected: Access denied"),
        (Fate.REFUSED, "RCPT", "550 5.7.1 User unknown"),
        (Fate.REFUSED, "RCPT", "554 5.7.1 Mailbox does not exist"),
        (Fate.DEFERRED, "RCPT", "552 5.2.2 The recipient's inbox is out of storage space."),
        (Fate.DEFERRED, "RCPT", "450 4.1.2 Domain not found"),
        (Fate.DEFERRED, "DATA", "552 5.3.4 Message size exceeds fixed maximum message size"),
    ]:
        assert result(step, reply).fate is fate, reply


def test_our_own_fault_pauses_everything_alerts_at_once_and_costs_no_address(world, mail, caplog):
    points, client = [world.assessed(), world.assessed()], world.client(world.officer)
    mail.replies = {"DATA": SEND_AS_DENIED}
    assert (send_due(), send_due()) == ({Fate.UNREACHABLE: 1}, {})
    assert (HELD_UP in client.get("/alerts/").text, "Sending is paused" in caplog.text) == (True, True)
    page = world.client(world.outsider).get("/letters/").text
    assert ("Send As rights" in page, "letters@example.com" in page) == (True, False)

    pauses = []
    for _ in range(2 * emailing.MOST_ATTEMPTS + 4):
        pauses.append(round((pacing.fault().next_try - timezone.now()) / timedelta(minutes=1)))
        world.wait(minutes=pauses[-1] + 1)
        Message.objects.filter(kind="digest").delete()
        send_due()
    assert (pauses[-3:], max(pauses), pauses[0]) == ([15, 15, 15], 15, 1)
    world.sweep()
    assert (Client().get("/healthz").json()["stalled"], Client().get("/healthz").status_code) == (["outbox"], 503)

    Message.objects.filter(kind="digest").delete()
    mail.replies = {"RCPT": "451 Later"}
    client.force_login(world.officer.user)
    client.post("/letters/resume/")
    assert send_due() == {Fate.DEFERRED: 2}
    mail.replies = {}
    world.wait(minutes=2)
    send_due()
    assert [ways(world, point) for point in points] == [[("email", "sent")]] * 2
    assert (HELD_UP in client.get("/alerts/").text, world.flags(points[0])) == (False, "")


def test_a_policy_against_one_address_does_not_hold_up_the_rest(world, mail):
    point = world.assessed()
    Message.objects.filter(kind="digest").delete()
    mail.replies_for = {"site1@example.com": "550 5.7.1 Not allowed by policy"}
    for n in range(emailing.MOST_ATTEMPTS + 1):
        queue(1, f"other{n}")
        send_due()
        world.wait(hours=5)
    assert (ways(world, point), len(mail.received)) == ([("email", "failed"), ("post", "waiting")], n + 1)


def test_a_bad_sender_is_not_blamed_on_the_customer(world, mail, settings):
    point, settings.DEFAULT_FROM_EMAIL = world.assessed(), "léttres@example.com"
    assert send_due() == {Fate.UNREACHABLE: 1}
    assert (ways(world, point), "PART4_FROM_EMAIL" in pacing.fault().remedy) == ([("email", "waiting")], True)


def test_a_person_gives_an_address_another_try(world, mail):
    point, mail.replies = world.assessed(), {"RCPT": "550 5.1.1 No such user"}
    send_due()
    failed, mail.replies = world.letters(point)[0].pk, {}
    page = f"/letters/{failed}/"
    assert "Try this address again" in world.client(world.officer).get(page).text
    world.client(world.viewer).post(page, {"do": "retry"})
    assert ways(world, point)[1] == ("post", "waiting")
    world.client(world.officer).post(page, {"do": "retry"})
    send_due()
    assert (ways(world, point)[1], world.state(point), world.flags(point)) == (
        ("email", "sent"),
        "awaiting_customer",
        "",
    )
    with pytest.raises(Refusal, match="not keeping"):
        try_address_again(failed, world.officer)


def test_an_address_that_has_been_replaced_gets_no_other_try(world, mail):
    point, mail.replies = world.assessed(), {"RCPT": "550 5.1.1 No such user"}
    send_due()
    world.update(point, contact_email="new@example.com")
    with pytest.raises(Refusal, match="no longer the customer's"):
        try_address_again(world.letters(point)[0].pk, world.officer)


def test_sending_keeps_under_the_limits_and_a_password_link_goes_first(world, mail, settings):
    settings.EMAILS_A_MINUTE, settings.EMAILS_A_DAY, sent = 3, 5, []
    queue(7)
    queue(1, "reset")
    for wait in (0, 61, 3600, 86400, 0):
        send_due()
        sent.append(len(mail.received))
        world.wait(seconds=wait)
        if len(sent) == 3:
            assert "outbox" not in Client().get("/healthz").json()["stalled"]
            assert "leaving slowly" in world.client(world.viewer).get("/letters/").text
    assert (sent, mail.received[0]["To"]) == ([3, 3, 5, 5, 8], "reset0@example.com")


def test_two_workers_cannot_both_take_the_last_place_nor_three_send_at_once(world, mail, settings):
    queue(3)
    first, second, third = Message.objects.values_list("pk", flat=True)
    settings.EMAILS_A_MINUTE = 1
    assert [bool(pacing.claim(pk, timezone.now())) for pk in (first, second)] == [True, False]
    settings.EMAILS_A_MINUTE = 0
    assert [bool(pacing.claim(pk, timezone.now())) for pk in (second, third)] == [True, False]
    assert (send_due(), Message.objects.get(pk=third).status) == ({}, "waiting")


def test_a_domain_is_not_changed_into_another(world):
    message = Message(distributor_id="22", to_email="a@straße.example")
    assert compose(message, Rendition(subject="Hello", text="Text"))["To"] == "a@xn--strae-oqa.example"
