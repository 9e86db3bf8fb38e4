"""Letters of one kind to one customer leave as one, and each site keeps its own case."""

import csv
import re
from datetime import date
from io import BytesIO
from uuid import UUID

import pytest
from django.core.files.base import ContentFile
from django.test import Client
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from customers.contacts import Details
from notifications.models import Bundle, Message, PrintRun
from tests.support.bounces import bounce
from tests.support.mail import link_in, text_of
from tests.support.pages import claims, everything, forms_on, open_form
from tests.support.world import SIGNED
from transition.jobs import runner
from transition.letters.sending import bounces, doubted_letters, print_runs, sent_or_returned
from transition.models import Reply
from transition.web import job_pages
from transition.workflow.administration import erasure
from transition.workflow.intake.events import occupiers, withdrawing
from transition.workflow.settlements import replies_by_link

HEAD_OFFICE = "chain@example.com"


def states(world, points):
    return [world.state(point) for point in points]


def test_one_email_has_a_schedule_a_total_and_a_spreadsheet(world, mail, rates):
    points, stays = world.chain(3, site_address="=1+1 Shop"), world.chain(1, kva=40)
    elsewhere, stranger = (
        world.chain(1, contact_email="branch@example.com"),
        world.chain(1, "OTHER", contact_email=HEAD_OFFICE),
    )
    world.send_emails()
    (email,) = [each for each in mail.to(HEAD_OFFICE) if points[0] in text_of(each)]
    text, (pdf, sheet) = text_of(email), [part.get_content() for part in email.iter_attachments()]
    assert (len(mail.to(HEAD_OFFICE)), set(re.findall(r"22\d{11}", text))) == (3, set(points))
    assert states(world, points + stays + elsewhere + stranger).count("awaiting_customer") == 5
    printed = " ".join(" ".join(page.extract_text() for page in PdfReader(BytesIO(pdf)).pages).split())
    for item in ("EX00002", "Why we are writing", "3 November 2025", "01632 960000", "If we do not hear from you"):
        assert item in text
        assert item in printed
    headings, *rows = CalamineWorkbook.from_filelike(BytesIO(sheet)).get_sheet_by_index(0).to_python()
    mics, costs = (
        [row[headings.index(name)] for row in rows] for name in ("Capacity (kVA)", "Change in a year's cost (£)")
    )
    assert (mics, rows[0][0]) == ([94, 95, 96], "=1+1 Shop, ZZ2 2BB")
    assert "Total Capacity (kVA): 285" in text
    assert f"about £{abs(sum(costs)):,.0f} a year" in text
    own = world.case(points[0]).notice.message.rendition.text
    assert (points[0] in own, points[1] in own, "together would be" in own) == (True, False, False)


def test_a_site_whose_case_moves_on_is_left_out(world, mail):
    points = world.chain(3)
    withdrawing.withdraw_case(points[0], world.officer, "Demolished")
    world.send_emails()
    assert set(re.findall(r"22\d{11}", text_of(mail.to(HEAD_OFFICE)[0]))) == set(points[1:])


@pytest.mark.parametrize("how", ["refused", "bounced"])
def test_a_failure_is_every_sites(world, mail, how):
    points = world.chain(3)
    mail.replies_for = {HEAD_OFFICE: "550 5.1.1 No such user"} if how == "refused" else {}
    world.send_emails()
    for email in mail.to(HEAD_OFFICE):
        bounces.take_bounce(bounce(email), world.officer)
    assert {(world.state(point), world.case(point).notice.message.channel) for point in points} == {
        ("assessed", "post")
    }
    world.post_letters()
    assert len({world.case(point).notice.message.rendition.bundle_id for point in points} - {None}) == 1


def test_a_bounce_counts_for_the_rest_when_one_site_has_moved_on(world, mail):
    points = world.chain(3)
    world.send_emails()
    (email,) = mail.to(HEAD_OFFICE)
    with sent_or_returned.open_letter(UUID(email["Message-ID"][1:37]), world.officer) as (site_cases, letter):
        sent_or_returned.undelivered(site_cases, letter, "returned", "For this site alone")
    bounces.take_bounce(bounce(email), world.officer)
    assert states(world, points) == ["assessed"] * 3


