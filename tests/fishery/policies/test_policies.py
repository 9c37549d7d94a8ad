import pytest

import models_core
from fishery.jobs.runner import take_turn
from fishery.scenarios import actions
from fishery.scenarios.models import Submission
from tests.fishery.agency import client_of
from tests.fishery.scenarios.test_form import as_shown, stored

SMALL = {
    "model": "river",
    "horizon": 4,
    "analyses": [],
    "noise": {"sigma": {"x": 0.2}, "runs": 20, "seed": 7},
}
RULE = {"lever": "F2", "kind": "hockey-stick", "F": 0.3, "limit": 0.2, "trigger": 1.125, "max_change": 0.15}
QUOTA = {"lever": "F1", "kind": "constant-catch", "catch": 0.5, "relative": True, "max_F": 2, "lag": 2}
WINDOW = {"parameter": "F1", "value": 0, "from": 0.25, "to": 0.5833333333, "every": 1}
TRIAL = {
    "policies": [
        {"name": "Less", "parameters": {"E1": 0.6}, "schedule": [WINDOW]},
        {"name": "Rules", "rules": [RULE | {"observation_cv": 0.3}, QUOTA]},
    ],
    "futures": 20,
    "seed": 2**63 - 1,
    "review": 0.5,
    "uncertain": False,
    "floors": {"z": 0.05},
    "floors_from": 1,
    "risk_limit": 0.125,
}


def page_of(analyst, scenario):
    return f"/policies/{actions.submit(analyst, scenario).pk}/"


def typed(response):
    """A browser sends nothing for an empty tick box."""
    return {name: value for name, value in as_shown(response).items() if value is not False}


@pytest.mark.slow
@pytest.mark.parametrize("model", ["river", "salmon"])
def test_every_policy_on_offer_is_valid_as_it_comes(client, analyst, model):
    page = client.get(address := page_of(analyst, {"model": model}))
    kinds = [*page.context["form"].new, "now"]
    for kind in kinds:
        page = client.post(address, typed(page) | {"edit": f"add policies {kind}"})
    assert client.post(address, typed(page)).status_code == 302, page.context["form"].errors
    names = [policy["name"] for policy in stored()["evaluation"]["policies"]]
    assert (len(names), names[0], names[-1]) == (len(kinds) + 1, "As now", "As now (3)")
    assert stored()["noise"]["sigma"] and stored()["evaluation"]["uncertain"]
    assert any(name.startswith("Hockey stick with F of") for name in names) == (model != "salmon")


@pytest.mark.parametrize("language", ["en", "es"])
def test_a_comparison_is_reopened_and_copied_as_it_was(client, analyst, language):
    client.cookies["django_language"] = language
    original = actions.submit(analyst, SMALL | {"evaluation": TRIAL})
    address = f"/policies/{original.pk}/"
    assert client.post(address, typed(client.get(address))).status_code == 302
    assert stored() == original.scenario
    copy = typed(client.get(address := f"{original.get_absolute_url()}copy/"))
    client.post(address, copy)
    assert (Submission.objects.count(), stored()["evaluation"]) == (3, original.scenario["evaluation"])
    client.post(address, copy | {"policies": ""})
    assert "evaluation" not in stored()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("field", "text", "message"),
    [
        ("policies.1.rules.0.limit", "1.2", "must not be above the trigger"),
        ("policies.1.rules.0.F", "", "Write a number"),
        ("policies.1.rules.1.lever", "F2", "Another rule already"),
        ("policies.1.rules.1.lag", "21", "at most 20"),
        ("policies.1.name", "less", "Another policy has this name"),
        ("policies.0.schedule.0.to", "0,1", "end after"),
        ("policies.0.levels.0.value", "-1", "zero or more"),
        ("evaluation.floors.z", "-1", "zero or more"),
        ("evaluation.futures", "5", "at least 20"),
        ("noise.sigma.x", "mucho", "not a number"),
    ],
)
def test_a_fault_shows_at_its_field_and_nothing_is_lost(client, analyst, field, text, message):
    shown = typed(client.get(address := page_of(analyst, SMALL | {"evaluation": TRIAL}))) | {field: text}
    response = client.post(address, shown)
    assert list(response.context["form"].errors) == [field]
    assert message in response.context["form"].errors[field][0]
    assert typed(response).keys() == shown.keys()


