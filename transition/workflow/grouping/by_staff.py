"""An officer's word on which sites are one customer's."""

from collections.abc import Collection

from django.db import transaction

from customers.actors import Actor
from customers.common.errors import Refusal
from customers.models import Customer, Role, Site
from transition.workflow.grouping import membership
from transition.workflow.locking import open_sites, take_locks
from transition.workflow.operation import Operation


def put_in_group(site_ids: Collection[int], actor: Actor, reference: str, name: str = "") -> Customer:
    """The customer is made if no site of the distributor has that reference yet."""
    with open_sites(site_ids, Operation(actor), refresh=False) as locked_sites:
        if len(distributors := {site_cases.site.distributor_id for site_cases in locked_sites}) != 1:
            raise Refusal("Choose one or more sites, all of one distributor.")
        which = {"distributor_id": distributors.pop(), "reference": reference}
        held = list(Customer.objects.filter(**which).order_by("given_by"))
        if held[1:] and held[0].given_by:
            raise Refusal(f"Several suppliers use the reference {reference}. Choose another.")
        customer = held[0] if held else Customer.objects.create(name=name, **which)
        if name and not customer.name:
            rename(customer, actor, name)
            customer.name = name
        for site_cases in locked_sites:
            if site_cases.site.customer_id != customer.pk:
                membership.leave(site_cases)
                membership.join(site_cases, customer)
    return customer


def take_out_of_group(site_id: int, actor: Actor) -> None:
    with open_sites([site_id], Operation(actor), refresh=False) as (site_cases,):
        membership.leave(site_cases)


def rename(customer: Customer, actor: Actor, name: str) -> None:
    actor.require(Role.OFFICER, customer.distributor_id)
    Customer.objects.filter(pk=customer.pk).exclude(name=name).update(name=name)


@transaction.atomic
def dismiss(site_ids: Collection[int], actor: Actor, mark: str) -> None:
    """They are not suggested again on the same ground."""
    take_locks(site_ids)
    for site in Site.objects.filter(pk__in=site_ids):
        actor.require(Role.OFFICER, site.distributor_id)
        site.barred_groups = sorted({*site.barred_groups, mark})
        site.save(update_fields=["barred_groups"])
