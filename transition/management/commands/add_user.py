import getpass
import sys
from typing import Any

from django.core.management.base import CommandParser

from customers.actors import COMMAND_LINE
from customers.models import Role
from customers.people import add_staff
from transition.management.base import Part4Command
from transition.workflow.administration.casework import release_cases


class Command(Part4Command):
    help = "Adds a member of staff, or changes their role. A new person's password is asked for, or read from a pipe."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email")
        parser.add_argument("--distributor", required=True, metavar="ID")
        parser.add_argument("--role", choices=[role.name.lower() for role in Role], default="officer")
        parser.add_argument("--name", default="")

    def handle(self, *args: Any, **options: Any) -> None:
        role = Role[options["role"].upper()]
        user = add_staff(options["email"], options["name"], options["distributor"], role, COMMAND_LINE, _password)
        release_cases(user, options["distributor"], role, COMMAND_LINE)
        self.stdout.write(f"{user} has the {role.label.lower()} role at distributor {options['distributor']}.")


def _password() -> str:
    return getpass.getpass("Password: ") if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
