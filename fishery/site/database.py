"""Bringing the database up to date when a process starts."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from django import db
from django.conf import settings
from django.core.management import CommandError, call_command
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock


def migrate() -> None:
    """Apply any pending migrations. If several processes start at once, only one applies them."""
    with startup_lock():
        executor = MigrationExecutor(db.connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", interactive=False, verbosity=0, skip_checks=True)


@contextmanager
def startup_lock() -> Iterator[None]:
    """Hold a lock against the other processes that are starting on this database, on any machine."""
    folder, on_postgres = settings.DATA_FOLDER, db.connection.vendor == "postgresql"
    if not (on_postgres and settings.REDIS_URL) and not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise CommandError(f"Cannot write in {folder}. Set SUBIENDA_DATA.", returncode=2)
    try:
        if on_postgres:
            # The lock is held until the connection closes.
            db.connection.cursor().execute("SELECT pg_advisory_lock(hashtext('subienda migrate'))")
            yield
        else:
            with FileLock(folder / "migrate.lock"):
                yield
    except db.OperationalError as error:
        raise CommandError(f"The database cannot be opened: {error}", returncode=2) from error
    finally:
        db.connection.close()
