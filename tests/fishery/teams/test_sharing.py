import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pypdf import PdfReader

from fishery.accounts.models import User
from fishery.batches import actions as batches
from fishery.batches.models import Batch
from fishery.scenarios.actions import submit
from fishery.scenarios.models import Submission
from fishery.teams import actions
from fishery.work import actions as work
from tests.fishery.agency import QUICK, agency, client_of, finish_jobs, small_map

FORM = "/scenarios/new/river/"


@pytest.fixture
def team(db):
    return agency()


@pytest.fixture
def shared(team):
    return submit(team.author, {**QUICK, "name": "Shared"}, team.project)


def listed(user, **query):
    return [row.name for row in client_of(user).get("/scenarios/", query).context.get("page", [])]


def test_a_scenario_is_put_in_a_project_when_submitted_or_later(team):
    client = client_of(team.author)
    client.post(FORM, {"name": "At once", "project": team.project.pk})
    later = client.post(FORM, {"name": "Later"}).url
    assert listed(team.viewer) == listed(team.author, project=team.project.pk) == ["At once"]
    assert listed(team.author, project="none") == ["Later"]
    client.post(f"{later}move/", {"project": team.project.pk})
    assert listed(team.viewer) == ["Later", "At once"]
    assert listed(team.outsider) == listed(team.administrator) == []


@pytest.mark.parametrize("who", ["viewer", "outsider"])
def test_only_analysts_and_owners_add_work_to_a_project(team, who):
    user, project = getattr(team, who), {"project": team.project.pk}
    client, own = client_of(user), submit(user, QUICK)
    ranges = {"visit": own.pk, "F1.low": "0.5"}
    for address, data in (
        (FORM, {}),
        (f"{own.get_absolute_url()}move/", {}),
        ("/batches/new/river/", ranges),
    ):
        assert "may not add work" in client.post(address, data | project, follow=True).text
    for route, body in (
        ("scenarios", QUICK),
        ("batches", {"scenarios": [QUICK]}),
        (f"scenarios/{own.pk}/move", {}),
    ):
        answer = client.post(f"/api/v1/{route}", body, "application/json", query_params=project)
        assert answer.status_code == {"viewer": 403, "outsider": 404}[who]
    assert list(Submission.objects.values_list("project", flat=True)) == [None]


def test_a_copy_starts_in_the_project_only_for_those_who_may_add_to_it(team, shared):
    address = f"{shared.get_absolute_url()}copy/"
    assert f'value="{team.project.pk}" selected' in client_of(team.owner).get(address).text
    assert str(team.project.pk) not in client_of(team.viewer).get(address).text


def test_a_followed_recommendation_joins_the_project_unless_a_viewer_follows_it(team, settings):
    overfished = {"model": "two-stage", "parameters": {"F": 5.5}, "uncertainty": {"draws": 20}}
    original = submit(team.author, overfished | {"analyses": ["recommendation"]}, team.project)
    finish_jobs()
    address, settings.JOB_PENDING_LIMIT = f"{original.get_absolute_url()}follow/recommended/", 1
    for user, project in ((team.owner, team.project), (team.viewer, None)):
        client = client_of(user)
        client.post(address)
        assert client.post(address).url == original.get_absolute_url()
        assert "computations waiting" in client.get("/projects/").text
        assert user.submissions.get().project == project


def test_a_scenario_taken_out_of_its_project_returns_to_its_author(team, shared):
    assert client_of(team.owner).post(f"{shared.get_absolute_url()}move/", follow=True).status_code == 200
    assert (listed(team.owner), listed(team.author)) == ([], ["Shared"])


def test_an_author_who_left_sees_their_scenario_and_no_longer_changes_it(team, shared):
    actions.remove(team.owner, team.project, team.author)
    assert listed(team.author) == listed(team.viewer) == ["Shared"]
    assert client_of(team.author).post(f"{shared.get_absolute_url()}move/").status_code == 403


def test_a_viewer_is_offered_nothing_that_changes_a_scenario(team, shared):
    for user, offered in ((team.owner, True), (team.viewer, False)):
        page = client_of(user).get(shared.get_absolute_url()).text
        assert [part in page for part in ("/move/", "/archive/", "/cancel/", "/maps/new/")] == [offered] * 4


def test_deleting_archives_and_can_be_undone(team, shared):
    client, page = client_of(team.owner), shared.get_absolute_url()
    small_map(team.author, shared)
    assert "kept in the archive" in client.post(f"{page}archive/", follow=True).text
    assert (listed(team.author), listed(team.author, archived="on")) == ([], ["Shared"])
    for address in ("/maps/", "/batches/scenarios.csv", "/api/v1/scenarios"):
        assert b"Shared" not in client.get(address).getvalue()
    client.post(f"{page}restore/")
    assert (listed(team.author), listed(team.author, archived="on")) == (["Shared"], [])


def test_a_pending_scenario_is_cancelled_from_its_page_and_a_finished_one_is_kept(team, shared):
    finish_jobs()
    pending = submit(team.author, QUICK, team.project)
    for submission, status in ((pending, "cancelled"), (shared, "done")):
        client_of(team.owner).post(f"{submission.get_absolute_url()}cancel/")
        assert Submission.objects.get(pk=submission.pk).status == status


