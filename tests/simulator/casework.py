"""What staff, customers and the post do, and the passing of time."""

from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

from customers.actors import COMMAND_LINE
from customers.common.errors import Refusal
from notifications import outbox
from notifications.models import Message, Status
from notifications.smtp import Fate
from tests.simulator import mic_changes
from tests.simulator.office import Broken
from tests.simulator.steps import Did, names, step
from tests.simulator.truth import DAY, is_working
from transition.letters.sending import another_try, emailing, emails_in_doubt, posting, sent_or_returned
from transition.models import Flag, Reply
from transition.rules.outcome import Outcome
from transition.rules.tariffs import Ground
from transition.workflow.administration import flags
from transition.workflow.assessments import outcomes
from transition.workflow.intake.events import withdrawing
from transition.workflow.settlements import agreeing
from transition.workflow.settlements.reallocating import Reallocation, reallocate
from transition.workflow.sweep import SET_ASIDE, sweep

DECIDED = ("assessed", "awaiting_customer", "disputed", "mic_settled", "site_specific", "aggregated")


def in_state(office, *states):
    return [point for point in office.truth.points if office.cases[point.mpan].state in states]


def since_last_sweep(office):
    """A change whose day came while the sweep was down can still be stopped, as its case has not moved."""
    return office.swept_on + DAY


@step(18)
def time_passes(office, random):
    next_month = (office.today.replace(day=28) + timedelta(4)).replace(day=1)
    days = [
        next_month,
        next_month,
        *[next_month - timedelta(3)] * 2,
        *(office.today + timedelta(n) for n in (1, 9, 35, 35, 150)),
    ]
    office.go_to(min(random.choice(days), date(2028, 4, 30)))
    if random.random() < 0.15:
        return Did("The sweep is down.")
    return the_sweep_runs(office, random)


def the_sweep_runs(office, random):
    waiting = [point for point in in_state(office, "awaiting_customer") if point.is_in_doubt]
    if SET_ASIDE in sweep():
        raise Broken(0, "the sweep met an error.")
    office.swept_on = office.today
    office.look()
    if lapsed := [point for point in waiting if office.cases[point.mpan].state != "awaiting_customer"]:
        raise Broken(7, f"silence settled the MIC of {names(lapsed)}, although the readings had been revised.")
    emailing.send_due()
    return Did("The sweep runs.")


@step(30)
def the_office_does_its_work(office, random):
    """Whatever comes next, several times over, so that histories reach their later states."""
    done = []
    for _ in range(random.choice([1, 2, 3, 4])):
        for work in (confirm, answer_a_dispute, letters_leave, the_customer_answers):
            if random.random() < (0.6 if work is the_customer_answers else 0.85) and (
                did := _unless_refused(work, office, random)
            ):
                done.append(did)
                office.tick()
                office.look()
                break
    if not done:
        return None
    overruled = tuple(point for did in done for point in did.overrules if point.mpan not in office.truth.answers)
    return Did(" ".join(did.story for did in done), min(did.since for did in done), overruled)


def _unless_refused(work, office, random):
    with suppress(Refusal):
        did = work(office, random)
        for point in did.overrules if did else ():
            office.truth.answers.pop(point.mpan, None)
        return did
    return None


def _a_person_looks(office, point):
    for other in office.truth.sharing(point):
        other.is_in_doubt, other.given_up_on = False, None
    return tuple(office.truth.sharing(point))


def confirm(office, random):
    if not (due := in_state(office, "assessment_due")):
        return None
    point = random.choice(due)
    mic = random.choice([*map(Decimal, (94, 94, 120, 500, 500, 500)), None])
    try:
        decision = outcomes.Decision(Outcome.SITE_SPECIFIC if mic else Outcome.AGGREGATED, mic, "Checked")
        outcomes.confirm_case(point.mpan, COMMAND_LINE, decision)
    except Refusal as refusal:
        if "together after that" in str(refusal):
            _require_a_day_to_confirm(office, point)
        raise
    story = f"{point.name} is confirmed {f'at {mic} kVA' if mic else 'as aggregated'}."
    return Did(story, overrules=_a_person_looks(office, point))


def _require_a_day_to_confirm(office, point):
    site = [office.cases[other.mpan] for other in office.truth.sharing(point)]
    free = max(case.protected_until for case in site if case.state == "protected") + DAY
    deadline = office.cases[point.mpan].assessment_due
    if not any(is_working(free + timedelta(n)) for n in range((deadline - free).days + 1)):
        raise Broken(13, f"{point.name} must wait until {free}, which leaves no working day by {deadline}.")


