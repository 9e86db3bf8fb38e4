"""A MIC that the site needs and its connection can carry, and the year after it."""

from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from customers.common.errors import Refusal
from customers.models import MeteringPoint
from customers.readings.series import Series
from customers.readings.slots import first_slot
from tests.support.files import ROOT
from tests.support.pages import claims, open_form, post_and_save, post_through
from tests.support.world import MIGRATED
from transition.alerts.board import Board
from transition.charges.pricing.estimates import estimate_for
from transition.charges.pricing.fixed_charges import fixed_charges
from transition.charges.pricing.price import price
from transition.charges.pricing.wording import going_over
from transition.demo.loads import TRADES, load
from transition.demo.rates import load_invented_rates
from transition.letters.kinds import LetterKind
from transition.letters.sending import first_year_letters
from transition.models import Case, ExceptionRecord, FollowUp, Policy, SetAside, Statement
from transition.models.charging import AddedLimits
from transition.rules.charges import Components
from transition.rules.evidence import PointReadings, gather
from transition.rules.facts import Kind
from transition.rules.follow_ups import FollowUpKind
from transition.rules.outcome import Settings
from transition.rules.tariffs import Ground
from transition.rules.unusual_demand import rare_peak
from transition.workflow.administration import approvals, erasure, follow_ups
from transition.workflow.administration.ratings import record_rating
from transition.workflow.assessments.in_bulk import confirm_clean
from transition.workflow.effects.changes import AwaitsApproval
from transition.workflow.locking import open_case
from transition.workflow.settlements import agreeing
from transition.workflow.settlements.changing_mic import MicRequest, change_mic
from transition.workflow.settlements.reallocating import Reallocation, reallocate

JANUARY, FEBRUARY, APRIL = date(2027, 1, 1), date(2027, 2, 1), date(2027, 4, 1)


def page(world, address):
    return " ".join(world.client(world.officer).get(address).text.split())


def act(world, point, slug, actor=None, **typed):
    client, address = world.client(actor or world.officer), f"/cases/{point}/do/{slug}/"
    values = {name: value for name, value in open_form(client, address).values.items() if value is not None}
    return post_through(client, address, values | typed)


def ask(world, point, kva, **more):
    change_mic(point, world.officer, MicRequest(Decimal(kva), world.today, "They asked", **more))


def planning_answers(world, kva):
    follow_ups.move_on(
        FollowUp.still_open().get(), world.officer, follow_ups.Progress("done", carries_kva=Decimal(kva))
    )


def terms(world, point):
    return [(on, mic, band) for on, mic, band in world.billed(point, "mic_kva", "band") if mic]


def test_m1_a_repeated_meter_fault_is_not_clean_and_is_set_aside_in_one_step(world, rare_peaks):
    found, point = ROOT / "tests/examples/found", "2299000000045"
    world.command("import_register", found / "repeated-meter-fault-register.csv")
    world.command("import_readings", found / "repeated-meter-fault.csv.gz")
    world.sweep()
    assert (world.case(point).mic_kva, world.case(point).review_reasons) == (152, ["rare_peak"])
    assert confirm_clean(Case.objects.all(), world.officer).done == []
    review = page(world, f"/cases/{point}/review/")
    assert "4 half hours stand far above" in review
    assert "Load duration curve" in review
    assert "the site would stay aggregated, with no MIC" in review

    assert claims(act(world, point, "set-aside-rare", reason="A meter fault"))
    case = world.case(point)
    assert (case.outcome, case.review_reasons, SetAside.objects.count()) == ("aggregated", [], 4)
    assert case.peak_kva < 9


def test_a_rare_peak_is_looked_for_only_once_a_case_is_due_and_gives_the_mic_without_it(world, rare_peaks):
    point = world.add(migration_date=date(2026, 1, 5))
    world.readings(point, 80, date(2026, 1, 5), days=349, peaks=200)
    world.half_hours(point, date(2026, 6, 1), *[130] * 20)
    world.sweep()
    assert world.case(point).review_reasons == []
    world.go_to(date(2027, 1, 5))
    world.sweep()
    assert world.case(point).review_reasons == ["rare_peak"]
    assert "the MIC would be 88 kVA" in page(world, f"/cases/{point}/review/")


