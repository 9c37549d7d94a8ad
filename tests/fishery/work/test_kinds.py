"""What every kind of work does alike, on its pages and in the API."""

from types import SimpleNamespace

import pytest
from django.core.cache import cache
from django.db.models import QuerySet

from fishery.audit.models import Event
from fishery.fits import actions as fits
from fishery.fits.models import Fit
from fishery.jobs.limits import TooManyJobs
from fishery.maps.models import LargeMap
from fishery.scenarios.actions import submit
from fishery.work import actions
from fishery.work.kinds import installed_kinds
from fishery.workbench.models import Analysis
from models_core import workbench
from tests.fishery.agency import QUICK, agency, client_of, finish_jobs
from tests.fishery.fits import samples
from tests.fishery.stocks.samples import short_plan
from tests.fishery.workbench.samples import finish

KINDS = {kind.plural: kind for kind in installed_kinds()}
AXES = {
    "x": {"name": "F1", "low": 0, "high": 1.234, "count": 4},
    "y": {"name": "F2", "low": 0.1, "high": 1, "count": 3, "log": True},
}


@pytest.fixture
def team(db):
    return agency()


@pytest.fixture(params=KINDS)
def piece(request, team):
    """One pending piece of work, which its author has put in the project through the API."""
    kind, client = KINDS[request.param], client_of(team.author)
    body = {
        "scenarios": lambda: QUICK,
        "batches": lambda: {"scenarios": [QUICK, QUICK]},
        "maps": lambda: {"scenario": submit(team.author, QUICK, team.project).pk, **AXES},
        "fits": samples.plan,
        "advice": short_plan,
        "analyses": lambda: {"analysis": "solutions", "model": "logistic-map"},
    }[kind.plural]()
    api = f"/api/v1/{kind.plural}"
    replies = [
        client.post(
            f"{api}?project={team.project.pk}", body, "application/json", headers={"Idempotency-Key": "k"}
        )
        for _ in range(2)
    ]
    assert [reply.status_code for reply in replies] == [202, 202], replies[0].text
    work = kind.model.objects.get()
    assert [reply.json()["id"] for reply in replies] == [str(work.pk)] * 2
    return SimpleNamespace(
        kind=kind, work=work, client=client, body=body, page=work.get_absolute_url(), api=f"{api}/{work.pk}"
    )


def is_listed(piece, query=""):
    return piece.page in piece.client.get(f"/{piece.kind.address}/{query}").text


def count(piece, **query):
    return piece.client.get(f"/api/v1/{piece.kind.plural}", query).json()["count"]


def test_work_is_logged_listed_and_cancelled_once(piece, team):
    assert Event.objects.get(path=piece.page).detail["project"] == "Orinoquía"
    assert is_listed(piece)
    assert [count(piece), count(piece, project=team.project.pk), count(piece, project=piece.work.pk)] == [
        1,
        1,
        0,
    ]
    line = piece.client.get(piece.api).json()
    assert (line["status"], line["author"], line["project"]) == ("queued", "author", str(team.project.pk))

    assert f'action="{piece.page}cancel/"' in piece.client.get(piece.page).text
    assert piece.client.post(f"{piece.page}cancel/").url == piece.page
    assert piece.client.post(f"{piece.api}/cancel").json()["status"] == "cancelled"
    assert 'data-status="cancelled"' in piece.client.get(piece.page).text
    assert Event.objects.filter(action="cancel", path=piece.page).count() == 1


def test_work_past_the_limit_is_refused_and_nothing_is_stored(piece, settings):
    settings.JOB_PENDING_LIMIT = 1
    events = Event.objects.count()
    assert (
        piece.client.post(f"/api/v1/{piece.kind.plural}", piece.body, "application/json").status_code == 429
    )
    assert (piece.kind.model.objects.count(), Event.objects.count()) == (1, events)


def test_deleted_work_is_in_the_archive_however_the_address_asks_for_it(piece):
    holder = f"/api/v1/scenarios/{piece.work.submission_id}" if piece.kind.model.follows else piece.api
    assert piece.client.delete(holder).json()["archived_at"]
    assert piece.client.get(piece.api).json()["archived_at"]
    assert [count(piece), count(piece, archived="true")] == [0, 1]
    asked = {value: is_listed(piece, f"?archived={value}") for value in ("on", "true", "1", "false", "0")}
    assert asked == {"on": True, "true": True, "1": True, "false": False, "0": False}
    assert is_listed(piece, "?archived") == (piece.kind.plural in ("batches", "fits"))
    assert not is_listed(piece)
    assert piece.client.post(f"{holder}/restore").json()["archived_at"] is None
    assert is_listed(piece)


def test_an_unfinished_download_keeps_its_released_status_and_says_why(piece):
    released = {"batches": 200, "maps": 404, "fits": 302, "analyses": 404}.get(piece.kind.plural, 409)
    name, (*_others, extension) = next(iter(piece.kind.downloads.items()))
    assert piece.client.get(address := f"{piece.page}{name}.{extension}").status_code == released
    assert piece.client.get(f"{piece.api}/{name}.{extension}").status_code == (
        200 if released == 200 else 409
    )
    if released != 200:
        assert "It is still being computed." in piece.client.get(address, follow=True).text


