import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.template import Context, Template
from django.test import Client

import models_core
from fishery.accounts.models import User
from fishery.api import tokens
from fishery.api.models import Token
from fishery.jobs.runner import take_turn
from fishery.scenarios.models import Submission

RIVER = {"model": "river", "analyses": []}


class Script:
    def __init__(self, secret):
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"})

    def get(self, path):
        return self.client.get(f"/api/v1/{path}")

    def post(self, path, body=b"", key=None):
        data = body if isinstance(body, bytes) else json.dumps(body)
        headers = {} if key is None else {"Idempotency-Key": key}
        return self.client.post(f"/api/v1/{path}", data, "application/json", headers=headers)


@pytest.fixture
def api(analyst):
    return Script(tokens.create(analyst))


@pytest.fixture
def other(db):
    return Script(tokens.create(User.objects.create_user("other")))


def fields(response):
    assert response.status_code == 422
    return [error["field"] for error in response.json()["errors"]]


@pytest.mark.slow
def test_a_scenario_is_accepted_computed_and_reported(api):
    response = api.post("scenarios", RIVER)
    path = f"scenarios/{response.json()['id']}"
    assert (response.status_code, response.json()["status"]) == (202, "queued")
    assert api.get(path).json()["result"] is None
    assert api.get(f"{path}/report.pdf").status_code == 409
    take_turn()
    assert api.get(path).json()["result"] == models_core.assess(RIVER).model_dump(mode="json")
    assert api.get(f"{path}/report.pdf?language=es").getvalue().startswith(b"%PDF")
    assert fields(api.get(f"{path}/report.pdf?language=fr")) == ["language"]
    assert api.post(f"{path}/cancel").json()["status"] == "done"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (b'{"model": "river", "parameters": {"F1": NaN, "F2": 1e999}}', ["parameters.F1", "parameters.F2"]),
        (b'{"model": "river", "name": "a\\u0000"}', ["name"]),
        (b'{"model": "river\\u0000"}', ["model"]),
        (b'{"model": "river", "horizn": 3}', ["horizn"]),
        (b'{"model": {"states": {"x": {"rate": "x", "initial": 1}}}}', ["model"]),
        (b'{"model": "\\ud800"}', [""]),
        (b'{"model": "river", "model": "reef"}', [""]),
        (b"\xff", [""]),
        (b"[]", [""]),
        (b"", [""]),
        pytest.param(b"[" * 100_000, [""], id="deep"),
    ],
)
def test_a_bad_body_is_refused_with_the_fields_at_fault(api, body, expected):
    assert fields(api.post("scenarios", body, key="a")) == expected
    assert not Submission.objects.exists()


def test_a_huge_body_and_a_full_queue_are_refused(api, settings):
    assert api.post("scenarios", {**RIVER, "name": "a" * 2**20}).status_code == 413
    settings.JOB_PENDING_LIMIT = 1
    assert api.post("batches", {"scenarios": [RIVER] * 2}).status_code == 429
    assert [api.post("scenarios", RIVER).status_code for _ in range(2)] == [202, 429]


def test_every_route_needs_a_token_and_a_session_is_not_one(client, analyst):
    paths = Client().get("/api/v1/openapi.json").json()["paths"]
    assert len(paths) > 10
    for path, methods in paths.items():
        for method in methods:
            response = client.generic(method, re.sub(r"{\w+}", "x", path))
            assert (response.status_code, response.json()["errors"]) == (401, [])


def test_the_openapi_document_defines_all_that_it_refers_to(client):
    response = client.get("/api/v1/openapi.json")
    defined = response.json()["components"]["schemas"]
    assert (
        {"Scenario", "NewBatch"}
        <= set(re.findall(r'"\$ref": "[^"]*/([^"/]+)"', response.text))
        <= set(defined)
    )


def test_what_is_somebody_elses_is_as_absent_as_what_does_not_exist(api, other):
    batch = other.post("batches", {"scenarios": [RIVER]}).json()["id"]
    scenario = Submission.objects.get().pk
    reads = [
        f"scenarios/{scenario}",
        f"scenarios/{scenario}/report.pdf",
        "scenarios/7",
        "models/x",
        "nothing",
    ]
    reads += [f"batches/{batch}{tail}" for tail in ("", "/scenarios", "/summary.csv", "/report.pdf")]
    responses = [
        *map(api.get, reads),
        api.post(f"scenarios/{scenario}/cancel"),
        api.post(f"batches/{batch}/cancel"),
    ]
    assert {(r.status_code, r["Content-Type"]) for r in responses} == {(404, "application/json")}
    assert api.get("scenarios").json()["count"] == api.get("batches").json()["count"] == 0
    assert Submission.objects.get().status == "queued"


