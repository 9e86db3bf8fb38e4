"""Adding, changing and removing an owner or an agent. Neither is ever the Clause 19.14 contact."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.files import File
from django.db.models import Q

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.common.words import day
from customers.models import Party, Role, Site
from notifications.models import Channel
from transition.models import ReplyLink
from transition.workflow.grouping import authority
from transition.workflow.locking import open_sites
from transition.workflow.operation import Operation
from transition.workflow.settlements.phone_calls import reachable
from transition.workflow.site_cases import SiteCases


def save_party(party: Party, actor: Actor, letter_of_authority: "File[bytes] | None" = None) -> None:
    is_agent, is_new = party.role == Party.Role.AGENT, party.pk is None
    if is_agent:
        _check_agent(party, actor, letter_of_authority)
    with _their_sites(party, actor) as locked_sites:
        if party.site_id and is_new:
            party.occupancy = locked_sites[0].site.occupancy
        if is_new:
            _refuse_twin(party)
        if letter_of_authority:
            authority.attach(party, letter_of_authority)
        party.save()
        _revoke_misaddressed(party)
        until = f", with authority until {day(party.expires_on)}" if party.expires_on else ""
        for site_cases in locked_sites:
            _record(site_cases, f"{_who(party)} was {'added' if is_new else 'changed'}{until}.")
            if party.acts_for(site_cases.site, site_cases.today):
                authority.catch_up(site_cases, party)


def remove_party(party: Party, actor: Actor) -> None:
    with _their_sites(party, actor) as locked_sites:
        for site_cases in locked_sites:
            _record(site_cases, f"{_who(party)} was removed.")
        authority.delete_parties(Party.objects.filter(pk=party.pk))


def _check_agent(party: Party, actor: Actor, letter_of_authority: "File[bytes] | None") -> None:
    if not (party.expires_on and (party.authority or letter_of_authority)):
        raise Refusal("An agent needs a letter of authority. Give its file, and the day on which it expires.")
    if party.pk is None and party.expires_on < actor.today:
        raise Refusal(f"That letter of authority expired on {day(party.expires_on)}.")
    reachable(party.name, party.email, party.address)


def _refuse_twin(party: Party) -> None:
    same = {name: getattr(party, name) for name in ("role", "site", "customer", "occupancy", "email", "address")}
    if Party.objects.filter(name__iexact=party.name, expires_on=party.expires_on, **same).exists():
        raise Refusal(f"{party} has been added already.")


@contextmanager
def _their_sites(party: Party, actor: Actor) -> Iterator[list[SiteCases]]:
    if party.customer:
        actor.require(Role.OFFICER, party.customer.distributor_id)
    sites = party.customer.sites.all() if party.customer else Site.objects.filter(pk__in=[party.site_id])
    with open_sites(list(sites.values_list("pk", flat=True)), Operation(actor), refresh=False) as locked_sites:
        yield locked_sites


def _revoke_misaddressed(party: Party) -> None:
    """An address that is corrected may have been a stranger's."""
    links = ReplyLink.objects.filter(agent=party, revoked=False)
    emailed = Q(letter__message__channel=Channel.EMAIL) & ~Q(letter__message__to_email__iexact=party.email)
    posted = Q(letter__message__channel=Channel.POST) & ~Q(letter__message__to_address__iexact=party.address)
    links.filter(emailed | posted).update(revoked=True)


def _who(party: Party) -> str:
    """The history names nobody, as it cannot be erased."""
    return "An agent" if party.role == Party.Role.AGENT else "The owner of the premises"


def _record(site_cases: SiteCases, text: str) -> None:
    for case in site_cases.cases:
        case.erased = False
        site_cases.record(case, "party", text)
