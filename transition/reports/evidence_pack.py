"""One PDF for a case: the rules, the data, the calculation, the decisions and the letters."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.template.loader import render_to_string

from customers.common.words import UK, day, moment, number, share
from customers.models import ReadingBlock
from customers.readings.integrity import described
from customers.readings.sources import MOST_NAMED, summarise_sources
from customers.readings.store import damaged_months
from notifications import pdf
from notifications.models import Status
from transition.models import Assessment, Case, Letter
from transition.reports.charts import daily_chart
from transition.reports.findings import finding, site_view
from transition.reports.profile import Profile
from transition.reports.record import case_record
from transition.reports.standing import standing
from transition.reports.timeline import fate, letters_of, timeline
from transition.rules.clock import Clock
from transition.rules.review import ReviewReason
from transition.rules.states import State

Section = dict[str, Any]


def evidence_pack(case: Case, by: str, today: date) -> bytes:
    on_site, figures, profile = site_view(case, today)
    letters = letters_of(case)
    sections = [_site(case, today), *_rules(case), *_data(case, profile), *_decisions(case)]
    for mpan, months in damaged_months([each.mpan for each in on_site]).items():
        sections.append({"title": "Damaged readings", "text": described(mpan, months)})
    if not case.assessment and (found := finding(case, figures)):
        sections.append({"title": "Recommendation, not yet confirmed", "text": found.why})
    sections += [*_exceptions(case), *_fates(letters), *_record(case, today)]
    history = [
        [moment(e.at), e.by, " ".join([e.link[0] + ":" if e.link else "", e.text]).strip()]
        for e in timeline(case)[::-1]
        if not e.by.startswith("Note by")
    ]
    sections.append(
        {
            "title": "History",
            "text": "Staff's own notes are left out.",
            "headings": ["When", "Who", "What"],
            "rows": history,
        }
    )
    data = {
        "title": f"Evidence pack for {case.mpan}",
        "author": case.distributor.name,
        "made": f"Made on {day(today)} by {by}, for {case.distributor}.",
        "sections": sections,
        "letters": list(_copies(letters)),
    }
    return pdf.render("evidence.typ", data)


def _site(case: Case, today: date) -> Section:
    point = case.point
    facts = {
        "Site": point.full_address,
        "Meters": point.meter_serials,
        "Metering": f"{point.metering}, {point.voltage}",
        "Supplier": str(point.supplier or ""),
        "Migration": f"{day(case.migrated_on)}, under {point.route}" if case.migrated_on else "",
        "Tariff today": case.tariff,
    }
    return {
        "title": "The case",
        "text": standing(case, today),
        "facts": [[k, v or "Not known"] for k, v in facts.items()],
    }


def _rules(case: Case) -> Iterator[Section]:
    policy = case.distributor.policy
    yield {
        "title": "Rules applied",
        "text": (
            "DCUSA Schedule 16 Part 4 and Clauses 19.12 to 19.16, as drafted "
            "in DCP 414 Solution B. The aggregated tariff applies "
            "for twelve months (para 181), and the distributor then has six "
            "to assess the site (para 182). Demand in each half "
            "hour is 2 \u00d7 \u221a(AI\u00b2 + max(RI, RE)\u00b2) kVA (paras 155 "
            "to 158), with the points on one connection added first "
            "(para 148). Over 69 kVA, the site needs a MIC (para 183). "
            "The evidence period, headroom, coverage floor, assumed "
            "power factor, reply time and effective date are the distributor's choices, as the text is silent on them."
        ),
    }
    if case.migrated_on:
        clocks = [(clock, policy.dates(case.migrated_on, clock)) for clock in Clock]
        rows = [
            [
                clock.capitalize() + (" (in use)" if clock == policy.clock else ""),
                day(d.start),
                day(d.protected_until),
                day(d.assessment_due),
            ]
            for clock, d in clocks
        ]
        yield {
            "title": "Dates",
            "headings": ["Clock", "Twelve months begin", "Protected until", "Assess by"],
            "rows": rows,
        }


def _data(case: Case, profile: Profile | None) -> Iterator[Section]:
    if profile is None or not profile.highest(1):
        return
    chart = daily_chart(profile.daily_peaks(), case.mic_kva)
    yield {
        "title": "The readings held today",
        "text": (
            f"{chart.title}. Orange marks an estimate and grey a gap. "
            "The dashed line is 69 kVA, and a solid line is the MIC."
        ),
        "svg": render_to_string("parts/chart.svg", {"chart": chart}),
        "headings": ["Half hour from", "kWh (AI)", "kVArh (the larger of RI and RE)", "kVA", "Quality"],
        "rows": [
            [
                moment(h.at),
                str(h.kwh),
                "Power factor assumed" if h.kvarh is None else str(h.kvarh),
                str(h.kva),
                "Estimated" if h.estimated else "Actual",
            ]
            for h in profile.highest()
        ],
    }
    used = ReadingBlock.objects.filter(point__site=case.point.site_id).values_list("uploads", flat=True)
    sources = summarise_sources({pk for uploads in used for pk in uploads})
    yield {
        "title": "Their source files",
        "facts": [[source["name"], f"SHA-256 {source['sha256']}"] for source in sources],
        "small": True,
    }


def _assessments(case: Case) -> list[Assessment]:
    return list(Assessment.objects.filter(site=case.point.site_id, mpans__contains=case.mpan).order_by("at"))


def _decisions(case: Case) -> list[Section]:
    """Each assessment, and each settling of a MIC with the figures that it rested on, oldest first."""
    assessments = _assessments(case)
    found = [(made.at, _decision(made)) for made in assessments]
    for event in case.events.filter(to_state=State.MIC_SETTLED).exclude(from_state=State.MIC_SETTLED):
        facts = {"Taken by": event.by, "What was settled": event.text}
        if event.text.startswith("From earlier records"):
            found.append((event.at, {"title": "Settlement, from earlier records", "text": event.text}))
            continue
        if made := next((each for each in reversed(assessments) if each.at <= event.at), None):
            facts["Follows"] = f"The decision of {moment(made.at)}"
            facts["MIC proposed"] = f"{number(made.mic_kva)} kVA" if made.mic_kva else "None"
            facts["Peak then"] = f"{made.peak_kva} kVA" if made.peak_at else "No readings"
        title = "Agreement" if event.action == "agree" else "Determination"
        found.append((event.at, {"title": f"{title} of {moment(event.at)}", "facts": list(facts.items())}))
    return [section for _, section in sorted(found, key=lambda each: each[0])]


def _exceptions(case: Case) -> Iterator[Section]:
    rows = [
        [
            moment(each.at),
            each.by,
            f"{each.title}. {each.reason}",
            f"{each.get_status_display()}{each.decided_by and ' by '}{each.decided_by}",
        ]
        for each in case.exceptions.order_by("pk")
    ]
    if rows:
        yield {"title": "Exceptions", "headings": ["When", "Who", "What and why", "Approval"], "rows": rows}


def _fates(letters: list[Letter]) -> Iterator[Section]:
    if rows := [[str(letter), moment(letter.message.created_at), fate(letter.message)] for letter in letters]:
        yield {"title": "Letters", "headings": ["Letter", "Queued", "What became of it"], "rows": rows}


def _copies(letters: list[Letter]) -> Iterator[dict[str, Any]]:
    """Of those that were sent. One that came back says so above its words."""
    for message in (letter.message for letter in letters):
        if message.sent_at and message.rendition and message.rendition.document:
            copy = _without_link(message.rendition.document)
            note = {"kind": "paragraph", "text": f"[This letter did not arrive. {fate(message)}]"}
            yield copy if message.status == Status.SENT else {**copy, "blocks": [note, *copy["blocks"]]}


def _files(sources: list[dict[str, str]]) -> str:
    """An assessment that was made before 0.4.0 lists every request of a daily feed."""
    lines = [f"{source['name']} (SHA-256 {source['sha256'][:16]}\u2026)" for source in sources[:MOST_NAMED]]
    more = len(sources) - len(lines)
    return "\n".join([*lines, *[f"and {more:,} more"] * bool(more)]) or "None"


def _decision(made: Assessment) -> Section:
    settings = made.settings
    facts = {
        "Taken by": made.by,
        "Outcome": f"Site specific, with a MIC of {number(made.mic_kva)} kVA" if made.mic_kva else "Stays aggregated",
        "Reason": made.reason or "The recommendation was followed.",
        "Points": ", ".join(made.mpans),
        "Evidence period": f"{day(made.first_day)} to {day(made.last_day)}",
        "Peak": f"{made.peak_kva} kVA, from {moment(made.peak_at)}" if made.peak_at else "No readings",
        "Coverage": share(made.coverage),
        "Recommendation": made.why,
        "Review reasons": " ".join(ReviewReason(reason).meaning for reason in made.review_reasons) or "None",
        "Settings": (
            f"Headroom {number(settings.headroom)}%, coverage floor {number(settings.coverage_floor)}%, "
            f"power factor {number(settings.power_factor)}, {made.rules['clock']} clock"
        ),
        "Files used": _files(made.sources),
    }
    if made.is_earlier:
        known = [(name, facts[name]) for name in ("Taken by", "Outcome", "Points")]
        return {"title": f"Decision of {day(made.at.astimezone(UK).date())}, from earlier records", "facts": known}
    return {"title": f"Decision of {moment(made.at)}", "facts": list(facts.items())}


def _without_link(document: dict[str, Any]) -> dict[str, Any]:
    """Whoever held the link could reply for the customer."""
    withheld = {"kind": "paragraph", "text": "[The customer's private reply link is left out of this copy.]"}
    blocks = [withheld if block["kind"] == "code" else block for block in document["blocks"]]
    return {name: part for name, part in document.items() if name != "slip"} | {"blocks": blocks}


def _record(case: Case, today: date) -> Iterator[Section]:
    spans, arrivals, _ = case_record(case, today)
    if spans:
        rows = [[str(span[name] or "") for name in ("from", "tariff", "mic_kva", "supplier", "why")] for span in spans]
        yield {"title": "Tariff timeline", "headings": ["From", "Tariff", "MIC", "Supplier", "Why"], "rows": rows}
    rows = [
        [moment(statement.at), f"{source} {statement.origin}".strip(), f"{line.text} {line.status}".strip()]
        for statement, source, lines in reversed(arrivals)
        for line in lines
    ]
    if rows:
        yield {"title": "Facts and decisions", "headings": ["Arrived", "Source", "What"], "rows": rows}
