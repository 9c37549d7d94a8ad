"""A project with a member in each role, and people outside it."""

from types import SimpleNamespace

from django.test import Client

from fishery.accounts.models import User
from fishery.api import tokens
from fishery.jobs.models import PENDING, kinds
from fishery.jobs.runner import take_turn
from fishery.teams import actions as teams

QUICK = {"model": "river", "analyses": []}


def client_of(user):
    """Logged in for the pages, and with a token for the API."""
    client = Client(headers={"Authorization": f"Bearer {tokens.create(user)}"})
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return client


def agency():
    names = ("owner", "author", "viewer", "outsider", "administrator")
    people = SimpleNamespace(**{n: User.objects.create_user(n, is_staff=n == "administrator") for n in names})
    people.project = teams.create(people.owner, "Orinoquía")
    teams.set_role(people.owner, people.project, people.author, "analyst")
    teams.set_role(people.owner, people.project, people.viewer, "viewer")
    return people


def finish_jobs():
    while any(kind.objects.filter(status__in=PENDING).exists() for kind in kinds()):
        take_turn()


def small_map(user, submission):
    fields = {"x": "F1", "y": "F2", "x_count": 3, "y_count": 3}
    return client_of(user).post(f"/maps/new/?scenario={submission.pk}", fields)
