"""Recording what has happened at a Metering Point."""

from typing import Any

from django import forms

from customers.contacts import Details
from customers.models import Role
from transition.letters.addressing import contact_of
from transition.models import Case
from transition.rules.states import State
from transition.staff.actions.base import Action
from transition.web.forms import ContactFields, DayField, ItemsField, long_text
from transition.workflow.intake.events import migration_dates, occupiers
from transition.workflow.intake.suppliers import supplier_details
from transition.workflow.intake.suppliers.supplier_details import PointDetails


class RecordDetails(ContactFields, Action):
    slug, title, done = "details", "Record the customer's details", "The details are recorded."
    explanation = "The supplier owes these under Clauses 19.13 and 19.14. Letters not yet sent will use them."
    transitions, main_in, everyday = (Case.record_details,), (State.IDENTIFIED,), True

    wants_post = forms.BooleanField(label="They want letters by post", required=False)
    large_print = forms.BooleanField(label="They want large print", required=False)
    all_sites = forms.BooleanField(
        label="Change this contact for all the customer's sites that have it", required=False
    )
    planned_on = DayField(label="Planned migration date", required=False)
    address = forms.CharField(label="Site address", max_length=300, required=False)
    meter_serials = forms.CharField(label="Meter serial numbers", max_length=250, required=False)

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        if self.case.migrated_on:
            del self.fields["planned_on"]
        if not self.case.point.site.customer_id:
            del self.fields["all_sites"]

    def starting_values(self) -> dict[str, Any]:
        contact = contact_of(self.case.point)
        return {
            **self.initial_from(Details.of(contact)),
            "wants_post": bool(contact and contact.wants_post),
            "large_print": bool(contact and contact.large_print),
            "planned_on": self.case.planned_migration_on,
            "address": self.case.point.address,
            "meter_serials": self.case.point.meter_serials,
        }

    def perform(self, values: dict[str, Any]) -> None:
        wishes = {name: self.edits.get(name) for name in ("wants_post", "large_print")}
        details = PointDetails(
            self.details, values.get("planned_on"), values["address"], values["meter_serials"], **wishes
        )
        supplier_details.edit_details(self.case.mpan, self.actor, details, values.get("all_sites", False))


class RecordNotice(Action):
    slug, title, done = "notice", "Record the supplier's notice", "The supplier's notice is recorded."
    explanation = "Clause 19.15 has the supplier write to the customer before the migration, with five items."
    transitions, main_in = (Case.record_details,), (State.INITIATED,)

    sent_on = DayField(label="Date sent")
    items = ItemsField(label="What it held")

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        if self.case.supplier_notice_on:
            self.fields["sent_on"].required = self.fields["items"].required = False
            self.fields["sent_on"].help_text = "This replaces the notice that is held. Empty both to remove it."

    def starting_values(self) -> dict[str, Any]:
        return {"sent_on": self.case.supplier_notice_on, "items": list(self.case.supplier_notice_items)}

    def perform(self, values: dict[str, Any]) -> None:
        supplier_details.edit_notice(self.case.mpan, self.actor, values["sent_on"], "".join(values["items"]))


class RecordMigration(Action):
    slug, title, done = ("migrate", "Record the migration", "The migration is recorded, and the site is protected.")
    explanation = "Anything that the supplier still owes is recorded as its breach. It never delays protection."
    transitions, main_in = (Case.migrate,), (State.CUSTOMER_NOTIFIED,)

    on = DayField(label="Migration date")

    def perform(self, values: dict[str, Any]) -> None:
        migration_dates.record_migration(self.case.mpan, self.actor, values["on"])


class RecordReversal(Action):
    slug, title, done = "reverse", "Record a reverse migration", "The reverse migration is recorded."
    explanation = (
        "The case starts again, and its next migration starts a new clock. A final case only loses its tariff."
    )
    transitions = (Case.reverse, Case.note_reversal)

    on = DayField(label="Reverse migration date")

    def perform(self, values: dict[str, Any]) -> None:
        migration_dates.record_reversal(self.case.mpan, self.actor, values["on"])


class CorrectMigration(Action):
    slug, title, done = "correct", "Correct the migration date", "The migration date is corrected."
    explanation = "Its deadlines and its evidence period move with it."
    transitions, role, always_show = (Case.correct_date,), Role.SUPERVISOR, True

    on = DayField(label="Migration date")
    reason = long_text("Reason")

    def starting_values(self) -> dict[str, Any]:
        return {"on": self.case.migrated_on}

    def perform(self, values: dict[str, Any]) -> None:
        migration_dates.correct_migration(self.case.mpan, self.actor, values["on"], values["reason"])


class NewOccupier(ContactFields, Action):
    slug, title, done = "occupier", "Record a new occupier", "The new occupier is recorded."
    explanation = (
        "The old contact is removed, and an open proposal is sent again. With no details, it goes to the site."
    )
    field_order = ["on"]

    on = DayField(label="Date of the change")

    def perform(self, values: dict[str, Any]) -> None:
        occupiers.record_new_occupier(self.case.mpan, self.actor, values["on"], self.details)
