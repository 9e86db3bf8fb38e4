"""A letter of authority: its stored file, and the copies that it earns an agent."""

from uuid import uuid4

from django.core.files import File
from django.db.models import QuerySet

from customers.files.stored import delete_on_commit
from customers.models import Party
from notifications.models import Status
from transition.letters import letter_queue
from transition.models import ReplyLink
from transition.rules.states import SETTLING
from transition.workflow.site_cases import SiteCases


def attach(party: Party, file: "File[bytes]") -> None:
    delete_on_commit(party.authority)
    party.authority_name = (file.name or "authority")[-255:]
    party.authority.save(f"authorities/{uuid4()}", file, save=False)


def catch_up(site_cases: SiteCases, agent: Party) -> None:
    """They are sent a copy of each notice that is still being settled, unless they have one."""
    open_notices = {case.notice_id for case in site_cases.in_state(*SETTLING)}
    revoked = set(
        ReplyLink.objects.filter(agent=agent, letter__site=site_cases.site, revoked=True).values_list(
            "letter", flat=True
        )
    )
    theirs = (
        each for each in site_cases.letters if each.agent_id == agent.pk and each.message.status != Status.CANCELLED
    )
    copied = {
        each.follows_id
        for each in theirs
        if (each.message.to_email, each.message.to_address) == (agent.email, agent.address)
        if each.pk not in revoked or each.message.status != Status.SENT
    }
    for letter in site_cases.letters:
        if letter.pk in open_notices - copied and letter.message.status == Status.SENT:
            letter_queue.copy_to_agent(site_cases, letter, agent)


def delete_parties(parties: QuerySet[Party]) -> None:
    """Their reply links go with them."""
    for party in parties:
        delete_on_commit(party.authority)
        party.delete()
