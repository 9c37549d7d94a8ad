import pytest

import models_core
from fishery.scenarios.actions import submit
from fishery.scenarios.analysis_fields import ANALYSIS_LABELS
from fishery.scenarios.models import Submission
from models_core.definition import ANALYSES
from models_core.validation import resolve
from tests.fishery.processes import wait_for

pytestmark = pytest.mark.usefixtures("analyst")
RIVER = "/scenarios/new/river/"
PRESETS = [(name, preset) for name, model in models_core.models().items() for preset in model.presets]


def as_shown(response):
    """What a browser would post if nothing were touched."""
    return {field.name: field.value() for field in response.context["form"] if field.value() is not None}


def stored():
    return Submission.objects.latest("created_at").scenario


@pytest.mark.slow
@pytest.mark.parametrize("language", ["en", "es"])
def test_every_presets_untouched_form_submits_exactly_that_preset(client, language):
    client.cookies["django_language"] = language
    for model, preset in PRESETS:
        address = f"/scenarios/new/{model}/?preset={preset}"
        assert client.post(address, as_shown(client.get(address))).status_code == 302
        got, wanted = resolve(stored()), resolve({"model": model, "preset": preset})
        assert (got.parameters, got.provenance) == (wanted.parameters, wanted.provenance)
        assert (got.initial, got.horizon) == (wanted.initial, wanted.horizon)


def test_a_decimal_comma_and_a_decimal_point_both_work(client):
    client.post(RIVER, {"parameters.F1": "0,45", "parameters.F2": "0.25"})
    assert (stored()["parameters"]["F1"], stored()["parameters"]["F2"]) == (0.45, 0.25)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("field", "text", "message"),
    [
        ("parameters.F1", "-1", "zero or more"),
        ("parameters.F1", "NaN", "not a number"),
        ("parameters.delta", "inf", "not a number"),
        ("initial.z", "mucho", "not a number"),
        ("parameters.beta", "0", "more than zero"),
        ("horizon", "1e12", "at most"),
        ("horizon", "1.000", "two ways"),
        ("uncertainty.default_cv", "20", "at most 3"),
        ("uncertainty.draws", "5", "at least 20"),
        ("uncertainty.seed", "1,5", "whole number"),
        ("uncertainty.parameters.delta.cv", "-1", "zero or more"),
        ("confidence", "0,9", "from 50 to 99"),
        ("economics.F1.price", "caro", "not a number"),
        ("name", "n" * 201, "at most 200"),
    ],
)
def test_bad_input_is_named_and_what_was_typed_is_kept(client, field, text, message):
    response = client.post(RIVER, {field: text, "parameters.F2": "0,31"})
    errors = response.context["form"].errors
    assert list(errors) == [field]
    assert message in errors[field][0]
    assert f'value="{text}"' in response.text
    assert 'value="0,31"' in response.text
    assert not Submission.objects.exists()


@pytest.mark.parametrize(
    ("section", "typed", "field", "message"),
    [
        ("uncertainty.parameters.delta", {"cv": "0,1", "low": "1", "high": "2"}, "cv", "not both"),
        ("uncertainty.parameters.delta", {"low": "1"}, "high", "both ends"),
        ("uncertainty.parameters.delta", {"low": "3", "high": "2"}, "low", "below the upper"),
        ("ranges.F1", {"low": "x", "high": "2"}, "low", "not a number"),
        ("ranges.beta", {"low": "0", "high": "2"}, "low", "more than zero"),
        ("economics.F2", {"cost": "4"}, "price", "missing"),
        ("map", {"y": "F1"}, "y", "two different"),
    ],
)
def test_a_fault_between_fields_is_named_once_and_opens_its_section(client, section, typed, field, message):
    response = client.post(RIVER, {f"{section}.{key}": text for key, text in typed.items()})
    errors = response.context["form"].errors
    assert list(errors) == [f"{section}.{field}"]
    assert [message in error for error in errors[f"{section}.{field}"]] == [True]
    assert response.text.count('fold" open') == 1


@pytest.mark.parametrize("language", ["en", "es"])
def test_a_copy_shows_every_optional_key_and_can_clear_it(client, analyst, language):
    client.cookies["django_language"] = language
    spreads = {"delta": {"cv": 0}, "eta": {"low": 0, "high": 1.125}}
    options = {
        "uncertainty": {"parameters": spreads, "default_cv": 0.1, "draws": 2000, "seed": 2**63 - 1},
        "target": "predator-loss",
        "confidence": 0.57,
        "economics": {"F2": {"price": 1500, "cost": 2.5}},
        "along": ["delta"],
        "map": ["F2", "delta"],
        "ranges": {"F2": [0, 1.5]},
        "analyses": ["region_map", "options"],
    }
    original = submit(analyst, {"model": "river", **options})
    address = f"/scenarios/{original.pk}/copy/"
    assert client.post(address, as_shown(client.get(address))).status_code == 302
    assert {key: stored()[key] for key in options} == options
    client.post(address, {})
    assert options.keys().isdisjoint(stored())


