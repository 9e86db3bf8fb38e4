from base64 import encodebytes
from contextlib import suppress
from uuid import UUID

import pytest
from hypothesis import given
from hypothesis import strategies as st

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from notifications import pacing
from notifications.delivery_reports import read_report
from notifications.models import Message
from tests.support.bounces import bounce
from tests.support.files import EXAMPLES
from transition.alerts.feeds import feeds_of
from transition.letters.sending.bounces import is_email, take_bounce
from transition.letters.sending.emailing import send_due
from transition.models import Policy

CUSTOMER = "site1@example.com"


@pytest.fixture
def told(world, mail):
    """A point whose notice the mail server has accepted, and that email."""
    point = world.assessed()
    send_due()
    return point, mail.to(CUSTOMER)[0]


def take(data):
    return take_bounce(data, COMMAND_LINE)


def found(name, email):
    data = (EXAMPLES / "found" / "bounces" / f"{name}.eml").read_bytes()
    return data.replace(b"<00000000-0000-4000-8000-000000000000@example.com>", email["Message-ID"].encode())


def after_the_reply_date(world):
    world.wait(days=60)
    world.sweep()


@pytest.mark.parametrize("style", ["whole", "headers", "reference", "global", "forwarded"])
def test_a_bounce_stops_the_clock_once_and_the_notice_goes_by_post(world, told, style):
    point, email = told
    data = bounce(email, style=style)
    assert is_email(data[:300])
    assert take(data) == f"Recorded as undelivered: Notice proposing a MIC, for {point}."
    assert "already recorded" in take(data)
    after_the_reply_date(world)
    first, second = (letter.message for letter in world.letters(point))
    assert (world.state(point), first.status, second.channel) == ("assessed", "returned", "post")
    assert (first.detail, pacing.fault()) == ("It bounced: 550 5.1.1 The mailbox does not exist", None)


def test_what_is_not_a_failure_of_our_email_changes_nothing(world, told):
    point, email = told
    away = f"From: {CUSTOMER}\nSubject: Automatic reply\nAuto-Submitted: auto-replied\n"
    away += f"In-Reply-To: {email['Message-ID']}\n\nAction: failed to come to work"
    for data, words in [
        (bounce(email, action="delayed", status="4.4.7"), "a delay"),
        (bounce(email, action="relayed", status="2.0.0"), "a delivery"),
        (away.encode(), "automatic reply"),
        (bounce({"To": "other@example.com", "Message-ID": "<1@example.com>"}), "no email that Part4 sent"),
        (away.replace(CUSTOMER, "postmaster@example.com").encode(), "automatic reply"),
        (b"From: postmaster@example.com\nSubject: Re: Hello\n\nI am on leave. Try site1@example.com", "automatic"),
        (found("daemon-without-domain", email).replace(b"We gave up on", b"We will keep trying"), "a delay"),
        (found("prose-without-our-id", email).replace(b"Not delivered", b"Delayed mail"), "a delay"),
        (found("without-our-id", email).replace(b"Action: failed", b"Action: delayed"), "a delay"),
    ]:
        assert words in take(data)
    assert "no email that Part4 sent" in take_bounce(bounce(email), world.outsider)
    assert (world.state(point), world.flags(point)) == ("awaiting_customer", "")


@pytest.mark.parametrize("style", ["headers", "prose"])
def test_a_failure_elsewhere_or_in_prose_is_left_to_a_person(world, told, style):
    point, email = told
    data = bounce(email, style=style, recipient="colleague@example.com")
    assert all("Left for a person" in take(data) for _ in range(2))
    assert (world.state(point), world.flags(point).count("Find out whether it arrived")) == ("awaiting_customer", 1)


@pytest.mark.parametrize(
    "name",
    [
        "action-expired",
        "daemon-without-domain",
        "failed-recipients-header",
        "id-only-in-text",
        "space-before-colon",
        "unfolded-diagnosis",
    ],
)
def test_a_plain_failure_with_our_id_is_read_in_any_layout(name):
    report = read_report(found(name, {"Message-ID": f"<{UUID(int=7)}@example.com>"}))
    assert (report.message_ids, [each.addresses for each in report.failures]) == ([UUID(int=7)], [{CUSTOMER}])


def test_our_id_is_found_in_an_encoded_part():
    words = f"<p>{CUSTOMER}: 550 5.1.1 Nobody</p>\nMessage-ID: &lt;{UUID(int=7)}@example.com&gt;"
    top = b"From: gateway@example.net\nSubject: Undeliverable: Hello\nContent-Type: text/html\n"
    report = read_report(top + b"Content-Transfer-Encoding: base64\n\n" + encodebytes(words.encode()))
    assert (report.message_ids, report.failures[0].status) == ([UUID(int=7)], "5.1.1")