def test_a_repeated_key_creates_nothing_new_and_cannot_serve_another_request(api, other):
    assert fields(api.post("scenarios", {"model": "rivr"}, key="k")) == ["model"]
    first = api.post("scenarios", RIVER, key="k").json()
    assert api.post("scenarios", dict(reversed(RIVER.items())), key="k").json() == first
    assert fields(api.post("scenarios", {"model": "reef"}, key="k")) == ["Idempotency-Key"]
    assert fields(api.post("scenarios", RIVER, key="k" * 256)) == ["Idempotency-Key"]
    assert Submission.objects.count() == 1
    assert other.post("scenarios", RIVER, key="k").json()["id"] != first["id"]


def test_a_batch_is_all_or_nothing(api):
    scenarios = [RIVER, {"model": "river", "horizon": -1}, 7]
    assert fields(api.post("batches", {"scenarios": scenarios})) == ["scenarios.1.horizon", "scenarios.2"]
    assert fields(api.post("batches", {"scenarios": []})) == ["scenarios"]
    assert fields(api.post("batches", {"name": "\0", "scenarios": [RIVER]})) == ["name"]
    assert not Submission.objects.exists()


def test_a_batch_is_listed_in_order_and_cancelled(api):
    body = {"name": "Plan", "scenarios": [{"model": "river", "name": name} for name in "abc"]}
    batch = api.post("batches", body, key="k").json()
    assert api.post("batches", body, key="k").json() == batch == api.get("batches").json()["items"][0]
    page = api.get(f"batches/{batch['id']}/scenarios?limit=2&offset=1").json()
    assert (page["count"], [(one["name"], one["batch"]) for one in page["items"]]) == (
        3,
        [(n, batch["id"]) for n in "bc"],
    )
    assert api.post(f"scenarios/{page['items'][0]['id']}/cancel").json()["status"] == "cancelled"
    assert [one["name"] for one in api.get("scenarios?status=queued").json()["items"]] == ["c", "a"]
    ended = api.post(f"batches/{batch['id']}/cancel").json()
    assert (ended["status"], ended["counts"]["cancelled"]) == ("cancelled", 3)


@pytest.mark.parametrize("query", ["limit=0", "offset=x", "status=lost", "model=rivr", "q=%00"])
def test_a_bad_filter_is_named(api, query):
    assert fields(api.get(f"scenarios?{query}")) == [query.split("=")[0]]


def test_the_catalogue_describes_every_model(api):
    assert [model["name"] for model in api.get("models").json()["items"]] == list(models_core.models())
    assert api.get("models/river").json() == models_core.models()["river"].model_dump(mode="json")


def test_a_token_is_shown_once_stored_hashed_and_revoked(client, analyst):
    secret = client.post("/account/tokens/new/", {"label": "<R>"}).context["secret"]
    section = Template("{% load api %}{% api_tokens user %}").render(Context({"user": analyst}))
    assert "&lt;R&gt;" in section
    assert secret[9:-4] not in section + str(list(Token.objects.values()))
    assert Script(secret).get("models").status_code == 200
    client.post(re.search(r'action="(.+?)"', section)[1])
    assert Script(secret).get("models").status_code == 401


def test_only_its_owner_revokes_a_token_and_it_dies_with_the_account(client, analyst, other):
    assert client.post(f"/account/tokens/{Token.objects.get().pk}/revoke/").status_code == 404
    assert other.get("models").status_code == 200
    User.objects.filter(username="other").update(is_active=False)
    assert other.get("models").status_code == 401


def test_the_command_refuses_an_unknown_account(transactional_db):
    with pytest.raises(CommandError, match="no active account called nobody") as stop:
        call_command("token", "nobody")
    assert stop.value.returncode == 2


@pytest.mark.slow
def test_simultaneous_repeats_create_one_scenario(transactional_db):
    secret = tokens.create(User.objects.create_user("hasty"))

    def send(_attempt):
        try:
            return Script(secret).post("scenarios", RIVER, key="k").json()["id"]
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        ids = set(pool.map(send, range(6)))
    assert ids == {str(Submission.objects.get().pk)}
