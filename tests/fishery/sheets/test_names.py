"""Fisheries, presets and the objective, as an analyst writes them in a sheet."""

import pytest
from django.utils import translation

import models_core
from fishery.scenarios.families import Family
from fishery.scenarios.sheets.reading import read_sheet
from tests.fishery.sheets.test_export import assert_unchanged, each_format
from tests.fishery.sheets.test_scenarios import faults, read, scenarios


@pytest.mark.parametrize(
    ("header", "row", "model", "preset"),
    [
        ("modelo", "BOCACHICO Y BAGRE EN LOS RIOS DE COLOMBIA", "river", None),
        ("modelo", "Anchoveta peruana", "anchoveta", None),
        ("modelo", "arrecife", "reef", None),
        ("modelo", "Herbivorous fish", "reef", None),
        ("modelo", "Río Orinoco", "river", "orinoco"),
        ("modelo", "Orinoco, con menos esfuerzo", "river", "orinoco-reduced"),
        ("modelo", "corriente lenta y fria", "salmon", "slow-cold"),
        ("modelo;F", "Orinoco;0,3", "two-stage", "orinoco"),
        ("modelo;z0;F", "Orinoco;0,3;", "river", "orinoco"),
        ("modelo;caso", "Bagre;Magdalena", "river", "magdalena"),
        ("modelo;caso", "Orinoco;menos esfuerzo", "river", "orinoco-reduced"),
    ],
)
def test_a_name_that_fits_one_fishery_is_taken_and_said_to_be(header, row, model, preset):
    reading = read(f"{header};nombre\n{row};A")
    assert reading.faults == []
    assert (reading.scenarios[2]["model"], reading.scenarios[2].get("preset")) == (model, preset)
    assert f"“{row.split(';')[0]}” was taken as" in reading.notes[0] and f"({model}" in reading.notes[0]


def test_every_name_of_the_catalogue_leads_to_its_model_and_preset():
    for key, model in models_core.models().items():
        for name, preset in model.presets.items():
            for language in ("en", "es"):
                row = f"{model.label.into(language)}\t{preset.label.into(language)}".upper()
                assert scenarios(f"model\tpreset\n{row}") == [{"model": key, "preset": name}]


def test_an_ambiguous_name_is_asked_about_in_the_users_language():
    with translation.override("es"):
        everyone, two = faults("modelo;F1\nOrinoco;\nOrinoco;0,4").values()
    assert "Bocachico, sin depredador" in everyone and "Bocachico, sin depredador" not in two
    assert "en los ríos de Colombia" in two and "ambos con reclutamiento" in two
    assert "Fast, cold current" in faults("model;name\ncorriente rápida;A")["A2"]


@pytest.mark.parametrize(
    ("text", "cell", "reason"),
    [
        ("model;name\nMerluza;A", "A2", "“Prochilodus alone”, "),
        ("model;preset\nriver;Amazonas", "B2", "“Magdalena, 2006” (magdalena)"),
        ("model;preset\nRío Magdalena;orinoco", "A2", "other starting values"),
        ("model;limit\nriver;95%", "B2", "from 0 to 90"),
        ("model;allow_overfishing\nriver;tal vez", "B2", "yes or no"),
        ('model;limit;objective\nriver;0,3;{"limit": 0.1}', "C2", "Column B gives the same"),
    ],
)
def test_a_cell_that_cannot_be_settled_is_refused_in_words(text, cell, reason):
    assert reason in faults(text)[cell]


def test_an_own_model_is_found_by_name_and_keeps_a_parameter_called_limit():
    states, parameters = {"x": {"rate": "x*(1 - x/limit)", "initial": 1}}, {"limit": {"value": 2}}
    own = Family("mine", models_core.Model(label="Merluza del sur", states=states, parameters=parameters))
    reading = read_sheet(b"model;limit\nmerluza;5", own=[own])
    assert (reading.faults, reading.scenarios[2]) == ([], {"model": "mine", "parameters": {"limit": 5}})


@pytest.mark.parametrize(
    ("header", "limit", "answer", "allowed"),
    [
        ("límite", "30%", "si", True),
        ("Límite (%)", "30", "Sí", True),
        ("limit", "0,3", "NO", False),
        ("limit", "30", "TRUE", True),
    ],
)
def test_the_objective_has_plain_columns(header, limit, answer, allowed):
    (scenario,) = scenarios(f"modelo;{header};Permitir sobrepesca\nriver;{limit};{answer}")
    assert scenario["objective"] == {"limit": 0.3, "allow_overfishing": allowed}


@each_format
@pytest.mark.parametrize("language", ["es", "en"])
def test_the_objective_imports_again_unchanged(kind, comma, language):
    objectives = [{"limit": 0.125}, {"limit": 0, "allow_overfishing": True}, {}, None]
    with translation.override(language):
        assert_unchanged([{"model": "river", "objective": one} for one in objectives], kind, comma)
