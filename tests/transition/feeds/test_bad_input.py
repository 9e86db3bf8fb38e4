"""A file is all or nothing, and each refusal names the message and the field."""

import gzip
import json
from datetime import date

import pytest
from django.core.management import CommandError

from customers.files import limits
from customers.messages import stream
from tests.support.files import mpan
from transition.demo.messages import migration, readings
from transition.models import Case, TakenMessage

DAY = "CustomBlock.B900.settlementDayConsumptionPeriods.0"
JUNE = date(2026, 6, 1)


def changed(message, path, value):
    *parents, last = [int(part) if part.isdigit() else part for part in path.split(".")]
    place = message["payload"]
    for part in parents:
        place = place[part]
    place.pop(last) if value is ... else place.update({last: value})
    return message


def take(world, data):
    (path := world.folder / "in.json").write_bytes(data.encode() if isinstance(data, str) else data)
    return world.command("import_messages", path)


@pytest.mark.parametrize(
    ("path", "value", "says"),
    [
        ("CommonBlock.S0.schemaVersion", "012", "S0.schemaVersion: version '012' is not known"),
        ("CommonBlock.S1.environmentTag", "UIT", "S1.environmentTag: it is from the environment 'UIT'"),
        ("CommonBlock.S1.senderTimestamp", "2030-01-01T00:00:00Z", "S1.senderTimestamp: 2030-01-01 is in the future"),
        (
            "CommonBlock.S1.senderTimestamp",
            "2026-06-01T00:00:00",
            "S1.senderTimestamp: expected a time with a timezone",
        ),
        ("CommonBlock.S1.senderTimestamp", ..., "S1.senderTimestamp: it is missing"),
        ("CommonBlock.M0", ..., "M0: the block is missing"),
        ("CommonBlock.M0.MPANCore", "2299000000000", "M0.MPANCore: MPAN 2299000000000 has the wrong check digit"),
        ("CommonBlock.M0.MPANCore", 2299000000018, "M0.MPANCore: expected text, got a whole number"),
        ("CustomBlock.B900", ..., "B900: the block is missing"),
        ("CustomBlock.B900.MQID.measurementQuantityID", "XX", "measurementQuantityID: 'XX' is not AI"),
        (f"{DAY}.settlementDay.periodDuration", 15, "periodDuration: its periods are 15 minutes long"),
        (f"{DAY}.consumptionPeriods", [], "a day's periods are missing"),
        (f"{DAY}.consumptionPeriods.1.v", "lots", "consumptionPeriods[1].v: 'lots' is not a number"),
        (f"{DAY}.consumptionPeriods.1.v", "NaN", "consumptionPeriods[1].v: nan is not a number"),
        (f"{DAY}.consumptionPeriods.1.v", None, "consumptionPeriods[1].v: null is not a number"),
        (f"{DAY}.consumptionPeriods.1.q", "X", "consumptionPeriods[1].q: 'X' is not a known quality"),
        ("CustomBlock.B015.incomingDataServiceEffectiveFromDate", "soon", "FromDate: 'soon' is not a date"),
        ("CustomBlock.B015.appointmentScenario", "NEW", "B015.appointmentScenario: 'NEW' is not one of MCA"),
        ("CustomBlock.B023.meteredIndicator", [], "B023.meteredIndicator: it is not text or a number"),
        ("CustomBlock.B023", 7, "B023: expected object"),
    ],
)
def test_a_bad_message_refuses_its_file(world, path, value, says):
    bad = changed(migration(mpan(2), JUNE) if ".B0" in path else readings(mpan(1), JUNE, [1, 2]), path, value)
    with pytest.raises(CommandError) as refusal:
        take(world, json.dumps([migration(mpan(1), JUNE), bad]))
    reference = bad["payload"]["CommonBlock"]["S1"]["senderUniqueReference"]
    assert str(refusal.value).startswith(f"in.json, row 2, message {reference}, ")
    assert says in str(refusal.value)
    assert (Case.objects.count(), TakenMessage.objects.count()) == (0, 0)


