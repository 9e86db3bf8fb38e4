from datetime import date

import pytest
from django.test import Client

from customers.common.errors import Refusal
from transition.letters.sending import posting, print_runs, sent_or_returned


def test_returned_post_goes_to_another_address_though_the_contact_has_an_email(world):
    point = world.told(contact_address="1 Old Office, ZZ9 9ZZ")
    sent_or_returned.record_return(world.case(point).notice_id, world.officer, "Gone away")
    assert world.case(point).notice.message.to_address == "1 Example Road, Exampleton, ZZ2 2BB"


@pytest.mark.parametrize(
    ("change", "stands"), [({"contact_name": "Mr A"}, True), ({"contact_address": "2 Rd, ZZ9 9ZZ"}, False)]
)
def test_a_printed_letter_stands_while_it_would_reach_the_same_place(world, change, stands):
    point = world.assessed(contact_email="", contact_name="A", contact_address="1 Rd, ZZ9 9ZZ")
    run, link = print_runs.start("22", world.officer), world.link(point)
    world.update(point, **change)
    assert (print_runs.mark_posted(run, world.officer, world.today), Client().get(link).status_code) == (
        (1, 200) if stands else (0, 404)
    )


def test_a_letter_that_has_lain_unposted_is_printed_again(world):
    point = world.assessed()
    notice = world.case(point).notice_id
    posting.print_letter(notice, world.officer)
    world.go_to(date(2027, 2, 1))
    with pytest.raises(Refusal, match="print it again"):
        posting.mark_posted([notice], world.officer, world.today)
    world.post_letters()
    assert "1 March 2027" in world.case(point).notice.message.rendition.text


def test_a_reminder_that_comes_back_after_the_reply_date_undoes_the_determination(world):
    point = world.told()
    world.go_to(world.case(point).remind_on)
    world.sweep()
    world.post_letters()
    reminder = world.letters(point)[-1]
    world.go_to(date(2027, 1, 22))
    world.sweep()
    sent_or_returned.record_return(reminder.pk, world.officer, "Gone away")
    case = world.case(point)
    assert (case.state, case.effective_from, {flag.kind for flag in case.flags.all()}) == (
        "assessed",
        None,
        {"undelivered", "no_address"},
    )
