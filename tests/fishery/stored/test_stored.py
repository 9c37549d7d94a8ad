"""Data stored by earlier versions. The backups here are never edited: a failure asks for a migration."""

import io
from pathlib import Path

import pytest
from django.apps import apps
from django.core.management import call_command
from django.test import Client
from pypdf import PdfReader

from fishery.accounts.models import User
from fishery.audit.models import Event
from fishery.batches.models import Batch
from fishery.equations.models import Version
from fishery.fits.models import Fit
from fishery.maps.models import LargeMap
from fishery.operations import archive
from fishery.operations.backup import NOT_BACKED_UP
from fishery.scenarios.models import Submission
from fishery.stocks.models import CatchAdvice
from fishery.teams.models import Project
from fishery.work.models import Upload
from fishery.workbench.models import Analysis
from tests.fishery.agency import client_of, finish_jobs
from tests.fishery.processes import PASSWORD
from tests.fishery.stored.make import TOKEN

BACKUPS = sorted(Path(__file__).parent.glob("format-*.backup.gz"))
REPORTS = ["report.pdf", "report.docx", "report.xlsx"]


def test_every_kind_of_row_is_in_a_kept_backup():
    held = set()
    for backup in BACKUPS:
        with backup.open("rb") as file:
            held |= {table.model for table in archive.read(file)[1]}
    ours = {model._meta.label_lower for model in apps.get_models() if model.__module__.startswith("fishery.")}
    assert ours - NOT_BACKED_UP - held == set()


def addresses():
    """Every page and file of what is stored."""
    yield from ("/scenarios/", "/scenarios/?archived=on", "/batches/", "/maps/", "/projects/", "/account/")
    yield from (f"/api/v1/{name}" for name in ("scenarios", "batches", "projects"))
    yield "/batches/scenarios.xlsx"
    done = Submission.objects.filter(status="done")
    compared = "&".join(f"scenario={one.pk}" for one in done[:2])
    yield from (f"/comparisons/{part}?{compared}" for part in ("", "report.xlsx"))
    yield from ("/fits/", "/advice/", "/models/", "/workbench/", "/api/v1/fits", "/api/v1/own-models")
    for name, model in (("maps", LargeMap), ("analyses", Analysis), ("fits", Fit), ("advice", CatchAdvice)):
        yield from (f"/api/v1/{name}/{row.pk}" for row in model.objects.all())
    parts = {
        Submission.objects.all(): ["", "copy/"],
        done: [*REPORTS, "result.json", "trajectory.csv"],
        Batch.objects.all(): ["", *REPORTS, "summary.xlsx", "scenarios.csv"],
        LargeMap.objects.all(): ["", "picture.svg", "grid.csv"],
        Project.objects.all(): [""],
    }
    assert all(parts)
    yield f"/batches/uploads/{Upload.objects.get().pk}/"
    parts |= {
        Fit.objects.all(): ["", "copy/", "report.pdf", "result.json"],
        CatchAdvice.objects.all(): ["", "report.pdf", "result.json"],
        Version.objects.all(): ["", "edit/", "model.json"],
        Analysis.objects.all(): ["", "finding.json"],
    }
    for rows, endings in parts.items():
        yield from (row.get_absolute_url() + ending for row in rows for ending in endings)
    yield from (f"/api/v1/scenarios/{one.pk}" for one in Submission.objects.all())


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("backup", BACKUPS, ids=lambda path: path.name)
def test_this_version_opens_what_an_earlier_one_stored(backup, settings):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    call_command("restore", backup, replace=True)
    stored_events = Event.objects.count()
    log = client_of(User.objects.get(is_staff=True)).get("/audit/").context["page"]
    assert log.paginator.count == stored_events + 1

    client = Client(headers={"Authorization": f"Bearer {TOKEN}"})
    assert client.post("/login/", {"username": "author", "password": PASSWORD}).status_code == 302
    for address in addresses():
        answer = client.get(address)
        assert answer.status_code == 200 and answer.getvalue(), address

    assert all(fit.grade == fit.result.grade for fit in Fit.objects.all())
    full = Submission.objects.get(name="Río «completo»")
    assert full.result.tipping_points and full.result.uncertainty and full.result.recommendation
    report = client.get(f"{full.get_absolute_url()}report.pdf?language=es").getvalue()
    assert "Río «completo»" in PdfReader(io.BytesIO(report)).pages[0].extract_text()
    finish_jobs()
    assert Submission.objects.get(name="En cola").status == "done"
