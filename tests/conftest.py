import os
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import pytest
import time_machine
from django.core.cache import cache
from django.db import connection
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from customers.common.append_only import append_only
from customers.common.words import UK
from tests.support.install import Install, empty_database
from tests.support.mail import MailServer
from tests.support.packaging import from_wheel
from tests.support.world import World
from transition.rules import unusual_demand

hypothesis_settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
hypothesis_settings.load_profile("seeded")


def pytest_collection_modifyitems(config, items):
    """A run of the whole suite leaves the slow tests out. Naming their file or folder runs them."""
    if not os.environ.get("PART4_TEST_ALL") and config.args_source is not config.ArgsSource.ARGS:
        slow = [item for item in items if item.get_closest_marker("slow")]
        config.hook.pytest_deselected(items=slow)
        items[:] = [item for item in items if item not in slow]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("PART4_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"A test may not skip here. {report.longrepr[-1]}"
    return report


@pytest.fixture(scope="session")
def django_db_setup(request, django_test_environment, django_db_modify_db_settings):
    """SQLite's tables are copied, and not made again by each worker."""
    if connection.vendor != "sqlite":
        return request.getfixturevalue("django_db_setup")
    connection.settings_dict["NAME"] = path = connection.settings_dict["TEST"]["NAME"]
    Path(path).write_bytes(empty_database())
    return None


@pytest.fixture(scope="session", autouse=True)
def _empty_guarded_tables_between_tests():
    operations, flush = type(connection.ops), type(connection.ops).execute_sql_flush
    guards = [
        append_only("transition_event"),
        append_only("customers_auditentry"),
    ]

    def flush_unguarded(self, sql_list):
        with self.connection.cursor() as cursor:
            editor = SimpleNamespace(connection=self.connection, execute=cursor.execute)
            for guard in guards:
                guard.reverse_code(None, editor)
            flush(self, sql_list)
            for guard in guards:
                guard.code(None, editor)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(operations, "execute_sql_flush", flush_unguarded)
        yield


@pytest.fixture
def world(db, tmp_path, request, monkeypatch):
    """Two distributors and their staff, on Monday 21 December 2026.

    Its readings are flat but for two half hours, which stand for an ordinary site's peak. So no peak counts as rare,
    unless the test also asks for `rare_peaks`.
    """
    if "rare_peaks" not in request.fixturenames:
        monkeypatch.setattr(unusual_demand, "RARE", Decimal(10**6))
    cache.clear()
    with time_machine.travel(datetime(2026, 12, 21, 10, tzinfo=UK).timestamp()) as traveller:
        yield World(tmp_path, traveller)


@pytest.fixture
def rare_peaks():
    """See `world`."""


@pytest.fixture
def smtp():
    with MailServer() as server:
        yield server


@pytest.fixture
def mail(smtp, settings):
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.EMAIL_TIMEOUT = "127.0.0.1", smtp.port, 5
    return smtp


@pytest.fixture(scope="session")
def samples():
    if not os.environ.get("PART4_SAMPLES"):
        pytest.skip("PART4_SAMPLES does not name a folder of other people's files.")
    return Path(os.environ["PART4_SAMPLES"])


@pytest.fixture
def install(tmp_path):
    """The product as separate processes, with an empty data folder."""
    with Install(tmp_path) as made:
        yield made


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The folder of programs of an environment into which the wheel has been installed."""
    return from_wheel(tmp_path_factory.mktemp("wheel"))
