import re
import uuid

import pytest
from django.core.management import CommandError, call_command
from django.test import Client
from django.urls import URLResolver, get_resolver

from fishery.accounts.actions import create_first_administrator
from fishery.accounts.models import User
from tests.fishery.processes import PASSWORD

pytestmark = pytest.mark.django_db
NEW = "otra clave larga"


def routes(patterns, prefix="/"):
    for pattern in patterns:
        route = prefix + str(pattern.pattern)
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, route)
        else:
            yield re.sub(r"<.*?>", "1", re.sub(r"<uuid:\w+>", str(uuid.uuid4()), route))


def logs_in(name, password):
    return Client().post("/login/", {"username": name, "password": password}).status_code == 302


@pytest.fixture
def administrator(analyst):
    User.objects.update(is_staff=True)
    return analyst


@pytest.mark.slow
def test_a_stranger_is_sent_to_log_in_from_every_page_but_the_public_ones(client):
    # The API asks for a token instead.
    paths = (path for path in routes(get_resolver().url_patterns) if not re.match(r"/\^?api/", path))
    public = {path for path in paths if not client.get(path).get("Location", "").startswith("/login/")}
    assert public == {"/login/", "/healthz", "/language/", "/logo"}


def test_a_refreshing_fragment_sends_the_whole_page_to_log_in(client):
    headers = {"HX-Request": "true", "HX-Current-URL": "http://testserver/scenarios/"}
    assert client.get("/scenarios/", headers=headers)["HX-Redirect"] == "/login/?next=/scenarios/"


def test_logging_out_ends_the_session(client, analyst):
    client.post("/logout/")
    assert client.get("/scenarios/").status_code == 302


def test_changing_the_password_keeps_the_session(client, analyst):
    client.post("/account/password/", {"old_password": PASSWORD, "new_password1": NEW, "new_password2": NEW})
    assert client.get("/scenarios/").status_code == 200
    assert logs_in("analyst", NEW)
    assert not logs_in("analyst", PASSWORD)


@pytest.mark.parametrize("path", ["/analysts/", "/analysts/new/", "/analysts/1/", "/analysts/1/password/"])
def test_an_analyst_cannot_manage_accounts(client, analyst, path):
    assert client.get(path).status_code == client.post(path).status_code == 403


def test_an_administrator_adds_and_deactivates_an_analyst(client, administrator):
    client.post("/analysts/new/", {"username": "second", "password1": NEW, "password2": NEW})
    assert "second" in client.get("/analysts/").text
    assert logs_in("second", NEW)
    client.post(f"/analysts/{User.objects.get(username='second').pk}/", {"first_name": ""})
    assert not logs_in("second", NEW)


def test_nobody_changes_their_own_rights(client, administrator):
    client.post(f"/analysts/{administrator.pk}/", {"first_name": "x"})
    client.post("/account/", {"first_name": "y", "is_staff": ""})
    assert User.objects.filter(first_name="y", is_staff=True, is_active=True).exists()


def test_repeated_wrong_passwords_lock_an_account_until_it_gets_a_new_one(client, administrator):
    second = User.objects.create_user("second", password=PASSWORD)
    for _ in range(10):
        logs_in("second", "wrong")
    assert not logs_in("second", PASSWORD)
    assert logs_in("analyst", PASSWORD)
    client.post(f"/analysts/{second.pk}/password/", {"new_password1": NEW, "new_password2": NEW})
    assert logs_in("second", NEW)


def test_the_first_administrator_is_made_once_and_takes_nobodys_name():
    User.objects.create_user("admin")
    name, password = create_first_administrator()
    assert name == "admin2"
    assert logs_in(name, password)
    assert create_first_administrator() is None


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(
    ("name", "password", "reason"), [("ANALYST", NEW, "exists"), ("new", "abc", "short")]
)
def test_adduser_says_why_it_refuses(analyst, monkeypatch, name, password, reason):
    monkeypatch.setenv("SUBIENDA_PASSWORD", password)
    with pytest.raises(CommandError, match=reason) as refusal:
        call_command("adduser", name)
    assert refusal.value.returncode == 2


def test_only_ones_own_account_page_offers_tokens(client, administrator):
    assert "/account/tokens/new/" in client.get("/account/").text
    assert "/account/tokens/" not in client.get(f"/analysts/{User.objects.create_user('second').pk}/").text
