"""Going round the sites. They are read with no lock, and only one that seems to fail is locked and read again."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from django.db import transaction

from customers.actors import Actor
from customers.common.bulk import batches
from customers.models import Site
from customers.readings.integrity import described
from customers.readings.store import damaged_months
from transition.models import Case, Flag, Heartbeat
from transition.rules import version
from transition.workflow.derived import damage
from transition.workflow.isolating import halving
from transition.workflow.locking import BATCH, lock_sites, read_sites
from transition.workflow.operation import Operation
from transition.workflow.unit_of_work import UnitOfWork
from transition.workflow.verification import bills, casework, customers
from transition.workflow.verification.failures import Failure

#: At a sweep a minute, this goes round 100,000 sites in under a day.
_SLICE = 100
_AT_ONCE = 500
#: The item for damaged readings, which have an alert of their own.
_READINGS = 16


def verify(actor: Actor, progress: Callable[[str, float], None] = lambda *_: None) -> Iterator[Failure]:
    ids, operation = list(Site.objects.order_by("pk").values_list("pk", flat=True)), Operation(actor)
    for n, some in enumerate(batches(ids, _AT_ONCE)):
        progress("Checking", n * _AT_ONCE / len(ids))
        yield from _verify(list(Site.objects.filter(pk__in=some)), operation)


def verify_next_slice(actor: Actor) -> int:
    """For the sweep. Returns how many cases fail."""
    reached = Heartbeat.objects.filter(pk=Heartbeat.VERIFY).values_list("reached", flat=True).first() or 0
    sites = list(Site.objects.filter(pk__gt=reached).order_by("pk")[: _SLICE + 1])
    Heartbeat.beat(Heartbeat.VERIFY, actor.now, sites[-2].pk if len(sites) > _SLICE else 0)
    return len({failure.mpan for failure in _verify(sites[:_SLICE], Operation(actor))})


def _verify(sites: Sequence[Site], operation: Operation) -> list[Failure]:
    results, unreadable = halving(sites, lambda some: _check(some, operation))
    return sorted(chain(*results, *(_unreadable(site, operation) for site in unreadable)))


def _unreadable(site: Site, operation: Operation) -> list[Failure]:
    what, kind = "Its record cannot be read. The error is in Part4's log.", Flag.Kind.UNSOUND
    mpans = list(Case.objects.filter(point__site=site).values_list("pk", flat=True))
    for mpan in mpans:
        Flag.objects.get_or_create(
            {"text": what, "raised_at": operation.actor.now}, case_id=mpan, kind=kind, cause=f"{kind}:0"
        )
    return [Failure(mpan, 1, what) for mpan in mpans]


def _check(sites: Sequence[Site], operation: Operation) -> list[Failure]:
    work, found = read_sites(sites, operation), []
    suspects = {failure.mpan for failure in _failures(work)}
    suspects |= {
        mpan
        for mpan, flags in work.flags.items()
        if any(flag.kind in (Flag.Kind.UNSOUND, Flag.Kind.DAMAGED_READINGS) and flag.cause for flag in flags)
    }
    ids = [site_cases.site.pk for site_cases in work.sites if any(case.mpan in suspects for case in site_cases.cases)]
    for some in batches(sorted(ids), BATCH):
        with transaction.atomic():
            work = read_sites(lock_sites(some), Operation(operation.actor))
            failures = sorted(set(_failures(work)))
            _flag(work, failures)
        found += failures
    return found


def _failures(work: UnitOfWork) -> Iterator[Failure]:
    work.sites = [each for each in work.sites if all(map(_is_up_to_date, each.cases))]
    for mpan, months in damaged_months(work.mpans).items():
        yield Failure(mpan, _READINGS, described(mpan, months))
    yield from bills.check(work)
    for site_cases in work.sites:
        yield from customers.check(site_cases)
        yield from casework.check(site_cases)


def _is_up_to_date(case: Case) -> bool:
    """Whether an upgrade has finished with it."""
    return case.timeline_on is not None and case.rules_version >= version.RULES_VERSION


def _flag(work: UnitOfWork, failures: list[Failure]) -> None:
    """Only the flags are saved. `open_sites` would quietly mend some of what they report."""
    for site_cases in work.sites:
        for case in site_cases.cases:
            own = (failure for failure in failures if failure.mpan == case.mpan and failure.item != _READINGS)
            flags = {str(each.item): (Flag.Kind.UNSOUND, f"{each.what} (Item {each.item}.)") for each in own}
            site_cases.keep_flags(case, Flag.Kind.UNSOUND, flags)
        damage.check(site_cases)
    work.flush()