def test_a_letter_that_reached_the_wrong_person_counts_for_none_of_its_sites(world, mail):
    points = world.chain(3)
    world.send_emails()
    replies_by_link.revoke_links(points[1], world.officer)
    assert (states(world, points), Client().get(link_in(mail.to(HEAD_OFFICE)[0])).status_code) == (
        ["assessed"] * 3,
        404,
    )


def test_one_call_extends_the_date_for_all_a_customers_sites(world):
    points, other, client = world.chain(2), world.told(), world.client(world.officer)
    form = open_form(client, f"/cases/{points[0]}/do/extend/")
    assert claims(form.send(client, reply_by="2027-03-01", reason="Their board meets then", all_sites="on"))
    assert [world.case(point).reply_by.month for point in (*points, other)] == [3, 3, 1]


def test_one_signed_form_is_each_sites_until_the_last_is_erased(world, django_capture_on_commit_callbacks):
    points, client = world.chain(2), world.client(world.officer)
    world.post_letters()
    form = open_form(client, f"/customers/{world.case(points[0]).point.site.customer_id}/reply/")
    assert not claims(form.send(client, kind="agrees", via="post", position=None))
    form.send(client, kind="agrees", via="post", signed_form=ContentFile(b"Signed", "slip.pdf"), **SIGNED)
    file, kept = world.case(points[1]).notes.get().file, []
    for point in points:
        with django_capture_on_commit_callbacks(execute=True):
            erasure.erase_on_request(point, world.supervisor)
        kept.append(file.storage.exists(file.name))
    assert kept == [True, False]


def test_the_page_checks_and_then_takes_each_sites_answer(world, mail, rates):
    points, client = world.chain(4), Client()
    world.send_emails()
    form = open_form(client, link_in(mail.to(HEAD_OFFICE)[0]))
    typed = {f"{points[1]}-kind": "proposes", f"{points[1]}-mic_kva": "80", f"{points[2]}-kind": "objects"}
    typed[f"{points[3]}-kind"] = "later"
    assert "We need this to record an agreement" in form.send(client, do="check", **typed).text
    checking = form.send(client, do="check", **typed, **SIGNED)
    assert "below your site&#x27;s highest demand" in checking.text
    assert not Reply.objects.exists()
    assert claims(forms_on(checking)[0].send(client, do="send")) == ["Thank you. We have your reply for 3 sites."]
    assert states(world, points) == ["mic_settled", "disputed", "disputed", "awaiting_customer"]
    assert Reply.objects.get(kind="agrees").given_by == "Invented Signer, Director, for Invented Shops"
    world.send_emails()
    assert [email["Subject"] for email in mail.to(HEAD_OFFICE)].count("We have your reply") == 1


def test_an_old_tab_overrules_no_answer_and_answers_for_no_new_occupier(world, mail):
    points, client = world.chain(3), Client()
    world.send_emails()
    link = link_in(mail.to(HEAD_OFFICE)[0])
    form = open_form(client, link)
    world.reply(points[0], "objects")
    occupiers.record_new_occupier(points[1], world.officer, world.today, Details(email="new@example.com"))
    assert points[1] not in client.get(link).text
    form.send(client, do="send", **SIGNED)
    assert states(world, points) == ["disputed", "assessed", "mic_settled"]


def test_staff_record_one_answer_for_many_sites(world):
    points = world.chain(3)
    world.post_letters()
    world.go_to(date(2026, 12, 30))
    client = world.client(world.officer)
    form = open_form(client, f"/customers/{world.case(points[0]).point.site.customer_id}/reply/")
    typed = {"kind": "agrees", "via": "post", "received_on": "2026-12-24", **SIGNED}
    world.reply(points[0], "objects")
    assert "A site has changed" in form.send(client, **typed).text
    assert claims(form.send(client, sites=form.values["sites"][1:], **typed))
    assert states(world, points) == ["disputed", "mic_settled", "mic_settled"]
    assert {reply.received_on for reply in Reply.objects.filter(kind="agrees")} == {date(2026, 12, 24)}


