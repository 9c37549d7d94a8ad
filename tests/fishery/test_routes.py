"""Every route in the URLconf, asked for by people who must not get far. A new route needs a rule here."""

import re
from importlib import import_module
from pathlib import Path
from urllib.parse import urlencode

import pytest
from django.apps import apps
from django.test import Client
from django.urls import URLResolver, get_resolver, resolve

from fishery.api import tokens
from fishery.batches import actions as batches
from fishery.maps.models import LargeMap
from fishery.scenarios.actions import submit
from fishery.work import actions as work
from fishery.work.kinds import installed_kinds
from fishery.work.uploads import keep_upload
from tests.fishery.agency import QUICK, agency, client_of, finish_jobs, small_map
from tests.fishery.rules import ACCOUNT, ADMIN, CHANGE, MANAGE, PRIVATE, PUBLIC, SECRET, SEE

APPS = [
    import_module(f"tests.fishery.{path.parent.name}.routes")
    for path in sorted(Path(__file__).parent.glob("*/routes.py"))
]
RULES = {
    PUBLIC: "healthz language/ logo login/ logout/ api/v1/ api/v1/docs api/v1/openapi.json ^api/",
    ACCOUNT: """
        / account/ account/password/ account/tokens/new/ projects/ projects/new/
        scenarios/new/ scenarios/new/<model>/ scenarios/new/<model>/preview/ scenarios/new/<model>/map/
        batches/new/ batches/new/<model>/ batches/templates/<model>.xlsx batches/scenarios.<extension>
        api/v1/projects api/v1/models api/v1/models/<name>""",
    SEE: """
        scenarios/<pk>/copy/ scenarios/<pk>/follow/<kind>/ comparisons/ comparisons/report.<extension>
        projects/<pk>/ api/v1/batches/<id>/scenarios""",
    CHANGE: "maps/new/",
    MANAGE: "projects/<pk>/rename/ projects/<pk>/members/ projects/<pk>/members/<user>/remove/",
    PRIVATE: "batches/uploads/<pk>/ account/tokens/<pk>/revoke/",
    ADMIN: "analysts/ analysts/new/ analysts/<pk>/ analysts/<pk>/password/ audit/",
}
EXTENSIONS = {}


def shared_rules(kind):
    """The routes that a kind of work gets by being one."""
    page, api = f"{kind.address}/<pk>/", f"api/v1/{kind.plural}/<id>"
    see, change = [page, api], [f"{page}cancel/", f"{api}/cancel"]
    for name, (*others, last) in kind.downloads.items():
        see += [f"{page}{name}.{'<extension>' if others else last}", f"{api}/{name}.<kind>"]
        EXTENSIONS.update(dict.fromkeys(see[-2:], last))
    if not kind.model.follows:
        change += [f"{page}move/", f"{page}archive/", f"{page}restore/", f"{api}/move", f"{api}/restore"]
    return {ACCOUNT: f"{kind.address}/ api/v1/{kind.plural}", SEE: " ".join(see), CHANGE: " ".join(change)}


MORE = [*(app.RULES for app in APPS), *map(shared_rules, installed_kinds())]
RULES = {rule: " ".join([own, *(more.get(rule, "") for more in MORE)]) for rule, own in RULES.items()}
RULE_OF = {route: rule for rule, routes in RULES.items() for route in routes.split()}
METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
SHARED = ["scenarios.Submission", "batches.Batch", "work.Upload", "maps.LargeMap", "maps.Chunk"]
SHARED += [label for app in APPS for label in app.SHARED]


def routes(patterns=None, prefix=""):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + re.sub(r"<\w+:", "<", str(entry.pattern))
        yield from routes(entry.url_patterns, route) if isinstance(entry, URLResolver) else [route or "/"]


