"""What the environment says about where Part4 keeps things and what it connects to."""

import os
import secrets
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_path

#: A data folder that holds this file holds invented data, and sends no mail.
DEMO_MARKER = "DEMO"
_PRAGMAS = """
    PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-65536;
    PRAGMA secure_delete=ON; PRAGMA journal_size_limit=0
"""


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def whole_number(name: str, default: int) -> int:
    value = text(name, str(default))
    if not (value.isascii() and value.isdigit() and int(value) > 0):
        raise ImproperlyConfigured(f"{name} must be a whole number above 0.")
    return int(value)


def url(name: str, *schemes: str) -> str:
    value = text(name)
    try:
        parts = urlsplit(value)
        parts.port  # noqa: B018
    except ValueError:
        raise ImproperlyConfigured(f"{name} is not a valid address.") from None
    if value and parts.scheme not in schemes:
        raise ImproperlyConfigured(f"{name} must begin with {' or '.join(f'{s}://' for s in schemes)}")
    return value


def data_dir() -> Path:
    return Path(text("PART4_DATA_DIR") or user_data_path("part4")).expanduser().absolute()


def database(folder: Path) -> dict[str, Any]:
    address = url("DATABASE_URL", "postgres", "postgresql", "sqlite")
    config: dict[str, Any] = (
        environ.Env.db_url_config(address)
        if address
        else {"ENGINE": "django.db.backends.sqlite3", "NAME": folder / "part4.sqlite3"}
    )
    if config["ENGINE"].endswith("sqlite3"):
        # Each transaction takes the write lock as it begins, which is SQLite's form of locking a case.
        options = {"transaction_mode": "IMMEDIATE", "timeout": 120, "init_command": _PRAGMAS}
        # A connection that is kept keeps its cache of pages.
        return {**config, "OPTIONS": options, "CONN_MAX_AGE": 60}
    options = {"connect_timeout": 10, **config.get("OPTIONS", {})}
    return {**config, "OPTIONS": options, "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}


def mail() -> dict[str, Any]:
    address = url("EMAIL_URL", "smtp", "smtp+tls", "smtp+ssl", "smtps")
    return dict(environ.Env.email_url_config(address)) if address else {}


def single_sign_on() -> list[dict[str, Any]]:
    issuer = url("PART4_OIDC_URL", "https", "http")
    if not issuer:
        return []
    client = {"client_id": text("PART4_OIDC_CLIENT_ID"), "secret": text("PART4_OIDC_SECRET")}
    if not all(client.values()):
        raise ImproperlyConfigured("PART4_OIDC_URL needs PART4_OIDC_CLIENT_ID and PART4_OIDC_SECRET.")
    return [
        {
            "provider_id": "staff",
            "name": text("PART4_OIDC_NAME", "your work account"),
            **client,
            "settings": {"server_url": issuer},
        }
    ]


@cache
def secret_key(folder: Path) -> str:
    """Made when first needed. Linking a finished file means that racing processes agree on one key."""
    path = folder / "secret-key"
    if not path.exists():
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with NamedTemporaryFile("w", dir=folder) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            os.link(draft.name, path)
    return path.read_text().strip()
