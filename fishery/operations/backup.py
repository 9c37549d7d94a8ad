"""Chooses the tables that a backup holds, and writes them consistently even while the service runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from django import db
from django.apps.registry import Apps
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from fishery.operations import archive

# Sessions and the key would let a backup's reader pose as an analyst, and a heartbeat is soon out of date.
# A large file is parsed again when it is next opened.
NOT_BACKED_UP = {"sessions.session", "operations.secretkey", "jobs.heartbeat", "fits.parsedfile"}


def back_up(file: IO[bytes]) -> int:
    """Write every table as it stood at one instant, and return the number of rows."""
    with _snapshot():
        migrations = sorted(MigrationRecorder(db.connection).applied_migrations())
        if not migrations:
            raise archive.BackupError("The database is empty. Check SUBIENDA_DATA and DATABASE_URL.")
        tables = (_table(label, model) for label, model in models_at(migrations).items())
        return archive.write(file, migrations, tables)


def models_at(migrations: list[archive.Migration]) -> dict[str, type[Model]]:
    """The models as they were at these migrations, by label, so that a backup outlives its version."""
    loader = MigrationLoader(None)
    if unknown := sorted(set(migrations) - set(loader.graph.nodes)):
        app, name = unknown[0]
        raise archive.BackupError(f"The data is from a newer Subienda (it has {app}.{name}). Upgrade first.")
    return stored_models(loader.graph.make_state(migrations).apps)


def stored_models(apps: Apps) -> dict[str, type[Model]]:
    """The models that a backup holds, by label, with the tables behind many-to-many fields."""
    models = (model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy)
    return {label: model for model in models if (label := model._meta.label_lower) not in NOT_BACKED_UP}


def _table(label: str, model: type[Model]) -> archive.Table:
    fields = [field.attname for field in model._meta.local_concrete_fields if not field.generated]
    rows = model._base_manager.order_by("pk").values_list(*fields)
    return archive.Table(label, fields, rows.iterator(chunk_size=100))


@contextmanager
def _snapshot() -> Iterator[None]:
    connection: Any = db.connection
    connection.ensure_connection()
    if connection.vendor == "sqlite":
        # The usual IMMEDIATE mode would keep every writer waiting. Closing the connection restores it.
        connection.transaction_mode = "DEFERRED"
    try:
        with db.transaction.atomic():
            if connection.vendor == "postgresql":
                connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    finally:
        connection.close()
