"""Which sites are one customer's."""

from datetime import date

from customers.contacts import Details
from customers.models import Customer, Party
from tests.support.pages import claims, open_form
from transition.jobs.sharing import share
from transition.models import Case, ReplyLink
from transition.workflow.grouping.suggestions import suggestions
from transition.workflow.intake.events import occupiers


def customer(world, point):
    return world.case(point).point.site.customer


def submit(world, supplier, point, reference):
    body = {"rows": [{"mpan": point, "customer_reference": reference}]}
    response = world.client(supplier).post("/api/v1/contacts", body, "application/json", headers=world.key(supplier))
    assert response.status_code == 200, response.text


def test_the_register_groups_by_reference_and_by_nothing_else(world):
    first, second = world.add(customer_reference="chain 1"), world.add(customer_reference="CHAIN 1")
    alike = [world.add(contact_email="office@example.com") for _ in range(2)]
    assert customer(world, first) == customer(world, second) == Customer.objects.get(reference="CHAIN 1")
    assert [customer(world, point) for point in alike] == [None, None]


def test_a_supplier_cannot_join_its_site_to_a_strangers(world):
    ours, theirs, second = world.add(customer_reference="A1"), world.add(supplier="EXBB"), world.add()
    submit(world, world.rival, theirs, "A1")
    submit(world, world.supplier, second, "A1")
    assert customer(world, second) == customer(world, ours) != customer(world, theirs)
    assert customer(world, theirs).given_by == "EXBB"
    submit(world, world.supplier, ours, "B2")
    assert customer(world, ours).reference == "A1"


def test_a_new_occupier_leaves_the_group_and_an_old_file_does_not_bring_it_back(world):
    point = world.add(customer_reference="CHAIN")
    occupiers.record_new_occupier(point, world.officer, date(2026, 12, 20), Details(email="new@example.com"))
    job = world.register({"mpan": point, "customer_reference": "CHAIN"})
    assert customer(world, point) is None
    assert "the site has left that customer" in " ".join(map(str, job.findings.notes))
    client = world.client(world.officer)
    assert claims(open_form(client, f"/cases/{point}/do/customer/").send(client, reference="chain"))
    assert customer(world, point).reference == "CHAIN"


def test_a_suggestion_waits_for_an_officer_who_can_leave_a_site_out(world):
    points = [world.add(contact_email=email) for email in ("hq@example.com", "HQ@example.com", "hq@example.com")]
    by_post = [world.add(contact_name=name, contact_address="1 Head Office, ZZ9 9ZZ") for name in ("A Shop", "a shop")]
    world.add(contact_name="Another", contact_address="1 Head Office, ZZ9 9ZZ")
    by_email, by_address = suggestions(["22"])
    assert (len(by_email.site_ids), len(by_address.site_ids), Customer.objects.count()) == (3, 2, 0)
    client = world.client(world.officer)
    form = open_form(client, f"/customers/suggested/{by_email.mark}/")
    assert claims(form.send(client, reference="HQ", name="Shops", sites=by_email.site_ids[:2]))
    assert claims(open_form(client, f"/customers/suggested/{by_address.mark}/").send(client, do="dismiss"))
    assert [str(customer(world, point)) for point in points + by_post] == ["Shops", "Shops", *["None"] * 3]
    assert suggestions(["22"]) == []
    world.add(contact_email="hq@example.com")
    assert suggestions(["22"])[0].customer_id == customer(world, points[0]).pk


def test_a_customer_with_no_site_goes_once_its_agents_authority_has_ended(world):
    point = world.add(customer_reference="OLD")
    agent = world.agent(point, whole_customer=True, days=5)
    world.update(point, customer_reference="NEW")
    world.sweep()
    assert Customer.objects.count() == 2
    world.wait(days=6)
    world.sweep()
    assert ([str(each) for each in Customer.objects.all()], Party.objects.filter(pk=agent.pk).count()) == (["NEW"], 0)


def test_search_finds_a_customers_sites_by_its_name_its_reference_or_its_letters_code(world):
    points, client = world.chain(2, "C-17"), world.client(world.viewer)
    world.add()
    world.post_letters()
    Customer.objects.update(name="Café O\u2019Neill")
    for typed in ("cafe o'neill", "c-17", ReplyLink.objects.first().typed):
        assert sorted(case.mpan for case in client.get("/cases/", {"q": typed}).context["page"]) == points


def test_sharing_keeps_a_customer_with_one_person(world):
    points, others = [world.add(customer_reference="CHAIN") for _ in range(3)], [world.add() for _ in range(3)]
    owners = share(Case.objects.all(), [world.officer.user, world.supervisor.user])
    chain, rest = ({owners[world.case(point).point.site_id] for point in each} for each in (points, others))
    assert (len(chain), len(rest), chain & rest) == (1, 1, set())


def test_a_site_that_loses_its_last_point_keeps_no_customer_or_agent(world):
    point = world.add(customer_reference="CHAIN", site_reference="OLD")
    world.add(site_reference="NEW")
    world.agent(point)
    world.update(point, site_reference="NEW")
    world.sweep()
    assert (Customer.objects.count(), Party.objects.count()) == (0, 0)
