from datetime import date
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from customers.common.words import day
from transition.charges.pricing.quotes import Quoter
from transition.charges.pricing.wording import in_plain_words
from transition.letters import costs
from transition.letters.facts import facts_of
from transition.letters.kinds import about
from transition.letters.wording import RIGHTS, blocks, current_text
from transition.models import Case, Reply, ReplyLink, Statement
from transition.reply.access import find_link, public
from transition.reply.forms import AnswerForm, CodeForm
from transition.reply.trying import trial
from transition.reports.charts import daily_chart
from transition.reports.findings import SiteView, site_view
from transition.reports.profile import READING_HEADINGS
from transition.rules.periods import occupied_from
from transition.rules.states import DECIDED, State
from transition.web import downloads, saving
from transition.web.forms import refusals_on
from transition.workflow.settlements import replies_by_link
from transition.workflow.settlements.agreeing import OPEN_TO_REPLY


@public
def enter_code(request: HttpRequest) -> HttpResponse:
    form = CodeForm(request.POST or None)
    if form.is_valid():
        if link := find_link(request, form.cleaned_data["code"]):
            return redirect("reply", link.code)
        form.add_error("code", "That code does not work. Check it, or use the contact details in your letter.")
    return render(request, "reply/code.html", {"form": form})


@public
def reply(request: HttpRequest, link: ReplyLink) -> HttpResponse:
    """Opening it changes nothing, as mail scanners follow links."""
    case, cases = _cases(link)
    state, promised = _as_the_letter_has_it(case, link)
    form = AnswerForm(case, request.POST.copy() if request.method == "POST" else None, state)
    if form.is_valid():
        with refusals_on(form):
            replies_by_link.reply(link, form.answer(), form.cleaned_data["seen"])
            if form.answer().kind == Reply.Kind.MOVED_OUT:
                return redirect("reply_moved_out")
            saving.report(request, "Thank you. We have your reply.")
            return redirect("reply", link.code)
        form.data["seen"] = str(case.mic_kva or "")
    distributor = case.distributor
    facts = {
        **facts_of(cases),
        **promised,
        "name": "Customer",
        "distributor": distributor.name,
        "phone": distributor.phone,
        "email": distributor.email,
        "address": distributor.address,
    }
    rights = current_text(distributor.pk, RIGHTS)
    context = {
        "case": case,
        "state": state,
        "facts": facts,
        "form": form,
        "link": link,
        "rights": rights,
        "rights_blocks": list(blocks(rights.body, facts, {})),
    }
    if state in DECIDED and state != State.ASSESSED:
        _, figures, profile = _occupiers_view(case)
        peaks = profile.daily_peaks() if profile and profile.highest(1) else []
        context |= {"decided": True, "peaks": peaks, "chart": peaks and daily_chart(peaks, case.mic_kva)}
        context["is_partial"] = not profile or (figures and profile.first_day > figures.evidence.first_day)
        context |= _costs(request, case, state, form) if case.mic_kva else {"estimate": ""}
    return render(request, "reply/reply.html", context)


@public
def readings(request: HttpRequest, link: ReplyLink) -> HttpResponse:
    view = _occupiers_view(_cases(link)[0])
    if view.figures is None:
        raise Http404
    return downloads.table(READING_HEADINGS, view.profile.readings() if view.profile else [], "readings", "csv")


@public
def moved_out(request: HttpRequest) -> HttpResponse:
    return render(request, "reply/moved_out.html")


def _costs(request: HttpRequest, case: Case, state: str, form: AnswerForm) -> dict[str, Any]:
    """A figure that they have tried, and chosen to use, is put in their reply. They still have to send it."""
    quoter = Quoter(case, timezone.localdate())
    estimate = quoter.estimate
    found: dict[str, Any] = {"estimate": in_plain_words(estimate), "going_over": costs.month_over(estimate)}
    if estimate and estimate.changes:
        found["cost"] = costs.headline(estimate)
        found["charges"] = costs.charges_table(estimate.now.distribution, estimate.after.distribution)[0]["cells"]
    if state in OPEN_TO_REPLY:
        found["trial"] = tried = trial(request.GET, quoter)
        if "figure" in tried and "propose" in request.GET:
            form.initial.update(kind=Reply.Kind.PROPOSES, mic_kva=tried["figure"])
        if state != State.DISPUTED and case.settlement != "agreed":
            found |= {"lower": quoter.lower, "band_edge": costs.band_edge(quoter.own, quoter.lower)}
    return found


def _as_the_letter_has_it(case: Case, link: ReplyLink) -> tuple[str, dict[str, str]]:
    """Whoever holds a notice's code has the notice, whether or not anyone has said that it left."""
    if case.state != State.ASSESSED or case.notice_id != link.letter_id or case.on_hold:
        return case.state, {}
    reply_by = case.distributor.policy.reply_date(timezone.localdate(), case.point.gsp_group)
    if (copy := replies_by_link.copy_with_code(link.letter)) and "reply_by" in copy.facts:
        reply_by = max(date.fromisoformat(copy.facts["reply_by"]), timezone.localdate())
    return about(link.letter.kind).leads_to or case.state, {"reply_by": day(reply_by)}


def _occupiers_view(case: Case) -> SiteView:
    """These pages reach readings only through this and `Quoter`, so that they show none of an earlier occupier's."""
    records = Statement.records_of([point.mpan for point in case.point.site.points.all()])
    return site_view(case, timezone.localdate(), occupied_from(records.values()))


def _cases(link: ReplyLink) -> tuple[Case, list[Case]]:
    """The letter's points that are still on its site, and first the one that a reply would apply to."""
    held = Case.objects.filter(pk__in=link.letter.mpans, point__site=link.letter.site_id)
    cases = sorted(
        held.select_related("point__site", "assessment", "distributor__policy"),
        key=lambda c: (c.state not in OPEN_TO_REPLY, c.state not in DECIDED, c.pk),
    )
    if not cases:
        raise Http404
    return cases[0], cases