def answer_a_dispute(office, random):
    if not (disputed := in_state(office, "disputed")) or random.random() < 0.3:
        return None
    point, how = random.choice(disputed), random.choice(["accept", "determine", "determine", "revise"])
    mic = Decimal(random.choice([94, 200]))
    mic_changes.planning_answers()
    if how == "accept":
        agreeing.accept_proposal(point.mpan, COMMAND_LINE)
        for other in office.truth.sharing(point):
            if answer := office.truth.answers.get(other.mpan):
                office.truth.answers[other.mpan] = answer[0], True, answer[2]
        return Did(f"The figure proposed for {point.name} is accepted.")
    if how == "determine":
        agreeing.determine(point.mpan, COMMAND_LINE, mic, "Checked")
    else:
        outcomes.revise(point.mpan, COMMAND_LINE, outcomes.Decision(Outcome.SITE_SPECIFIC, mic, "Checked"))
    return Did(f"{point.name}'s MIC is {how}d to {mic} kVA.", overrules=_a_person_looks(office, point))


def addresses_are_checked():
    """Where a letter has nowhere to go."""
    stuck = Flag.objects.filter(kind=Flag.Kind.NO_ADDRESS, cleared_at=None).values("case__point__site")
    failed = list(Message.objects.filter(letter__site__in=stuck, status=Status.RETURNED, excused=False, channel="post"))
    for message in failed:
        with suppress(Refusal):
            another_try.try_address_again(message.pk, COMMAND_LINE)
    return bool(failed)


def letters_leave(office, random):
    done = ["An officer finds that an address is good after all."] * addresses_are_checked()
    if outbox.due(COMMAND_LINE.now).exists():
        fates = [(Fate.REFUSED, False), (Fate.DEFERRED, False), (Fate.UNKNOWN, True), (Fate.UNKNOWN, False)]
        fate, arrives = office.next_email = random.choice([*fates, *[(Fate.ACCEPTED, True)] * 6])
        emailing.send_due()
        done.append(f"The first email is {fate.name.lower()}, and {'arrives' if arrives else 'does not arrive'}.")
    for message in Message.objects.filter(outbox.to_print()).order_by("created_at", "key"):
        with suppress(Refusal):
            message.refresh_from_db()
            office.has_left(message, posting.print_letter(message.pk, COMMAND_LINE), office.today)
            if is_marked := random.random() < 0.85:
                posting.mark_posted([message.pk], COMMAND_LINE, office.today)
            done.append(f"'{message}' is posted{'' if is_marked else ', and nobody marks it'}.")
    return Did(" ".join(done)) if done else None


@step(3)
def a_letter_is_marked_late_or_a_doubt_is_settled(office, random):
    left = {letter.pk: letter.left_on for letter in office.truth.letters}
    for message in Message.objects.filter(status__in=[Status.UNKNOWN, Status.WAITING]).order_by("created_at", "key"):
        if message.status == Status.WAITING and message.pk in left:
            posting.mark_posted([message.pk], COMMAND_LINE, left[message.pk])
            return Did(f"'{message}' is marked as posted on {left[message.pk]}.")
        if message.status == Status.UNKNOWN and message.is_letter:
            ways = [emails_in_doubt.send_again, emails_in_doubt.post_instead]
            way = random.choice(ways + [emails_in_doubt.confirm_it_left] * 2 * (message.pk in left))
            way(message.pk, COMMAND_LINE)
            return Did(f"Of '{message}', an officer says: {way.__name__.replace('_', ' ')}.")
    return None


@step(7)
def a_letter_comes_back(office, random):
    if not (letters := [letter for letter in office.truth.letters[-2:] if not letter.came_back]):
        return None
    letter = random.choice(letters)
    sent_or_returned.record_return(letter.pk, COMMAND_LINE, "Gone away")
    for same in (each for each in office.truth.letters if each.pk == letter.pk):
        same.came_back = True
    return Did(f"The letter that left on {letter.left_on} comes back.", since_last_sweep(office))


