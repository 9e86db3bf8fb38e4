"""The page that lists the sites of one letter. Nothing is sent until the customer has checked their answers."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal, InvalidOperation

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from customers.common.words import count, day
from notifications.models import Rendition
from transition.charges.pricing.quotes import Quoter
from transition.letters import costs
from transition.letters.many_sites import YEARLY
from transition.models import Case, Reply, ReplyLink
from transition.reply.as_written import as_the_letter_has_it, in_order
from transition.reply.many_forms import LATER, Listed, ManyForm
from transition.rules.states import Settlement, State
from transition.web import saving
from transition.web.forms import refusals_on
from transition.workflow.settlements import replies_by_link

#: How many of the customer's own figures are priced on the page where they check them.
_MOST_PRICED = 20
_MOST_NAMED = 10


def reply_for_many(request: HttpRequest, links: Sequence[ReplyLink]) -> HttpResponse:
    today, doing = timezone.localdate(), request.POST.get("do", "check")
    sites = sorted(_listed(links), key=lambda site: (site.case.point.full_address, site.case.mpan))
    if not sites:
        return render(request, "reply/unknown.html", status=404)
    waiting = [site for site in sites if site.state == State.AWAITING_CUSTOMER]
    form = ManyForm(waiting, request.POST.copy() if request.method == "POST" else None)
    context = {"case": sites[0].case, "form": form, "others": [s for s in sites if s.state != State.AWAITING_CUSTOMER]}
    if overtaken := [
        site for site in sites if site.state != State.AWAITING_CUSTOMER and _sent_for(request, site) != LATER
    ]:
        _tell_of(request, overtaken)
        if all(_sent_for(request, site) == LATER for site in waiting):
            return redirect(request.path)
    if form.is_valid() and doing == "send":
        with refusals_on(form):
            replies_by_link.reply_for_sites(answers := form.answers())
            saving.report(request, f"Thank you. We have your reply for {count(len(answers), 'site')}.")
            return redirect(request.path)
    elif form.is_valid() and doing == "check":
        return render(request, "reply/check.html", context | _summary(form, today))
    return render(request, "reply/many.html", context)


def _sent_for(request: HttpRequest, site: Listed) -> str:
    return request.POST.get(f"{site.case.mpan}-kind") or LATER


def _tell_of(request: HttpRequest, overtaken: Sequence[Listed]) -> None:
    """These were answered, or moved on, after the page was opened. A second press of the button is one such."""
    if lost := [site.case for site in overtaken if not _stands(request, site)]:
        names = "; ".join(case.point.full_address or case.mpan for case in lost[:_MOST_NAMED])
        names += f"; and {len(lost) - _MOST_NAMED} more" if lost[_MOST_NAMED:] else ""
        text = f"Things have changed since you opened this page, so we have not taken your answer for {names}."
        messages.warning(request, f"{text} Open each from your list of sites to see where it stands, and reply there.")
    else:
        messages.info(request, f"We already have that answer for {count(len(overtaken), 'site')}.")


def _stands(request: HttpRequest, site: Listed) -> bool:
    case, kind = site.case, _sent_for(request, site)
    try:
        seen, theirs = (Decimal(request.POST.get(f"{case.mpan}-{name}") or 0) for name in ("seen", "mic_kva"))
        if site.state == State.DISPUTED:
            return kind != Reply.Kind.AGREES and theirs == (case.customer_mic_kva or 0)
        is_agreed = kind != Reply.Kind.OBJECTS and case.settlement == Settlement.AGREED
        return is_agreed and case.mic_kva == (theirs or seen)
    except InvalidOperation:
        return False


def _listed(links: Sequence[ReplyLink]) -> Iterator[Listed]:
    """A site that has two links is listed once, by the later."""
    by_site = {link.letter.site_id: link for link in links}
    held = Case.objects.filter(point__site__in=by_site).select_related("point__site", "distributor__policy")
    cases = {(case.point.site_id, case.mpan): case for case in held}
    written = {link.letter.follows_id if link.letter.is_copy else link.letter_id: link for link in by_site.values()}
    told = Rendition.objects.filter(message__in=written).order_by("pk").values_list("message", "facts")
    promised = {written[pk].pk: facts for pk, facts in told}
    for site_id, link in by_site.items():
        for case in in_order(filter(None, (cases.get((site_id, mpan)) for mpan in link.letter.mpans)))[:1]:
            state, dates = as_the_letter_has_it(case, link)
            facts = promised.get(link.pk, {})
            is_its_notice = case.notice_id in (link.letter_id, link.letter.follows_id)
            reply_by = dates.get("reply_by") or (day(case.reply_by) if case.reply_by else "")
            yield Listed(link, case, state, reply_by, facts.get(YEARLY, "") if is_its_notice else "")


def _summary(form: ManyForm, today: date) -> dict[str, object]:
    proposed = [
        (each, costs.headline(Quoter(each.site.case, today).at(figure).estimate) if n < _MOST_PRICED else "")
        for n, each in enumerate(form.choosing(Reply.Kind.PROPOSES))
        if (figure := each.choice[1])
    ]
    return {
        "agreed": form.choosing(Reply.Kind.AGREES),
        "proposed": proposed,
        "objected": form.choosing(Reply.Kind.OBJECTS),
        "later": form.choosing(LATER),
    }