def year_of(kwh):
    series = Series.empty(first_slot(MIGRATED), first_slot(MIGRATED) + kwh.size)
    series.values[0], series.values[1] = np.round(kwh.ravel() * 1000), 0
    points = [PointReadings(MIGRATED, date(2026, 11, 2), series)]
    return rare_peak(points, gather(points, JANUARY, Decimal("0.95")), None, Settings())


def test_ordinary_and_seasonal_sites_have_no_rare_peak():
    random, dryer = np.random.default_rng(1), np.full((365, 48), 2.0)
    dryer[290:304, 16:36] = 60
    assert year_of(dryer) is None
    assert [trade.name for trade in TRADES if year_of(load(trade, 120, MIGRATED, 365, random)[0])] == []


@pytest.mark.parametrize(("kwh", "rare"), [(60, 0), (60.001, 80)])
def test_a_peak_is_rare_only_over_one_and_a_half_times_the_usual(kwh, rare):
    year = np.full(365 * 48, 40.0)
    year[100:180] = kwh
    assert len(found.slots if (found := year_of(year)) else []) == rare


def test_m2_grown_demand_is_shown_and_its_mic_is_offered(world):
    point = world.add(100)
    world.half_hours(point, date(2026, 12, 1), 170, 170)
    world.sweep()
    assert (world.case(point).mic_kva, world.case(point).review_reasons) == (110, ["grown_demand"])
    review = page(world, f"/cases/{point}/review/")
    assert "It drew 170.00 kVA on 1 December 2026" in review
    assert "would give 187 kVA" in review
    assert "3 November 2025 to 20 December 2026" in review
    world.confirm(point, mic_kva=Decimal(187), reason="It has grown")
    letter = world.last_letter(point)
    assert "Your demand has since risen to 170.00 kVA." in letter
    assert "This leaves 17 kVA of headroom" in letter
    assert "You can ask for 150 kVA" not in letter


@pytest.mark.parametrize(
    ("cells", "why"),
    [({}, "over a quarter more than 149 kVA"), ({"supply_rating_kva": 200}, "above the supply's rating of 200 kVA")],
)
def test_m3_a_large_request_waits_for_planning(world, cells, why):
    point = world.told(135, **cells)
    world.reply(point, "proposes", Decimal(900))
    assert [(each.kind, each.mic_kva) for each in FollowUp.still_open()] == [("planning", 900)]
    with pytest.raises(Refusal, match=why):
        agreeing.accept_proposal(point, world.officer)
    with pytest.raises(Refusal, match=why):
        agreeing.determine(point, world.supervisor, Decimal(900), "They asked")
    assert claims(act(world, point, "follow-up-progress", stage="done", carries_kva="300"))
    with pytest.raises(Refusal, match="above the 300 kVA"):
        agreeing.accept_proposal(point, world.officer)
    world.reply(point, "proposes", Decimal(300))
    agreeing.accept_proposal(point, world.officer)
    assert (world.state(point), world.case(point).mic_kva) == ("mic_settled", 300)


def test_m3_a_recommendation_above_the_cut_out_is_not_offered_until_planning_clears_it(world):
    point = world.due(135)
    world.update(point, cut_out_amps=200)
    world.sweep()
    assert world.case(point).review_reasons == ["over_supply_rating"]
    with pytest.raises(Refusal, match="149 kVA is above the supply's rating of 138 kVA"):
        world.confirm(point, reason="Looks right")
    assert claims(act(world, point, "follow-up", kind="planning"))
    planning_answers(world, 149)
    world.confirm(point, reason="Planning agree")
    assert world.state(point) == "assessed"


def test_a_rating_that_comes_after_the_proposal_stops_silence_until_the_mic_is_cleared(world):
    point = world.told(135)
    assert claims(act(world, point, "rating", cut_out_amps="200"))
    world.go_to(FEBRUARY)
    world.sweep()
    assert world.state(point) == "awaiting_customer"
    planning_answers(world, 140)
    world.sweep()
    assert (world.state(point), "mic_not_carried" in world.alerts(point)) == ("awaiting_customer", True)
    follow_ups.open_follow_up(point, world.officer, FollowUpKind.PLANNING, Decimal(149))
    planning_answers(world, 160)
    world.sweep()
    assert (world.state(point), "mic_not_carried" in world.alerts(point)) == ("mic_settled", False)


