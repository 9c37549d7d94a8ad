"""Fishing by rate or by quota, the objective, and what the live preview says of them."""

import pytest

import models_core
from fishery.scenarios.actions import submit
from fishery.scenarios.changes import changes
from fishery.scenarios.models import Submission
from fishery.scenarios.paths import RowError
from fishery.scenarios.schedule import effects, rows
from models_core.definition import rates_and_quotas
from tests.fishery.processes import wait_for
from tests.fishery.scenarios.test_form import RIVER, as_shown, stored

pytestmark = pytest.mark.usefixtures("analyst")
LOGISTIC = "/scenarios/new/logistic/"


def fished(formula, closed=None, **levers):
    """A logistic stock whose levers all share one catch. Each lever is (value, top of its range)."""
    parameters = {
        name: {"value": value, "lever": True, "range": [0, top], "catch": {"formula": formula, "state": "x"}}
        for name, (value, top) in levers.items()
    }
    for name, level in (closed or {}).items():
        parameters[name]["catch"]["closed"] = level
    rate = f"x*(1 - x) - ({formula}) - 0*({' + '.join(levers)})"
    model = {"year": 1, "states": {"x": {"rate": rate, "initial": 0.5}}, "parameters": parameters}
    return models_core.resolve({"model": model})


def preview(client, address, typed):
    wait_for(lambda: "Preparing" not in client.post(f"{address}preview/", typed).text, "the model")
    return client.post(f"{address}preview/", typed).text


@pytest.mark.parametrize(
    ("formula", "closed", "expected"),
    [
        ("a*x + b", None, [(["a"], ["b"])]),
        ("min(a, x) + 3*b*x", None, [(["b"], ["a"])]),
        ("a*x + b*x/(x + 0.001)", None, [(["a"], ["b"])]),
        ("a*(1 - b)*x", None, []),
        ("a*(1 - b)*x", {"b": "1"}, []),
        ("a*b*x", None, []),
        ("(a + b)*x", None, []),
        ("min(a*x, b)", None, []),
    ],
)
def test_only_a_quota_that_adds_to_a_rate_is_an_alternative_to_it(formula, closed, expected):
    case = fished(formula, closed, a=(0.2, 1), b=(0.1, 1))
    assert [(one.rates, one.quotas) for one in rates_and_quotas(case.model, case.given)] == expected


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        ({"fishing.F": "quota"}, (0, 100)),
        ({"fishing.F": "quota", "mode.F": "effort", "parameters.E": "?"}, (0, 100)),
        ({"fishing.F": "rate"}, (0.2, 0)),
        ({"fishing.F": "rate", "parameters.H": "mucho"}, (0.2, 0)),
        ({}, (0.2, 100)),
    ],
)
def test_the_way_of_fishing_that_is_not_chosen_is_closed(client, choice, expected):
    client.post(LOGISTIC, {"parameters.F": "0,2", "parameters.H": "100"} | choice)
    parameters = models_core.resolve(stored()).parameters
    assert (parameters["F"], parameters["H"]) == expected


@pytest.mark.parametrize(
    ("given", "way"),
    [({}, "rate"), ({"F": 0, "H": 90}, "quota"), ({"E": 0, "q": 2, "H": 9}, "quota"), ({"H": 20}, "both")],
)
def test_a_copy_fishes_as_its_original_does(client, analyst, given, way):
    original = submit(analyst, {"model": "logistic", "parameters": given})
    page = client.get(address := f"/scenarios/{original.pk}/copy/")
    assert (as_shown(page)["fishing.F"], 'value="both"' in page.text) == (way, way == "both")
    assert client.post(address, as_shown(page)).status_code == 302
    before, after = models_core.resolve(original.scenario), models_core.resolve(stored())
    assert (after.parameters, after.catchability) == (before.parameters, before.catchability)


@pytest.mark.parametrize(
    ("scenario", "warned", "by_default"),
    [
        ({"parameters": {"F": 0.1, "H": 20}}, True, False),
        ({"parameters": {"E": 0.5, "H": 20}}, True, False),
        ({"parameters": {"H": 20}}, True, True),
        ({"schedule": [{"parameter": "H", "value": 20, "from": 5}]}, True, True),
        ({"parameters": {"F": 0, "H": 20}}, False, False),
        (
            {"schedule": [{"parameter": n, "value": x, "from": 5} for n, x in (("F", 0), ("H", 20))]},
            False,
            False,
        ),
        ({}, False, False),
    ],
)
def test_a_quota_on_top_of_a_rate_gets_a_warning(scenario, warned, by_default):
    result = models_core.assess({"model": "logistic", "analyses": []} | scenario)
    text = " ".join(notice.message for notice in result.warnings if notice.code == "rate-and-quota")
    assert ("set F to 0" in text, "keeps its starting value of 0.25" in text) == (warned, by_default)


