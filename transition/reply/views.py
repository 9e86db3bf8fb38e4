from functools import partial
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from transition.charges.pricing.quotes import Quoter
from transition.charges.pricing.wording import in_plain_words
from transition.letters import costs
from transition.letters.facts import facts_of
from transition.letters.wording import RIGHTS, blocks, current_text
from transition.models import Case, Reply, ReplyLink, Statement
from transition.models.links import as_code
from transition.reply.access import find_links, is_answer, public
from transition.reply.as_written import as_the_letter_has_it, in_order
from transition.reply.forms import AnswerForm, CodeForm
from transition.reply.many import reply_for_many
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
        if find_links(request, form.cleaned_data["code"]):
            return redirect("reply", as_code(form.cleaned_data["code"]))
        form.add_error("code", "That code does not work. Check it, or use the contact details in your letter.")
    return render(request, "reply/code.html", {"form": form})


@partial(public, for_many=reply_for_many)
def reply(request: HttpRequest, link: ReplyLink) -> HttpResponse:
    """Opening it changes nothing, as mail scanners follow links."""
    case, cases = _cases(link)
    state, promised = as_the_letter_has_it(case, link)
    is_trying = request.method == "POST" and not is_answer(request)
    form = AnswerForm(case, request.POST.copy() if is_answer(request) else None, state)
    if is_trying:
        form.initial.update({name: request.POST[name] for name in form.fields if name in request.POST})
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
        "is_trying": is_trying,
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
    theirs = quoter.at(case.customer_mic_kva) if state == State.DISPUTED and case.customer_mic_kva else None
    estimate = theirs.estimate if theirs else quoter.estimate
    found: dict[str, Any] = {"estimate": in_plain_words(estimate), "going_over": costs.month_over(estimate)}
    found["tariff"] = theirs.tariff if theirs else case.proposed_tariff
    if estimate and estimate.changes:
        found["cost"] = costs.headline(estimate)
        found["charges"] = costs.charges_table(estimate.now.distribution, estimate.after.distribution)[0]["cells"]
    if state in OPEN_TO_REPLY:
        doing = request.POST.get("do", "")
        figures = {
            "try": request.POST.get("try_mic", ""),
            "use": request.POST.get("tried", ""),
            "lower": quoter.lower.mic_kva if quoter.lower else "",
        }
        found["trial"] = tried = trial({"try_mic": figures[doing]} if doing in figures else request.GET, quoter)
        if "figure" in tried and (doing == "use" or "propose" in request.GET):
            form.initial.update(kind=Reply.Kind.PROPOSES, mic_kva=tried["figure"])
        if state != State.DISPUTED and case.settlement != "agreed":
            found |= {"lower": quoter.lower, "band_edge": costs.band_edge(quoter.own, quoter.lower)}
    return found


def _occupiers_view(case: Case) -> SiteView:
    """These pages reach readings only through this and `Quoter`, so that they show none of an earlier occupier's."""
    records = Statement.records_of([point.mpan for point in case.point.site.points.all()])
    return site_view(case, timezone.localdate(), occupied_from(records.values()))


def _cases(link: ReplyLink) -> tuple[Case, list[Case]]:
    """The letter's points that are still on its site, and first the one that a reply would apply to."""
    held = Case.objects.filter(pk__in=link.letter.mpans, point__site=link.letter.site_id)
    cases = in_order(held.select_related("point__site", "assessment", "distributor__policy"))
    if not cases:
        raise Http404
    return cases[0], cases
