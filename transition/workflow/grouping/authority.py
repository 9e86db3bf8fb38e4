"""Letters of authority, as stored files."""

from functools import partial
from uuid import uuid4

from django.core.files import File
from django.db import transaction
from django.db.models import QuerySet

from customers.models import Party


def attach(party: Party, file: "File[bytes]") -> None:
    _delete_file(party)
    party.authority_name = (file.name or "authority")[-255:]
    party.authority.save(f"authorities/{uuid4()}", file, save=False)


def delete_parties(parties: QuerySet[Party]) -> None:
    """Their reply links go with them."""
    for party in parties:
        _delete_file(party)
        party.delete()


def _delete_file(party: Party) -> None:
    if party.authority:
        transaction.on_commit(partial(party.authority.storage.delete, party.authority.name or ""))
