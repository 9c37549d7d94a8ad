"""The reference cases, whose answers were computed independently. Every JSON file in this folder is run.

A case has a `name`, an `expect`, and either a `scenario` to assess or the words of a `command`.
A command runs in this folder, except that `../data/` stands for the published data.
"""

import io
import json
from pathlib import Path

import pytest
from django.core.management import call_command

from tests.fishery.processes import Installation
from tests.published import PUBLISHED
from tests.reference.expectations import faults

FOLDER = Path(__file__).parent
DATA = "../data/"


def cases():
    for path in sorted(FOLDER.glob("*.json")):
        for number, case in enumerate(json.loads(path.read_text(encoding="utf-8")), 1):
            marks = [] if case.get("scenario", {}).get("analyses") == [] else [pytest.mark.slow]
            if any(word.startswith(DATA) for word in case.get("command", ())):
                marks.append(pytest.mark.published_data)
            yield pytest.param(case, id=f"{path.stem} {number}: {case['name']}", marks=marks)


@pytest.mark.parametrize("case", list(cases()))
def test_the_result_agrees(case, tmp_path, monkeypatch):
    monkeypatch.chdir(FOLDER)
    if "scenario" in case:
        (tmp_path / "scenario.json").write_text(json.dumps(case["scenario"]))
        words = ["assess", tmp_path / "scenario.json"]
    else:
        words = [word.replace(DATA, f"{PUBLISHED}/") for word in case["command"]]
    output, errors = io.StringIO(), io.StringIO()
    try:
        call_command(*words, "--json", stdout=output, stderr=errors)
    except SystemExit as refusal:
        said = errors.getvalue()
        assert "refusal" in case["expect"], said
        assert refusal.code == 2 and len(said.splitlines()) <= 6
        assert all(word in said for word in case["expect"]["refusal"])
    else:
        printed = json.loads(output.getvalue())
        (result,) = printed if "scenario" in case else [printed]
        assert list(faults(result, case["expect"])) == []


@pytest.mark.slow
def test_the_real_command_agrees_on_a_list_of_cases(tmp_path):
    listed = json.loads((FOLDER / "core.json").read_text(encoding="utf-8"))
    (tmp_path / "scenarios.json").write_text(json.dumps([case["scenario"] for case in listed]))
    run = Installation(tmp_path, cold=True).run("assess", tmp_path / "scenarios.json", "--json")
    assert run.returncode == 0, run.stderr
    for case, result in zip(listed, json.loads(run.stdout), strict=True):
        assert list(faults(result, case["expect"])) == [], case["name"]
