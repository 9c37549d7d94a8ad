import subprocess
import sys
from itertools import product
from pathlib import Path

import pytest

import models_core
from models_core.validation import resolve

MODELS = models_core.models()
FORMS = [
    (name, dict(zip(model.forms, choices, strict=True)))
    for name, model in MODELS.items()
    for choices in product(*(form.choices for form in model.forms.values()))
]


@pytest.mark.parametrize("name", MODELS)
def test_everything_that_a_report_names_has_words(name):
    model = MODELS[name]
    texts = [model.label, model.summary, *(model.species[species] for species in model.members)]
    texts += [
        text
        for part in (*model.states.values(), *model.parameters.values())
        for text in (part.label, part.unit)
    ]
    texts += [model.parameters[lever].noun for lever in model.levers]
    assert model.source and all(text.en and text.es for text in texts)
    assert set(model.map) <= model.parameters.keys()
    assert all(preset.parameters.keys() <= model.parameters.keys() for preset in model.presets.values())


@pytest.mark.parametrize(("name", "forms"), FORMS, ids=str)
def test_every_form_reaches_a_verdict_that_its_preview_shares(name, forms, assess):
    result = assess(name, forms=forms)
    verdict = models_core.preview({"model": name, "forms": forms})
    assert result.region in result.model.regions
    assert (verdict.region, verdict.several) == (result.region, len(result.attractors) > 1)
    assert models_core.is_prepared({"model": name, "forms": forms})
    assert models_core.Result.model_validate_json(result.model_dump_json()) == result


def test_a_form_brings_its_own_parameters():
    assert "K0" not in resolve({"model": "logistic"}).parameters
    assert resolve({"model": "logistic", "forms": {"growth": "allee"}}).parameters["K0"] == 100


@pytest.mark.slow
def test_the_models_page_is_the_catalogue():
    script = Path(__file__).parents[2] / "scripts" / "models-page"
    assert subprocess.call([sys.executable, script, "--check"]) == 0
