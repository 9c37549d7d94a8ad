"""What is particular to advice in the API. tests/fishery/api/test_server.py asks a real worker for it."""

import pytest

from fishery.audit.models import Event
from fishery.stocks.models import CatchAdvice
from tests.fishery.agency import client_of, finish_jobs
from tests.fishery.stocks import samples

API = "/api/v1/advice"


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
