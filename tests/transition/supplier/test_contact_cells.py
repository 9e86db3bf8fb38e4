"""Contact details as spreadsheets and people leave them."""

from customers.actors import COMMAND_LINE
from customers.contacts import Details
from customers.files.source import Source
from customers.imports import Import
from tests.support.files import EXAMPLES, mpan
from transition.letters.addressing import contact_of
from transition.workflow.intake.register.importing import import_register


def imported(name):
    job = Import(COMMAND_LINE)
    import_register(Source.at(EXAMPLES / "found" / "contacts" / name), job)
    return job.findings.notes


def held(world, point):
    return Details.of(contact_of(world.case(point).point))


def test_a_rounded_phone_number_is_named_as_lost_and_other_cells_are_tidied(world):
    (note,) = imported("contact-mangled-cells.csv")
    assert "row 2, Contact phone: a spreadsheet has rounded the number" in note
    assert [held(world, point) for point in ("2299000000018", "2299000000027", "2299000000036")] == [
        Details(),
        Details(phone="01632960004"),
        Details(email="pat@example.com"),
    ]


def test_only_a_phone_number_counts_as_one(world):
    cells = ["unknown", "0", "00000 000000", "4.47700900123E+11", "01632 960004 ext 2"]
    world.register(*({"mpan": mpan(n), "contact_phone": cell} for n, cell in enumerate(cells, 1)))
    assert [held(world, mpan(n)).phone for n in range(1, 6)] == ["", "", "", "+447700900123", cells[-1]]
    point = world.add(contact_email="")
    page = world.client(world.supplier).post(f"/supplier/points/{point}/", {"contact_phone": "n/a"}).text
    assert ("it is not a phone number" in page, world.case(point).has_contact) == (True, False)


def test_a_contact_address_with_no_postcode_is_noted_for_the_first_few_rows(world):
    notes = imported("contact-not-an-address.csv")
    assert [note.split(", ")[1] for note in notes if "has no postcode" in note] == ["row 2", "row 3", "row 4"]
    addresses = ["1 Example Road, ZZ1 1AA", *["Same as site"] * 30]
    job = world.register(*({"mpan": mpan(n), "contact_address": each} for n, each in enumerate(addresses, 10)))
    rows = [note.split(", ")[1] for note in job.findings.notes]
    assert rows == ["row 3", "row 4", "row 5", "row 6", "row 7", "row 8 and perhaps later rows"]
