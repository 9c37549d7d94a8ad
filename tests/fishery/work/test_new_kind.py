"""Builds the app that docs/reference/new-work.md describes, in a copy of the service, and uses it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.fishery.processes import ROOT

PAGE = (ROOT / "docs" / "reference" / "new-work.md").read_text(encoding="utf-8")
USE = """
import django
from django.core.management import call_command

django.setup()
call_command("makemigrations", "projections")
call_command("migrate")

import models_core
from tests.fishery.agency import agency, client_of, finish_jobs

team = agency()
client, api = client_of(team.author), "/api/v1/projections"
assert "Did you mean" in client.post("/projections/new/", {"model": "rivr"}).text
page = client.post("/projections/new/", {"model": "river", "time": "2,5"}).url
second = client.post(f"{api}?project={team.project.pk}", {"model": "river", "time": 3}, "application/json")
second = f"{api}/{second.json()['id']}"
assert client.get(f"{page}report.pdf").status_code == 409
assert client.post(f"{second}/cancel").json()["status"] == "cancelled"
finish_jobs()

final = models_core.assess({"model": "river", "horizon": 2.5, "analyses": []}).final
assert client.get(api + page.removeprefix("/projections")[:-1]).json()["result"] == final
assert "<table" in client.get(page).text
assert client.get(f"{page}report.pdf").getvalue().startswith(b"%PDF")
assert client_of(team.viewer).get(page).status_code == 404
assert client_of(team.viewer).get(api).json()["count"] == 1
assert 'href="/projections/"' in client.get("/scenarios/").text
client.post(f"{page}archive/")
assert [page in client.get(f"/projections/{query}").text for query in ("", "?archived=on")] == [False, True]
assert "Work submitted" in client_of(team.administrator).get("/audit/").text
assert "NewProjection" in client.get("/api/v1/openapi.json").json()["components"]["schemas"]
"""


@pytest.mark.slow
def test_the_documented_kind_of_work_takes_one_folder_and_three_lines(tmp_path):
    shutil.copytree(ROOT / "fishery", tmp_path / "fishery")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    (folder := tmp_path / "fishery" / "projections").mkdir()
    (folder / "__init__.py").touch()
    for name, code in re.findall(r"(?s)```python\n# fishery/projections/(\w+\.py)\n(.*?)```", PAGE):
        (folder / name).write_text(code, encoding="utf-8")
    edits = re.findall(r"(?m)^--- (.+)\n (.+\n)\+(.+\n)", PAGE)
    assert len(edits) == len(re.findall(r"(?m)^\+", PAGE)) == 3
    for name, above, line in edits:
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert text.count(above) == 1
        (tmp_path / name).write_text(text.replace(above, above + line), encoding="utf-8")

    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)]),
        "DJANGO_SETTINGS_MODULE": "fishery.settings",
        "SUBIENDA_DATA": str(tmp_path / "data"),
        "SUBIENDA_HOSTS": "testserver",
    }
    for command in ([sys.executable, "-c", USE], [Path(sys.executable).with_name("lint-imports")]):
        run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr
