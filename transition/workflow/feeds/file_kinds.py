"""Telling what a dropped file is from what it holds, and handing it to its importer."""

from customers import register
from customers.files.problems import BadFile, Findings, NotRecognised
from customers.files.records import fields_in
from customers.files.source import Source
from customers.imports import Import
from customers.messages.stream import holds_messages
from customers.readings.layouts.recognise import recognise
from customers.readings.options import Options
from transition.letters.sending import bounces
from transition.workflow.intake.messages.importing import import_messages
from transition.workflow.intake.readings import import_readings
from transition.workflow.intake.register.importing import import_register

#: No file of readings has one of these.
_ONLY_IN_A_REGISTER = {
    "migrated_on",
    "planned_migration_on",
    "reversed_on",
    "disconnected_on",
    "reconnected_on",
    "occupier_changed_on",
}


def take(source: Source, job: Import) -> None:
    with source.path.open("rb") as file:
        head = file.read(2**16)
    if bounces.is_email(head):
        bounces.import_bounce(source, job)
    elif holds_messages(source):
        import_messages([source], job)
    elif _is_a_register(source):
        import_register(source, job)
    else:
        import_readings([source], Options(), job)


def _is_a_register(source: Source) -> bool:
    """Otherwise all its columns must be a register's, so that readings are never taken as one and lost."""
    try:
        fields = next(fields_in(source, register.COLUMNS, Findings()))
    except NotRecognised:
        return False
    except BadFile:
        # Its headings are wrong for a register, which is no fault in a file of readings.
        return not _has_readings(source)
    return bool(_ONLY_IN_A_REGISTER.intersection(fields)) or all(fields)


def _has_readings(source: Source) -> bool:
    try:
        next(source.tables(lambda grid: recognise(grid, Options(), Findings()), Findings()))
    except BadFile as failure:
        return not isinstance(failure, NotRecognised)
    return True
