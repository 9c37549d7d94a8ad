import pytest
from django.core.cache import cache

import models_core
from fishery.scenarios import preview
from tests.fishery.processes import wait_for

pytestmark = pytest.mark.usefixtures("analyst")
SHAPES = [(name, {}) for name in models_core.models()] + [("logistic", {"forms.growth": "allee"})]


def answer(client, model, part, fields):
    def ready():
        response = client.post(f"/scenarios/new/{model}/{part}/", fields)
        return "plane" in response.context and response.context

    return wait_for(ready, "the model to be prepared")


@pytest.mark.slow
@pytest.mark.parametrize(("model", "fields"), SHAPES)
def test_each_verdict_lies_on_the_map_that_its_form_gets(client, monkeypatch, model, fields):
    monkeypatch.setattr(preview, "MAP_CELLS", 9)
    verdict, chart = (answer(client, model, part, fields) for part in ("preview", "map"))
    assert chart["picture"]
    assert verdict["plane"] == chart["plane"]
    assert all(0 <= share <= 1 for share in verdict["place"])


def test_a_map_is_computed_again_only_when_something_off_its_axes_changes(client, monkeypatch):
    region_map, calls = models_core.region_map, []
    monkeypatch.setattr(models_core, "region_map", lambda *a, **k: calls.append(k) or region_map(*a, **k))
    cache.clear()
    axes = {"map.y": "delta", "ranges.F1.low": "0", "ranges.F1.high": "2"}
    moved = {"mode.F1": "effort", "parameters.E1": "2", "parameters.delta": "9", "name": "Other"}
    assert answer(client, "river", "preview", axes | moved)["place"][0] == 0.75
    assert calls == []
    for fields in (axes, axes | moved, axes | {"parameters.F2": "0,1"}):
        answer(client, "river", "map", fields)
    assert [call["parameters"]["F2"] for call in calls] == [0.4088, 0.1]


def test_no_map_is_computed_before_its_model_is_compiled(client, monkeypatch):
    monkeypatch.setattr(models_core, "is_prepared", lambda _scenario: False)
    assert "Drawing the map" in client.post("/scenarios/new/river/map/", {"parameters.delta": "13"}).text
