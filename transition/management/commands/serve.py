from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from customers.models import User
from transition.management.base import Part4Command
from transition.management.server import Server


class Command(Part4Command):
    help = "Runs the product. Without REDIS_URL, the Celery worker and beat run in this process too."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--host", default="127.0.0.1", help="The address to listen on.")

    def handle(self, *args: Any, **options: Any) -> None:
        server = Server(options["host"], options["port"])
        if not User.objects.exists():
            self.note("Nobody can sign in yet. Add the first administrator with `part4 createsuperuser`.")
        self.stdout.write(f"Part4 is at {server.address}")
        self.stdout.flush()
        server.run(settings.PROCESSES if self._called_from_command_line else 1)
