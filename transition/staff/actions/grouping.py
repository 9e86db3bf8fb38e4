"""Who else stands behind a site: its customer, an agent or an owner."""

from typing import Any

from customers.models import Party
from transition.staff.actions.base import Action
from transition.staff.customers.forms import AgentFields, OwnerFields, ReferenceField
from transition.workflow.grouping import by_staff, parties


class ChooseCustomer(Action):
    slug, title, done = "customer", "Group it with a customer's other sites", "The site's customer is saved."
    explanation = "Sites with one reference, and one contact, get one letter and one reply page."

    reference = ReferenceField(required=False, help_text="A new one starts a group. Empty it to take the site out.")

    def starting_values(self) -> dict[str, Any]:
        customer = self.case.point.site.customer
        return {"reference": customer.reference if customer else ""}

    def perform(self, values: dict[str, Any]) -> None:
        if not values["reference"]:
            by_staff.take_out_of_group(self.case.point.site_id, self.actor)
        elif "reference" in self.edited:
            by_staff.put_in_group([self.case.point.site_id], self.actor, values["reference"])


class AddAgent(AgentFields, Action):
    slug, title, done = "agent", "Add an agent", "The agent is added."
    explanation = (
        "While their authority holds, they get a copy of each letter and may answer. Letters still go to the customer. "
        "For all of a customer's sites, add the agent on the customer's page."
    )

    def perform(self, values: dict[str, Any]) -> None:
        agent = Party(role=Party.Role.AGENT, site_id=self.case.point.site_id)
        parties.save_party(self.filled(agent), self.actor, values["authority"])


class AddOwner(OwnerFields, Action):
    slug, title, done = "landlord", "Add the owner of the premises", "The owner of the premises is added."
    explanation = "They get no letters unless you send a copy. They stay when the occupier changes."

    def perform(self, values: dict[str, Any]) -> None:
        parties.save_party(self.filled(Party(role=Party.Role.OWNER, site_id=self.case.point.site_id)), self.actor)
