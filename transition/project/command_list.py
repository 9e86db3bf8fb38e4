"""What `part4` prints with no command: the product's commands, grouped, and then Django's."""

import textwrap
from collections.abc import Mapping

from django.core.management import load_command_class

_GROUPS = {
    "Start": {
        "demo": "Serve an invented portfolio",
        "setup": "Add or update a distributor",
        "createsuperuser": "Add the first administrator",
        "add_user": "Add a member of staff, or change their role",
        "go_live": "End a rehearsal, so that letters and batches leave",
        "serve": "Run Part4",
    },
    "Bring data in": {
        "import_register": "Load Metering Points and their migrations",
        "import_readings": "Load half-hourly readings",
        "import_decisions": "Load decisions that were made before Part4",
        "import_messages": "Load MHHS messages",
        "import_contacts": "Load a supplier's contacts, dates and notices",
        "import_suppliers": "Load suppliers' names",
        "import_tariffs": "Load a schedule of charges",
        "import_tariff_ids": "Load Elexon's descriptions of tariff IDs",
    },
    "Work on cases": {
        "confirm": "Confirm outcomes and queue the notices",
        "sweep": "Do all that is due now, and send what is waiting",
        "price": "Price a site's stored readings",
        "reconcile": "Compare an extract from billing with the timelines",
        "export_cases": "Write out every case",
        "export_tariffs": "Write out every point's tariff timeline",
    },
    "Calculate from files, with no set-up": {
        "demand": "Give each MPAN's peak",
        "cdcm": "Model a year's tariffs, and what the moves do to them",
        "residual": "Set band limits and transmission residual tariffs",
        "rebates": "Work out generators' unavailability rebates",
    },
    "Look after it": {
        "doctor": "Check the installation and its services",
        "verify": "Check stored data against what must always hold",
        "backup": "Copy the database and stored files",
        "restore": "Check a backup and restore it",
        "clear_sign_on": "Clear people's links to single sign-on",
        "erase_contacts": "Erase a site's contact details",
    },
}


def command_list(commands: Mapping[str, str]) -> str:
    """`commands` gives each one's app. One of ours that is in no group is listed by its own help."""
    groups = {title: {n: line for n, line in group.items() if n in commands} for title, group in _GROUPS.items()}
    rest = sorted(set(commands).difference(*groups.values()))
    groups["Other"] = {name: _first_sentence(name) for name in rest if commands[name] == "transition"}
    parts = ["Usage: part4 COMMAND [options]\n`part4 COMMAND --help` lists a command's options."]
    for title, group in groups.items():
        if group:
            parts.append("\n".join([title, *(f"  {name:<17} {line}" for name, line in group.items())]))
    theirs = ", ".join(name for name in rest if name not in groups["Other"])
    parts.append("From Django and its libraries\n" + textwrap.indent(textwrap.fill(theirs, 76), "  "))
    return "\n\n".join(parts)


def _first_sentence(name: str) -> str:
    return load_command_class("transition", name).help.partition(". ")[0].rstrip(".")
