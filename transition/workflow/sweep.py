"""The sweep does everything that is due up to now. It keeps no timers, so downtime loses nothing."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from functools import partial

from django.db import InterfaceError, OperationalError
from django.db.models import Q, QuerySet

from customers.actors import Actor
from customers.common._crew import share_out
from customers.common.bulk import batches
from customers.common.planner import refresh_statistics
from customers.models import Site
from transition.models import Case, Flag, Heartbeat, Policy
from transition.rules.outcome import LIMIT_KVA
from transition.rules.states import CONCLUDED, MIGRATED, UNASSESSED, State
from transition.workflow._drafts import work_on
from transition.workflow.assessing import outcomes
from transition.workflow.charging import billing
from transition.workflow.corresponding import reminders
from transition.workflow.door import BATCH, site_of
from transition.workflow.dossier import Dossier, Run
from transition.workflow.feeds import deliveries, inbox
from transition.workflow.intake import held_messages
from transition.workflow.intake._arrivals import remove_abandoned
from transition.workflow.intake.messages import release_held
from transition.workflow.office import digests, erasure
from transition.workflow.record import catching_up, figures
from transition.workflow.settling import agreeing
from transition.workflow.verifying.rounds import verify_next_slice

log = logging.getLogger(__name__)

SWEEP = Actor("Sweep")
SET_ASIDE = "cases set aside"
#: Coverage so far falls as days pass with no readings, so a forecast is redone this often.
FORECAST_LIFE = timedelta(7)
_OLD_FORECASTS_A_SWEEP = 2000

Step = Callable[[Dossier], int]


def sweep(actor: Actor = SWEEP) -> Counter[str]:
    """Returns how many of each thing it did."""
    done: Counter[str] = Counter()
    run, failed = Run(actor), set[int]()
    done.update(inbox.take_files(actor))
    for mpans in batches(held_messages.ready(actor.today), BATCH):
        done["held messages taken"] += _release(mpans, run, failed)
    done["held messages dropped"] = deliveries.tidy(actor)
    remove_abandoned()
    refresh_statistics()
    for name, cases, step in _work(actor.today):
        done[name] += _do(cases, step, run, failed)
    done[SET_ASIDE] = _set_aside(failed, actor)
    news = done.total() > done[SET_ASIDE]
    done["batches made for billing"] = billing.make_daily_batches(actor, news)
    done["digests queued"] = digests.queue_digests(actor, news)
    done["cases that fail a check"] = verify_next_slice(actor)
    Heartbeat.beat(Heartbeat.SWEEP, actor.now)
    return +done


def refresh_figures(cases: QuerySet[Case], actor: Actor = SWEEP) -> None:
    """Work out now the figures that the next sweep would."""
    _do_now(cases.filter(state__in=MIGRATED, figures_on=None), _refresh, actor)


def refresh_timelines(cases: QuerySet[Case], actor: Actor = SWEEP) -> None:
    """Work out now the timelines that the next sweep would."""
    _do_now(cases.filter(changes_on__lte=actor.today), agreeing.take_effect, actor)


def _do_now(cases: QuerySet[Case], step: Step, actor: Actor) -> None:
    _do(cases, step, Run(actor), failed := set[int]())
    _set_aside(failed, actor)


def _do(cases: QuerySet[Case], step: Step, run: Run, failed: set[int]) -> int:
    ids, count = sorted(set(cases.values_list("point__site", flat=True)) - failed), 0
    for done, at_fault in share_out(partial(_attempt, step, run), batches(ids, BATCH)):
        count += done
        failed.update(at_fault)
    return count


def _work(today: date) -> Iterator[tuple[str, QuerySet[Case], Step]]:
    """Each query only finds candidates. Its step decides, once the site is locked."""
    cases = Case.objects
    yield "tariffs changed", cases.filter(changes_on__lte=today), agreeing.take_effect
    moving = cases.filter(state=State.MIC_SETTLED, effective_from__lte=today, on_hold=False)
    yield "tariffs changed", moving, agreeing.take_effect
    ended = cases.filter(state=State.PROTECTED, protected_until__lt=today, provisional=False)
    yield "cases fell due", ended, catching_up.fall_due
    awaiting = cases.filter(state=State.AWAITING_CUSTOMER, on_hold=False)
    in_doubt = Flag.objects.filter(kind__in=Flag.DOUBTS, cleared_at=None).values("case")
    silent = awaiting.filter(~Q(pk__in=in_doubt) | Q(figures_on=None), reply_by__lt=today)
    yield "MICs determined", silent, agreeing.lapse
    yield "reminders queued", awaiting.filter(remind_on__lte=today, reply_by__gte=today), reminders.remind
    # Only a site with a reference can be shared, and few have one.
    settled = Q(points__case__state=State.MIC_SETTLED) | Q(
        points__case__state__in=CONCLUDED, points__case__mic_in_effect__isnull=False
    )
    late = cases.filter(state=State.ASSESSMENT_DUE, point__site__in=Site.objects.filter(settled).exclude(reference=""))
    yield "points joined their site's MIC", late, outcomes.join_site
    yield "sites' figures worked out", cases.filter(state__in=MIGRATED, figures_on=None), _refresh
    old = cases.filter(state__in=UNASSESSED, figures_on__lte=today - FORECAST_LIFE)
    yield "sites' figures worked out", old[:_OLD_FORECASTS_A_SWEEP], _refresh
    yield "sites' contact details erased", erasure.past_retention(today)[:BATCH], erasure.erase_if_expired
    if writing_early := list(Policy.objects.filter(heads_up=True).values_list("pk", flat=True)):
        over = cases.filter(
            state=State.PROTECTED, distributor__in=writing_early, peak_kva__gt=LIMIT_KVA, had_heads_up=False
        )
        yield "heads-ups queued", over, reminders.give_heads_up


def _refresh(dossier: Dossier) -> int:
    figures.refresh(dossier)
    return 1


def _attempt(step: Step, run: Run, ids: Sequence[int]) -> tuple[int, list[int]]:
    """How much it did, and the sites that raise. A batch that raises is halved, until each of those is alone."""

    def afresh(dossier: Dossier) -> int:
        dossier.clear_flags(dossier.cases, Flag.Kind.SET_ASIDE)
        return step(dossier)

    try:
        return sum(work_on(ids, run, afresh)), []
    except (OperationalError, InterfaceError):
        # The database is at fault and not a case. The next sweep takes up the rest.
        raise
    except Exception:
        if len(ids) == 1:
            log.exception("Site %s is set aside.", ids[0])
            return 0, list(ids)
    half = len(ids) // 2
    first, second = _attempt(step, run, ids[:half]), _attempt(step, run, ids[half:])
    return first[0] + second[0], first[1] + second[1]


def _release(mpans: Sequence[str], run: Run, failed: set[int]) -> int:
    """As `_attempt`, so that one bad message cannot stop every sweep."""
    try:
        return release_held(mpans, run)
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        if len(mpans) == 1:
            log.exception("The held messages of %s are set aside.", mpans[0])
            failed.add(site_of(mpans[0]))
            return 0
    half = len(mpans) // 2
    return _release(mpans[:half], run, failed) + _release(mpans[half:], run, failed)


def _set_aside(site_ids: set[int], actor: Actor) -> int:
    """They are tried again at every sweep, and the flag clears when that works."""
    text = "Part4 met an error while working on this case, and tries again at each sweep. The error is in its log."
    count = 0
    for ids in batches(site_ids, BATCH):
        mpans = set(Case.objects.filter(point__site__in=ids).values_list("pk", flat=True))
        flagged = Flag.objects.filter(case__in=mpans, kind=Flag.Kind.SET_ASIDE, cleared_at=None)
        new = mpans - set(flagged.values_list("case", flat=True))
        Flag.objects.bulk_create(Flag(case_id=m, kind=Flag.Kind.SET_ASIDE, text=text, raised_at=actor.now) for m in new)
        count += len(mpans)
    return count
