import pytest

from customers.mpan import parse_mpan


@pytest.mark.parametrize(
    "typed",
    [
        "2299000000018",
        "22 9900 0000 018",
        "22-9900-0000-018",
        "S 00 845 L01 22 9900 0000 018",
        "00845ABC12299000000018",
        "2299000000018.0",
        "2.299000000018E+12",
    ],
)
def test_an_mpan_in_any_usual_form(typed):
    assert parse_mpan(typed) == "2299000000018"


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("2299000000017", "check digit"),
        ("2.29E+12", "digits are lost"),
        ("22990000000181", "14 digits"),
        ("", "missing"),
    ],
)
def test_a_bad_mpan_is_given_its_cause(typed, cause):
    with pytest.raises(ValueError, match=cause):
        parse_mpan(typed)
