"""The tables as they were at a given set of migrations, so that a backup outlives its version."""

from django.apps.registry import Apps
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

from fishery.operations.archive import BackupError, Migration

# Sessions and the key would let a backup's reader pose as an analyst, and a heartbeat is soon out of date.
NOT_BACKED_UP = {"sessions.session", "operations.secretkey", "jobs.heartbeat"}


def models_at(migrations: list[Migration]) -> dict[str, type[Model]]:
    """Every model that a backup holds, by label, the tables behind many-to-many fields included."""
    loader = MigrationLoader(None)
    if unknown := sorted(set(migrations) - set(loader.graph.nodes)):
        app, name = unknown[0]
        raise BackupError(f"The data is from a newer Subienda (it has {app}.{name}). Upgrade first.")
    return stored_models(loader.graph.make_state(migrations).apps)


def stored_models(apps: Apps) -> dict[str, type[Model]]:
    models = (model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy)
    return {label: model for model in models if (label := model._meta.label_lower) not in NOT_BACKED_UP}