@pytest.mark.slow
def test_a_page_polls_until_there_is_more_to_show_and_then_offers_the_files(piece):
    stage = piece.client.get(piece.page).context["work"].stage
    poll = {"path": f"{piece.page}?shown={stage}", "headers": {"HX-Request": "true"}}
    assert f'hx-get="{poll["path"]}"' in piece.client.get(piece.page).text
    assert "data-status" not in piece.client.get(**poll).text
    if isinstance(piece.work, Analysis):
        finish(piece.work)
    finish_jobs()
    page = piece.client.get(**poll).text
    assert 'data-status="done"' in page and "hx-get" not in page
    for name, (*_others, extension) in piece.kind.downloads.items():
        assert f"{piece.page}{name}." in page
        file, same = (piece.client.get(f"{at}{name}.{extension}") for at in (piece.page, f"{piece.api}/"))
        assert file["Content-Disposition"] == same["Content-Disposition"]
        assert piece.work.pk.hex[:6] in file["Content-Disposition"] and file.getvalue()
        assert piece.client.get(f"{piece.page}{name}.txt").status_code == 404


@pytest.mark.slow
def test_a_report_is_built_once_for_each_language_and_author(team, monkeypatch):
    cache.clear()
    kind, client, built = KINDS["fits"], client_of(team.author), []
    page, build = samples.finished(team.author).get_absolute_url(), kind.build_report
    monkeypatch.setattr(kind, "build_report", lambda *given: built.append(given[1]) or build(*given))
    for ending in ("", "report.xlsx", "report.xlsx?language=es"):
        assert client.get(page + ending).status_code == 200
    team.author.first_name = "Analista"
    team.author.save()
    client.get(page)
    assert built == ["author", "author", "Analista"]


def test_a_double_click_stores_one_piece_even_if_the_first_is_not_yet_seen(team, settings, monkeypatch):
    first = fits.submit(team.author, samples.plan())
    settings.JOB_PENDING_LIMIT = 1
    assert fits.submit(team.author, samples.plan(), pk=first.pk) == first
    with pytest.raises(TooManyJobs):
        fits.submit(team.author, samples.plan())

    settings.JOB_PENDING_LIMIT, looks = 2, iter([None, first])
    monkeypatch.setattr(QuerySet, "first", lambda rows: next(looks))
    assert actions.submit(Fit(pk=first.pk, owner=team.author)) == first
    assert (Fit.objects.count(), Event.objects.filter(action__startswith="submit").count()) == (1, 1)


def test_a_map_from_the_api_has_exactly_the_axes_that_were_sent(team):
    body = {"scenario": submit(team.author, QUICK).pk, **AXES}
    client_of(team.author).post("/api/v1/maps", body, "application/json", headers={"Accept-Language": "es"})
    plane = LargeMap.objects.get().plane
    assert (plane.x.model_dump(), plane.y.model_dump()) == (AXES["x"] | {"log": False}, AXES["y"])


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"x": AXES["x"] | {"name": "F9"}}, "x"),
        ({"x": AXES["x"] | {"low": -1}}, "x.low"),
        ({"x": AXES["x"] | {"count": 10**6}}, "x.count"),
        ({"x": AXES["x"] | {"cuont": 3}}, "x.cuont"),
        ({"y": AXES["x"]}, "y"),
        ({"scenario": "none"}, "scenario"),
    ],
)
def test_a_bad_map_is_refused_at_its_field(team, change, field):
    body = {"scenario": submit(team.author, QUICK).pk, **AXES, **change}
    reply = client_of(team.author).post("/api/v1/maps", body, "application/json")
    assert (reply.status_code, reply.json()["errors"][0]["field"]) == (422, field)


def test_a_map_needs_the_right_to_change_its_scenario_and_stays_in_its_project(team):
    shared, private = (submit(team.author, QUICK, project).pk for project in (team.project, None))
    tries = [(team.viewer, shared, ""), (team.outsider, shared, ""), (team.author, private, team.project.pk)]
    replies = [
        client_of(user).post(
            "/api/v1/maps" + (project and f"?project={project}"), {"scenario": pk, **AXES}, "application/json"
        )
        for user, pk, project in tries
    ]
    assert [reply.status_code for reply in replies] == [403, 404, 422]
    assert not LargeMap.objects.exists()


@pytest.mark.parametrize(
    "body",
    [
        {"model": "logistic-map", "analysis": "orbit-diagram"},
        {"model": "river", "analysis": "portrait", "preset": "orinoco", "parameters": {"E1": 0.6}},
    ],
)
def test_an_analysis_from_the_api_is_the_one_that_python_would_run(team, body):
    client_of(team.author).post("/api/v1/analyses", body, "application/json")
    stored, direct = (workbench.validate(one) for one in (Analysis.objects.get().request, body))
    assert stored.model_dump(exclude={"model"}) == direct.model_dump(exclude={"model"})


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"model": "lorentz", "analysis": "solutions"}, "model"),
        ({"model": {"states": {"x": {"rate": "-x", "initial": 1}}}, "analysis": "solutions"}, "model"),
        ({"model": "lorenz", "analysis": "cobweb"}, "analysis"),
        ({"model": "lorenz", "analysis": "solutions", "horizont": 3}, "horizont"),
    ],
)
def test_a_bad_analysis_is_refused_at_its_field(team, body, field):
    reply = client_of(team.author).post("/api/v1/analyses", body, "application/json")
    assert (reply.status_code, reply.json()["errors"][0]["field"]) == (422, field)
