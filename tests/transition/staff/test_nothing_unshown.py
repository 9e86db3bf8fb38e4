"""Staff with two tabs, a Back button and a colleague. Nothing is saved that was not shown."""

import gzip
from datetime import date
from decimal import Decimal
from io import BytesIO
from pathlib import Path

import pytest
from django.core.files.base import ContentFile
from PIL import Image
from pypdf import PdfReader

from customers.actors import COMMAND_LINE
from customers.models import ApiKey, KnownLayout
from tests.support.files import mpan
from tests.support.pages import address_of, claims, forms_on, is_preview, open_form, post_and_save, save
from tests.support.world import MIGRATED, SIGNED
from transition.demo.rates import load_invented_rates
from transition.jobs import runner
from transition.letters.sending import print_runs, sent_or_returned
from transition.models import Case, Job, Note, Policy
from transition.models.charging import AddedLimits, Batch, Schedule
from transition.reports.timeline import timeline
from transition.web import saving
from transition.workflow.administration import casework
from transition.workflow.administration.distributors import set_up
from transition.workflow.settlements import agreeing

SETTINGS = "/settings/22/"


def spiked(world):
    point = world.add(100)
    world.half_hours(point, date(2026, 3, 2), 600)
    world.sweep()
    return point


def set_spike_aside(world, point):
    client = world.client(world.officer)
    form = open_form(client, f"/cases/{point}/do/set-aside/")
    save(client, form.send(client, slots=form.offered["slots"][0], reason="A meter test"))


def act(client, point, slug, **typed):
    return open_form(client, f"/cases/{point}/do/{slug}/").send(client, **typed)


def test_p1_each_case_in_the_review_queue_has_its_own_address(world):
    first, second, client = spiked(world), spiked(world), world.client(world.officer)
    page = client.get("/cases/review/", follow=True)
    assert address_of(page) == f"/cases/{first}/review/"
    set_spike_aside(world, first)
    assert address_of(client.get("/cases/review/", follow=True)) == f"/cases/{second}/review/"
    assert "has changed to" in forms_on(page)[0].send(client, mic_kva=700, reason="Typed for the first").text
    assert (world.state(first), world.state(second)) == ("assessment_due", "assessment_due")


def test_p2_a_box_that_was_left_alone_follows_the_new_figures(world):
    point, client = spiked(world), world.client(world.officer)
    form = open_form(client, f"/cases/{point}/review/")
    assert form.values["mic_kva"] == "660"
    set_spike_aside(world, point)
    again = forms_on(form.send(client, reason="Looked at"))[0]
    assert (again.values["mic_kva"], again.values["reason"], world.state(point)) == (
        "110",
        "Looked at",
        "assessment_due",
    )
    again.send(client)
    assert "110 kVA" in world.last_letter(point)
    assert "660" not in world.last_letter(point)


def test_p3_a_revision_starts_from_the_new_figures_and_no_letter_quotes_the_spike(world):
    unsent, disputed = spiked(world), spiked(world)
    world.confirm(disputed, reason="It looks real")
    world.post_letters()
    world.reply(disputed, "objects")
    world.confirm(unsent, reason="It looks real")
    for point in (unsent, disputed):
        set_spike_aside(world, point)
    world.post_letters()
    assert (world.state(unsent), world.case(unsent).notice.message.held) == ("assessed", True)
    assert "no longer stands" in world.flags(unsent)
    client = world.client(world.officer)
    act(client, disputed, "revise", reason="It was a meter test")
    assert (world.case(disputed).mic_kva, world.flags(disputed)) == (110, "")
    save(client, act(client, unsent, "restore", reason="It was real after all"))
    world.post_letters()
    assert world.state(unsent) == "awaiting_customer"


def test_p4_a_bulk_confirmation_leaves_out_and_names_a_case_whose_effect_has_changed(world):
    moved, same, client = world.due(75), world.due(75), world.client(world.officer)
    preview = open_form(client, "/cases/bulk/confirm/").send(client)
    assert "a MIC of 83 kVA" in preview.text
    world.readings(moved, 150, days=1)
    report = save(client, preview).text
    assert (world.state(moved), world.state(same), world.case(same).mic_kva) == ("assessment_due", "assessed", 83)
    assert f"{moved}</a>: Its effect has changed since it was shown." in report


def test_p4_paging_keeps_the_choice_at_a_bands_edge(world):
    world.due(82)
    page = world.client(world.officer).post("/cases/bulk/confirm/", {"edge": "leave", "page": 2})
    assert (forms_on(page)[0].values["edge"], Job.objects.count()) == (["leave"], 0)


def test_p5_saving_a_phone_number_keeps_a_colleagues_headroom(world):
    mine, theirs = world.client(world.supervisor), world.client(world.administrator)
    form = open_form(mine, SETTINGS)
    open_form(theirs, SETTINGS).send(theirs, headroom=20)
    form.send(mine, phone="01632 960111")
    policy = Policy.objects.get(pk="22")
    assert (policy.headroom, policy.distributor.phone) == (20, "01632 960111")
    assert "has changed to &#x27;20" in form.send(mine, headroom=15).text
    assert Policy.objects.get(pk="22").headroom == 20


def test_p6_headroom_shows_each_mic_and_its_pounds_and_saves_nothing_until_asked(world):
    load_invented_rates(world.today)
    points, client, logo = [world.due(100), world.due(200)], world.client(world.supervisor), BytesIO()
    Image.new("RGB", (8, 8)).save(logo, "PNG")
    preview = open_form(client, SETTINGS).send(client, headroom=20, logo_file=ContentFile(logo.getvalue(), "logo.png"))
    cases = list(preview.context["page"])
    assert [(case.mpan, *case.values[0]) for case in cases] == [
        (points[0], "MIC kVA", "110", "120"),
        (points[1], "MIC kVA", "220", "240"),
    ]
    assert all(case.pounds > 0 and f'href="/cases/{case.mpan}/"' in preview.text for case in cases)
    assert "MIC kVA: 110 to 120" in client.get(address_of(preview), {"format": "csv"}).getvalue().decode()
    assert Policy.objects.values_list("headroom", "logo").get(pk="22") == (10, "")
    assert "It changed 2 cases" in claims(save(client, preview))[0]
    assert ([world.case(point).mic_kva for point in points], bool(Policy.objects.get(pk="22").logo)) == (
        [120, 240],
        True,
    )


def test_p6_a_large_change_is_worked_out_by_a_job_and_shown_again_if_it_has_moved(world, monkeypatch):
    monkeypatch.setattr(saving, "_MOST_SITES_IN_A_REQUEST", 1)
    first, client = world.due(100), world.client(world.supervisor)
    world.due(200)
    preview = open_form(client, SETTINGS).send(client, headroom=20)
    assert "Waiting for a worker" in preview.text
    runner.run_waiting()
    preview = client.get(address_of(preview))
    world.readings(first, 150, days=1)
    again = save(client, preview)
    assert "things have changed since" in again.text
    assert Policy.objects.get(pk="22").headroom == 10
    assert "worked out again since you opened" in forms_on(preview)[0].send(client, do="save").text
    save(client, again)
    assert world.case(first).mic_kva == 180


def test_p7_a_migration_ten_years_early_is_queried_with_its_rows(world):
    point, client = world.add(migration_date=date(2026, 6, 1), band=2), world.client(world.supervisor)
    billed = world.billed(point, "band")
    preview = act(client, point, "correct", on="2016-06-01", reason="A slip")
    assert "Did it migrate on 1 June 2016?" in preview.text
    assert "Change. From 1 June 2016" in preview.text
    assert (world.case(point).migrated_on, world.billed(point, "band")) == (date(2026, 6, 1), billed)


def test_p8_band_limits_show_the_days_that_they_band_again_and_can_be_removed(world):
    point, client = world.site_specific(100), world.client(world.superuser())
    billed = world.billed(point, "band")
    assert "keep their bands" not in client.get("/tariffs/limits/").text
    typed = {
        "group": "LV MIC",
        "starts_on": "2026-10-01",
        "top_1": 120,
        "top_2": 200,
        "top_3": 300,
        "source": "Invented",
    }
    preview = client.post("/tariffs/limits/", typed, follow=True)
    assert "LV Site Specific Band 1" in preview.context["page"][0].timeline_after[-1]
    assert world.billed(point, "band") == billed
    save(client, preview, reason="Published")
    assert world.billed(point, "band")[-1][1] == 1
    post_and_save(client, "/tariffs/national/remove/", {"limits": AddedLimits.objects.get().pk}, reason="Mistyped")
    assert (world.billed(point, "band"), AddedLimits.objects.count()) == (billed, 0)