def test_the_preview_gives_the_whole_catch_and_never_says_safe(client):
    page = preview(client, LOGISTIC, {"fishing.F": "quota", "parameters.H": "100"})
    assert "Total catch: 100 at the start and 100 in the long run (units of biomass per year)" in page
    assert "The objective is met at these values" in page and "Risk not yet computed" in page
    assert "region-safe" not in page and "Unsafe" not in page
    page = preview(client, LOGISTIC, {"fishing.F": "both", "parameters.H": "100"})
    assert "Extinction" in page and "350 at the start and 0 in the long run" in page


def test_the_preview_says_why_a_scenario_is_unsafe_by_its_own_objective(client):
    typed = {"parameters.F": "0,4375"}
    page = preview(client, LOGISTIC, typed)
    assert "Unsafe" in page and "There is overfishing of the stock" in page
    assert "12% of the unfished level of the stock; the limit is 20%" in page
    page = preview(client, LOGISTIC, typed | {"objective.limit": "10", "objective.allow_overfishing": "on"})
    assert "Unsafe" not in page and "overfishing, which this objective allows" in page
    assert "The catfish disappears." in preview(client, RIVER, {})


@pytest.mark.parametrize("limit", [0.0, 0.005, 0.35])
def test_a_copy_keeps_the_objective_and_the_list_shows_it(client, analyst, limit):
    objective = {"limit": limit, "allow_overfishing": True}
    address = f"/scenarios/{submit(analyst, {'model': 'river', 'objective': objective}).pk}/copy/"
    assert client.post(address, as_shown(client.get(address))).status_code == 302
    assert stored()["objective"] == objective
    differences = list(changes(Submission.objects.latest("created_at")))
    assert differences == [f"limit of {100 * limit:g}%", "overfishing allowed"]
    client.post(address, {})
    assert "objective" not in stored()


@pytest.mark.parametrize(("text", "message"), [("0,2", "such as 20"), ("95", "from 0 to 90")])
def test_a_limit_that_is_no_per_cent_is_refused(client, text, message):
    assert (
        message in client.post(RIVER, {"objective.limit": text}).context["form"].errors["objective.limit"][0]
    )


REVERSED = {
    "protected share": ("0.4*(1 - p)*x", (0.2, 0.9), "1"),
    "escapement": ("2*max(0, x - p)", (0.2, 0.8), "1000"),
    "tax, which the catch formula does not show": ("0.3*x", (0.2, 0.8), "0.7"),
}


@pytest.mark.parametrize(("formula", "lever", "closed"), REVERSED.values(), ids=REVERSED)
def test_no_closure_or_cut_opens_a_lever_of_which_more_means_less_fishing(formula, lever, closed):
    declared, bare = fished(formula, {"p": closed}, p=lever), fished(formula, p=lever)

    def applied(case, row):
        return effects.from_row(row, case.model, case.used)

    new = effects.new_rows(declared.model, declared.used)
    assert applied(declared, new["season"]) == [{"parameter": "p", "value": float(closed)}]
    assert 0.2 < applied(declared, new["step"])[0]["value"] < applied(declared, new["phased"])[0]["value"]
    with pytest.raises(RowError) as refusal:
        applied(bare, effects.new_rows(bare.model, bare.used)["season"])
    assert "does not say at what value of p" in refusal.value.message
    for case in (declared, bare):
        with pytest.raises(RowError):
            applied(case, {"parameter": "p", "how": "cut", "amount": 25})
        schedule = [{"parameter": "p", "factor": 0.5, "from": 1}, {"parameter": "p", "value": 0, "from": 2}]
        assert [row["how"] for row in rows.to_rows(schedule, case, case.used)] == ["factor", "value"]


def test_less_fishing_cuts_the_effort_and_leaves_the_protected_share():
    case = fished("E*(1 - p)*x", {"p": "1"}, p=(0.3, 1), E=(0.4, 1))
    step = effects.new_rows(case.model, case.used)["step"]
    assert effects.from_row(step, case.model, case.used) == [{"parameter": "E", "factor": 0.75}]
    with pytest.raises(RowError):
        effects.from_row(step | {"parameter": effects.ALL_FISHING}, case.model, case.used)
