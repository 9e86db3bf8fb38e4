"""The tariff ID for each voltage, Elexon's descriptions of them, and what follows from a point's GSP group."""

from datetime import date

import pytest
from django.core.management import CommandError

from customers.common.errors import NotAllowed, Refusal
from customers.models import Role
from tests.support.billing import AGGREGATED
from tests.support.files import mpan
from tests.support.pages import post_through
from tests.support.world import MIGRATED
from tests.transition.charging.workbooks import load, workbook
from tests.transition.staff.test_uploads import upload
from transition.charges.schedules.rate_settings import add_tariff_id, choose_tariff_ids
from transition.jobs import runner
from transition.models.charging import MarketTariffId, Schedule
from transition.rules.id_descriptions import ids_for_ct

BAND_2, JUNE = AGGREGATED(2), date(2026, 6, 1)
HEADINGS = (
    "Market Participant ID,Line Loss Factor Class ID,Effective From Settlement Date (LLFC),"
    "Line Loss Factor Class Description,Effective To Settlement Date (LLFC)"
)
ROWS = ["K01,01/04/2021,HV whole current,", "K02,01/04/2024,LV CT,", "K03,01/04/2024,HV CT,", "K09,01/04/2024,New CT,"]


@pytest.fixture
def schedule(world):
    load(workbook(world.folder / "a.xlsx", ids="K01, K02, K03"))
    return Schedule.objects.get()


def market(*rows, participant="SWEB"):
    return "\n".join([HEADINGS, *(f"{participant},{row}" for row in rows or ROWS), ""])


def describe(world, text):
    (path := world.folder / "llfc.csv").write_text(text)
    return world.command("import_tariff_ids", path)


def codes(world, *points):
    return [world.billed(point, "tariff_id")[-1][1] for point in points]


def at_each_voltage(world):
    return [world.add(band=2, voltage=voltage) for voltage in ("LV", "LV Sub", "HV")]


def test_elexons_file_as_published_gives_a_south_west_hv_site_x32(world, samples):
    world.command("import_tariffs", samples / "tariffs/22-south-west-2026.xlsx", "--distributor", "22")
    points = at_each_voltage(world)
    assert codes(world, *points) == [None] * 3
    world.command("import_tariff_ids", samples / "market/Line_Loss_Factor_Class_377.csv")
    # At LV there are four more, for load-managed areas.
    assert codes(world, *points) == [None, "X22", "X32"]
    url, client = Schedule.objects.get().get_absolute_url(), world.client(world.supervisor)
    assert all("X32: HV - Res B2 CT" in client.get(page).text for page in (url, f"{url}ids/"))


def test_a_supervisor_picks_one_for_each_voltage_and_an_earlier_choice_holds_for_the_rest(world, schedule):
    points, client = at_each_voltage(world), world.client(world.supervisor)
    choose_tariff_ids(schedule, {BAND_2: "K01"}, world.supervisor)
    describe(world, market())
    assert codes(world, *points) == ["K01"] * 3
    assert "descriptions give K03" in client.get(schedule.get_absolute_url()).text
    post_through(
        client, f"{schedule.get_absolute_url()}ids/", {f"tariff_{schedule.tariffs.get(name=BAND_2).pk}_hv": "K03"}
    )
    assert codes(world, *points) == ["K01", "K01", "K03"]
    choose_tariff_ids(schedule, {BAND_2: "K02"}, world.supervisor)
    assert codes(world, *points) == ["K02"] * 3


def test_a_change_of_voltage_changes_the_id_from_its_day(world, schedule):
    describe(world, market())
    point = world.add(band=2)
    assert world.billed(point, "tariff_id") == [(MIGRATED, "K02")]
    world.update(point, voltage="HV", effective_from=JUNE)
    assert world.billed(point, "tariff_id") == [(MIGRATED, "K02"), (JUNE, "K03")]
    world.command("verify")
    world.take_back(point, "voltage")
    assert world.billed(point, "tariff_id") == [(MIGRATED, "K02")]


