"""Write a backup with every kind of stored row: python -m tests.fishery.stored.make FILE"""

import os
import sys
import tempfile
from importlib import import_module
from unittest import mock

import django

from tests.fishery.processes import PASSWORD

TOKEN = "subienda_" + "0" * 48


def fill():
    from django.test import Client

    from fishery.api import tokens
    from fishery.jobs.lease import claim_next
    from fishery.scenarios import actions as scenarios
    from fishery.teams import actions as teams
    from fishery.work import actions as work
    from fishery.work.uploads import keep_upload
    from tests.fishery.agency import QUICK, agency, client_of, finish_jobs, small_map

    team = agency()
    client_of(team.administrator).post(
        f"/analysts/{team.outsider.pk}/", {"is_active": "on", "is_staff": "on"}
    )
    client_of(team.administrator).post(f"/analysts/{team.outsider.pk}/", {"first_name": "Externo"})
    author, project = team.author, team.project
    author.set_password(PASSWORD)
    author.save()
    for password in (PASSWORD, "wrong"):
        Client().post("/login/", {"username": "author", "password": password})
    with mock.patch("secrets.token_hex", return_value="0" * 48):
        tokens.create(author, "Guion")

    scenarios.submit(author, {**QUICK, "name": "Fallido"}, project)
    claim_next().fail({"en": "It ran out of time.", "es": "Se agotó el tiempo."})
    work.cancel(author, scenarios.submit(author, {**QUICK, "name": "Cancelado"}))
    uncertainty = {"parameters": {"F1": {"cv": 0.2}}, "draws": 200}
    full = {"model": "river", "name": "Río «completo»", "parameters": {"E2": 0.9}, "uncertainty": uncertainty}
    full = scenarios.submit(author, full, project)
    small_map(author, full)
    body = {"name": "Lote", "scenarios": [{**QUICK, "parameters": {"F1": f}} for f in (0.3, 0.9)]}
    client = client_of(author)
    client.post("/api/v1/batches", body, "application/json", headers={"Idempotency-Key": "lote"})
    keep_upload(author, "hoja.csv", "nombre;modelo;F1\nCiénaga;river;0,5\n".encode("cp1252"))
    finish_jobs()

    work.move(author, author.batches.get(), project)
    work.archive(author, author.batches.get())
    work.restore(author, author.batches.get())
    client.get(f"{full.get_absolute_url()}result.json")
    tokens.revoke(author.tokens.latest("pk"))
    for app in ("policies", "equations", "fits", "stocks", "workbench"):
        import_module(f"tests.fishery.{app}.rows").fill(team)
    teams.rename(team.owner, project, "Orinoquía y Meta")
    for role in ("viewer", "analyst"):
        teams.set_role(team.owner, project, team.outsider, role)
    teams.remove(team.owner, project, team.outsider)
    work.archive(author, scenarios.submit(author, {"model": "logistic", "name": "En cola", "analyses": []}))


def main(file):
    from django.core.management import call_command

    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(DJANGO_SETTINGS_MODULE="fishery.settings", SUBIENDA_DATA=folder)
        os.environ.update(DATABASE_URL="", REDIS_URL="", SUBIENDA_HOSTS="testserver")
        django.setup()
        call_command("migrate", verbosity=0)
        fill()
        call_command("backup", file)


if __name__ == "__main__":
    main(*sys.argv[1:])