def test_a_map_counts_against_whoever_started_it(team, shared):
    assert [small_map(team.owner, shared).status_code for _ in range(4)] == [302, 302, 302, 200]
    assert small_map(team.author, shared).status_code == 302


@pytest.mark.slow
def test_reports_name_their_authors_and_date_whoever_downloads_them(team, shared):
    User.objects.filter(username="author").update(first_name="Analista", last_name="Regional")
    second = submit(team.owner, QUICK, team.project)
    Submission.objects.update(created_at="2024-03-09T12:00Z")
    finish_jobs()
    for address, authors in {
        f"{shared.get_absolute_url()}report.pdf": ["Analista Regional"],
        f"/comparisons/report.pdf?scenario={shared.pk}&scenario={second.pk}": ["Analista Regional", "owner"],
    }.items():
        text = PdfReader(io.BytesIO(client_of(team.viewer).get(address).getvalue())).pages[0].extract_text()
        assert all(word in text for word in (*authors, "March", "2024"))
        assert "viewer" not in text


def test_a_batchs_scenarios_follow_it_unless_changed_on_their_own(team):
    drafts = batches.drafts(team.author, [{**QUICK, "name": name} for name in "AB"])
    client, page = client_of(team.author), batches.submit(team.author, "Lote", drafts).get_absolute_url()
    client.post(f"{page}move/", {"project": team.project.pk})
    assert listed(team.viewer) == ["B", "A"]
    work.archive(team.author, drafts[0])
    client.post(f"{page}archive/")
    assert listed(team.viewer) == []
    assert (page in client.get("/batches/").text, page in client.get("/batches/?archived=on").text) == (
        False,
        True,
    )
    client.post(f"{page}restore/")
    assert listed(team.viewer) == ["B"]


def test_a_scenario_made_private_leaves_the_shared_batch(team):
    client_of(team.author).post(
        "/batches/new/river/", {"visit": team.project.pk, "F1.low": "0.4321", "project": team.project.pk}
    )
    page, client = Batch.objects.get().get_absolute_url(), client_of(team.viewer)
    assert client.get(page).context["work"].total == 1
    work.move(team.author, Submission.objects.get(), None)
    client_of(team.owner).post(f"{page}cancel/")
    assert Submission.objects.get().is_pending
    for part in ("", "summary.csv", "scenarios.csv"):
        answer = client.get(page + part)
        assert answer.status_code == 200 and b"0.4321" not in answer.getvalue()
    assert client.get(f"{page}report.pdf").status_code == 404


def test_a_script_submits_into_a_project_and_moves_deletes_and_restores(team):
    client = client_of(team.author)
    [project] = client.get("/api/v1/projects").json()["items"]
    assert (project["name"], project["role"]) == ("Orinoquía", "analyst")
    made = client.post(f"/api/v1/scenarios?project={project['id']}", QUICK, "application/json").json()
    address = f"/api/v1/scenarios/{made['id']}"
    [line] = client_of(team.viewer).get(f"/api/v1/scenarios?project={project['id']}").json()["items"]
    assert (line["id"], line["author"], line["project"]) == (made["id"], "author", project["id"])
    assert client.delete(address).json()["archived_at"]
    assert [client.get(f"/api/v1/scenarios?archived={a}").json()["count"] for a in (0, 1)] == [0, 1]
    assert client.post(f"{address}/restore").json()["archived_at"] is None
    assert client.post(f"{address}/move").json()["project"] is None


def test_the_form_refuses_a_scenario_over_the_pending_limit_and_keeps_what_was_typed(team, shared, settings):
    settings.JOB_PENDING_LIMIT = 1
    page = client_of(team.author).post(FORM, {"name": "One too many"}).text
    assert "up to 1 computations waiting" in page and 'value="One too many"' in page
    assert client_of(team.owner).post(FORM).status_code == 302
    assert Submission.objects.count() == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "address", ["/scenarios/", "/maps/", "/batches/", "/api/v1/scenarios", "/api/v1/batches"]
)
def test_lists_take_no_more_queries_for_more_rows_and_load_no_result(team, address):
    client, counts = client_of(team.viewer), []
    client.get(address)
    for user in (team.author, team.owner):
        small_map(user, submit(user, QUICK, team.project))
        batches.submit(user, "", batches.drafts(user, [QUICK]), project=team.project)
        with CaptureQueriesContext(connection) as queries:
            assert client.get(address).status_code == 200
        counts.append(len(queries))
        assert not any("result_json" in query["sql"] for query in queries)
    assert counts[0] == counts[1]


def test_the_list_is_counted_searched_and_paged_in_its_index_alone(team, shared):
    client = client_of(team.viewer)
    with CaptureQueriesContext(connection) as queries:
        client.get("/scenarios/", {"q": "shared", "model": "river", "project": team.project.pk})
    searches = [query["sql"] for query in queries if " LIKE " in query["sql"]]
    plans = [str(connection.cursor().execute(f"EXPLAIN QUERY PLAN {sql}").fetchall()) for sql in searches]
    assert ["COVERING INDEX submission_list" in plan for plan in plans] == [True, True]