class Site:
    """A project's work. With `finished` its files exist; without, there is something to cancel."""

    def __init__(self, finished):
        self.people = people = agency()
        author, project, named = people.author, people.project, {**QUICK, "name": SECRET}
        scenario, second = (submit(author, named, project) for _ in range(2))
        batch = batches.submit(author, SECRET, batches.drafts(author, [named]), project=project)
        small_map(author, scenario)
        tokens.create(author, SECRET)
        # An app adds its rows and, by the start of a route, the values of its placeholders and its query.
        self.scenario, self.finished, self.values = scenario, finished, {}
        self.query = {"comparisons": [scenario.pk, second.pk], "maps/new": [scenario.pk]}
        for app in APPS:
            app.populate(self)
        if finished:
            finish_jobs()
            work.archive(author, scenario)
            work.archive(author, batch)
        self.keys = {
            "uploads": keep_upload(author, SECRET, b"model\nriver").pk,
            "tokens": author.tokens.first().pk,
            "analysts": author.pk,
            "projects": project.pk,
            "batches": batch.pk,
            "maps": LargeMap.objects.get().pk,
            "scenarios": scenario.pk,
        }

    def address(self, route):
        key = next((key for word, key in self.keys.items() if f"{word}/" in route), "")
        values = {"pk": key, "id": key, "user": self.people.author.pk, "model": "river", "name": "river"}
        values |= dict.fromkeys(["kind", "extension"], EXTENSIONS.get(route, "xlsx"))
        for start, own in self.values.items():
            values |= own if route.startswith(start) else {}
        path = "/" + re.sub(r"<(\w+)>", lambda m: str(values[m[1]]), route).replace("^api/", "api/x").lstrip(
            "/"
        )
        assert re.sub(r"<\w+:", "<", resolve(path).route) == route.lstrip("/")
        ids = next((ids for start, ids in self.query.items() if route.startswith(start)), [])
        return f"{path}?{urlencode({'scenario': ids}, doseq=True)}"

    def walk(self, client, *rules):
        """Each route's answer to each method that it takes. The body would be acted on, if it were let."""
        body = urlencode(
            {"name": "Taken", "user": self.people.viewer.pk, "role": "owner", "x": "F1", "y": "F2"}
        )
        for route in dict.fromkeys(routes()):
            if RULE_OF[route] in rules:
                ask = client.generic
                answers = {
                    m: ask(m, self.address(route), body, "application/x-www-form-urlencoded") for m in METHODS
                }
                taken = [(route, m, answer) for m, answer in answers.items() if answer.status_code != 405]
                assert taken, route
                yield from taken

    def state(self):
        rows = [apps.get_model(label).objects.order_by("pk").values() for label in SHARED]
        project, author = self.people.project, self.people.author
        rows += [
            project.memberships.values(),
            author.tokens.values(),
            type(project).objects.filter(pk=project.pk).values(),
        ]
        return [list(table) for table in rows]


@pytest.fixture(params=[True, False], ids=["finished", "pending"])
def site(db, request):
    site = Site(finished=request.param)
    before = site.state()
    yield site
    after = site.state()
    assert [[row for row in old if row not in new] for old, new in zip(before, after, strict=True)] == [
        []
    ] * len(before)
    assert after[SHARED.index("maps.LargeMap")] == before[SHARED.index("maps.LargeMap")]
    assert site.people.project.memberships.count() == 3


def test_every_route_has_a_rule():
    assert set(routes()) == set(RULE_OF)


@pytest.mark.slow
def test_a_stranger_is_asked_to_log_in(site):
    for route, method, answer in site.walk(Client(), ACCOUNT, SEE, CHANGE, MANAGE, PRIVATE, ADMIN):
        if route.startswith("api/"):
            assert answer.status_code == 401, (route, method)
        else:
            assert answer.status_code == 302 and answer.url.startswith("/login/"), (route, method)
    for route, method, answer in site.walk(Client(), PUBLIC):
        assert SECRET.encode() not in answer.getvalue(), (route, method)


@pytest.mark.slow
def test_another_analyst_finds_nothing(site):
    client = client_of(site.people.outsider)
    for route, method, answer in site.walk(client, SEE, CHANGE, MANAGE, PRIVATE, ADMIN):
        assert answer.status_code == (403 if RULE_OF[route] == ADMIN else 404), (route, method)
    for route in RULES[ACCOUNT].split():
        for query in ("", "archived=true", f"project={site.people.project.pk}"):
            answer = client.get(site.address(route).replace("scenarios.xlsx", "scenarios.csv") + query)
            assert answer.status_code in (200, 302, 405), route
            assert not re.search(f"{SECRET}|Orinoquía", answer.getvalue().decode(errors="replace")), route


@pytest.mark.slow
def test_a_viewer_sees_the_work_and_changes_nothing(site, request):
    client, finished = client_of(site.people.viewer), request.node.callspec.params["site"]
    for route, method, answer in site.walk(client, CHANGE, MANAGE, PRIVATE, ADMIN):
        assert answer.status_code == (404 if RULE_OF[route] == PRIVATE else 403), (route, method)
    for route, method, answer in site.walk(client, SEE):
        if route.startswith("api/") and method != "GET":
            assert answer.status_code == 403, (route, method)
        elif finished and method == "GET":
            assert answer.status_code == 200, route
        else:
            assert answer.status_code < 500, (route, method)
    assert not site.people.viewer.submissions.exclude(project=None).exists()
