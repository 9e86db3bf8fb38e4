"""After a restore, nothing that may have left is sent again without a person's word."""

from datetime import date

import pytest

from notifications.models import Message
from tests.support.files import EXAMPLES
from transition.letters.sending import emails_in_doubt, restored
from transition.letters.sending.emailing import send_due


@pytest.mark.once
@pytest.mark.slow
def test_an_email_that_left_after_the_backup_is_not_sent_again(install, smtp):
    install.env["EMAIL_URL"] = f"smtp://127.0.0.1:{smtp.port}"
    install.set_up()
    install.run("import_register", EXAMPLES / "register.csv")
    install.run("confirm", "2299000000027", "--reason", "Its MIC is known")
    install.run("backup", "before.zip")
    install.run("sweep")
    mail_server = install.env.pop("EMAIL_URL")
    assert "1 email may have left already" in install.run("restore", "before.zip", "--overwrite").stderr
    install.env["EMAIL_URL"] = mail_server
    install.run("sweep")
    assert len(smtp.to("mill@example.com")) == 1


def test_what_the_first_sweep_writes_is_in_doubt_too_and_a_person_decides(world, mail):
    reminded = world.assessed()
    send_due()
    left, unsent = world.assessed(), world.assessed()
    world.go_to(world.case(reminded).remind_on)
    restored.doubt_unsent(world.officer.now, sent_email=True)
    assert send_due() == {}
    world.sweep()
    send_due()
    assert [letter.message.status for letter in world.letters(reminded)] == ["sent", "unknown"]
    assert [len(mail.to(f"site{n}@example.com")) for n in (1, 2, 3)] == [1, 0, 0]

    emails_in_doubt.confirm_it_left(world.letters(left)[0].pk, world.officer)
    world.client(world.outsider).post("/letters/restored/")
    assert "may have left already" in world.client(world.officer).get("/letters/").text
    world.client(world.officer).post("/letters/restored/")
    send_due()
    assert [len(mail.to(f"site{n}@example.com")) for n in (1, 2, 3)] == [2, 0, 1]
    assert (world.state(left), world.state(unsent)) == ("awaiting_customer", "awaiting_customer")


def test_with_no_mail_server_letters_stay_in_the_print_queue(world):
    world.assessed()
    restored.doubt_unsent(world.officer.now, sent_email=False)
    assert Message.objects.get().status == "waiting"


def test_a_notice_that_the_first_sweep_writes_is_in_doubt_as_any_letter_is(world, mail):
    first = world.add(85, site_reference="Mill")
    late = world.add(20, site_reference="Mill", migration_date=date(2026, 7, 1))
    world.sweep()
    world.confirm(first, world.supervisor, reason="The other point would make it late")
    send_due()
    world.reply(first, "agrees")
    send_due()
    world.go_to(date(2027, 7, 2))
    restored.doubt_unsent(world.officer.now, sent_email=True)
    world.sweep()
    send_due()
    assert [(letter.kind, letter.message.status) for letter in world.letters(late)] == [("existing", "unknown")]
