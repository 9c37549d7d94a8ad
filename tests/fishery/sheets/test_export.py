import io

import openpyxl
import pytest
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st

import models_core
from fishery.scenarios.sheets import blank, export
from fishery.scenarios.sheets.reading import read_sheet
from fishery.sheets import writing

each_format = pytest.mark.parametrize(("kind", "comma"), [("xlsx", False), ("csv", False), ("csv", True)])
NAMES = [
    "=1+1",
    "'=1",
    "-",
    "NA",
    " padded ",
    "007",
    "1.250",
    'a;b,"c"\nd',
    "@home",
    "#N/A",
    "none",
    "* nota",
]


def written(scenarios, kind, comma):
    stored = [models_core.validate(one).model_dump(mode="json", exclude_none=True) for one in scenarios]
    return writing.write(kind, "Scenarios", *export.tabulate(stored), decimal_comma=comma)


def assert_unchanged(scenarios, kind, comma):
    reading = read_sheet(written(scenarios, kind, comma))
    assert (reading.faults, reading.questions) == ([], {})
    assert list(map(models_core.validate, reading.scenarios.values())) == list(
        map(models_core.validate, scenarios)
    )


@each_format
def test_every_input_of_every_model_imports_again_unchanged(kind, comma):
    scenarios = [
        {
            "model": model.name,
            "preset": list(model.presets)[-1],
            "forms": {name: list(form.choices)[-1] for name, form in model.forms.items()},
            "parameters": {name: p.value for name, p in model.parameters.items() if p.value is not None},
            "initial": dict.fromkeys(model.states, 1.125),
            "horizon": 1250,
        }
        for model in models_core.models().values()
    ]
    assert_unchanged(scenarios, kind, comma)


@each_format
def test_settings_and_awkward_names_import_again_unchanged(kind, comma):
    study = {
        "analyses": ["risk", "options"],
        "uncertainty": {"parameters": {"delta": {"cv": 0.3}}, "seed": 2**62 + 1},
        "along": [],
        "map": ["F2", "delta"],
        "ranges": {"F2": [0, 1.125]},
        "target": "predator-loss",
        "confidence": 0.875,
        "economics": {"F1": {"price": 2}},
        "parameters": {"E1": 9000, "q1": 5e-5, "F2": 0.1 + 0.2},
    }
    named = [{"model": "river", "name": name, "analyses": []} for name in NAMES]
    assert_unchanged([{"model": "river", **study}, *named], kind, comma)


@each_format
@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(0, 1e15), st.text(st.characters(categories=["L", "N", "P", "S", "Zs", "Mn"]), max_size=12))
def test_any_number_and_name_import_again_unchanged(kind, comma, number, name):
    assert_unchanged([{"model": "river", "name": name, "parameters": {"F1": number}}], kind, comma)


def test_a_name_never_becomes_a_formula():
    scenarios = [{"model": "river", "name": "=1+1"}]
    cell = openpyxl.load_workbook(io.BytesIO(written(scenarios, "xlsx", False))).active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert b"\n'=1+1," in written(scenarios, "csv", False)


@pytest.mark.parametrize("language", ["es", "en"])
@pytest.mark.parametrize("model", models_core.models().values(), ids=lambda model: model.name)
def test_a_template_is_valid_as_it_stands_and_all_its_columns_are_known(model, language):
    with translation.override(language):
        data = blank.template(model)
    reading = read_sheet(data)
    assert reading.is_sound
    assert [scenario["preset"] for scenario in reading.scenarios.values()] == list(model.presets)
    assert reading.columns == reading.table.columns
