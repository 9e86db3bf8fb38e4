"""What a page counts or previews agrees with what it opens, exports or does."""

import re
from html import unescape

from customers.models import Membership, Role
from tests.support.files import mpan
from transition.workflow.intake.events import withdrawing


def listed(client, address, query=None):
    return client.get(address, query).context["page"].paginator.count


def test_the_league_table_and_its_lists(world):
    world.add()
    withdrawing.withdraw_case(world.add(), world.officer, "It is disconnected")
    client = world.client(world.officer)
    links = re.findall(r'href="(/cases/\?[^"]+)">(\d+)<', client.get("/suppliers/").text)
    assert [(int(count), listed(client, unescape(address))) for address, count in links] == [(1, 1)] * 2


def test_a_letter_alert_and_its_list_for_someone_at_two_distributors(world):
    world.assessed()
    world.confirm(world.due(mpan=mpan(9, "23")), world.outsider)
    Membership.objects.create(user=world.officer.user, distributor_id="23", role=Role.OFFICER)
    client = world.client(world.officer)
    links = set(re.findall(r'href="(/letters/\?[^"]+)"', client.get("/alerts/").text))
    assert [listed(client, unescape(address)) for address in links] == [1, 1]


def test_the_compliance_list_and_its_export(world):
    world.told()
    client, query = world.client(world.officer), {"duty": "Notice (Clause 19.16)", "verdict": "On time"}
    exported = client.get("/reports/compliance/", query | {"format": "csv"}).content.splitlines()
    assert listed(client, "/reports/compliance/", query) == len(exported) - 1 == 1


def test_a_bulk_preview_counts_the_rest_of_a_shared_site(world):
    world.add(20, site_reference="Mill")
    world.due(20, site_reference="Mill", supplier="EXBB")
    assert "also confirms 1 point " in world.client(world.officer).get("/cases/bulk/confirm/?supplier=EXAA").text
