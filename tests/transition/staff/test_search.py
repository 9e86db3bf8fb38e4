from urllib.parse import urlencode

import pytest

from tests.support.files import mpan
from transition.models import Case, ReplyLink
from transition.workflow.administration import erasure
from transition.workflow.upgrading import finish_upgrade


def search(world, text, who=None):
    return world.client(who or world.viewer).get("/cases/", {"q": text})


def found(world, text, who=None):
    return [case.mpan for case in search(world, text, who).context["page"]]


def test_w1_each_spelling_finds_its_own_site_and_no_other(world):
    church = world.add(
        site_address="St John\u2019s Café, Stoke-on-Trent", postcode="L1 1AA", contact_phone="01632 960123"
    )
    unit = world.add(site_address="Unit 2, Mill Park", postcode="LL1 1AA", contact_email="o'neil.j@mill.example.com")
    twelve = world.add(site_address="Unit 12, Mill Park", postcode="LL11 1AB", contact_phone="+44 (0)1632 960456")
    sawmill = world.add(site_address="Unit 2, Sawmill Park", meter_serial="K12-X9")
    expected = {
        **{text: [church] for text in ("St Johns", "St. John's", "st john\u02bcs cafe", "stoke on trent", "L1 1AA")},
        **{text: [church] for text in ("l11aa", "L1", "01632960123", "+44 1632 960123", "(01632) 960-123")},
        **{text: [unit] for text in ("Unit 2, Mill Park", "2 mill-park", "LL1 1AA", "O'Neil.J@mill.example.com")},
        "01632 960456": [twelve],
        "unit 12": [twelve],
        "k12x9": [sawmill],
        "mill": [unit, twelve],
        "22 mill park": [],
        "9900 mill park": [],
        "%": [],
    }
    assert {text: found(world, text) for text in expected} == expected


@pytest.mark.parametrize("between", [" ", ", ", "\r\n", "\t", ";"])
@pytest.mark.parametrize("form", ["{}{}{}{}", "{} {} {} {}", "00845101{}{}{}{}", "S 00 845 L01 {} {} {} {}"])
def test_w1_a_pasted_list_finds_each_and_names_the_rest(world, between, form):
    first, _, third, theirs = world.add(), world.add(), world.add(), world.add(mpan=mpan(9, "23"))
    pasted = between.join(form.format(m[:2], m[2:6], m[6:10], m[10:]) for m in (first, theirs, third, "2299000000019"))
    page = search(world, pasted)
    assert [case.mpan for case in page.context["page"]] == [first, third]
    assert f"There is no case for {theirs}, 2299000000019." in page.text


def test_a_long_list_is_taken_whole_or_refused(world):
    point, client = world.add(), world.client(world.viewer)
    pasted = ", ".join([*map(mpan, range(100, 349)), point])
    assert len(client.get("/cases/", {"find": pasted}, follow=True).context["page"]) == 1
    assert "up to 250 MPANs" in client.get("/cases/", {"find": pasted * 2}, follow=True).text


def test_a_reply_code_finds_its_case_for_its_own_distributor(world):
    point, _ = world.told(), world.told()
    code = ReplyLink.objects.get(letter__mpans__contains=point).typed.lower()
    assert (found(world, code), found(world, code, world.outsider)) == ([point], [])


def test_an_erased_contact_is_not_found(world):
    point = world.add(contact_email="jo@example.org", contact_phone="01632 960123")
    assert found(world, "jo@example.org") == [point]
    erasure.erase_on_request(point, world.supervisor)
    assert found(world, "jo@example.org") == found(world, "01632 960123") == []


def test_an_upgrade_makes_old_cases_searchable(world):
    point = world.add(site_address="St John's")
    Case.objects.update(search=f"{point} st john's")
    finish_upgrade()
    assert found(world, "st johns") == [point]


def test_a_supplier_searches_in_the_same_way(world):
    point, other = world.add(site_address="St John\u2019s"), world.add()
    page = world.client(world.supplier).get(f"/supplier/points/?{urlencode({'q': 'st. johns'})}").text
    assert (point in page, other in page) == (True, False)
