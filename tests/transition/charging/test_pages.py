import csv
from datetime import date

import pytest
from django.template.loader import render_to_string
from python_calamine import CalamineWorkbook

from tests.support.pages import post_and_save
from tests.transition.charging.workbooks import load, workbook
from transition.charges.billing.batching import make_batch
from transition.charges.pricing.forecasts import save_forecast
from transition.charges.pricing.residual import residual_rates
from transition.charges.reports.billing import HEADINGS
from transition.models.charging import Batch, ChosenTariffId, Schedule
from transition.rules.tariff_names import RESIDUAL_BANDS
from transition.staff.charging.cost import cost_context

ROLES = ["viewer", "officer", "supervisor", "administrator"]


def test_each_page_needs_its_role_and_hides_another_distributors_records(world, rates):
    world.settled()
    schedule, batch = Schedule.objects.first().get_absolute_url(), make_batch("22", world.officer).get_absolute_url()
    forecast, ours = save_forecast("22", 2026, world.officer).get_absolute_url(), {"distributor": "22"}
    pages = [
        ("get", "/tariffs/", "viewer", 200),
        ("get", schedule, "viewer", 404),
        ("get", f"{schedule}ids/", "supervisor", 404),
        ("get", "/billing/", "viewer", 200),
        ("post", "/billing/new/", "officer", 404),
        ("get", batch, "viewer", 404),
        ("post", f"{batch}applied/", "officer", 404),
        ("get", "/reports/pricing/", "viewer", 404),
        ("get", "/reports/residual/", "viewer", 404),
        ("post", "/reports/residual/forecasts/new/", "officer", 404),
        ("get", forecast, "viewer", 404),
    ]
    clients = {name: world.client(getattr(world, name)) for name in [*ROLES, "outsider"]}
    for method, url, least, for_outsider in pages:
        found = [getattr(client, method)(url, ours).status_code for client in clients.values()]
        refused, allowed = ROLES.index(least), 200 if method == "get" else 302
        assert found == [403] * refused + [allowed] * (len(ROLES) - refused) + [for_outsider], url


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("/tariffs/", "No tariffs are loaded"),
        ("/billing/", "No batch has been made"),
        ("/reports/pricing/", "No site is expected"),
        ("/reports/residual/", "No Final Demand Site"),
    ],
)
def test_an_empty_page_says_so(world, url, words):
    assert words in world.client(world.viewer).get(url).text


@pytest.mark.usefixtures("no_daily_batches")
def test_a_batch_is_made_downloaded_and_applied(world, rates):
    point, client = world.settled(), world.client(world.officer)
    url = client.post("/billing/new/", {"distributor": "22"}).url
    rows = list(csv.DictReader(client.get(url, {"format": "csv"}).content.decode("utf-8-sig").splitlines()))
    assert (tuple(rows[0]), rows[-1]["mpan"], rows[-1]["new_tariff_id"]) == (HEADINGS, point, "Z11")
    path = world.folder / "batch.xlsx"
    path.write_bytes(client.get(url, {"format": "xlsx"}).content)
    assert CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()[-1][3] == point
    client.post(f"{url}applied/")
    assert Batch.objects.get().applied_by == "officer"


def test_the_reports_export(world, rates):
    world.due()
    client, forecast = world.client(world.viewer), save_forecast("22", 2026, world.officer).get_absolute_url()
    assert "LV Site Specific Band 2" in client.get("/reports/pricing/", {"format": "csv"}).text
    for url in ("/reports/residual/", forecast):
        assert "2027-01-01,LV MIC band 2,EXAA" in client.get(url, {"format": "csv"}).text
    assert client.get("/reports/residual/", {"year": "soon"}).status_code == 404


def test_a_supervisor_picks_an_open_id(world):
    load(workbook(world.folder / "a.xlsx", ids="71, 72"))
    schedule, client = Schedule.objects.get(), world.client(world.supervisor)
    url, field = f"{schedule.get_absolute_url()}ids/", f"tariff_{schedule.tariffs.first().pk}"
    assert "There is a problem" in client.post(url, {field: "999"}).text
    client.post(url, {field: "072"})
    assert ChosenTariffId.objects.get().code == "072"


def test_a_superuser_gives_final_rates_and_limits(world):
    client = world.client(world.superuser())
    assert "Add or replace" in client.get("/tariffs/").text
    assert "Add or replace" not in world.client(world.administrator).get("/tariffs/").text
    typed = {"year": 2026, "status": "final", "source": "Invented", **dict.fromkeys(RESIDUAL_BANDS, "1.5")}
    post_and_save(client, "/tariffs/residual/", typed)
    assert residual_rates()[2026, "LV1"] == (1.5, False, "Invented")
    typed = {"group": "HV", "starts_on": "2031-04-01", "top_1": 5, "top_2": 4, "top_3": 7777, "source": "<b>Ours"}
    assert "must be higher" in client.post("/tariffs/limits/", typed).text
    assert "&lt;b&gt;Ours" in post_and_save(client, "/tariffs/limits/", {**typed, "top_2": 6}).text
    post_and_save(client, "/tariffs/national/remove/", {"year": 2026})
    assert residual_rates()[2026, "LV1"].source != "Invented"


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({}, "Headroom alone lifts this site from band 1 to band 2"),
        ({"try_mic": "80"}, "November 2025 (85.00 kVA)"),
        ({"try_mic": "lots"}, "Enter a number"),
    ],
)
def test_the_cost_card(world, rates, rf, query, words):
    world.go_to(date(2027, 4, 1))
    card = render_to_string("staff/charging/cost.html", cost_context(rf.get("/", query), world.case(world.due())))
    assert words in card and "Forecast" in card and "invented" in card


def test_the_cost_card_with_no_tariffs(world, rf):
    card = render_to_string("staff/charging/cost.html", cost_context(rf.get("/"), world.case(world.due())))
    assert "No estimate is available" in card


def test_setting_charges_is_one_link_from_reports_and_keeps_its_old_addresses(world):
    client = world.client(world.viewer)
    reports, section = client.get("/reports/").text, client.get("/setting-charges/").text
    assert reports.count("/setting-charges/") == 1
    for page in ("pricing", "tariff-effect", "residual"):
        assert (f'href="/setting-charges/{page}/"' in section, f"/{page}/" in reports) == (True, False)
        assert [client.get(f"/{root}/{page}/").status_code for root in ("reports", "setting-charges")] == [200, 200]
