"""Keeping a year's inputs to the charging model."""

from django.db import transaction

from customers.actors import Actor
from customers.models import AuditEntry, Role
from transition.charges.cdcm.inputs import Inputs
from transition.charges.cdcm.model import run
from transition.models.charging import ModelInputs


def keep_inputs(
    inputs: Inputs, source: str, distributor_id: str, year: int, actor: Actor, invented: bool = False
) -> ModelInputs:
    """They replace any for that year, unless the model refuses them."""
    actor.require(Role.OFFICER, distributor_id)
    run(inputs)
    cells = [[*cell, figure] for cell, figure in inputs.cells.items()]
    facts = {"source": source[:255], "invented": invented, "at": actor.now, "by": actor.label, "cells": cells}
    with transaction.atomic():
        kept, _ = ModelInputs.objects.update_or_create(facts, distributor_id=distributor_id, year=year)
        text = f"Loaded the charging model's inputs for {kept} from {kept.source}."
        AuditEntry.record(actor, AuditEntry.Kind.SETTINGS, text, distributor_id)
    return kept


def inputs_of(kept: ModelInputs) -> Inputs:
    return Inputs({(table, row, column): figure for table, row, column, figure in kept.cells})
