"""What must always hold, numbered as in docs/facts.md. Items 7, 13, 15 and 17, and parts of 1, 4 and 10, are
checked by the steps that could break them."""

from collections import Counter, defaultdict
from datetime import date

from customers.common.words import day as in_words
from notifications.models import UNSENT, Message
from tests.simulator.office import Broken
from tests.simulator.truth import DAY, DISCONNECTED, RECONNECTED, REVERSED, working_days_after
from tests.support.billing import exported
from transition.models import Case, Flag
from transition.reports.league import league

SETTLING = ("assessed", "awaiting_customer", "disputed", "mic_settled")
FINAL = ("site_specific", "aggregated")


def check(office, did, before):
    """`before` is what billing held before the step, by MPAN."""
    timelines = exported()
    for point in office.truth.points:
        if office.bills.spans(point.mpan) != timelines[point.mpan]:
            raise Broken(2, f"billing's rows for {point.name} do not add up to its timeline.")
        past_days_stay(office, point, before.get(point.mpan), did)
        answers_stand(office, point, did)
        if point.is_up_to_date:
            days_follow_the_facts(office, point)
            is_on_its_clock(office, point)
        if not office.truth.unreported:
            told_before_charged(office, point)
    one_mic_for_a_site(office)
    if not office.truth.unreported and not Message.objects.filter(status__in=UNSENT, can_be_posted=True).exists():
        for point in office.truth.points:
            last_letter_is_true(office, point)
    if all(point.is_up_to_date for point in office.truth.points):
        breaches_stay_with_their_supplier(office)
    if flag := Flag.objects.filter(kind=Flag.Kind.UNSOUND).first():
        raise Broken(0, f"Part4's own check fails. {flag.text}")


def _on(steps, day):
    return next((bill for since, bill in reversed(steps) if since <= day), None)


def days_follow_the_facts(office, point):
    truth = office.truth
    days = {on for on, _ in (*office.bills.held[point.mpan], *point.events, *point.suppliers[1:])}
    days |= {since for limits in truth.limits.values() for since in limits}
    for day in sorted(days):
        bill, (migrated, connected) = office.bills.on(point.mpan, day), point.on(day)
        if bool(bill) != bool(migrated and connected):
            raise Broken(3 if bill else 1, f"{point.name} has {'a' if bill else 'no'} tariff on {day}.")
        if bill and bill.mic_kva and day < truth.first_unprotected_day(migrated):
            raise Broken(3, f"{point.name} has a MIC on {day}, when it is protected.")
        if bill and bill.supplier != point.supplier_on(day):
            raise Broken(1, f"{point.name} is billed to {bill.supplier} on {day}.")
        is_protected = bill and day < truth.first_unprotected_day(migrated)
        if bill and (bill.mic_kva or is_protected):
            band = truth.band("kVA", bill.mic_kva, day) if bill.mic_kva else truth.band("kWh", point.kwh, day)
            if bill.band != band:
                raise Broken(1, f"{point.name} is in band {bill.band} on {day}, and not {band}.")
    if (bill := office.bills.on(point.mpan, office.today)) and bill.site != point.site:
        raise Broken(2, f"{point.name}'s rows name the site {bill.site}.")


def past_days_stay(office, point, before, did):
    now = office.bills.held[point.mpan]
    for day in sorted({on for on, _ in (*now, *before)}) if before is not None else ():
        if day < min(did.since, office.today) and _on(before, day) != _on(now, day):
            raise Broken(4, f"{point.name}'s {day} changed from {_on(before, day)} to {_on(now, day)}.")


def one_mic_for_a_site(office):
    points = office.truth.points
    for day in {on for point in points for on, _ in office.bills.held[point.mpan]} | {office.today}:
        mics = defaultdict(set)
        for point in points:
            if (bill := office.bills.on(point.mpan, day)) and bill.mic_kva:
                mics[bill.site].add(bill.mic_kva)
                if len(mics[bill.site]) > 1:
                    raise Broken(5, f"the {bill.site} has two MICs on {day}.")
                is_back = point.given_up_on and day >= point.given_up_on and office.truth.m15 is None
                if is_back and "change_held" in office.alerts(point):
                    point.given_up_on = None
                elif is_back:
                    raise Broken(5, f"{point.name} gave up its MIC from {point.given_up_on}, and has one on {day}.")


