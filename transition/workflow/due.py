"""What falls due for cases as time passes, in the order in which the sweep does it."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from customers.models import Distributor, MeteringPoint, Site
from notifications.models import Status
from transition.letters.sending import doubted_letters, reminders
from transition.models import Case, Flag, FollowUp, Letter, Policy
from transition.rules import version
from transition.rules.follow_ups import STOP_SILENCE
from transition.rules.outcome import LIMIT_KVA
from transition.rules.states import CONCLUDED, MIGRATED, UNASSESSED, State
from transition.workflow.administration import erasure
from transition.workflow.assessments import outcomes
from transition.workflow.derived import figures, first_year, reconcile
from transition.workflow.isolating import Step
from transition.workflow.locking import BATCH
from transition.workflow.settlements import agreeing
from transition.workflow.site_cases import SiteCases

#: Coverage so far falls as days pass with no readings, so a forecast is redone this often.
FORECAST_LIFE = timedelta(7)
_OLD_FORECASTS_A_SWEEP = 2000
_TARIFFS, _FIGURES = "tariffs changed", "sites' figures worked out"


class Due(NamedTuple):
    """The query only finds candidates. The step decides, once the site is locked."""

    key: str
    counted_as: str
    cases: QuerySet[Case]
    step: Step
    #: The most cases that one sweep takes, for work that can wait.
    most: int | None = None

    def among(self, site_ids: Collection[int]) -> list[int]:
        """The subquery makes the database start from these sites, and not from every case that is due."""
        points = MeteringPoint.objects.filter(Exists(self.cases.filter(pk=OuterRef("pk"))), site__in=site_ids)
        return sorted(set(points.values_list("site", flat=True)))


def due_work(today: date) -> Iterator[Due]:
    cases = Case.objects
    # Opening a site is what applies new rules to it.
    behind = cases.filter(rules_version__lt=version.RULES_VERSION)
    yield Due("rules", "sites worked out under new rules", behind, lambda _: 1)
    yield Due("timelines", _TARIFFS, cases.filter(changes_on__lte=today), agreeing.take_effect)
    moving = cases.filter(state=State.MIC_SETTLED, effective_from__lte=today, on_hold=False)
    yield Due("changes", _TARIFFS, moving, agreeing.take_effect)
    ended = cases.filter(state=State.PROTECTED, protected_until__lt=today, provisional=False)
    yield Due("fall_due", "cases fell due", ended, reconcile.fall_due)
    live = Distributor.objects.filter(in_rehearsal=False)
    awaiting = cases.filter(state=State.AWAITING_CUSTOMER, on_hold=False, distributor__in=live)
    suspect = doubted_letters.sharing_a_corrected_address(awaiting)
    yield Due("doubt", "notices put in doubt", suspect, doubted_letters.doubt_shared_notice)
    in_doubt = Flag.objects.filter(kind__in=Flag.DOUBTS, cleared_at=None).values("case")
    silent = awaiting.filter(~Q(pk__in=in_doubt) | Q(figures_on=None), reply_by__lt=today)
    silent = silent.exclude(pk__in=FollowUp.still_open().filter(kind__in=STOP_SILENCE).values("case"))
    yield Due("lapse", "MICs determined", silent, agreeing.lapse)
    to_remind = awaiting.filter(remind_on__lte=today, reply_by__gte=today)
    yield Due("remind", "reminders queued", to_remind, reminders.remind)
    yield Due(
        "overtaken", "letters dropped as their time has gone", _with_overtaken_letters(today), reminders.drop_late
    )
    # Only a site with a reference can be shared, and few have one.
    settled = Q(points__case__state=State.MIC_SETTLED) | Q(
        points__case__state__in=CONCLUDED, points__case__mic_in_effect__isnull=False
    )
    late = cases.filter(state=State.ASSESSMENT_DUE, point__site__in=Site.objects.filter(settled).exclude(reference=""))
    yield Due("join", "points joined their site's MIC", late, outcomes.join_site)
    yield Due("figures", _FIGURES, cases.filter(state__in=MIGRATED, figures_on=None), work_out_figures)
    old = cases.filter(state__in=UNASSESSED, figures_on__lte=today - FORECAST_LIFE)
    yield Due("old_forecasts", _FIGURES, old, work_out_figures, _OLD_FORECASTS_A_SWEEP)
    yield Due("first_year", "first years of a MIC ended", cases.filter(first_year_ends__lt=today), first_year.end)
    expired = erasure.past_retention(today)
    yield Due("erase", "sites' contact details erased", expired, erasure.erase_if_expired, BATCH)
    if writing_early := list(Policy.objects.filter(heads_up=True).values_list("pk", flat=True)):
        over = cases.filter(
            state=State.PROTECTED, distributor__in=writing_early, peak_kva__gt=LIMIT_KVA, had_heads_up=False
        ).exclude(tariff="")
        yield Due("heads_up", "heads-ups queued", over, reminders.give_heads_up)


def _with_overtaken_letters(today: date) -> QuerySet[Case]:
    """Those with a waiting reminder whose reply date has gone, or a copy for an agent whose authority has ended."""
    is_late = Q(kind=Letter.Kind.REMINDER, follows__cases__reply_by__lt=today) | Q(agent__expires_on__lt=today)
    return Case.objects.filter(
        point__site__in=Letter.objects.filter(is_late, message__status=Status.WAITING).values("site")
    )


def work_out_figures(site_cases: SiteCases) -> int:
    figures.refresh(site_cases)
    return 1