def test_m4_a_letter_does_not_pass_an_officers_figure_off_as_the_readings(world):
    point = world.due(120)
    world.confirm(point, mic_kva=Decimal(13), reason="A slip")
    letters = [world.last_letter(point)]
    world.post_letters()
    world.go_to(FEBRUARY)
    world.sweep()
    for letter in (*letters, world.last_letter(point)):
        assert "We chose this figure after looking at your site's records. It is 107 kVA below your highest" in letter
        assert "plus" not in letter


@pytest.mark.parametrize(("kind", "state"), [("call_back", "awaiting_customer"), ("band_challenge", "mic_settled")])
def test_a_follow_up_has_an_owner_notes_and_an_alert_and_may_stop_silence(world, kind, state):
    point = world.told()
    file = SimpleUploadedFile("call.txt", b"x")
    assert claims(act(world, point, "follow-up", kind=kind, text="Ring after two", file=file))
    held = FollowUp.objects.get()
    assert held.due_on == {"call_back": date(2026, 12, 23), "band_challenge": date(2027, 3, 20)}[kind]
    assert all(word in page(world, f"/cases/{point}/") for word in ("Ring after two", "call.txt"))
    assert point in page(world, "/follow-ups/?whose=mine")
    assert "follow_up_late" not in world.alerts(point)
    world.go_to(date(2027, 3, 22))
    world.sweep()
    assert (world.state(point), "follow_up_late" in world.alerts(point)) == (state, True)
    alerts = Board(Policy.objects.get(pk="22"), world.today).for_person(world.officer.user)
    assert ("Finish follow-ups", 1) in [(alert.do, alert.late) for alert in alerts]

    assert claims(act(world, point, "follow-up-progress", stage="done"))
    world.sweep()
    assert (world.state(point), "follow_up_late" in world.alerts(point)) == ("mic_settled", False)
    erasure.erase_on_request(point, world.supervisor)
    assert held.notes.get().text == erasure.ERASED


def test_a_connection_agreement_follows_an_agreed_mic_only_where_it_is_turned_on(world):
    world.settled()
    assert not FollowUp.objects.exists()
    Policy.objects.update(tracks_agreements=True)
    world.settled()
    for stage in ("issued", "signed", "countersigned"):
        held = FollowUp.still_open().get(kind="agreement", mic_kva=94)
        with pytest.raises(Refusal, match="can next be"):
            follow_ups.move_on(held, world.officer, follow_ups.Progress(held.stage or "done"))
        follow_ups.move_on(held, world.officer, follow_ups.Progress(stage))
    assert not FollowUp.still_open().exists()


def test_m5_a_reduction_is_never_backdated_and_waits_twelve_months(world):
    point = world.site_specific(118)
    world.go_to(date(2027, 3, 26))
    for ground, on in ((Ground.USE, JANUARY), (Ground.NEW_MIC, world.today), (Ground.USE, date(2027, 4, 15))):
        with pytest.raises(Refusal, match=r"never backdated.* The earliest is 1 April 2027"):
            reallocate(point, world.officer, Reallocation(ground, on, "They asked", mic_kva=Decimal(60)))
    with pytest.raises(Refusal, match="Giving up a MIC is never backdated"):
        reallocate(point, world.officer, Reallocation(Ground.GAINS_MIC, FEBRUARY, "They asked"))
    with pytest.raises(Refusal, match="Start it on 1 January 2028 or later"):
        ask(world, point, 60, starts_on=date(2027, 12, 1))
    assert claims(act(world, point, "change-mic", mic_kva="60", starts_on="2028-01-01", reason="They asked"))
    assert terms(world, point) == [(JANUARY, 130, 2), (date(2028, 1, 1), 60, 2)]
    assert "as you asked. That alone does not change its charging band" in world.last_letter(point)
    assert "early_reduction" not in str(list(ExceptionRecord.objects.values("effect")))
    world.go_to(date(2028, 6, 5))
    with pytest.raises(Refusal, match="Start it on 1 January 2029 or later"):
        ask(world, point, 50)


def test_waiving_the_wait_is_an_exception(world):
    point = world.site_specific(118)
    Policy.objects.update(second_approval=True)
    with pytest.raises(AwaitsApproval) as waiting:
        ask(world, point, 125, waive_wait=True)
    assert waiting.value.record.effect[0]["exceptions"] == ["early_reduction"]
    assert terms(world, point) == [(JANUARY, 130, 2)]
    approvals.approve(waiting.value.record, world.supervisor)
    assert terms(world, point) == [(JANUARY, 130, 2), (FEBRUARY, 125, 2)]


