"""Writes a consistent backup of the database, even while the service runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from django import db
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from fishery.operations import archive
from fishery.operations.schema import models_at


def back_up(file: IO[bytes]) -> int:
    """Write every table as it stood at one instant, and return the number of rows."""
    with _snapshot():
        migrations = sorted(MigrationRecorder(db.connection).applied_migrations())
        if not migrations:
            raise archive.BackupError("The database is empty. Check SUBIENDA_DATA and DATABASE_URL.")
        tables = (_table(label, model) for label, model in models_at(migrations).items())
        return archive.write(file, migrations, tables)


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