def test_p9_a_schedule_can_be_removed(world):
    load_invented_rates(world.today)
    schedule, client = Schedule.objects.filter(distributor="22").last(), world.client(world.supervisor)
    preview = client.post(f"/tariffs/{schedule.pk}/remove/", follow=True)
    assert schedule.title in preview.text
    save(client, preview)
    assert not Schedule.objects.filter(pk=schedule.pk).exists()


def upload(client, kind, text, name="file.csv"):
    return client.post(f"/uploads/new/{kind}/", {"file": ContentFile(text, name)}, follow=True)


def test_p10_save_never_passes_over_a_choice_of_how_the_file_is_read(world):
    point, client = world.add(), world.client(world.officer)
    rows = "".join(f"{point},2026-06-01 {n // 2:02}:{n % 2 * 30:02},33.5\n" for n in range(48))
    preview = upload(client, "readings", f"MPAN,Time,Value\n{rows}".encode())
    again = forms_on(preview)[0].send(client, do="save", unit="kw", time_basis="clock")
    assert is_preview(again)
    assert ("Peak kVA", "", "35.27") in again.context["page"][0].values
    save(client, again, once=["on"])
    assert world.case(point).peak_kva == Decimal("35.27")
    assert not KnownLayout.objects.exists()


def test_an_upload_leaves_out_a_case_that_has_changed_and_saves_the_rest(world):
    moved, same, client = world.add(), world.add(), world.client(world.officer)
    preview = upload(
        client, "register", f"MPAN,Postcode\n{moved},ZZ5 5EE\n{same},ZZ5 5EE\n{mpan(70)},ZZ5 5EE\n".encode()
    )
    assert ("Postcode", "ZZ2 2BB", "ZZ5 5EE") in preview.context["page"][0].values
    world.update(moved, postcode="ZZ9 9ZZ")
    report = save(client, preview)
    assert [world.case(point).point.postcode for point in (moved, same, mpan(70))] == ["ZZ9 9ZZ", "ZZ5 5EE", "ZZ5 5EE"]
    assert (report.context["totals"]["cases"], "Its effect has changed" in report.text) == (2, True)


def test_a_small_file_that_may_unpack_to_any_size_is_not_read_inside_the_request(world):
    page = upload(world.client(world.officer), "register", gzip.compress(f"MPAN\n{mpan(1)}\n".encode()), "a.csv.gz")
    assert "Waiting for a worker" in page.text


def test_p12_staff_correct_and_remove_a_notice_a_serial_number_and_a_plan(world):
    point, client = world.add(migration_date="", planned_migration_date="01/03/2027"), world.client(world.officer)
    act(client, point, "notice", sent_on="2026-11-01", items=list("ABCDE"))
    act(client, point, "notice", sent_on="2026-12-01")
    assert (world.case(point).supplier_notice_on, world.state(point)) == (date(2026, 12, 1), "customer_notified")
    act(client, point, "notice", sent_on="", items=[])
    assert (world.case(point).supplier_notice_on, world.state(point)) == (None, "initiated")
    act(client, point, "details", meter_serials="MENDED1", planned_on="")
    assert (world.case(point).planned_migration_on, world.state(point)) == (None, "identified")
    assert world.update(point, meter_serial="EX00001", postcode="ZZ3 3CC").point.meter_serials == "MENDED1"
    assert world.update(point, meter_serial="NEWMETER").point.meter_serials == "NEWMETER"


def test_a_note_and_a_batchs_mark_can_be_taken_back(world):
    point, client = world.add(), world.client(world.officer)
    casework.add_note(world.case(point), world.officer, "Meant for another case", None)
    act(client, point, "remove-note", note=Note.objects.get().pk)
    assert (Note.objects.count(), "was removed" in timeline(world.case(point))[0].text) == (0, True)
    world.sweep()
    address = f"/billing/{Batch.objects.get().pk}/applied/"
    assert claims(client.post(address, follow=True))
    assert "Nothing changed, as it was marked as applied already" in client.post(address, follow=True).text
    client.post(address, {"do": "undo"})
    assert Batch.objects.get().applied_at is None


def test_p14_what_changes_nothing_says_so(world):
    point, client = world.due(), world.client(world.supervisor)
    future = act(client, point, "set-aside", day="2027-06-01", reason="A slip")
    unchanged = act(client, point, "correct", reason="Checked")
    assert (claims(future), claims(unchanged)) == ([], [])
    assert "There is nothing to set aside" in future.text
    assert "Nothing changed, as what you entered is what Part4 already holds." in unchanged.text


