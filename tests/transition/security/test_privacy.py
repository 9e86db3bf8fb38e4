import logging
from datetime import date
from io import BytesIO

import pytest
from django.apps import apps
from django.core.files.base import ContentFile
from django.db import OperationalError
from django.test import Client
from pypdf import PdfReader

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from customers.models import AuditEntry, Contact, Role, User
from transition.jobs import runner
from transition.letters.sending.emailing import send_due
from transition.models import Assessment, Event, Job, Note
from transition.project.logs import DiscreetFormatter
from transition.reply import views
from transition.workflow.administration import casework, erasure
from transition.workflow.administration.distributors import set_up
from transition.workflow.intake.events import withdrawing

PERSONAL = {
    "contact_name": "Zebedee Quill",
    "contact_email": "zq@example.org",
    "contact_phone": "07700 900123",
    "contact_address": "Quill Cottage",
}


def everything_stored(folder):
    rows = [str(list(model.objects.values())) for model in apps.get_models()]
    files = [path.read_bytes() for path in folder.rglob("*") if path.is_file()]
    pdfs = [
        page.extract_text() for data in files if data.startswith(b"%PDF") for page in PdfReader(BytesIO(data)).pages
    ]
    return " ".join([*rows, *pdfs, *(data.decode("latin-1") for data in files)]).lower()


def test_erasure_leaves_no_trace_and_the_decisions_whole(
    world, mail, settings, tmp_path, django_capture_on_commit_callbacks
):
    settings.MEDIA_ROOT = tmp_path / "files"
    point = world.assessed(**PERSONAL)
    send_due()
    Client().post(world.link(point), {"kind": "objects", "seen": "94", "name": "Zebedee", "words": "Ring 07700 900123"})
    send_due()
    casework.add_note(world.case(point), world.officer, "Zebedee rang", ContentFile(b"Quill", "quill.txt"))
    runner.run(
        runner.create(
            "register", world.officer.user, {}, ContentFile(f"MPAN,Email\n{point},zq@example.org\n".encode(), "r.csv")
        )
    )
    traces = ("zebedee", "quill", "zq@", "900123")
    assert all(trace in everything_stored(settings.MEDIA_ROOT) for trace in traces)
    decisions = list(Assessment.objects.values()), list(Event.objects.values())

    with django_capture_on_commit_callbacks(execute=True):
        world.command("erase_contacts", point)
    world.update(point, **PERSONAL)
    assert [trace for trace in traces if trace in everything_stored(settings.MEDIA_ROOT)] == []
    assert (list(Assessment.objects.values()), list(Event.objects.values())[: len(decisions[1])]) == decisions
    assert "We propose a capacity of 94 kVA" in world.case(point).notice.message.rendition.text


def test_an_unsent_letter_outlives_an_erasure(world):
    point = world.assessed(**PERSONAL)
    world.command("erase_contacts", point)
    assert world.case(point).notice.message.to_address == "1 Example Road, Exampleton, ZZ2 2BB"


def test_details_are_erased_after_the_retention_period_of_a_closed_site_only(world):
    _, still_open = world.told(40), world.assessed(40)
    set_up("22", {"retention_months": 6}, COMMAND_LINE)
    world.go_to(date(2027, 6, 30))
    world.sweep()
    assert Contact.objects.count() == 2
    world.wait(days=1)
    assert world.sweep()["sites' contact details erased"] == 1
    assert [contact.pk for contact in Contact.objects.all()] == [still_open]
    assert "sites' contact details erased" not in world.sweep()


def test_exports_and_changes_to_settings_and_roles_are_recorded(world):
    world.client(world.viewer).get("/cases/export.csv?q=Zebedee")
    set_up("22", {"headroom": 15}, world.supervisor)
    casework.change_role(world.viewer.user, "22", Role.OFFICER, world.administrator)
    record = AuditEntry.objects.exclude(kind="sign_in").order_by("-pk")[:3][::-1]
    assert [(entry.by, entry.text) for entry in record] == [
        ("viewer", "Downloaded /cases/export.csv"),
        ("supervisor", "Settings changed. headroom: 15"),
        ("administrator", "viewer was given the officer role."),
    ]


@pytest.mark.parametrize(
    ("error", "status", "says"),
    [
        (ValueError("zq@example.org\nDETAIL:  Failing row contains (Zebedee)"), 500, "Something went wrong"),
        (OperationalError("server closed the connection"), 503, "The database cannot be reached."),
        (OSError(28, "No space left on device"), 503, "The disk is full."),
    ],
)
def test_a_fault_gets_a_clear_page_and_a_discreet_log(world, monkeypatch, caplog, error, status, says):
    def fail(*_):
        raise error

    link = world.link(world.told())
    monkeypatch.setattr(views, "site_view", fail)
    response = Client(raise_request_exception=False).get(link)
    (formatter,) = {
        handler.formatter
        for handler in logging.getLogger().handlers
        if isinstance(handler.formatter, DiscreetFormatter)
    }
    logged = formatter.format(caplog.records[-1])
    assert (response.status_code, says in response.text) == (status, True)
    assert "/reply/[hidden]" in logged
    assert [secret for secret in (link.split("/")[2], "zq@", "Zebedee") if secret in logged] == []


def test_the_content_security_policy_is_strict(world):
    policy = Client().get("/accounts/login/")["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy


def test_no_text_can_start_an_email_header(world, mail):
    set_up("22", {"name": "Evil\r\nBcc: x@example.com"}, COMMAND_LINE)
    point = world.assessed()
    Contact.objects.update(name='A"\r\nBcc: y@example.com, <z@example.com>')
    casework.assign_case(point, world.officer, world.officer.user)
    send_due()
    (email,) = mail.to("site1@example.com")
    assert (email["Bcc"], len(email["To"].addresses), len(email["From"].addresses)) == (None, 1, 1)


def test_erasure_reaches_letters_from_before_a_point_moved_site(world):
    point = world.told(40, contact_name="Zebedee Quill", site_reference="Mill")
    withdrawing.reopen(point, world.supervisor, "It is on another site")
    world.add(site_reference="Works")
    world.update(point, site_reference="Works")
    erasure.erase_on_request(point, world.supervisor)
    (letter,) = world.letters(point)
    assert "Zebedee" not in letter.message.to_name + letter.message.rendition.text


def test_what_is_noted_after_an_erasure_is_erased_in_its_turn(world):
    set_up("22", {"retention_months": 3}, COMMAND_LINE)
    point = world.told(40)
    erasure.erase_on_request(point, world.supervisor)
    casework.add_note(world.case(point), world.officer, "Zebedee rang", None)
    world.go_to(date(2027, 6, 1))
    world.sweep()
    assert Note.objects.get().text == "[erased]"


def test_erasure_waits_for_an_upload_that_is_being_saved(world):
    point = world.add()
    runner.create("register", world.officer.user, {}, ContentFile(f"MPAN\n{point}\n".encode(), "register.csv"))
    with pytest.raises(Refusal, match="under way"):
        erasure.erase_on_request(point, world.supervisor)
    runner.run_waiting()
    erasure.erase_on_request(point, world.supervisor)
    assert "discarded unsaved" in Job.objects.get(file="").result["refusal"]


def test_an_account_whose_link_one_distributor_saw_is_not_let_in_at_another(world):
    invitation = {"do": "invite", "email": "new@example.com", "role": Role.VIEWER.value}
    world.client(world.outsider).post("/settings/23/people/", invitation)
    assert "were shown the link" in world.client(world.administrator).post("/settings/22/people/", invitation).text
    assert list(User.objects.get(email="new@example.com").roles) == ["23"]
