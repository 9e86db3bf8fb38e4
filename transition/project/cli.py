"""The `part4` command."""

import gc
import os
import sys
from io import TextIOWrapper

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, get_commands

from customers.common.errors import Refusal
from transition.project.command_list import command_list

#: Django's own commands that need the tables, and those that need only somewhere to put them.
_USE_TABLES = {
    "changepassword",
    "clearsessions",
    "createsuperuser",
    "dbshell",
    "dumpdata",
    "loaddata",
    "runserver",
    "shell",
}
_USE_FOLDER = {"makemigrations", "migrate", "showmigrations", "sqlmigrate"}


def main() -> None:
    # At the usual threshold, the collector takes a large share of start-up and of a large register's import.
    gc.set_threshold(100_000, 20, 20)
    # NumPy would start a thread on every core for linear algebra, which Part4 does not use.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "transition.project.settings")
    if isinstance(sys.stdout, TextIOWrapper):
        # Results are data, so they are UTF-8 whatever the locale.
        sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors)
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    try:
        if command == "demo" and not {"-h", "--help"} & set(sys.argv):
            from transition.project.demo_folder import use_demo_folder

            use_demo_folder()
        settings.INSTALLED_APPS  # noqa: B018
        if sys.argv[1:] in ([], ["help"], ["--help"], ["-h"]):
            django.setup()
            print(command_list(get_commands()))
            return
        if command in _USE_TABLES | _USE_FOLDER:
            django.setup()
            from transition.project.database import make_data_dir, prepare_database

            (prepare_database if command in _USE_TABLES else make_data_dir)()
        execute_from_command_line(sys.argv)
        # This spares Python a last collection, which takes a fifth of a short command's time.
        gc.freeze()
    except (Refusal, ImproperlyConfigured) as refusal:
        sys.exit(str(refusal))
    except KeyboardInterrupt:
        sys.exit(130)
