import pytest

from transition.staff.actions import ACTIONS, open_to


def test_a_case_page_gives_both_clocks_the_recommendation_and_why(world):
    page = world.client(world.viewer).get(f"/cases/{world.due()}/").text
    for phrase in ("2 May 2027", "6 November 2028", "Provisional", "gives a MIC of 94 kVA", "Added to the register"):
        assert phrase in page
    assert "/do/" not in page


@pytest.mark.parametrize("state", ["add", "due", "assessed", "told", "settled", "site_specific"])
def test_every_action_on_offer_opens(world, state):
    case, client = world.case(getattr(world, state)()), world.client(world.supervisor)
    page = client.get(case.get_absolute_url()).text + client.get(f"/cases/{case.mpan}/wrong/").text
    offered = [slug for slug in ACTIONS if f"/do/{slug}/" in page]
    assert offered == [action.slug for action in open_to(world.supervisor, case)] != []
    assert {page.count(f'/do/{slug}/"') for slug in offered if slug != "set-aside"} == {1}
    assert {client.get(f"/cases/{case.mpan}/do/{slug}/").status_code for slug in offered} == {200}


def test_a_form_made_stale_says_so_and_keeps_what_was_typed(world):
    point, client = world.due(), world.client(world.officer)
    typed = {
        "version": world.case(point).version,
        "outcome": "site_specific",
        "mic_kva": "90",
        "reason": "My careful words",
    }
    world.update(point, supplier="EXBB")
    page = client.post(f"/cases/{point}/do/confirm/", typed).text
    assert "has changed since you opened" in page
    assert "My careful words" in page
    assert f'name="version" value="{world.case(point).version}"' in page
    assert world.state(point) == "assessment_due"


def test_peoples_text_stays_text(world):
    point = world.assessed(site_address="<script>alert(1)</script>", contact_name="<b>x</b>")
    client = world.client(world.officer)
    for address in ("/cases/", f"/cases/{point}/", f"/letters/{world.case(point).notice_id}/"):
        page = client.get(address).text
        assert "&lt;script&gt;alert" in page
        assert "<script>alert" not in page