def test_mending_our_mistake_reopens_the_decision(world):
    point = world.site_specific(118)
    assert claims(act(world, point, "mend-mic", world.supervisor, reason="We mistyped it"))
    assert (world.state(point), world.case(point).mic_in_effect) == ("assessment_due", 130)


@pytest.mark.parametrize(
    ("kva", "of_use", "setting", "band"),
    [(200, False, 50, 2), (195, True, 50, 2), (196, True, 50, 3), (160, True, 20, 3)],
)
def test_only_a_significant_change_of_use_moves_the_band(world, kva, of_use, setting, band):
    point = world.site_specific(118, supply_rating_kva=500)
    Policy.objects.update(significant_change=setting)
    ask(world, point, kva, change_of_use=of_use)
    assert terms(world, point)[-1] == (FEBRUARY, kva, band)


def test_a_kept_band_lasts_until_new_limits_and_is_shared_by_a_point_that_joins(world):
    point = world.site_specific(118, site_reference="S")
    with pytest.raises(Refusal, match="network planning must check it"):
        ask(world, point, 170)
    ask(world, point, 160)
    world.go_to(FEBRUARY)
    joiner = world.due(20, site_reference="S")
    world.post_letters()
    assert world.case(joiner).proposed_tariff == "LV Site Specific Band 2"
    assert terms(world, joiner) == [(date(2027, 3, 1), 160, 2)]
    tops = {"band_1_top": 90, "band_2_top": 150, "band_3_top": 250}
    AddedLimits.objects.create(group="LV MIC", starts_on=APRIL, source="Invented", **tops)
    Case.objects.update(changes_on=world.today)
    world.sweep()
    assert terms(world, point) == [(JANUARY, 130, 2), (FEBRUARY, 160, 2), (APRIL, 160, 3)]
    assert terms(world, joiner)[-1] == (APRIL, 160, 3)


def write_in_bulk(world, use):
    client, address = world.client(world.officer), f"/cases/bulk/{use}/?mark={use}"
    assert address in page(world, f"/reports/first-year/?use={use}")
    return post_and_save(client, address, {})


def test_m6_a_site_over_its_mic_has_an_alert_a_cost_and_a_letter(world):
    load_invented_rates(world.today)
    point = world.site_specific(114)
    world.go_to(FEBRUARY)
    world.half_hours(point, date(2027, 1, 12), 126)
    world.sweep()
    assert "over_mic" not in world.alerts(point)
    world.half_hours(point, date(2027, 1, 13), 200)
    world.sweep()
    assert world.flags(point) == "It drew 200.00 kVA on 13 January 2027, against a MIC of 126 kVA."
    assert "over_mic" in world.alerts(point)
    charged = price(point, world.case(point).tariff, JANUARY, date(2027, 1, 31))[0].exceeded_capacity
    assert f"£{charged:,.0f}" in page(world, "/reports/first-year/")

    write_in_bulk(world, "over_mic")
    assert f"going over has added about £{charged:,.0f} to our charges" in world.last_letter(point)
    assert "over_mic" not in world.alerts(point)
    with pytest.raises(Refusal, match="had that letter already"), open_case(point, world.officer) as (site_cases, case):
        first_year_letters.write(site_cases, case, LetterKind.OVER_MIC)
    world.half_hours(point, date(2027, 1, 13), 100)
    world.sweep()
    assert world.letters(point)[-1].message.status == "cancelled"


def test_a_site_that_uses_little_of_its_mic_is_told_when_it_may_reduce_it(world):
    load_invented_rates(world.today)
    point, busy = world.settled(114), world.settled(114)
    world.go_to(date(2027, 4, 10))
    world.readings(point, 60, JANUARY, days=89)
    world.readings(busy, 88.2, JANUARY, days=95)
    world.sweep()
    assert world.case(point).first_year_use == ""
    world.readings(point, 60, JANUARY, days=95)
    world.sweep()
    assert (world.case(point).first_year_use, world.case(busy).first_year_use) == ("under_mic", "")
    write_in_bulk(world, "under_mic")
    letter, rates = world.last_letter(point), estimate_for(world.case(point), world.today).now.rates
    saving = (126 - 66) * 365 * next(iter(rates.values())).capacity / 100
    assert "You may reduce your capacity from 1 January 2028." in letter
    assert f"about £{saving:,.0f} a year lower" in letter
    world.go_to(JANUARY + timedelta(365))
    world.sweep()
    assert world.case(point).first_year_use == ""


