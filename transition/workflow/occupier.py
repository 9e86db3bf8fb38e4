"""A change of occupier, which can come in any state (choice)."""

from datetime import date

from customers.actors import Actor
from customers.contacts import Details
from customers.errors import Refusal
from customers.words import UK, day
from transition.letters.addressing import contact_of
from transition.models import Case, ReplyLink
from transition.rules.states import State
from transition.workflow import delivery, preparation
from transition.workflow.assessment import notice_kind
from transition.workflow.door import open_case
from transition.workflow.dossier import Dossier


def record_new_occupier(mpan: str, actor: Actor, on: date, details: Details) -> None:
    with open_case(mpan, actor) as (dossier, _):
        if on > dossier.today:
            raise Refusal(f"A change of occupier cannot be recorded for {day(on)}, which is in the future.")
        for case in dossier.cases:
            preparation.take_contact(dossier, case, details)
        change_occupier(dossier, on)


def forget_old_contact(dossier: Dossier, case: Case, changed_on: date) -> None:
    """Details that a person gave after the change are taken to be the new occupier's."""
    if contact := contact_of(case.point):
        from_register = Details.of(contact).digest == case.point.register_contact
        if from_register or contact.given_at.astimezone(UK).date() <= changed_on:
            preparation.take_contact(dossier, case, Details())


def change_occupier(dossier: Dossier, on: date) -> None:
    """An open proposal is sent again, with a new reply date."""
    site = dossier.site
    site.occupier_changed_on = max(on, site.occupier_changed_on or on)
    site.save(update_fields=["occupier_changed_on"])
    ReplyLink.objects.filter(letter__site=site).update(revoked=True)
    for case in dossier.cases:
        dossier.record(case, "new_occupier", f"The occupier changed on {day(on)}.")
    if open_cases := dossier.in_state(State.ASSESSED, State.AWAITING_CUSTOMER, State.DISPUTED):
        assert open_cases[0].assessment is not None
        kind = notice_kind(open_cases[0].assessment)
        delivery.send_notice_again(dossier, open_cases, kind, "The notice is queued again, for the new occupier.")