def test_p15_the_history_and_the_pack_give_each_thing_on_its_own_day(world):
    point = world.due(100, contact_address="1 Old Office, ZZ9 9ZZ")
    world.go_to(date(2026, 12, 30))
    world.confirm(point)
    world.go_to(date(2027, 1, 27))
    world.post_letters()
    sent_or_returned.record_return(world.case(point).notice_id, world.officer, "Gone away")
    world.post_letters()
    world.reply(point, "objects")
    agreeing.determine(point, world.supervisor, Decimal(105), "It covers the peak")
    first = [(e.at.date(), e.text) for e in timeline(world.case(point))[::-1] if e.by == "Letter"][:2]
    assert first == [
        (date(2026, 12, 30), "Queued."),
        (date(2027, 1, 27), "Posted on 27 January 2027. It came back undelivered."),
    ]
    pack = world.client(world.viewer).get(f"/cases/{point}/evidence.pdf").getvalue()
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(BytesIO(pack)).pages).split())
    for words in (
        "Determination of",
        "105 kVA",
        "MIC proposed 110 kVA",
        "[This letter did not arrive.",
        "It has not been sent yet.",
    ):
        assert words in text


def test_p16_a_report_follows_a_setting_at_once_and_says_when_it_is_behind(world):
    point, client = world.due(100), world.client(world.viewer)
    set_up("22", {"headroom": 20}, COMMAND_LINE)
    assert (world.case(point).mic_kva, Case.objects.filter(figures_on=None).count()) == (120, 0)
    assert "not yet up to date" not in client.get("/reports/pricing/").text
    world.readings(point, 150, MIGRATED, days=1)
    assert "not yet up to date for 1 case." in client.get("/reports/pricing/").text


def test_p17_reloading_makes_no_second_key(world):
    client = world.client(world.administrator)
    pages = [client.post("/settings/22/keys/", {"name": "Billing"}).text for _ in range(2)]
    assert (ApiKey.objects.count(), "A live key has that name" in pages[1]) == (1, True)


@pytest.mark.parametrize("first", [{"do": "download"}, {"printed": "on"}])
def test_p17_a_batch_that_nobody_downloaded_is_not_marked_as_posted_unasked(world, first):
    point, client = world.assessed(), world.client(world.officer)
    address, posted = (
        f"/letters/batches/{print_runs.start('22', world.officer).pk}/",
        {"do": "posted", "posted_on": world.today},
    )
    assert "Nobody has downloaded this batch" in client.post(address, posted).text
    assert world.state(point) == "assessed"
    client.post(address, posted | first)
    client.post(address, posted)
    assert world.state(point) == "awaiting_customer"


def test_p17_only_the_flags_that_were_listed_are_cleared(world):
    point, client = world.told(100), world.client(world.officer)
    world.readings(point, 150, days=1)
    world.sweep()
    page = client.get(f"/cases/{point}/do/clear/")
    assert world.flags(point) in page.text
    world.case(point).flags.create(kind="undelivered", text="Raised meanwhile.", raised_at=world.officer.now)
    again = forms_on(page)[0].send(client, reason="Rang them")
    assert "Raised meanwhile." in again.text
    assert "Raised meanwhile." in world.flags(point)
    forms_on(again)[0].send(client)
    assert world.flags(point) == ""


def test_everyday_steps_gain_no_page(world):
    point, client = world.due(100), world.client(world.officer)
    assert "Confirmed as site specific, with a MIC of 110 kVA." in claims(act(client, point, "confirm"))[0]
    world.post_letters()
    assert claims(act(client, point, "reply", kind="agrees", via="phone", **SIGNED))
    assert (world.state(point), Job.objects.count()) == ("mic_settled", 0)


def test_only_one_function_can_claim_a_success():
    source = Path(saving.__file__).parents[1]
    assert [path.name for path in source.rglob("*.py") if "messages.success(" in path.read_text()] == ["saving.py"]


def test_a_request_that_leaves_a_field_out_does_not_erase_it(world):
    point = world.add()
    typed = {"version": world.case(point).version, "contact_name": "Owner"}
    world.client(world.officer).post(f"/cases/{point}/do/details/", typed)
    held = world.case(point).point
    assert (held.contact.name, held.contact.email, held.meter_serials) == ("Owner", "site1@example.com", "EX00001")