@step(6)
def the_customer_answers(office, random):
    truth = office.truth
    theirs = [letter for letter in truth.letters if letter.reader == truth.occupier and not letter.came_back]
    open_to = in_state(office, "assessed", "awaiting_customer", "disputed", "mic_settled")
    if not theirs or not theirs[-1].mic or not (points := [p for p in open_to if p.mpan in theirs[-1].mpans]):
        return None
    letter, point = theirs[-1], points[0]
    kind, mic = random.choice([("agrees", None), ("agrees", None), ("objects", None), ("proposes", Decimal(160))])
    case, before = office.cases[point.mpan], Reply.objects.count()
    if case.mic_kva != letter.mic or (case.state == "mic_settled" and random.random() < 0.6):
        return None
    if by_link := letter.code and random.random() < 0.5:
        office.visit(f"/reply/{letter.code}/", kind=kind, seen=letter.mic, mic_kva=mic or "", understood="on")
    else:
        agreeing.record_reply(point.mpan, COMMAND_LINE, agreeing.Answer(Reply.Kind(kind), Reply.Via.PHONE, mic))
    if Reply.objects.count() == before:
        return None
    truth.agreed += [(truth.occupier, mic or letter.mic, office.today)] * (kind != "objects")
    for other in truth.sharing(point):
        truth.answers.pop(other.mpan, None)
    office.look()
    truth.answers[point.mpan] = truth.occupier, office.cases[point.mpan].state != "disputed", office.today
    story = f"Occupier {truth.occupier} {kind} {mic or ''} for {point.name}, by {'link' if by_link else 'phone'}."
    return Did(story, since_last_sweep(office))


@step(4)
def somebody_opens_a_link(office, random):
    truth = office.truth
    if not (letters := [letter for letter in truth.letters if letter.code]):
        return None
    letter = random.choice(letters[-3:])
    if truth.unreported and letter.reader != truth.occupier:
        if office.visit(f"/reply/{letter.code}/", kind="moved_out", leaving="on").status_code != 302:
            return None
        site = [other for point in truth.points if point.mpan in letter.mpans for other in truth.sharing(point)]
        return Did(f"Occupier {letter.reader} says that they have moved out.", since_last_sweep(office), tuple(site))
    response = office.visit(f"/reply/{letter.code}/readings.csv")
    if response.status_code == 200 and not truth.unreported:
        days = [date.fromisoformat(line.split(",")[1][:10]) for line in response.getvalue().decode().splitlines()[1:]]
        if letter.reader != truth.occupier or min(days, default=date.max) < truth.occupiers[-1]:
            raise Broken(10, f"occupier {letter.reader} can reach what is another occupier's.")
    return Did(f"Occupier {letter.reader} asks for the readings, and gets {response.status_code}.")


@step(5)
def a_supervisor_reopens_a_case(office, random):
    if not (decided := in_state(office, *DECIDED)):
        return None
    point = random.choice([point for point in decided if office.cases[point.mpan].on_hold] or decided)
    return reopen(office, point)


def reopen(office, point):
    withdrawing.reopen(point.mpan, COMMAND_LINE, "Looking again")
    held = any(office.cases[other.mpan].on_hold for other in office.truth.sharing(point))
    return Did(
        f"{point.name} is reopened.", date.min if held else since_last_sweep(office), _a_person_looks(office, point)
    )


@step(2)
def flags_are_cleared(office, random):
    point = random.choice(office.truth.points)
    flags.clear_flags(point.mpan, COMMAND_LINE, "Dealt with")
    point.flags_cleared, point.is_in_doubt = True, False
    return Did(f"{point.name}'s flags are cleared.", overrules=(point,))


@step(5)
def an_officer_reallocates(office, random, only_a_change_of_mic=False):
    truth = office.truth
    if truth.unreported or not (concluded := in_state(office, "site_specific", "aggregated")):
        return None
    point, day = random.choice(concluded), office.today + timedelta(random.choice([0, 0, 20]))
    has_mic = getattr(office.bills.on(point.mpan, day), "mic_kva", None)
    ground, mic = (
        random.choice([(Ground.NEW_MIC, Decimal(300)), (Ground.GAINS_MIC, None)])
        if has_mic
        else (Ground.GAINS_MIC, Decimal(250))
    )
    if ground != Ground.NEW_MIC and not only_a_change_of_mic:
        reallocate(point.mpan, COMMAND_LINE, Reallocation(ground, day, "Asked for", mic_kva=mic))
    elif changed := mic_changes.ask(office, point, random):
        mic, day = changed
    else:
        return None
    truth.agreed.append((truth.occupier, mic, office.today))
    for other in _a_person_looks(office, point):
        other.given_up_on = None if mic else day
    story = f"At the occupier's request, {point.name} has {f'a MIC of {mic} kVA' if mic else 'no MIC'} from {day}."
    return Did(story, day, tuple(truth.sharing(point)))


@step(0)
def a_customer_asks_for_another_mic(office, random):
    """Only the histories in test_mic_histories.py take it by name."""
    return an_officer_reallocates(office, random, only_a_change_of_mic=True)