def told_before_charged(office, point):
    """A MIC that was running stays with the site, so only a change needs the occupier of its day to know."""
    truth, seen = office.truth, set()
    reconnections = {on for on, event in point.events if event == RECONNECTED}
    for day, mic in office.bills.steps(point.mpan, "mic_kva"):
        if mic and mic not in seen:
            seen.add(mic)
            if day in reconnections and _was_known(truth, mic):
                continue  # It was dated while the point was disconnected, and has stayed with the site since.
            who = truth.occupier_on(day)
            agreed = any(by == who and kva == mic and on <= day for by, kva, on in truth.agreed)
            left = [letter.left_on for letter in truth.letters if (letter.reader, letter.mic) == (who, mic)]
            if not agreed and not any(working_days_after(on, 5) <= day for on in left):
                raise Broken(6, f"{point.name} is charged for {mic} kVA from {day}, unknown to occupier {who}.")


def _was_known(truth, mic):
    return any(kva == mic for _, kva, _ in truth.agreed) or any(letter.mic == mic for letter in truth.letters)


def answers_stand(office, point, did):
    answers, state = office.truth.answers, office.cases[point.mpan].state
    if point in did.overrules:
        answers.pop(point.mpan, None)
    if point.mpan in answers and state not in (
        ("mic_settled", "site_specific") if answers[point.mpan][1] else ["disputed"]
    ):
        if "whose_answer" not in office.alerts(point):
            raise Broken(8, f"the customer's answer for {point.name} is lost: it is {state}.")
        del answers[point.mpan]


def last_letter_is_true(office, point):
    """Checked when nothing is waiting to be sent."""
    truth, case = office.truth, office.cases[point.mpan]
    theirs = [each for each in truth.letters if each.reader == truth.occupier and point.mpan in each.mpans]
    if case.on_hold or (theirs and theirs[-1].came_back):
        return
    steps = [mic for _, mic in office.bills.steps(point.mpan, "mic_kva")]
    mic, told = case.mic_kva if case.state in SETTLING else (steps or [None])[-1], theirs[-1].mic if theirs else None
    has_ended = point.events[-1][1] == DISCONNECTED or point.unsent
    if told != mic and not (has_ended and not mic and told in steps):
        raise Broken(9, f"occupier {truth.occupier} last heard of a MIC of {told} for {point.name}, and it is {mic}.")


def is_on_its_clock(office, point):
    case, (migrated, connected) = office.cases[point.mpan], point.on(date.max)
    if case.state in FINAL and not point.flags_cleared:
        shown = " ".join(Flag.objects.filter(case=point.mpan, cleared_at=None).values_list("text", flat=True))
        on, event = point.events[-1]
        if event in (REVERSED, DISCONNECTED) and in_words(on) not in shown:
            raise Broken(12, f"{point.name} is {case.state}, and no alert shows its {event} of {on}.")
    if migrated and connected:
        is_right = (case.migrated_on, case.protected_until) == (
            migrated,
            office.truth.first_unprotected_day(migrated) - DAY,
        )
        is_decided = case.state in (*SETTLING, *FINAL)
        is_right = is_right or (is_decided and (case.migrated_on == migrated or point.flags_cleared))
        if not is_right and not {"fact_on_final", "on_hold", "now_covered"} & office.alerts(point):
            raise Broken(11, f"{point.name} migrated on {migrated}, and is {case.state} from {case.migrated_on}.")


def breaches_stay_with_their_supplier(office):
    """Nobody sends a notice in these histories, so every migration is a breach."""
    due = Counter(
        point.supplier_on(migrated)
        for point in office.truth.points
        if (migrated := point.on(date.max)[0]) and office.cases[point.mpan].state != "withdrawn"
    )
    if any(len(point.suppliers) > 1 for point in office.truth.points):
        ranked = +Counter({row["supplier"]: row["in_breach"] for row in league(Case.objects.all())})
        if ranked != due:
            raise Broken(14, f"the league table holds breaches against {dict(ranked)}, and not {dict(due)}.")
