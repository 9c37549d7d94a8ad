import json
from importlib.resources import files

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile

import models_core
from fishery.audit.models import Action, Event
from fishery.equations import library
from fishery.equations.models import Version
from fishery.equations.trial import try_out
from fishery.jobs.runner import take_turn
from fishery.work import actions as work
from tests.fishery.agency import agency, client_of
from tests.fishery.equations.samples import HARVESTED, usable


def upload(client, name, content):
    return client.post("/models/import/", {"file": SimpleUploadedFile(name, content)})


def test_only_a_tried_version_that_the_user_can_see_is_found(db):
    team = agency()
    first = usable(team.author, project=team.project)
    second = library.save(team.owner, HARVESTED | {"name": "Renamed"}, to=first.own_model)
    assert (second.number, str(second.own_model)) == (2, "Renamed")
    assert Event.objects.filter(action=Action.SAVE_MODEL).count() == 2
    assert (library.find(team.viewer, first.key), library.offered(team.viewer)) == (first, [first])
    assert [library.find(team.author, key) for key in (second.key, "river", "own-x")] == [None] * 3
    assert (library.find(team.outsider, first.key), library.offered(team.outsider)) == (None, [])
    assert client_of(team.outsider).get(f"/models/new/?from={first.key}").status_code == 404
    for place in ({"to": first.own_model}, {"project": team.project}):
        with pytest.raises(PermissionDenied):
            library.save(team.viewer, HARVESTED, **place)

    work.archive(team.author, first.own_model)
    assert (library.find(team.author, first.key), library.offered(team.author)) == (first, [])
    pages = [client_of(team.author).get(f"/models/{query}").content for query in ("", "?archived=1")]
    assert [b"Renamed" in page for page in pages] == [False, True]


@pytest.mark.slow
def test_a_version_that_meets_a_limit_says_so_and_cannot_be_used(analyst, client, settings):
    settings.EQUATION_SECONDS = 0.001
    version = library.save(analyst, HARVESTED)
    take_turn()
    assert library.find(analyst, version.key) is None
    assert "more than the time allowed" in client.get(version.scenario_url).content.decode()


def test_a_state_that_the_trial_held_at_zero_earns_a_hint(analyst, client):
    version = usable(analyst)
    assert b"held at zero" not in client.get(version.get_absolute_url()).content
    Version.objects.update(trial_json='{"codes": ["collapse"]}')
    assert b"held at zero" in client.get(version.get_absolute_url()).content


@pytest.mark.parametrize(("b", "badge"), [(1, "Blow-up"), (0, "Unbounded")])
def test_a_trial_that_grows_without_limit_has_no_region_to_its_credit(analyst, client, b, badge):
    states = {"x": {"rate": "x + b*x^2", "initial": 1}}
    version = usable(analyst, {"states": states, "parameters": {"b": {"value": b}}})
    trial = try_out(version.model)
    assert trial.region is None
    Version.objects.update(trial_json=trial.model_dump_json())
    page = client.get(version.get_absolute_url()).content.decode()
    assert f">{badge}</strong>" in page and "Persistence" not in page


def test_the_wait_page_goes_on_to_the_scenario_form(analyst, client):
    version = library.save(analyst, HARVESTED)
    assert b"open by itself" in client.get(version.scenario_url).content
    Version.objects.update(status="done", trial_json="{}")
    assert client.get(version.scenario_url).url == f"/scenarios/new/{version.key}/"


def test_an_exported_file_imports_as_the_same_model(analyst, client):
    toml = files("models_core.catalog").joinpath("predator-prey.toml").read_bytes()
    exported = client.get(upload(client, "dos.TOML", toml).url + "model.json").getvalue()
    upload(client, "dos.json", exported.decode().replace("\n", "\r\n").encode("utf-16"))
    original = models_core.models()["predator-prey"].model_dump_json()
    assert [version.model.model_dump_json() for version in Version.objects.all()] == [original] * 2


def test_a_guess_at_the_encoding_is_owned_up_to(analyst, client):
    content = json.dumps(HARVESTED | {"name": "Ciénaga"}, ensure_ascii=False).encode("cp1252")
    page = client.get(upload(client, "m.json", content).url).content.decode()
    assert "Ciénaga" in page and "read as Windows-1252" in page


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("m.json", json.dumps(HARVESTED).replace("s^2", "s²"), "states.x.rate: At character 23"),
        ("m.json", json.dumps(HARVESTED).replace("0.8", "0,8"), "decimal point"),
        ("m.json", json.dumps(HARVESTED).replace('"K"', '"\\ud800"'), "not imported"),
        ("m.json", json.dumps({"model": HARVESTED, "horizon": 5}), "This is a scenario"),
        ("m.json", json.dumps([HARVESTED] * 2), "one model"),
        ("m.json", "", "one model"),
        ("m.csv", "a;b", "JSON or TOML"),
    ],
    ids=range(7),
)
def test_a_bad_file_is_refused_with_its_cause(analyst, client, name, content, words):
    assert words in upload(client, name, content.encode()).content.decode()
    assert not Version.objects.exists()


def test_a_program_creates_revises_and_reads_a_model(analyst):
    client, key = client_of(analyst), {"Idempotency-Key": "once"}
    made, again = (
        client.post("/api/v1/own-models", HARVESTED, "application/json", headers=key) for _ in "12"
    )
    assert (made.status_code, made.json()["status"], again.json()) == (202, "queued", made.json())
    address = f"/api/v1/own-models/{made.json()['id']}"

    bad = HARVESTED | {"states": {"x": {"rate": "9^9^9^9", "initial": 1}}}
    refused = client.post(f"{address}/versions", bad, "application/json")
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (422, "states.x.rate")
    client.post(f"{address}/versions", HARVESTED | {"horizon": 5}, "application/json")
    assert [line["version"] for line in client.get("/api/v1/own-models").json()["items"]] == [2]
    assert client.get(address).json()["definition"]["horizon"] == 5
    assert client.get(f"{address}/versions/1").json()["definition"] == HARVESTED
    assert [client.get(f"{address}/versions/{n}").status_code for n in (3, 10**30)] == [404, 404]
