"""Which customer a site belongs to. A file can say so, but cannot undo what a person or a new occupier has done."""

from datetime import date
from hashlib import blake2b

from django.db.models import Exists, OuterRef

from customers.models import Customer, Party, Site
from transition.rules.states import SETTLING
from transition.workflow.grouping.authority import catch_up, delete_parties
from transition.workflow.site_cases import SiteCases


def mark_of(text: str) -> str:
    """For `Site.barred_groups`."""
    return blake2b(text.casefold().encode(), digest_size=6).hexdigest()


def offer_reference(site_cases: SiteCases, reference: str, supplier_id: str = "") -> str:
    """From the register, or from a supplier. Returns why it is passed over, if it is."""
    site = site_cases.site
    held = site.customer
    if held and held.reference == reference and (supplier_id or not held.given_by):
        return ""
    if mark_of(reference) in site.barred_groups:
        return "the site has left that customer, and only the distributor's staff can put it back"
    if supplier_id and held and held.given_by != supplier_id:
        return "the site already belongs to another customer"
    # A supplier cannot join its site to a stranger's by guessing a reference.
    theirs = Site.objects.filter(distributor=site.distributor_id, customer__reference=reference, customer__given_by="")
    given_by = supplier_id if supplier_id and not theirs.filter(points__supplier=supplier_id).exists() else ""
    customer, _ = Customer.objects.get_or_create(
        distributor_id=site.distributor_id, reference=reference, given_by=given_by
    )
    join(site_cases, customer)
    return ""


def join(site_cases: SiteCases, customer: Customer) -> None:
    site = site_cases.site
    if site.customer_id != customer.pk:
        site.customer = customer
        site.barred_groups = [mark for mark in site.barred_groups if mark != mark_of(customer.reference)]
        _changed(site_cases, f"The site now belongs to the customer with reference {customer.reference}.")
        for agent in site_cases.agents if site_cases.in_state(*SETTLING) else ():
            catch_up(site_cases, agent)


def leave(site_cases: SiteCases) -> None:
    """The customer's agents stop acting for it at once. Its contact keeps the links that they were sent."""
    site = site_cases.site
    if customer := site.customer:
        site.customer, site.barred_groups = None, sorted({*site.barred_groups, mark_of(customer.reference)})
        _changed(site_cases, f"The site has left the customer with reference {customer.reference}.")


def detach(site_cases: SiteCases) -> None:
    """For a site that is erased, or has lost its last point. Nobody is kept as standing behind it."""
    leave(site_cases)
    delete_parties(site_cases.site.parties.all())


def drop_unused(today: date) -> None:
    """A customer with no site is kept only while an agent's authority holds, in case its sites come back."""
    is_used = Exists(Site.objects.filter(customer=OuterRef("pk"))) | Exists(
        Party.objects.filter(customer=OuterRef("pk"), expires_on__gte=today)
    )
    if unused := list(Customer.objects.filter(~is_used).values_list("pk", flat=True)[:500]):
        delete_parties(Party.objects.filter(customer__in=unused))
        Customer.objects.filter(~is_used, pk__in=unused).delete()


def _changed(site_cases: SiteCases, text: str) -> None:
    site_cases.work.forget_parties()
    for case in site_cases.cases:
        site_cases.record(case, "customer", text)
