import io
import json
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from pypdf import PdfReader

from fishery.audit.models import Event
from fishery.stocks.models import CatchAdvice
from tests.fishery.agency import client_of, finish_jobs
from tests.fishery.processes import wait_for
from tests.fishery.stocks import samples

API = "/api/v1/advice"


def test_a_script_gets_advice_and_its_sheet_from_a_real_worker(embedded):
    assert embedded.run("adduser", "analyst").returncode == 0
    (token,) = embedded.run("token", "analyst").stdout.splitlines()

    def call(path, body=None):
        data, headers = body and json.dumps(body).encode(), {"Authorization": f"Bearer {token}"}
        with build_opener(ProxyHandler({})).open(
            Request(embedded.url + path, data, headers), timeout=60
        ) as got:
            return json.load(got) if "json" in got.headers["Content-Type"] else got.read()

    with embedded.serving():
        pk = call(API, samples.plan() | {"name": "Bocachico"})["id"]
        wait_for(lambda: call(f"{API}/{pk}")["status"] not in ("queued", "running"), "the advice")
        stored, pdf = call(f"{API}/{pk}"), call(f"{API}/{pk}/report.pdf?language=es")
    assert (stored["status"], stored["result"]["basis"]) == ("done", "state-space")
    assert stored["catch"] == stored["result"]["catch"] == samples.advice().catch
    page = PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    assert all(words in page for words in ("Bocachico", "no debe superar", "analyst", pk))


def test_a_list_gives_the_figure_and_the_stored_plan_keeps_a_lifted_ceiling(analyst):
    client, body = client_of(analyst), samples.short_plan() | {"rule": {"ceiling": None}}
    queued = client.post(API, body, "application/json")
    assert (queued.status_code, queued.json()["catch"], queued.json()["grade"]) == (202, None, None)
    finish_jobs()
    (line,) = client.get(API).json()["items"]
    whole = client.get(f"{API}/{line['id']}").json()
    assert [line[key] for key in ("year", "catch", "unit", "grade")] == [
        2025,
        whole["result"]["catch"],
        "t",
        "caution",
    ]
    assert whole["plan"] == whole["result"]["plan"] and whole["plan"]["rule"]["ceiling"] is None
    assert Event.objects.filter(action="submit-advice", by_api=True).count() == 1


@pytest.mark.parametrize(
    ("change", "fields"),
    [
        ({"series": None}, ["series"]),
        ({"rule": {"target": -1}, "years": 4}, ["rule.target", "years"]),
        ({"rule": "icse"}, ["rule"]),
        ({"year": 2024}, ["year"]),
        ({"yaer": 2025}, ["yaer"]),
        ({"series": {"years": [2020, 2021], "catches": {"c": [1, -1]}}}, ["series.catches.c.1"]),
    ],
)
def test_a_bad_request_is_refused_at_its_fields(analyst, change, fields):
    reply = client_of(analyst).post(API, samples.short_plan() | change, "application/json")
    assert (reply.status_code, [one["field"] for one in reply.json()["errors"]]) == (422, fields)
    assert not CatchAdvice.objects.exists()