def three():
    sent = [migration(mpan(n), JUNE) for n in (1, 2, 3)]
    # Text that looks like the gap between two messages must not be taken for one.
    return [changed(message, "CommonBlock.S1.subText", '},{"payload": \\ é ]') for message in sent]


SAVED_AS = {
    "an array": lambda sent: json.dumps(sent),
    "indented, with Windows line ends": lambda sent: json.dumps(sent, indent=2).replace("\n", "\r\n"),
    "one to a line": lambda sent: "\n\n".join(map(json.dumps, sent)) + "\n",
    "indented, one after another": lambda sent: "".join(json.dumps(each, indent=1) for each in sent),
    "with another key first": lambda sent: json.dumps([{"x": [{}, {"payload": 1}], **each} for each in sent]),
    "with a byte order mark": lambda sent: json.dumps(sent, ensure_ascii=False).encode("utf-8-sig"),
    "UTF-16": lambda sent: json.dumps(sent, ensure_ascii=False).encode("utf-16"),
    "gzip": lambda sent: gzip.compress(json.dumps(sent).encode()),
}


@pytest.mark.parametrize("block", [7, 300, 2**22])
@pytest.mark.parametrize("form", SAVED_AS)
def test_each_form_is_read_wherever_it_is_cut(world, monkeypatch, form, block):
    monkeypatch.setattr(stream, "_BLOCK", block)
    assert "essages taken: 3" in take(world, SAVED_AS[form](three()))


@pytest.mark.parametrize("block", [300, 2**22])
@pytest.mark.parametrize(
    ("damage", "says"),
    [
        (lambda text: text[:-40], "it is cut off in or after message 3"),
        (lambda text: text[:-1], "it is cut off in or after message 3"),
        (lambda text: text[:-1] + ",]", "it is not valid JSON in or after message 3"),
        (lambda text: text + "x", "it is not valid JSON in or after message 3"),
        (lambda text: text.replace(f'"{mpan(2)}"', "oops"), "it is not valid JSON in or after message 2"),
        (lambda text: text.replace('}}}, {"payload', '}}} {"payload', 1), "it is not valid JSON"),
        (lambda text: text[:-1] + ", " + "[" * 5000 + "]" * 5001, "message 4 is nested deeper than the limit of 200"),
        (lambda text: text[:-1] + ", 5]", "row 4, message with no reference, payload: expected object"),
        (lambda text: text.encode().replace(b"EXAA", b"\xff"), "UTF-8"),
        (lambda _: "[ ]", "it holds no messages"),
        (lambda _: "MPAN,kWh", "it is not JSON"),
    ],
)
def test_a_damaged_file_is_refused_with_the_place(world, monkeypatch, block, damage, says):
    monkeypatch.setattr(stream, "_BLOCK", block)
    with pytest.raises(CommandError, match=says):
        take(world, damage(json.dumps(three())))
    assert not Case.objects.exists()


@pytest.mark.parametrize("block", [100, 2**22])
def test_a_message_has_a_limit_of_size(world, monkeypatch, block):
    monkeypatch.setattr(stream, "_BLOCK", block)
    monkeypatch.setattr(limits, "MESSAGE_BYTES", 300)
    with pytest.raises(CommandError, match="is over the limit of"):
        take(world, json.dumps(three()))


def test_a_number_may_be_padded_and_odd_text_stays_text(world):
    padded = changed(readings(mpan(1), JUNE, [1]), f"{DAY}.consumptionPeriods.0.v", "0012.500")
    odd = changed(migration(mpan(1), JUNE), "CommonBlock.S1.senderUniqueReference", "<b>\0")
    take(world, json.dumps([padded, odd]))
    assert world.case(mpan(1)).point.blocks.get().wh == 12_500
    assert "DSAppActive, &lt;b&gt; , in" in world.client(world.viewer).get(f"/cases/{mpan(1)}/").text
