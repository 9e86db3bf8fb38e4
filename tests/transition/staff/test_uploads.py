import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from customers.models import ReadingBlock
from tests.support.files import mpan
from tests.transition.charging.workbooks import workbook
from transition.jobs import runner
from transition.models import Job
from transition.models.charging import Schedule


def half_hours(heading, *cells):
    rows = [",".join([*cells, f"01/07/2026 {hour:02}:30", str(hour)]) for hour in range(10, 14)]
    return "\n".join([heading, *rows]).encode()


def upload(client, kind, content, name="sent.csv", **fields):
    page = client.post(f"/uploads/new/{kind}/", {"file": SimpleUploadedFile(name, content), **fields})["Location"]
    runner.run_waiting()
    return page


def test_readings_are_shown_as_understood_and_saved_only_when_asked(world):
    point, client = world.add(), world.client(world.officer)
    page = upload(client, "readings", half_hours("MPAN,Start,kWh", point))
    shown = client.get(page).text
    assert all(text in shown for text in [point, "27.37", "1 July 2026", "Active import", "UTC"])
    assert not ReadingBlock.objects.exists()
    client.post(page, {"do": "save"})
    world.sweep()
    assert (str(world.case(point).peak_kva), Job.objects.get().file.name) == ("27.37", "")


@pytest.mark.parametrize(
    ("correction", "peak_at"),
    [({"time_basis": "utc"}, "13:30"), ({"time_basis": "clock"}, "12:30"), ({"labels": "end"}, "13:00")],
)
def test_corrected_times_are_the_ones_saved(world, correction, peak_at):
    point, client = world.add(), world.client(world.officer)
    page = upload(client, "readings", half_hours("MPAN,Time,kWh", point))
    client.post(page, {"do": "correct", **correction})
    client.post(page, {"do": "save"})
    world.sweep()
    assert f"{world.case(point).peak_at:%H:%M}" == peak_at


def test_a_refused_file_is_mended_by_naming_its_point_and_its_column(world):
    point, client = world.add(), world.client(world.officer)
    page = upload(client, "readings", b"Start,<b>North,South\n01/07/2026 10:00,7,40\n01/07/2026 10:30,8,41\n")
    shown = client.get(page).text
    assert (Job.objects.get().status, "&lt;b&gt;North" in shown, "<b>North" in shown) == ("refused", True, False)
    assert (
        "check digit" in client.post(page, {"do": "correct", "mpan": f"{point[:-1]}{(int(point[-1]) + 1) % 10}"}).text
    )
    client.post(page, {"do": "correct", "mpan": point, "column_1": "ignore", "column_2": "active-import"})
    client.post(page, {"do": "save"})
    world.sweep()
    assert str(world.case(point).peak_kva) == "86.32"


def test_an_officer_cannot_add_readings_to_another_distributors_point(world):
    point, client = world.add(), world.client(world.outsider)
    page = upload(client, "readings", half_hours("MPAN,Start,kWh", point))
    assert "not on the register" in client.post(page, {"do": "save"}, follow=True).text
    assert not ReadingBlock.objects.exists()


def test_the_history_shows_an_import_to_the_staff_whose_data_it_holds(world):
    world.register({"mpan": mpan(1)})
    assert "register.csv" in world.client(world.viewer).get("/uploads/").text
    assert "register.csv" not in world.client(world.outsider).get("/uploads/").text


def test_p9_another_companys_schedule_is_named_and_queried(world, tmp_path):
    client, book = world.client(world.outsider), workbook(tmp_path / "charges.xlsx").read_bytes()
    text = client.get(upload(client, "tariffs", book, "charges.xlsx", distributor="23")).text
    assert "is for 2026/27, in GSP group _" in text
    assert "Its title does not name Other Networks." in text


def test_a_published_schedule_is_checked_then_saved(world, tmp_path):
    client, book = world.client(world.supervisor), workbook(tmp_path / "charges.xlsx").read_bytes()
    page = upload(client, "tariffs", book, "charges.xlsx", distributor="22")
    assert ("Schedules added" in client.get(page).text, Schedule.objects.count()) == (True, 0)
    client.post(page, {"do": "save"})
    runner.run_waiting()
    assert Schedule.objects.get().distributor_id == "22"
