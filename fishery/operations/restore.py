"""Restores the database from a backup, wholly or not at all."""

from collections.abc import Iterable
from itertools import islice
from typing import IO, Any

from django import db
from django.apps import apps
from django.core.management.color import no_style
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Model

from fishery.operations import archive
from fishery.operations.backup import models_at, stored_models
from fishery.site.database import migrate

FILLED_BY_DJANGO = {"contenttypes.contenttype", "auth.permission"}


def restore(file: IO[bytes], *, replace: bool) -> int:
    """Rebuild the tables as the backup had them, fill them, migrate, and return the number of rows."""
    migrations, tables = archive.read(file)
    models = models_at(migrations)
    migrate()
    with db.connection.constraint_checks_disabled(), db.transaction.atomic():
        if not replace and _holds_data():
            raise archive.BackupError("The database already holds data. Add --replace to discard it.")
        _rebuild(migrations)
        _execute(f"DELETE FROM {_quoted(model._meta.db_table)}" for model in models.values())
        count = sum(_insert(models[table.model], table) for table in tables)
        db.connection.check_constraints()
        _execute(db.connection.ops.sequence_reset_sql(no_style(), list(models.values())))
    migrate()
    _execute(["ANALYZE"] if db.connection.vendor == "postgresql" else [])
    return count


def _holds_data() -> bool:
    models = stored_models(apps)
    return any(models[label]._base_manager.exists() for label in models.keys() - FILLED_BY_DJANGO)


def _rebuild(migrations: list[archive.Migration]) -> None:
    tables = [*db.connection.introspection.django_table_names(only_existing=True), "django_migrations"]
    drop = db.connection.SchemaEditorClass.sql_delete_table
    _execute(drop % {"table": _quoted(table)} for table in tables)
    executor = MigrationExecutor(db.connection)
    full_plan = executor.migration_plan(executor.loader.graph.leaf_nodes())
    plan = [(step, back) for step, back in full_plan if (step.app_label, step.name) in migrations]
    executor.migrate(migrations, plan)


def _insert(model: type[Model], table: archive.Table) -> int:
    """Insert and count the rows. Saving models instead would reset their dates and send signals."""
    connection = db.connections["default"]
    fields: list[Any] = [model._meta.get_field(name) for name in table.fields]
    columns, marks = ", ".join(_quoted(field.column) for field in fields), ", ".join(["%s"] * len(fields))
    statement = f"INSERT INTO {_quoted(model._meta.db_table)} ({columns}) VALUES ({marks})"
    rows = (
        [f.get_db_prep_save(f.to_python(value), connection) for f, value in zip(fields, row, strict=True)]
        for row in table.rows
    )
    count = 0
    with connection.cursor() as cursor:
        while chunk := list(islice(rows, 100)):
            try:
                cursor.executemany(statement, chunk)
            except db.DataError as error:
                raise archive.BackupError(
                    f"This database refuses a row of {table.model}: {error}."
                ) from error
            count += len(chunk)
    return count


def _execute(statements: Iterable[str]) -> None:
    with db.connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def _quoted(name: str) -> str:
    return db.connection.ops.quote_name(name)
