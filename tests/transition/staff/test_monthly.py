from datetime import date
from io import BytesIO

import pytest
from python_calamine import CalamineWorkbook

from customers.models import User
from transition.charges.pricing.book import RateBook
from transition.demo.rates import load_invented_rates
from transition.models import Policy
from transition.reports.monthly import MonthlySummary
from transition.workflow.administration.casework import assign_case

DECEMBER, JANUARY, FEBRUARY = date(2026, 12, 1), date(2027, 1, 1), date(2027, 2, 1)


def summary(world, month, distributor="22"):
    """By table and row, without the rows that hold nothing."""
    sheets = MonthlySummary(Policy.objects.get(pk=distributor), month, world.today).sheets()
    return {sheet.name: {row[0]: list(row[1:]) for row in sheet.rows if any(row[1:])} for sheet in sheets}


def test_a_month_is_summed_up_as_it_stood_and_for_one_distributor(world):
    _, disputed, _, due = world.settled(), world.told(), world.told(), world.due()
    world.reply(disputed, "objects")
    assign_case(disputed, world.supervisor, world.officer.user)
    world.go_to(date(2027, 2, 10))
    world.sweep()
    world.confirm(due, world.supervisor, outcome="aggregated", reason="The peak was a test of the pumps")

    december, february = summary(world, DECEMBER), summary(world, FEBRUARY)
    assert december["Cases by stage"] == {
        **{stage: [0, 1, 1] for stage in ("Assessment due", "Awaiting customer", "Under discussion", "MIC settled")},
        "All cases": [0, 4, 4],
    }
    assert february["Cases by stage"]["Awaiting customer"] == [1, 0, -1]
    assert december["Deadlines"] == {"Assessment (para 182)": [3, 0, 0, 0], "Notice (Clause 19.16)": [3, 0, 0, 0]}
    assert december["Replies"] == {"Agrees to the MIC": [1, 0, 0, 0, 1], "Objects": [1, 0, 0, 0, 1]}
    assert february["Replies"] == {"No reply, so the MIC was determined": [None, None, None, None, 1]}
    assert (december["Age of disputes"], february["Age of disputes"]) == (
        {"Up to 30 days": [1]},
        {"31 to 60 days": [1]},
    )
    assert (december["Exceptions"], list(february["Exceptions"].values())) == ({}, [[0, 0, 0, 1]])
    assert december["Officers"] == {"officer": [1, 0, 0, 1, 3], "Nobody, or a command": [2, 0, 0, 0, 0]}
    assert february["Officers"]["supervisor"] == [0, 0, 0, 0, 1]
    assert not any(summary(world, DECEMBER, "23").values())


def test_revenue_moves_in_the_month_of_the_change_and_a_shared_mic_counts_once(world):
    shared = [world.add(40, site_reference="Mill") for _ in range(2)]
    world.sweep()
    world.confirm(shared[0])
    world.post_letters()
    world.reply(shared[0], "agrees")
    case = world.case(shared[0])
    assert summary(world, DECEMBER)["Revenue moved"] == {}
    assert summary(world, JANUARY)["Revenue moved"] == {case.tariff: [case.proposed_tariff, 2, 88, None, 2]}

    load_invented_rates(world.today)
    book = RateBook("22")
    schedule = book.nearest("_L", JANUARY)
    old, new = (book.rates(schedule, name) for name in (case.tariff, case.proposed_tariff))
    a_unit = sum(new["RAG".index(band)] - old["RAG".index(band)] for band in schedule.week) / len(schedule.week)
    pence = 2 * ((new.fixed - old.fixed) * 365 + a_unit * case.annual_kwh) + 88 * new.capacity * 365
    assert summary(world, JANUARY)["Revenue moved"][case.tariff][3:] == [pytest.approx(float(pence / 100), abs=1), 0]


def test_the_page_and_the_workbook_agree_and_names_stay_text(world):
    User.objects.filter(pk=world.officer.user.pk).update(first_name="=1+1")
    world.assessed()
    client = world.client(world.viewer)
    assert "/reports/monthly/" in client.get("/reports/").text
    page = client.get("/reports/monthly/").text
    book = CalamineWorkbook.from_filelike(BytesIO(client.get("/reports/monthly/?format=xlsx").content))
    assert [name for name in book.sheet_names if f"<h2>{name}</h2>" in page] == list(summary(world, DECEMBER))
    assert ["=1+1", 0, 0, 0, 0, 1] in book.get_sheet_by_name("Officers").to_python()
    assert "Choose a month from the last five years" in client.get("/reports/monthly/?month=2031-13").text
    assert client.get("/reports/monthly/?distributor=23").status_code == 404
