import gzip
import io
import json
import stat
import subprocess
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from uuid import uuid4

import pytest
from django.apps import apps
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.contrib.auth.models import Group
from django.core.management import CommandError, call_command
from django.db import models

from fishery.accounts.models import User
from fishery.batches import actions as batches
from fishery.jobs.runner import take_turn
from fishery.operations import archive
from fishery.operations.backup import stored_models
from fishery.scenarios.actions import submit
from fishery.scenarios.models import Submission
from fishery.work.uploads import keep_upload
from tests.fishery.processes import PASSWORD, Installation
from tests.fishery.visitor import Visitor

pytestmark = pytest.mark.django_db(transaction=True)


def everything():
    return {
        label: list(model._base_manager.order_by("pk").values())
        for label, model in stored_models(apps).items()
    }


def lines(path):
    return [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]


def rewrite(path, entries):
    path.write_bytes(gzip.compress("".join(json.dumps(entry) + "\n" for entry in entries).encode()))


@pytest.fixture
def backup(analyst, tmp_path):
    """Of an analyst in a group, with one scenario done, one queued in a batch, and an upload."""
    # A real installation does not know the tests' quick hasher.
    User.objects.update(password=PBKDF2PasswordHasher().encode(PASSWORD, "a salt for the test", 1))
    analyst.groups.add(Group.objects.create(name="Orinoquía"))
    submit(analyst, {"model": "logistic", "name": 'Río "α" 🐟', "analyses": []})
    take_turn()
    batches.submit(analyst, "A batch", batches.drafts(analyst, [{"model": "logistic"}]))
    keep_upload(analyst, "sheet.xlsx", bytes(range(256)))
    call_command("backup", tmp_path / "backup.gz")
    return tmp_path / "backup.gz"


@pytest.mark.slow
def test_restoring_brings_back_every_row_exactly_and_nothing_else(backup):
    before = everything()
    Submission.objects.all().delete()
    User.objects.create_user("later")
    call_command("restore", backup, replace=True)
    assert everything() == before
    assert len(before["work.upload"][0]["content"]) == 256


def test_a_backup_is_private_and_holds_no_session(backup):
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    held = {entry["model"] for entry in lines(backup) if isinstance(entry, dict) and "model" in entry}
    assert {"accounts.user", "accounts.user_groups", "scenarios.submission"} <= held
    assert not held & {"sessions.session", "operations.secretkey"}


@pytest.mark.parametrize("command", ["backup", "restore"])
def test_nothing_is_overwritten_unasked(backup, command):
    User.objects.create_user("later")
    before = everything(), backup.read_bytes()
    with pytest.raises(CommandError, match="--replace") as refusal:
        call_command(command, backup)
    assert refusal.value.returncode == 2
    assert (everything(), backup.read_bytes()) == before


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-30]), "damaged"),
        (lambda path: path.write_text("name,model"), "not a Subienda backup"),
        (lambda path: path.unlink(), "No such file"),
        (lambda path: rewrite(path, lines(path)[:-2]), "incomplete"),
        (lambda path: rewrite(path, [lines(path)[0] | {"version": 2}]), "newer"),
        (lambda path: rewrite(path, [lines(path)[0] | {"migrations": [["jobs", "9999_next"]]}]), "9999_next"),
    ],
)
def test_a_bad_backup_is_refused_and_the_data_kept(backup, spoil, reason):
    User.objects.create_user("later")
    before = everything()
    spoil(backup)
    with pytest.raises(CommandError, match=reason):
        call_command("restore", backup, replace=True)
    assert everything() == before


@pytest.mark.slow
def test_a_backup_of_an_earlier_version_is_migrated(tmp_path):
    first = [("contenttypes", "0001_initial")]
    old = archive.Table(
        "contenttypes.contenttype", ["id", "name", "app_label", "model"], [[900, "x", "a", "b"]]
    )
    with (tmp_path / "old.gz").open("wb") as file:
        archive.write(file, first, [old])
    call_command("restore", tmp_path / "old.gz")
    assert {"id": 900, "app_label": "a", "model": "b"} in everything()["contenttypes.contenttype"]
    assert Submission.objects.count() == 0


@pytest.mark.parametrize(
    ("field", "value"),
    [
        (models.DateTimeField(), datetime(2026, 1, 2, 3, 4, 5, 678901, UTC)),
        (models.DurationField(), timedelta(days=1, microseconds=1)),
        (models.BinaryField(), b"\0\xff"),
        (models.UUIDField(), uuid4()),
        (models.DecimalField(), Decimal("0.10")),
        (models.FloatField(), 0.1 + 0.2),
        (models.JSONField(), {"b": [None], "a": "ñ"}),
    ],
)
def test_every_kind_of_value_survives_the_file(field, value):
    file = io.BytesIO()
    archive.write(file, [], [archive.Table("a.b", ["c"], [[value]])])
    file.seek(0)
    assert [field.to_python(row[0]) for table in archive.read(file)[1] for row in table.rows] == [value]


def test_an_embedded_installation_moves_to_postgres_and_carries_on(backup, on_servers, tmp_path):
    done, queued = Submission.objects.order_by("created_at")
    restored = subprocess.run(
        on_servers.command("restore", "-"), env=on_servers.environment, input=backup.read_bytes()
    )
    assert restored.returncode == 0
    again = subprocess.run(on_servers.command("backup", "-"), env=on_servers.environment, capture_output=True)
    (tmp_path / "again.gz").write_bytes(again.stdout)
    assert lines(tmp_path / "again.gz") == lines(backup)

    backup.write_bytes(backup.read_bytes()[:-30])
    assert "damaged" in on_servers.run("restore", backup, "--replace").stderr
    on_servers.run("adduser", "second").check_returncode()
    with on_servers.serving():
        visitor = Visitor(on_servers.url, "analyst")
        assert visitor.get(f"{done.get_absolute_url()}report.pdf").startswith(b"%PDF")
        assert visitor.ending(queued.get_absolute_url()) == "done"


@pytest.mark.slow
def test_a_database_that_was_never_used_is_not_backed_up(tmp_path):
    run = Installation(tmp_path).run("backup", tmp_path / "backup.gz")
    assert (run.returncode, "SUBIENDA_DATA" in run.stderr) == (2, True)
    assert not list(tmp_path.glob("backup*"))
