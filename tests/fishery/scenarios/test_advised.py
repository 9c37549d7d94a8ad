import pytest

from fishery.jobs.runner import take_turn
from fishery.scenarios.actions import submit
from fishery.scenarios.models import Submission
from models_core.validation import resolve

OVERFISHED = {"model": "two-stage", "name": "n" * 200, "horizon": 12, "analyses": ["recommendation"]}


def assessed(analyst, scenario):
    submission = submit(analyst, scenario)
    take_turn()
    submission.refresh_from_db()
    return submission


def follow(client, original, kind):
    address = f"{original.get_absolute_url()}follow/{kind}/"
    assert address in client.get(original.get_absolute_url()).text
    assert client.post(address).status_code == 302
    return Submission.objects.latest("created_at")


@pytest.mark.slow
@pytest.mark.parametrize("given", [{"F": 5.5}, {"E": 11000, "q": 0.0005}])
def test_one_click_submits_the_same_scenario_but_for_the_levers(client, analyst, given):
    # Without a cost of effort the two options are the same, and only one is offered.
    more = {
        "uncertainty": {"draws": 40},
        "economics": {"F": {"price": 1, "cost": 1.5 * given.get("q", 0.75)}},
    }
    original = assessed(analyst, {**OVERFISHED, "parameters": given, **more})
    advice = original.result.recommendation
    for kind, option in (("recommended", advice.option), ("most-value", advice.most_value)):
        new = follow(client, original, kind).scenario
        assert resolve(new).parameters == pytest.approx(resolve(original.scenario).parameters | option.levers)
        assert (new["parameters"].keys(), new["parameters"].get("q")) == (given.keys(), given.get("q"))
        assert {key for key in new if new[key] != original.scenario[key]} == {"name", "parameters"}


@pytest.mark.slow
def test_a_followed_recommendation_has_the_probability_promised_even_with_a_range_on_the_lever(
    client, analyst
):
    doubt = {"draws": 60, "parameters": {"F": {"low": 5, "high": 6}}}
    original = assessed(analyst, {**OVERFISHED, "parameters": {"F": 5.5}, "uncertainty": doubt})
    new = follow(client, original, "recommended")
    take_turn()
    new.refresh_from_db()
    promised, found = original.result.recommendation, new.result.recommendation
    assert (promised.status, found.status) == ("change", "keep")
    assert found.option.probability == pytest.approx(promised.option.probability)
    assert "follow/recommended" not in client.get(new.get_absolute_url()).text


def test_without_a_recommendation_there_is_nothing_to_follow(client, analyst):
    original = assessed(analyst, {**OVERFISHED, "analyses": []})
    assert client.post(f"{original.get_absolute_url()}follow/recommended/").status_code == 404
