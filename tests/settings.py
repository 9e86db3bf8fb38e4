"""The product's settings, cut off from whatever the environment points at."""

import atexit
import gc
import os
import shutil
import tempfile

_FOR_TESTS = ("PART4_TEST", "PART4_SAMPLES", "PART4_NO_SKIPS")
for name in list(os.environ):
    if name.startswith(("PART4_", "DATABASE_URL", "REDIS_URL", "EMAIL_URL")) and not name.startswith(_FOR_TESTS):
        del os.environ[name]
# As `part4` does, since the collector otherwise takes a large share of the time.
gc.set_threshold(100_000, 20, 20)
os.environ["PART4_DATA_DIR"] = _folder = tempfile.mkdtemp(prefix="part4-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
if os.environ.get("PART4_TEST_ON") == "postgres":
    os.environ["DATABASE_URL"] = os.environ["PART4_TEST_POSTGRES"]

from transition.project.settings import *  # noqa: E402, F403
from transition.project.settings import DATABASES  # noqa: E402

_on_postgres = os.environ.pop("DATABASE_URL", None)
DATABASES["default"]["TEST"] = {"NAME": f"part4_test_{os.getpid()}" if _on_postgres else f"{_folder}/test.sqlite3"}
DATABASES["default"]["CONN_MAX_AGE"] = 0
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Only the tests that run Part4 in processes of its own need what is written to reach the disk.
if _on_postgres:
    DATABASES["default"]["OPTIONS"]["options"] = "-c synchronous_commit=off"
else:
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
