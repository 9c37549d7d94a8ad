import os

from django import db
from django.conf import settings
from django.core.management import CommandError, call_command
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock


def migrate() -> None:
    """Bring the database up to date. Several processes may ask at once; one does it."""
    if not os.access(settings.DATA_FOLDER, os.W_OK) or not settings.DATA_FOLDER.is_dir():
        raise CommandError(f"Cannot write in {settings.DATA_FOLDER}. Set SUBIENDA_DATA.", returncode=2)
    try:
        with FileLock(settings.DATA_FOLDER / "migrate.lock"):
            if db.connection.vendor == "postgresql":
                # Held until the connection closes; it excludes processes on other machines.
                db.connection.cursor().execute("SELECT pg_advisory_lock(hashtext('subienda migrate'))")
            executor = MigrationExecutor(db.connection)
            if executor.migration_plan(executor.loader.graph.leaf_nodes()):
                call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
    except db.OperationalError as error:
        raise CommandError(f"The database cannot be opened: {error}", returncode=2) from error
    finally:
        db.connection.close()
