"""What only PostgreSQL can get wrong."""

import os
import shutil
from urllib.parse import urlsplit

import psycopg
import pytest
from django.db import OperationalError

from tests.support.install import wait_until
from tests.support.mail import free_port
from transition.project.outages import outage

pytestmark = pytest.mark.once

MANY_WRITES = """
from django.db import connection, transaction
from customers.common.bulk import save_all
from customers.models import Supplier
with transaction.atomic(), connection.cursor() as cursor:
    for n in range(30):
        save_all([Supplier(pk=str(pk), name=str(n)) for pk in range(200)])
        if n in (2, 29):
            print(cursor.execute("SELECT count(*) FROM pg_locks WHERE pid = pg_backend_pid()").fetchone()[0])
print(*set(Supplier.objects.values_list("name", flat=True)))
"""
IDLE_LIMIT = """
from django.db import connection, transaction
for _ in range(2):
    with transaction.atomic():
        print(connection.cursor().execute("SHOW idle_in_transaction_session_timeout").fetchone()[0])
"""


def test_a_transaction_holds_no_more_locks_after_many_large_writes_than_after_a_few(services, install):
    few, many, name = install.run("shell", "--no-imports", "-c", MANY_WRITES).stdout.split()
    assert (many, name) == (few, "29")


def test_behind_a_pooler_the_idle_limit_holds_and_reaches_no_other_client(services, install):
    if not (program := shutil.which("pgbouncer")):
        pytest.skip("PgBouncer is not installed.")
    server, port = urlsplit(services.address), free_port()
    target = f"host={server.hostname} port={server.port or 5432} user={server.username} dbname={server.path[1:]}"
    (settings := install.folder / "pgbouncer.ini").write_text(
        f"[databases]\npart4 = {target}{f' password={server.password}' * bool(server.password)}\n"
        f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n"
        "pool_mode = transaction\ndefault_pool_size = 1\n" + "user = nobody\n" * (os.getuid() == 0)
    )
    pooler = install.start(program, settings)
    wait_until(lambda: "process up" in pooler.log.read_text(), "PgBouncer")
    install.env["DATABASE_URL"] = address = f"postgres://part4@127.0.0.1:{port}/part4"
    assert install.run("shell", "--no-imports", "-c", IDLE_LIMIT).stdout.split() == ["5min", "5min"]
    with psycopg.connect(address) as other:
        assert other.execute("SHOW idle_in_transaction_session_timeout").fetchone() == ("0",)


@pytest.mark.parametrize(
    ("cause", "words"),
    [
        (psycopg.errors.ObjectInUse("pending trigger events"), "refused the work"),
        (psycopg.errors.OutOfMemory("out of shared memory"), "refused the work"),
        (psycopg.errors.DeadlockDetected("deadlock detected"), "busy"),
        (psycopg.errors.AdminShutdown("terminating connection"), "cannot be reached"),
        (psycopg.OperationalError("connection refused"), "cannot be reached"),
    ],
)
def test_a_message_names_the_true_cause(cause, words):
    error = OperationalError(str(cause))
    error.__cause__ = cause
    assert words in outage(error)
