"""A copy repeats a letter as it was sent, under a note, and with a reply link of its reader's own or none."""

from collections.abc import Sequence
from datetime import date

from customers.common.words import day
from notifications.documents import Block, Document, narrowed
from notifications.models import Message, Rendition, Status
from transition.letters import reply_links
from transition.letters.compose import address_lines
from transition.letters.data_keys import FOR_AGENT, WITH_LINK
from transition.letters.kinds import Purpose, kinds_for
from transition.models import Case, Letter, Policy
from transition.rules.states import State

_GIVE_TERMS = kinds_for(Purpose.NOTICE, Purpose.SETTLEMENT, Purpose.UPDATE)


def compose_copy(messages: Sequence[Message], policy: Policy, today: date) -> Document:
    """Several are copies of the parts of one letter. Its reader is shown no other site of its schedule."""
    lead, originals = messages[0], {_original(message).message.key: message for message in messages}
    document = narrowed(_original(lead).whole.document, originals).copy()
    if "schedule" in document:
        document["schedule"] = document["schedule"] | {"keys": [originals[k].key for k in document["schedule"]["keys"]]}
    link: list[Block] = []
    if lead.data[WITH_LINK] and any(block["kind"] == "code" for block in document["blocks"]):
        letters, reply_by = [message.letter for message in messages], policy.reply_date(today)
        theirs = (
            reply_links.shared_link(letters, reply_by) if letters[1:] else reply_links.link_for(letters[0], reply_by)
        )
        link = [reply_links.block(theirs)]
    else:
        document.pop("slip", None)
    absent: Block = {"kind": "paragraph", "text": "[The customer's reply link is left out of this copy.]"}
    note = [f"This is a copy of our letter of {document['date']}."]
    note += ["We send it to you as the customer's agent, and you may answer for them."] * lead.data[FOR_AGENT]
    note += ["We have written again since, and the later letter stands."] * any(map(_is_overtaken, messages))
    note += _more_time(messages)
    blocks = [(link or [absent])[0] if block["kind"] == "code" else block for block in document["blocks"]]
    return document | {
        "title": f"Copy: {document['title']}"[:300],
        "recipient_lines": [lead.to_name, *address_lines(lead.to_address)],
        "greets": document["recipient_lines"][0],
        "date": day(today),
        "blocks": [{"kind": "paragraph", "text": " ".join(note)}, *blocks],
    }


def _original(message: Message) -> Rendition:
    assert message.letter.follows is not None and message.letter.follows.message.rendition is not None
    return message.letter.follows.message.rendition


def _is_overtaken(message: Message) -> bool:
    letter, since = message.letter, _original(message).message.created_at
    later = Letter.objects.filter(site=letter.site_id, kind__in=_GIVE_TERMS, message__created_at__gt=since)
    return any(set(each.mpans) & set(letter.mpans) for each in later.filter(message__status=Status.SENT))


def _more_time(messages: Sequence[Message]) -> list[str]:
    """Its words give the reply date as it was."""
    told = {_original(each).message_id: _original(each).facts.get("reply_by") for each in messages}
    awaiting = Case.objects.filter(notice__in=told, state=State.AWAITING_CUSTOMER).values_list("notice", "reply_by")
    dates = {pk: on for pk, on in awaiting if on and told[pk] and on > date.fromisoformat(told[pk])}
    if len(dates) == len(told) and len(set(dates.values())) == 1:
        return [f"The reply date is now {day(max(dates.values()))}."]
    return ["Some of these sites now have a later reply date."] if dates else []
