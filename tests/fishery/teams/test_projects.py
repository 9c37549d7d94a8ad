import pytest
from django.db import IntegrityError

from fishery.accounts.models import User
from fishery.teams import actions
from fishery.teams.models import Project
from tests.fishery.agency import agency, client_of


@pytest.fixture
def team(db):
    return agency()


def roles(project):
    return dict(project.memberships.values_list("user__username", "role"))


def test_whoever_starts_a_project_owns_it_and_its_name_stays_text(client, analyst):
    page = client.post("/projects/new/", {"name": "<b>Río</b>"}, follow=True)
    assert "<h1>&lt;b&gt;Río&lt;/b&gt;</h1>" in page.text
    assert roles(Project.objects.get()) == {"analyst": "owner"}


@pytest.mark.parametrize("name", [" ", "x" * 101, "a\0b"])
def test_a_bad_name_is_refused(client, analyst, name):
    assert client.post("/projects/new/", {"name": name}).context["form"].errors
    assert not Project.objects.exists()


def test_an_owner_adds_promotes_and_removes_members_and_renames(team):
    client, page = client_of(team.owner), team.project.get_absolute_url()
    client.post(f"{page}members/", {"user": team.outsider.pk, "role": "viewer"})
    client.post(f"{page}members/", {"user": team.author.pk, "role": "owner"})
    client.post(f"{page}members/{team.viewer.pk}/remove/")
    assert (
        "Choose an account"
        in client.post(f"{page}members/", {"user": team.author.pk, "role": "king"}, follow=True).text
    )
    assert roles(team.project) == {"owner": "owner", "author": "owner", "outsider": "viewer"}
    assert "<h1>Meta</h1>" in client.post(f"{page}rename/", {"name": "Meta"}, follow=True).text


def test_an_analyst_may_leave_but_not_manage(team):
    client, page = client_of(team.author), team.project.get_absolute_url()
    assert client.post(f"{page}members/", {"user": team.author.pk, "role": "owner"}).status_code == 403
    assert client.post(f"{page}members/{team.viewer.pk}/remove/").status_code == 403
    assert client.post(f"{page}members/{team.author.pk}/remove/").url == "/projects/"
    assert client.get(page).status_code == 404


def test_a_project_keeps_an_owner_who_may_log_in(team):
    client, page = client_of(team.owner), team.project.get_absolute_url()
    actions.set_role(team.owner, team.project, team.author, "owner")
    User.objects.filter(username="author").update(is_active=False)
    for address in (f"{page}members/", f"{page}members/{team.owner.pk}/remove/"):
        assert (
            "needs an owner"
            in client.post(address, {"user": team.owner.pk, "role": "analyst"}, follow=True).text
        )
    assert roles(team.project)["owner"] == "owner"
    actions.set_role(team.owner, team.project, team.viewer, "owner")
    client.post(f"{page}members/{team.owner.pk}/remove/")
    assert "owner" not in roles(team.project)


def test_an_administrator_replaces_an_owner_who_has_left(team):
    User.objects.filter(username="owner").update(is_active=False)
    client = client_of(team.administrator)
    assert "Orinoquía" in client.get("/projects/").text
    client.post(f"{team.project.get_absolute_url()}members/", {"user": team.author.pk, "role": "owner"})
    assert roles(team.project)["author"] == "owner"


def test_the_list_gives_the_role_and_counts_every_member(team):
    [row] = client_of(team.viewer).get("/projects/").context["projects"]
    assert (row.role, row.size) == ("viewer", 3)


def test_the_database_refuses_a_second_role(team):
    with pytest.raises(IntegrityError):
        team.project.memberships.create(user=team.viewer, role="owner")