def test_silence_brings_one_reminder_and_one_determination(world, mail, rates):
    points = world.chain(2)
    world.send_emails()
    for day in (world.case(points[0]).remind_on, date(2027, 2, 1)):
        world.go_to(day)
        world.sweep()
        world.send_emails()
    subjects = [email["Subject"] for email in mail.to(HEAD_OFFICE)[1:]]
    assert subjects == ["Reminder: please agree capacities for your sites", "We have set the capacities for your sites"]
    assert text_of(mail.to(HEAD_OFFICE)[-1]).count("From: 1 March 2027") == 2
    assert {world.case(point).effective_from for point in points} == {date(2027, 3, 1)}


def test_a_printed_letter_that_one_site_spoils_is_printed_again_for_the_rest(world):
    points = world.chain(3)
    run = print_runs.start("22", world.officer)
    assert [len(ids) for ids in print_runs.parts(run).values()] == [1]
    withdrawing.withdraw_case(points[0], world.officer, "Demolished")
    assert print_runs.mark_posted(run, world.officer, world.today) == 0
    again = print_runs.start("22", world.officer)
    print_runs.mark_posted(again, world.officer, world.today)
    assert states(world, points[1:]) == ["awaiting_customer"] * 2
    assert points[0] not in world.case(points[1]).notice.message.rendition.bundle.text


def test_a_large_print_run_is_a_job_with_parts_and_addresses(world, monkeypatch):
    monkeypatch.setattr(print_runs, "MOST_LETTERS", 2)
    monkeypatch.setattr(job_pages, "_QUICK_CASES", 2)
    points, client = [*world.chain(2), world.assessed(40), world.assessed(40)], world.client(world.officer)
    job = client.post("/letters/batches/new/22/").url
    assert "Waiting for a worker" in client.get(job).text
    assert "is making a batch already" in client.post("/letters/batches/new/22/", follow=True).text
    runner.run_waiting()
    batch = client.get(job).url
    assert re.search(r"Print 3 letters</h2>\s*<p>The queue counted 4", client.get(batch).text)
    parts = [PdfReader(BytesIO(client.post(batch, {"do": "download", "part": n}).content)) for n in (1, 2)]
    starts = [[n for n, page in enumerate(part.pages) if "Dear" in page.extract_text()] for part in parts]
    assert [[n % 2 for n in each] for each in starts] == [[0, 0], [0]]
    rows = list(csv.DictReader(client.post(batch, {"do": "addresses"}).content.decode("utf-8-sig").splitlines()))
    assert [(row["part"], row["letter"], row["address_1"]) for row in rows] == [
        ("1", "1", "1 Head Office"),
        ("1", "2", "3 Example Road"),
        ("2", "1", "4 Example Road"),
    ]
    job = client.post(batch, {"do": "posted", "posted_on": "2026-12-21"}).url
    runner.run_waiting()
    assert claims(client.get(job, follow=True)) == ["Marked as posted: 3 letters."]
    assert states(world, points) == ["awaiting_customer"] * 2 + ["aggregated"] * 2
    assert PrintRun.objects.get().posted_on == world.today


def test_erasure_covers_everyone_and_the_whole_letter_goes_with_its_last_site(
    world, mail, django_capture_on_commit_callbacks
):
    points = world.chain(2, contact_name="Zebedee")
    agents = [world.agent(points[0], name="Quentin"), world.agent(points[0], True, "Xanthe")]
    world.send_emails()
    world.send_emails()
    client = Client()
    open_form(client, link_in(mail.to(HEAD_OFFICE)[0])).send(client, do="send", **SIGNED)
    with django_capture_on_commit_callbacks(execute=True):
        erasure.erase_on_request(points[0], world.supervisor)
        assert Bundle.objects.exists()
        erasure.erase_on_request(points[1], world.supervisor)
    assert not re.findall("(?i)Zebedee|Quentin|Xanthe|Invented S|Director", str(everything()))
    assert not any(agent.authority.storage.exists(agent.authority.name) for agent in agents)
    assert (Bundle.objects.count(), Message.objects.filter(kind="copy", status="waiting").count()) == (0, 0)


