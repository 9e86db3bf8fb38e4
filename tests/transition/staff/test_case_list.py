from decimal import Decimal

from tests.support.files import mpan
from tests.transition.staff.test_workbench import listed
from transition.rules.tariffs import Ground
from transition.workflow.settlements.reallocating import Reallocation, reallocate


def test_w2_lists_filter_by_todays_tariff_whatever_the_outcome_was(world):
    gained, unmigrated, gave_up = world.told(40), world.add(migration_date=""), world.site_specific()
    world.go_to(world.today.replace(year=2028, month=3))
    world.sweep()
    for point, mic_kva, kwh in ((gained, Decimal(100), None), (gave_up, None, 50_000)):
        reallocate(point, world.officer, Reallocation(Ground("c"), world.today, "Agreed", None, mic_kva, kwh))
    expected = {
        "tariff=site_specific": [gained],
        "tariff=aggregated": [gave_up],
        "tariff=none": [unmigrated],
        "state=site_specific": [gave_up],
    }
    assert {query: listed(world, query) for query in expected} == expected
    page = world.client(world.viewer).get("/cases/?state=site_specific").text.partition("<tbody>")[2]
    assert ("Moved to site specific" in page, "Today: aggregated" in page) == (True, True)


def test_lists_filter_by_gsp_group(world):
    point = world.add()
    assert (listed(world, "gsp_group=_L"), listed(world, "gsp_group=_A")) == ([point], [])


def test_a_request_for_another_figure_is_not_called_a_dispute(world):
    asks, objects = world.told(), world.told()
    world.reply(asks, "proposes", Decimal(100))
    world.reply(objects, "objects")
    client = world.client(world.officer)
    for point, is_dispute in ((asks, False), (objects, True)):
        for address in (f"/cases/{point}/", f"/cases/?q={point}"):
            assert (">Disputed" in client.get(address).text) == is_dispute
    assert (listed(world, "mark=asks"), listed(world, "mark=objects")) == ([asks], [objects])
    assert client.get("/cases/export.csv").text.count("disputed") == 2


def test_w3_ticks_outlast_a_change_of_page_and_do_not_narrow_the_list(world):
    world.register(*({"mpan": mpan(n)} for n in range(1, 53)))
    page = world.client(world.officer).get("/cases/", {"keep": "ticks", "page": 2, "ticked": [mpan(1), mpan(52)]})
    assert page.context["page"].paginator.count == 52
    assert f'<input type="hidden" name="ticked" value="{mpan(1)}">' in page.text
    assert f'aria-label="Tick {mpan(52)}" checked' in page.text
    assert page.text.count('name="ticked"') == 3