def test_m7_the_letter_and_the_reply_page_open_with_the_transmission_charge(world):
    load_invented_rates(world.today)
    point = world.told(100)
    estimate = estimate_for(world.case(point), world.today)
    ours = round(estimate.after.distribution.total) - round(estimate.now.distribution.total)
    # LV2 at 11.511840 a day, less LV no MIC 4 at 3.461015.
    opening = f"about £{ours + 2939:,} a year more than now"
    for text in (world.last_letter(point), Client(SERVER_NAME="localhost").get(world.link(point)).text):
        assert opening in text
        assert f"That is £{ours:,} more in our charges, and £2,939 more in a transmission charge." in text
        assert "Going 10 kVA over your capacity would add about £" in text
        assert "later may not lower your" in text
        assert "You may challenge the charging band" in text
        assert "you may be able to refer it to Ofgem" in text


def test_with_no_final_rates_the_opening_gives_only_the_direction(world):
    world.go_to(APRIL)
    load_invented_rates(world.today)
    letter = world.last_letter(world.assessed(100))
    assert "A separate transmission charge also depends on your band, and is likely to rise." in letter
    assert "in a transmission charge" not in letter


def test_a_month_over_the_mic_is_no_penalty_where_the_rates_are_equal():
    equal, higher = (going_over(Components(capacity=Decimal(10), exceeded_capacity=Decimal(n))) for n in (10, 15))
    assert "about £30 to our charges for that month. That is the same rate as for the capacity itself" in equal
    assert "about £45 to our charges for that month. The same 10 kVA costs about £30" in higher


@pytest.mark.parametrize(("supplier", "charges"), [("EXAA", 1), ("EXBB", 2)])
def test_points_share_a_fixed_charge_only_with_one_supplier(world, supplier, charges):
    load_invented_rates(world.today)
    point, _ = world.add(85, site_reference="S"), world.due(20, site_reference="S", supplier=supplier)
    after = estimate_for(world.case(point), world.today).after
    daily = after.rates[after.tariff].fixed * charges / 100
    assert after.distribution.fixed == pytest.approx(daily * 365, abs=Decimal("0.005"))
    priced = price(point, after.tariff, date(2026, 6, 1), date(2026, 6, 30))[0]
    assert priced.fixed == pytest.approx(daily * 30, abs=Decimal("0.005"))


def test_points_with_two_tariff_ids_pay_two_fixed_charges():
    def point(code):
        return Case(point=MeteringPoint(supplier_id="EXAA"), mic_in_effect=100, registered_id=code)

    assert [fixed_charges(map(point, codes)) for codes in (["X12", "X12"], ["X12", ""], ["X12", "X13"])] == [1, 1, 2]


def test_a_no_residual_tariff_records_its_certificate(world):
    point, other = world.site_specific(), world.add(final_demand="No", certificate_date="01/10/2025")
    typed = {"ground": "b", "final_demand": "no", "reason": "It only stores energy"}
    assert "needs the date of its certificate" in act(world, point, "reallocate", **typed).text
    assert "must have arrived" in act(world, point, "reallocate", certified_on="2027-01-02", **typed).text
    assert claims(act(world, point, "reallocate", certified_on="2026-12-30", **typed))
    assert world.case(point).tariff == "LV Site Specific No Residual"
    records = Statement.records_of([point, other])
    assert [records[each].of(Kind.CERTIFICATE)[0].on for each in (point, other)] == [
        date(2026, 12, 30),
        date(2025, 10, 1),
    ]
    assert "Certified as not a Final Demand Site" in page(world, f"/cases/{point}/")


def test_a_register_that_repeats_an_old_rating_keeps_an_officers(world):
    point = world.add(supply_rating_kva=100)
    record_rating(point, world.officer, Decimal(140), None)
    assert world.update(point, supply_rating_kva=100, postcode="ZZ3 3CC").point.supply_rating_kva == 140
    assert world.update(point, supply_rating_kva=200).point.supply_rating_kva == 200