def test_a_bounce_counts_for_the_rest_when_the_site_that_it_names_is_erased(world, mail):
    points = world.chain(3)
    world.send_emails()
    (email,) = mail.to(HEAD_OFFICE)
    (named,) = Message.objects.get(pk=email["Message-ID"][1:37]).letter.mpans
    erasure.erase_on_request(named, world.supervisor)
    bounces.take_bounce(bounce(email), world.officer)
    assert states(world, set(points) - {named}) == ["assessed"] * 2


def test_a_printed_letter_is_taken_out_whole_when_one_of_its_sites_is_erased(world):
    points = world.chain(3)
    run = print_runs.start("22", world.officer)
    erasure.erase_on_request(points[0], world.supervisor)
    assert print_runs.mark_posted(run, world.officer, world.today) == 0
    world.post_letters()
    assert points[0] not in world.case(points[1]).notice.message.rendition.bundle.text


@pytest.mark.parametrize("how", ["refused", "bounced", "put off"])
def test_giving_up_on_an_address_and_trying_it_again_are_for_every_site(world, mail, how):
    points, client = world.chain(3), world.client(world.officer)
    page = f"/letters/{world.case(points[1]).notice_id}/"
    replies = {"refused": "550 5.1.1 No such user", "put off": "450 4.2.2 Mailbox full"}
    mail.replies_for = {HEAD_OFFICE: replies[how]} if how in replies else {}
    world.send_emails()
    for email in mail.to(HEAD_OFFICE):
        bounces.take_bounce(bounce(email), world.officer)
    assert "2 other sites" in client.get(page).text
    if how == "put off":
        client.post(page, {"do": "other_way"})
    assert {world.case(point).notice.message.channel for point in points} == {"post"}
    client.post(page, {"do": "retry"})
    assert {world.case(point).notice.message.channel for point in points} == {"email"}


def test_an_answer_that_comes_too_late_is_not_dropped_in_silence_and_a_second_press_is_no_fault(world, mail):
    points, client = world.chain(3), Client()
    world.send_emails()
    form = open_form(client, link_in(mail.to(HEAD_OFFICE)[0]))
    world.reply(points[0], "agrees")
    checking = form.send(client, do="check", **{f"{points[0]}-kind": "objects"}, **SIGNED)
    assert "we have not taken your answer for 1 Example Road" in checking.text
    again = [forms_on(checking)[0].send(client, do="send") for _ in range(2)][1].text
    assert ("We already have that answer for 2 sites" in again, "There is a problem" in again) == (True, False)


def test_an_address_that_is_corrected_for_one_site_puts_the_others_notice_in_doubt(world, mail):
    points = world.chain(3)
    world.send_emails()
    world.update(points[0], contact_email="right@example.com")
    world.go_to(date(2027, 2, 1))
    world.sweep()
    assert states(world, points) == ["assessed", "awaiting_customer", "awaiting_customer"]
    assert "corrected for another site" in world.flags(points[2])
    doubted_letters.confirm_it_arrived(world.case(points[1]).notice_id, world.officer, "Head office has it")
    world.sweep()
    assert states(world, points[1:]) == ["mic_settled"] * 2


def test_a_chains_contact_is_corrected_for_all_its_sites_at_once(world, mail):
    points, branch = world.chain(2), world.chain(1, contact_email="branch@example.com")
    world.update(points[1], contact_phone="01632 960222")
    world.send_emails()
    client = world.client(world.officer)
    form = open_form(client, f"/cases/{points[0]}/do/details/")
    assert claims(form.send(client, contact_email="right@example.com", large_print="on", all_sites="on"))
    held = [world.case(point).point.contact for point in points + branch]
    assert [(each.email[:5], each.phone, each.large_print) for each in held] == [
        ("right", "", True),
        ("right", "01632 960222", True),
        ("branc", "", False),
    ]
    world.send_emails()
    assert (len(mail.to("right@example.com")), Client().get(link_in(mail.to("right@example.com")[0])).status_code) == (
        1,
        200,
    )


def test_a_new_reference_leaves_the_contact_their_link(world, mail):
    points = world.chain(2)
    world.send_emails()
    world.register(*({"mpan": point, "customer_reference": "RENAMED"} for point in points))
    world.sweep()
    assert all(point in Client().get(link_in(mail.to(HEAD_OFFICE)[0])).text for point in points)