def test_prices_say_when_the_catch_needs_an_optional_parameter(client):
    assert "only if you give M under" in client.get("/scenarios/new/anchoveta/").text
    assert "only if you give" not in client.get(RIVER).text


def test_all_faults_are_shown_at_once(client):
    response = client.post(RIVER, {"parameters.F1": "x", "parameters.F2": "-1", "parameters.beta": "0"})
    assert len(response.context["form"].errors) == 3


def test_only_the_chosen_way_of_giving_a_lever_counts(client):
    typed = {"parameters.F1": "2", "parameters.E1": "9000", "parameters.q1": "0,00005", "parameters.E2": "?"}
    client.post(RIVER, {**typed, "mode.F1": "effort", "mode.F2": "mortality"})
    parameters = resolve(stored()).parameters
    assert (parameters["F1"], parameters["F2"]) == pytest.approx((0.45, 0.4088))


def test_effort_left_empty_is_asked_for(client):
    assert list(client.post(RIVER, {"mode.F1": "effort"}).context["form"].errors) == ["parameters.E1"]


def test_another_equation_brings_its_parameters_and_keeps_what_was_typed(client):
    assert "parameters.K0" not in client.get("/scenarios/new/logistic/").text
    typed = {"forms.growth": "allee", "parameters.r": "0,61", "redraw": "1"}
    page = client.post("/scenarios/new/logistic/", typed).text
    assert "parameters.K0" in page
    assert 'value="0,61"' in page
    assert not Submission.objects.exists()


def test_switching_language_keeps_what_was_typed_and_submits_nothing(client):
    page = client.post(RIVER, {"language": "es", "parameters.F1": "0.51"}).text
    assert "Evaluar el escenario" in page
    assert 'value="0.51"' in page
    assert client.cookies["django_language"].value == "es"
    assert not Submission.objects.exists()


def test_a_copy_keeps_its_equations_and_its_effort(client, analyst):
    given = {"forms": {"growth": "theta"}, "parameters": {"E": 0.6, "theta": 3}, "confidence": 0.8}
    original = submit(analyst, {"model": "logistic", "horizon": 12, **given})
    address = f"/scenarios/{original.pk}/copy/"
    client.post(address, as_shown(client.get(address)))
    assert Submission.objects.count() == 2
    assert resolve(stored()).parameters == resolve(original.scenario).parameters
    assert (stored()["confidence"], stored()["horizon"], stored()["parameters"]["E"]) == (0.8, 12, 0.6)


def test_a_copy_keeps_a_catchability_given_beside_a_mortality(client, analyst):
    original = submit(analyst, {"model": "logistic", "parameters": {"F": 0.25, "q": 0.005}})
    address = f"/scenarios/{original.pk}/copy/"
    client.post(address, as_shown(client.get(address)))
    assert (stored()["parameters"]["E"], stored()["parameters"]["q"]) == (50, 0.005)


@pytest.mark.parametrize("path", ["/scenarios/new/lake/", f"{RIVER}?preset=amazon"])
def test_an_unknown_fishery_or_preset_is_not_found(client, path):
    assert client.get(path).status_code == 404


def test_the_service_takes_no_model_definition(analyst):
    with pytest.raises(models_core.InvalidScenario, match="Allowed: river"):
        submit(analyst, {"model": {"states": {"x": {"rate": "-x", "initial": 1}}}})


def test_the_preview_follows_the_levers(client):
    def preview(**levers):
        return client.post(f"{RIVER}preview/", {f"parameters.{k}": v for k, v in levers.items()}).text

    wait_for(lambda: "Preparing" not in preview(), "the model to be prepared")
    assert "Predator loss" in preview()
    assert "Coexistence" in preview(F1="0,45", F2="0,25")
    assert "−40.0" in preview(F1="0,45")
    assert "region" not in preview(F1="-1")
    assert "zero or more" in preview(F1="-1")


def test_every_analysis_has_a_name_and_can_be_left_out(client):
    assert list(ANALYSIS_LABELS) == list(ANALYSES)
    client.post(RIVER, {"omit": ["standing"]})
    assert stored()["analyses"] == [name for name in ANALYSES if name != "standing"]
