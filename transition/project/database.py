"""Making the database ready before a command uses it."""

import pkgutil
from importlib.util import find_spec

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from filelock import FileLock

from customers.common.errors import Refusal

_OUR_APPS = ("customers", "notifications", "transition")


def make_data_dir() -> None:
    try:
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise Refusal(f"The data folder {settings.DATA_DIR} cannot be made ({error.strerror}).") from None


def prepare_database() -> None:
    """The embedded database is created and upgraded. PostgreSQL is filled if empty, and upgraded by a person."""
    make_data_dir()
    with FileLock(settings.DATA_DIR / "upgrade.lock"):
        applied, shipped = set(MigrationRecorder(connection).applied_migrations()), _shipped()
        if any(app in _OUR_APPS for app, _ in applied - shipped):
            raise Refusal("This database was written by a later version of Part4. Upgrade Part4 to open it.")
        if not shipped - applied:
            _resume_upgrade()
            return
        if applied and connection.vendor != "sqlite":
            raise Refusal("The database needs upgrading. Take a backup, then run `part4 migrate`.")
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def _resume_upgrade() -> None:
    """One that was interrupted after its last migration. Each question is answered by an index that is then empty."""
    from customers.models import ReadingBlock
    from transition.models import Case

    if ReadingBlock.objects.filter(data_check=None).exists() or Case.objects.filter(timeline_on=None).exists():
        from transition.workflow.upgrading import finish_upgrade

        finish_upgrade()


def _shipped() -> set[tuple[str, str]]:
    """Told from file names, which is far quicker than loading the migrations."""
    found = set()
    for app in apps.get_app_configs():
        spec = find_spec(f"{app.name}.migrations")
        for module in pkgutil.iter_modules(spec.submodule_search_locations if spec else []):
            found.add((app.label, module.name))
    return found
