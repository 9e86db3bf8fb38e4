"""The slip that a customer can send back, on a sheet of its own behind a posted proposal."""

from collections.abc import Mapping

from customers.models import Distributor
from notifications.documents import Block

_SIGNING = ["Your name", "Your position", "The business that you answer for", "Phone or email", "Signature", "Date"]


def for_a_site(facts: Mapping[str, str], distributor: Distributor) -> list[Block]:
    about = [("Site", facts.get("site_address", "Not on our records")), ("Supply number (MPAN)", facts["mpan"])]
    choices = [
        f"I agree to a capacity of {facts.get('mic', '')} kVA.",
        "I propose another figure, which I give below.",
        "I object, for the reason that I give below.",
    ]
    return _slip(facts["reply_by"], distributor, about, choices, ["Your figure in kVA, or your reason"])


def for_many_sites(reference: str, dated: str, reply_by: str, distributor: Distributor) -> list[Block]:
    choices = [
        "I agree to every capacity in the schedule.",
        "I agree to them, except for the sites that I list below or have marked on the schedule.",
    ]
    blanks = ["Supply number, and your figure or reason"] * 4
    return _slip(reply_by, distributor, [("Our reference", reference), ("Our letter of", dated)], choices, blanks)


def _slip(
    reply_by: str, distributor: Distributor, about: list[tuple[str, str]], choices: list[str], blanks: list[str]
) -> list[Block]:
    where = f"Connections team, {distributor.name}, {distributor.address}"
    return [
        {"kind": "heading", "text": "Return slip"},
        {
            "kind": "paragraph",
            "text": f"To reply by post, tick one box and send this to reach us by {reply_by}:\n{where}",
        },
        {"kind": "facts", "rows": about},
        {"kind": "ticks", "items": choices},
        {"kind": "blanks", "items": [*blanks, *_SIGNING]},
    ]