@pytest.fixture
def with_rule(client, analyst):
    """Add a policy of some kind to a stock with an MSY of 125, and return the address and the fields."""
    original = actions.submit(analyst, {"model": "logistic", "analyses": ["reference_points"]})
    take_turn()
    address = f"/policies/{original.pk}/"
    return lambda kind: (
        address,
        typed(client.post(address, typed(client.get(address)) | {"edit": f"add policies {kind}"})),
    )


@pytest.mark.parametrize(
    ("language", "name"), [("en", "Constant catch of 250"), ("es", "Captura constante de 250")]
)
def test_a_catch_is_in_its_own_unit_and_names_its_policy(client, with_rule, language, name):
    client.cookies["django_language"] = language
    address, shown = with_rule("constant-catch")
    assert shown["policies.1.rules.0.catch"] in ("87", "88")
    assert client.post(address, shown | {"policies.1.rules.0.catch": "250"}).status_code == 302
    policy = stored()["evaluation"]["policies"][1]
    assert (policy["rules"][0]["catch"], policy["rules"][0]["relative"]) == (250, False)
    assert policy["name"].startswith(name)
    client.cookies["django_language"] = "es"
    again = f"/policies/{Submission.objects.latest('created_at').pk}/"
    client.post(again, typed(client.get(again)) | {"policies.1.rules.0.catch": "100"})
    assert stored()["evaluation"]["policies"][1]["name"].startswith("Captura constante de 100")


def test_an_amount_that_is_absurd_in_its_unit_is_refused_until_it_is_confirmed(client, with_rule):
    for kind, key, text, units, message in [
        ("constant-catch", "catch", "250", "msy", "250 times the value at MSY"),
        ("constant-catch", "catch", "0.7", "model", "not a multiple"),
        ("constant-f", "F", "20", "model", "not in per cent"),
        ("hockey-stick", "limit", "0.4", "model", "not a multiple"),
        ("hockey-stick", "trigger", "500000", "model", "far above"),
    ]:
        (address, shown), row = with_rule(kind), "policies.1.rules.0"
        shown |= {f"{row}.{key}": text, f"{row}.units": units}
        page = client.post(address, shown)
        assert message in page.context["form"].errors[f"{row}.{key}"][0]
        assert f'name="{row}.confirmed"' in page.text
        assert client.post(address, shown | {f"{row}.confirmed": "on"}).status_code == 302


def test_a_comparison_needs_a_policy(client, analyst):
    shown = typed(client.get(address := page_of(analyst, SMALL)))
    emptied = typed(client.post(address, shown | {"edit": "remove policies.0"}))
    assert "from one to 12" in client.post(address, emptied).context["form"].errors["policies"][0]


def test_the_futures_run_once_show_their_progress_and_stop_when_cancelled(client, analyst, monkeypatch):
    submission = actions.submit(analyst, SMALL | {"evaluation": TRIAL})
    assess, runs, seen = models_core.assess, [], []

    def watched(scenario, progress=None):
        def look(share):
            progress(share)
            submission.refresh_from_db()
            poll = f"{submission.get_absolute_url()}?shown={submission.stage}"
            api = client_of(analyst).get(f"/api/v1/scenarios/{submission.pk}").json()
            seen.append((share, api["progress"], client.get(poll, headers={"HX-Request": "true"}).text))
            client.post(f"{submission.get_absolute_url()}cancel/")

        runs.append({"noise", "evaluation"} & scenario.keys())
        return assess(scenario, progress=look)

    monkeypatch.setattr(models_core, "assess", watched)
    monkeypatch.setattr("fishery.jobs.lease.PROGRESS_SECONDS", 0)
    take_turn()
    [(share, told, bar)] = seen
    assert runs == [set(), {"noise", "evaluation"}]
    assert told == pytest.approx(share, abs=1e-3) and f'value="{told}"' in bar
    submission.refresh_from_db()
    assert (submission.status, submission.progress, submission.result.evaluation) == ("cancelled", None, None)