@pytest.mark.parametrize(
    ("name", "form", "state"),
    [
        ("without-our-id", {"do": "arrived", "arrived-reason": "They have it"}, "mic_settled"),
        ("prose-without-our-id", {"do": "returned", "reason": "They never had it"}, "assessed"),
    ],
)
def test_a_failure_without_our_id_holds_silence_until_an_officer_says(world, told, name, form, state):
    point, email = told
    assert "no email that Part4 sent" in take_bounce(found(name, email), world.outsider)
    assert "Left for a person" in take(found(name, email))
    after_the_reply_date(world)
    assert (world.state(point), "may_not_have_arrived" in world.alerts(point)) == ("awaiting_customer", True)
    client, page = world.client(world.officer), f"/letters/{world.case(point).notice_id}/"
    assert "Did it arrive?" in client.get(page).text
    client.post(page, form)
    take(found(name, email))
    world.sweep()
    assert (world.state(point), "may_not_have_arrived" in world.alerts(point)) == (state, False)


def test_a_failed_address_puts_every_notice_there_in_doubt_and_no_other(world, mail, told):
    shop, elsewhere = world.assessed(contact_email=CUSTOMER.upper()), world.assessed()
    send_due()
    take(found("without-our-id", told[1]))
    after_the_reply_date(world)
    assert [world.state(each) for each in (told[0], shop, elsewhere)] == [*["awaiting_customer"] * 2, "mic_settled"]


def test_a_bounce_that_is_our_fault_pauses_sending_and_spares_the_address_once(world, mail, told):
    point, email = told
    take(bounce(email, status="5.1.8"))
    assert (send_due(), "5.1.8" in pacing.fault().cause) == ({}, True)
    world.wait(minutes=16)
    send_due()
    assert (world.state(point), pacing.fault()) == ("awaiting_customer", None)
    take(bounce(mail.to(CUSTOMER)[1], status="5.1.8"))
    assert world.case(point).notice.message.channel == "post"


def test_a_bounce_settles_an_email_that_was_in_doubt(world, mail, settings):
    point = world.assessed()
    Message.objects.filter(kind="digest").delete()
    mail.stall_at, settings.EMAIL_TIMEOUT = "DATA", 1
    send_due()
    take(bounce(mail.to(CUSTOMER)[0]))
    assert [letter.message.status for letter in world.letters(point)] == ["returned", "waiting"]
    assert world.state(point) == "assessed"


def test_a_bounce_in_the_drop_folder_is_taken_before_silence_can_settle_anything(world, told, settings, tmp_path):
    (point, email), settings.INBOX = told, tmp_path / "inbox"
    settings.INBOX.mkdir()
    files = {"late.eml": bounce(email, action="delayed"), "failed.eml": bounce(email), "cut.eml": bounce(email)[:250]}
    for name, data in files.items():
        (settings.INBOX / name).write_bytes(data)
    world.wait(days=60)
    world.sweep()
    assert (world.state(point), world.case(point).notice.message.channel) == ("assessed", "post")
    assert sorted(path.name for path in (settings.INBOX / "done").iterdir()) == ["failed.eml", "late.eml"]
    page = world.client(world.officer).get("/feeds/").text
    assert all(words in page for words in ("Emails recorded as undelivered: 1", "reports a delay", "cut off"))
    assert "failed.eml" not in world.client(world.outsider).get("/feeds/").text
    world.wait(days=7)
    assert not any(feed.is_silent for feed in feeds_of(Policy.objects.get(pk="22"), world.today))


def test_a_digest_that_bounces_is_marked(world, mail, told):
    digest = Message.objects.filter(kind="digest").first()
    take(bounce(mail.to(digest.to_email)[0]))
    assert Message.objects.get(status="returned") == digest


def test_a_bad_file_is_refused_with_its_cause(world, told):
    whole = bounce(told[1])
    nested = b"From: a@example.com\nSubject: Deep\n" + b"Content-Type: message/rfc822\n\n" * 3000
    for data, words in [
        (b"", "not an email"),
        ((EXAMPLES / "register.csv").read_bytes(), "not an email"),
        (b'{"from": 1,\n"subject": 2}', "not an email"),
        (b"Subject: Readings\nFrom: 1 May\nMPAN,kWh\n1,2\n", "not an email"),
        (whole[: whole.index(b"Content-Type: message/delivery")], "cut off"),
        (whole[: whole.index(b"Action")], "cut off"),
        (nested, "nested too deeply"),
        (whole + b" " * 25 * 2**20, "over 25 MB"),
    ]:
        with pytest.raises(Refusal, match=words):
            take(data)
    assert world.state(told[0]) == "awaiting_customer"


@given(
    st.sampled_from(["headers", "global", "forwarded"]), st.integers(0, 900), st.integers(0, 40), st.binary(max_size=9)
)
def test_a_damaged_report_is_read_or_refused_and_gives_only_printable_words(style, at, cut, noise):
    whole = bounce({"To": CUSTOMER, "Message-ID": "<1@example.com>"}, style=style)
    with suppress(Refusal):
        report = read_report(whole[:at] + noise + whole[at + cut :])
        assert all(delivery.diagnosis.isprintable() for delivery in report.deliveries)
