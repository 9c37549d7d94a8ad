from datetime import datetime

import pytest
from django.test import Client
from django.utils.timezone import make_aware

from fishery.audit.models import Event
from fishery.batches import actions as batches
from fishery.scenarios.actions import submit
from fishery.teams import actions as teams
from tests.fishery.agency import QUICK, agency, client_of, finish_jobs, small_map
from tests.fishery.processes import PASSWORD


@pytest.fixture
def team(db):
    return agency()


def logged(*fields, **where):
    return list(Event.objects.filter(**where).order_by("pk").values_list(*fields, flat=len(fields) == 1))


@pytest.mark.slow
def test_log_ins_are_recorded_and_a_mistyped_password_is_not(analyst):
    Event.objects.all().delete()
    for name, password in (("analyst", "wrong"), (PASSWORD, "analyst"), ("analyst", PASSWORD)):
        Client(REMOTE_ADDR="192.0.2.7").post("/login/", {"username": name, "password": password})
    assert logged("action", "user__username", "ip") == [
        ("failed-log-in", "analyst", "192.0.2.7"),
        ("failed-log-in", None, "192.0.2.7"),
        ("log-in", "analyst", "192.0.2.7"),
    ]
    assert PASSWORD not in str(list(Event.objects.values()))


def test_submissions_are_recorded_once_however_they_come_and_refused_ones_are_not(team):
    client = client_of(team.author)
    client.post("/scenarios/new/river/", {"name": "Form"})
    client.post("/scenarios/new/river/", {"name": "Refused", "horizon": "-1"})
    for _repeat in range(2):
        client.post("/batches/new/river/", {"visit": team.project.pk, "name": "Ranges", "F1.low": "0.5"})
        client.post(
            "/api/v1/scenarios",
            {**QUICK, "name": "Script"},
            "application/json",
            headers={"Idempotency-Key": "1"},
        )
    client.post("/api/v1/batches", {"name": "Many", "scenarios": [QUICK] * 2}, "application/json")
    assert logged("action", "subject", "by_api", "detail", action__startswith="submit", user=team.author) == [
        ("submit-scenario", "Form", False, {}),
        ("submit-batch", "Ranges", False, {"count": "1"}),
        ("submit-scenario", "Script", True, {}),
        ("submit-batch", "Many", True, {"count": "2"}),
    ]


@pytest.mark.slow
def test_every_kind_of_download_is_recorded_and_pages_and_refusals_are_not(team):
    batch = batches.submit(
        team.author, "", drafts := batches.drafts(team.author, [QUICK] * 2), project=team.project
    )
    one, many, large = (
        drafts[0].get_absolute_url(),
        batch.get_absolute_url(),
        small_map(team.author, drafts[0]).url,
    )
    finish_jobs()
    files = [
        *(one + name for name in ("report.xlsx", "result.json", "trajectory.csv")),
        *(many + name for name in ("report.xlsx", "summary.csv", "scenarios.csv")),
        *(large + name for name in ("picture.svg", "grid.csv")),
        f"/comparisons/report.xlsx?scenario={drafts[0].pk}&scenario={drafts[1].pk}",
        "/batches/scenarios.csv",
        "/batches/templates/river.xlsx",
        f"/api/v1{one}report.xlsx",
        f"/api/v1{many}summary.csv",
    ]
    client = client_of(team.viewer)
    for address in (*files, many, f"{one}report.exe"):
        client.get(address)
    client_of(team.outsider).get(files[0])
    assert logged("path", "user", action="download") == [(address, team.viewer.pk) for address in files]
    assert all(name[-4:] in address for name, address in logged("subject", "path", action="download"))


def test_changes_to_work_and_to_members_are_recorded(team):
    page, client = submit(team.author, QUICK).get_absolute_url(), client_of(team.author)
    for action in ("move", "cancel", "archive", "archive", "restore"):
        client.post(f"{page}{action}/", {"project": team.project.pk})
    assert logged("action", path=page) == ["submit-scenario", "move", "cancel", "archive", "restore"]
    teams.set_role(team.owner, team.project, team.viewer, "analyst")
    teams.remove(team.owner, team.project, team.viewer)
    assert logged("action", "detail", detail__member="viewer", user=team.owner) == [
        ("add-member", {"member": "viewer", "role": "viewer"}),
        ("change-role", {"member": "viewer", "role": "analyst", "before": "viewer"}),
        ("remove-member", {"member": "viewer", "role": "analyst"}),
    ]


def test_what_an_administrator_does_to_accounts_is_recorded(team):
    client, passwords = client_of(team.administrator), {"password1": PASSWORD, "password2": PASSWORD}
    client.post("/analysts/new/", {"username": "deputy", "is_staff": "on", **passwords})
    client.post(f"/analysts/{team.viewer.pk}/password/", {f"new_{k}": v for k, v in passwords.items()})
    client.post(f"/analysts/{team.viewer.pk}/", {"first_name": "Lector", "is_active": "on"})
    client.post(f"/analysts/{team.viewer.pk}/", {"first_name": "Lector"})
    assert logged("action", "subject", "detail", user=team.administrator)[1:] == [
        ("add-account", "deputy", {"access": "administrator"}),
        ("reset-password", "viewer", {}),
        ("change-access", "viewer", {"access": "deactivated"}),
    ]
    assert "Deactivated" in client.get("/audit/").text


def test_an_administrator_reads_and_filters_the_log(team):
    scenario = submit(team.author, {**QUICK, "name": "<i>Ciénaga</i>"})
    Event.objects.filter(user=team.author).update(at=make_aware(datetime(2024, 3, 9, 23, 59)))
    client = client_of(team.administrator)

    def found(**query):
        return [event.action for event in client.get("/audit/", query).context["page"]]

    assert found() == ["log-in", "submit-scenario", "add-member", "add-member", "create-project"]
    assert found(q="CIENAGA") == found(q=scenario.pk) == found(user=team.author.pk) == ["submit-scenario"]
    assert (
        found(since="2024-03-09", until="2024-03-09")
        == found(action="submit-scenario")
        == ["submit-scenario"]
    )
    assert found(until="2024-03-08") == found(until="9999-12-31") == found(user="x") == found(q="\0") == []
    assert "&lt;i&gt;Ciénaga" in client.get("/audit/").text