def test_an_id_that_is_live_and_not_listed_can_be_added(world, schedule):
    point, url = world.add(band=2, voltage="HV", tariff_id="K09"), f"{schedule.get_absolute_url()}ids/new/"
    describe(world, market(*ROWS, "K08,01/04/2010,Old CT,31/03/2020"))
    client, said = world.client(world.supervisor), {"tariff": BAND_2, "voltage": "HV"}
    for code, why in (("K08", "not have K08 as live"), ("K01", "already an ID of"), ("K-1", "is not a tariff ID")):
        assert why in client.post(url, {**said, "code": code}).text
    with pytest.raises(NotAllowed):
        add_tariff_id(schedule, BAND_2, "HV", "K09", world.officer)
    with pytest.raises(Refusal, match="No site at HV takes LV Site Specific Band 1"):
        add_tariff_id(schedule, "LV Site Specific Band 1", "HV", "K09", world.supervisor)
    assert world.case(point).register_on == MIGRATED
    post_through(client, url, {**said, "code": "k09"})
    world.sweep()
    assert (codes(world, point), world.case(point).register_on) == (["K09"], None)


@pytest.mark.parametrize(
    ("descriptions", "expected"),
    [
        (["LV - CT", "LV Sub CT", "HV_CT : B2"], ["0", "1", "2"]),
        (["Non-Domestic CT", "CT LVS", "Non-CT HV"], ["0", "1", ""]),
        (["Unrestricted", "CT Band 2", "ND_NCT"], ["1", "1", "1"]),
        (["LV CT", "LV E7 CT", "HV NON CT"], ["01", "", ""]),
    ],
)
def test_what_descriptions_leave_at_each_voltage(descriptions, expected):
    ids = {str(n): text for n, text in enumerate(descriptions)}
    assert ["".join(ids_for_ct(ids, voltage, False)) for voltage in ("LV", "LV Sub", "HV")] == expected


def test_the_upload_needs_a_supervisor_and_a_repeat_changes_nothing(world, schedule):
    assert world.client(world.officer).get("/uploads/new/tariff_ids/").status_code == 403
    client = world.client(world.supervisor)
    page = upload(client, "tariff_ids", (market() + market(participant="YELG").partition("\n")[2]).encode())
    assert not MarketTariffId.objects.exists()
    client.post(page, {"do": "save"})
    runner.run_waiting()
    assert set(MarketTariffId.objects.values_list("distributor", flat=True)) == {"22"}
    assert describe(world, market()) == "Tariff IDs as they were: 4.\n"


def test_the_file_may_be_saved_with_tabs_and_every_cell_in_quotes(world):
    lines = market(participant="sweb.").splitlines()
    assert (
        describe(world, "".join('"' + line.replace(",", '"\t"') + '"\n' for line in lines)) == "Tariff IDs added: 4.\n"
    )


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (market(participant="LOND"), "it has no IDs of yours. Distributor 22 is SWEB, which has no rows"),
        ("LLFC,MPID\nK01,SWEB\n", "no column headed Line Loss Factor Class Description"),
        (market("K0001,01/04/2024,CT,"), "row 2, Line Loss Factor Class ID: 'K0001' is not a tariff ID"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(world, text, says):
    with pytest.raises(CommandError, match=says):
        describe(world, text)


def test_an_idno_is_known_by_its_schedules_ids_and_a_boundarys_voltage_is_not_its_sites(world, idno):
    load(workbook(world.folder / "a.xlsx", ids="K01, K02, K03"), idno, "_A")
    point = world.add(mpan=mpan(1, idno), band=2, voltage="HV", gsp_group="_A")
    describe(world, market(participant="EXID") + "OTHR,K01,01/04/2024,CT,\n")
    assert (MarketTariffId.objects.filter(distributor=idno).count(), world.case(point).tariff) == (4, BAND_2)
    assert '"tariff_id": null' in world.command("export_tariffs", "--format", "json")


def test_an_idnos_point_with_no_gsp_group_has_an_alert(world, idno):
    point = world.add(mpan=mpan(1, idno))
    assert "no_gsp_group" in world.alerts(point)
    client = world.client(world.person("independent", Role.SUPERVISOR, idno))
    assert all("No GSP group" in client.get(page).text for page in ("/alerts/", f"/cases/{point}/"))
    world.update(point, gsp_group="_N")
    assert "no_gsp_group" not in world.alerts(point)


@pytest.mark.parametrize(("group", "reply_by"), [("_L", date(2027, 1, 21)), ("_N", date(2027, 1, 22))])
def test_a_customers_time_to_answer_keeps_their_own_bank_holidays(world, group, reply_by):
    """Twenty working days from 21 December, of which Scotland has the second day of the new year off."""
    point = world.told(gsp_group=group)
    assert world.case(point).reply_by == reply_by
    assert f"{reply_by.day} January 2027" in world.last_letter(point)
