"""A chain whose head office has one letter for all its sites, and an agent who acts for it."""

from datetime import timedelta

from django.conf import settings
from django.core.files.base import ContentFile

from customers.actors import Actor
from customers.contacts import Details
from customers.models import Party
from transition.letters.sending import posting
from transition.models import Case, Letter, ReplyLink
from transition.rules.states import State
from transition.workflow.assessments import outcomes
from transition.workflow.grouping import by_staff, parties
from transition.workflow.intake.suppliers import supplier_details

_HEAD_OFFICE = Details("Invented Stores head office", "stores@example.com", "", "1 Pattern Lane, Mockford, ZZ3 3CD")
_MOST_SITES = 6


def play(officer: Actor) -> list[str]:
    """Returns a line for each thing that is worth a look. A small demo may have too few sites for a chain."""
    clean = Case.objects.filter(state=State.ASSESSMENT_DUE, review_reasons="", mic_kva__isnull=False, band_top_kva=None)
    spare = clean.filter(
        point__site__reference="", point__site__existing_mic_kva=None, flags=None, assessment_due__gte=officer.today
    ).order_by("-pk")
    if len(cases := list(spare.select_related("point")[:_MOST_SITES])) < 2:
        return []
    customer = by_staff.put_in_group([case.point.site_id for case in cases], officer, "STORES", "Invented Stores")
    agent = Party(role=Party.Role.AGENT, customer=customer, name="Specimen Energy Brokers", email="brokers@example.com")
    agent.address, agent.expires_on = "2 Model Park, Inventham, ZZ4 4DE", officer.today + timedelta(300)
    parties.save_party(agent, officer, ContentFile(b"An invented letter of authority.\n", "invented-authority.txt"))
    for case in cases:
        supplier_details.record_details(case.mpan, officer, _HEAD_OFFICE)
        outcomes.confirm_case(case.mpan, officer, outcomes.Decision())
    notice = Letter.objects.filter(site__customer=customer, kind=Letter.Kind.PROPOSAL).earliest("message__key")
    posting.print_letter(notice.pk, officer)
    posting.mark_posted([notice.pk], officer, officer.today)
    return [
        f"A chain with an agent is at {settings.SITE_URL}{customer.get_absolute_url()}",
        f"Its head office would reply at {ReplyLink.objects.get(letter=notice).address}",
    ]
