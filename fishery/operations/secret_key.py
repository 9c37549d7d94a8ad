"""The key that signs sessions, for an installation that sets none."""

import secrets
from functools import cache

from django import db
from django.apps import apps
from django.conf import settings
from filelock import FileLock


def stored_secret_key() -> str:
    """The generated key: in a file beside a SQLite database, and otherwise in the database."""
    if db.connection.vendor == "sqlite":
        return _from_file()
    try:
        return _from_database()
    except db.ProgrammingError:
        # Before the first migration there is no session to sign, but `check` still asks for a key.
        return secrets.token_urlsafe(50)


@cache
def _from_file() -> str:
    path = settings.DATA_FOLDER / "secret-key"
    with FileLock(settings.DATA_FOLDER / "secret-key.lock"):
        path.touch(mode=0o600)
        if not path.read_text().strip():
            path.write_text(secrets.token_urlsafe(50))
        return path.read_text().strip()


@cache
def _from_database() -> str:
    # The settings import this module before any model can be imported.
    return apps.get_model("operations", "SecretKey").objects.get().value
