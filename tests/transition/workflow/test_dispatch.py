from datetime import date, timedelta

import pytest
from django.utils import timezone

from customers.actors import COMMAND_LINE
from notifications import outbox
from notifications.models import Message
from notifications.smtp import Connection
from tests.support.mail import text_of
from transition.letters.sending import emailing, emails_in_doubt, sent_or_returned
from transition.letters.sending.emailing import send_due
from transition.workflow.administration.distributors import set_up
from transition.workflow.intake.events import withdrawing

CUSTOMER = "site1@example.com"


def notice(world, point):
    return world.case(point).notice.message


@pytest.mark.parametrize(
    "replies", [{"RCPT": "451 Later"}, {"DATA": "452 Full"}, {"MAIL": "550 Not you"}, {"RCPT": "530 Sign in"}]
)
def test_a_passing_fault_backs_off_and_then_sends_once(world, mail, replies):
    point, mail.replies, waits = world.assessed(), replies, []
    Message.objects.filter(kind="digest").delete()
    for _ in range(3):
        send_due()
        assert send_due() == {}
        waits.append(round((notice(world, point).due_at - timezone.now()) / timedelta(minutes=1)))
        world.wait(minutes=waits[-1] + 1)
    assert (waits, world.state(point)) == ([1, 5, 15], "assessed")
    mail.replies = {}
    send_due()
    assert [email["Message-ID"] for email in mail.to(CUSTOMER)] == [f"<{notice(world, point).pk}@example.com>"]


@pytest.mark.parametrize("step", ["RCPT", "DATA"])
def test_a_permanent_refusal_falls_back_to_post(world, mail, step):
    point, mail.replies = world.assessed(), {step: "550 No such user"}
    send_due()
    assert [(letter.message.channel, letter.message.status) for letter in world.letters(point)] == [
        ("email", "failed"),
        ("post", "waiting"),
    ]
    world.post_letters()
    assert world.state(point) == "awaiting_customer"


def test_an_address_that_is_put_off_for_days_falls_back_to_post(world, mail):
    point, mail.replies = world.assessed(), {"RCPT": "450 Mailbox busy"}
    for _ in range(emailing.MOST_ATTEMPTS):
        send_due()
        world.wait(hours=5)
    assert notice(world, point).channel == "post"


def test_the_reply_date_counts_from_the_day_that_the_email_leaves(world, mail):
    point = world.assessed()
    mail.stop()
    send_due()
    mail.start()
    world.go_to(date(2027, 2, 1))
    send_due()
    assert "by 1 March 2027" in mail.to(CUSTOMER)[0]["Subject"]
    assert world.case(point).reply_by == date(2027, 3, 1)


@pytest.mark.parametrize(("word", "emails"), [(emails_in_doubt.confirm_it_left, 1), (emails_in_doubt.send_again, 2)])
def test_an_email_of_unknown_fate_waits_for_a_person(world, mail, settings, word, emails):
    point, mail.stall_at, settings.EMAIL_TIMEOUT = world.assessed(), "DATA", 1
    send_due()
    mail.stall_at, settings.EMAIL_TIMEOUT = None, 30
    world.wait(days=60)
    world.command("sweep")
    assert (notice(world, point).status, world.state(point), len(mail.to(CUSTOMER))) == ("unknown", "assessed", 1)
    assert point in world.client(world.officer).get("/letters/?show=unknown").text
    word(notice(world, point).pk, world.officer)
    send_due()
    assert (world.state(point), len(mail.to(CUSTOMER))) == ("awaiting_customer", emails)
    assert len({email["Message-ID"] for email in mail.to(CUSTOMER)}) == 1


def test_a_letter_whose_case_moves_on_while_it_is_being_prepared_does_not_leave(world, mail, monkeypatch):
    point, render = world.assessed(), emailing.render_together

    def withdraw_meanwhile(messages, *args):
        if messages[0].is_letter:
            withdrawing.withdraw_case(point, world.officer, "Disconnected")
        return render(messages, *args)

    monkeypatch.setattr(emailing, "render_together", withdraw_meanwhile)
    send_due()
    assert (mail.to(CUSTOMER), world.letters(point)[0].message.status) == ([], "cancelled")


def test_a_claim_is_taken_once_and_lapses(world, mail):
    pk = notice(world, world.assessed()).pk
    assert outbox.claim(pk, timezone.now())
    assert not outbox.claim(pk, timezone.now())
    world.wait(minutes=6)
    send_due()
    assert Message.objects.get(pk=pk).status == "sent"


def test_a_bounce_stops_the_reply_clock(world, mail):
    point = world.assessed()
    send_due()
    sent_or_returned.record_return(notice(world, point).pk, world.officer, "Bounced")
    world.wait(days=60)
    world.sweep()
    assert (world.state(point), notice(world, point).channel) == ("assessed", "post")


def test_the_customer_is_reminded_once_and_then_told(world, mail):
    world.assessed()
    dates = []
    for _ in range(34):
        before = len(mail.to(CUSTOMER))
        world.command("sweep")
        dates += [world.today] * (len(mail.to(CUSTOMER)) - before)
        world.wait(days=1)
    assert dates == [date(2026, 12, 21), date(2027, 1, 14), date(2027, 1, 22)]
    assert mail.to(CUSTOMER)[1]["Subject"] == "Reminder: please agree a capacity by 21 January 2027"


def test_a_heads_up_is_off_by_default_and_sent_once(world, mail):
    world.add(85, migration_date=date(2026, 6, 1)), world.add(60, migration_date=date(2026, 6, 1))
    world.command("sweep")
    assert mail.to(CUSTOMER) == []
    set_up("22", {"heads_up": True}, COMMAND_LINE)
    world.command("sweep"), world.command("sweep")
    (email,) = mail.to(CUSTOMER)
    assert "drew 85.00 kVA" in text_of(email)
    assert mail.to("site2@example.com") == []


def test_an_email_that_is_deferred_while_its_case_moves_on_is_not_tried_again(world, mail, monkeypatch):
    point, hand_over = world.assessed(), Connection._hand_over
    Message.objects.filter(kind="digest").delete()

    def withdraw_meanwhile(connection, email):
        withdrawing.withdraw_case(point, world.officer, "It is disconnected")
        return hand_over(connection, email)

    mail.replies = {"DATA": "451 Later"}
    monkeypatch.setattr(Connection, "_hand_over", withdraw_meanwhile)
    send_due()
    assert world.letters(point)[0].message.status == "cancelled"
