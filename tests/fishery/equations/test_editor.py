import re

import pytest

import models_core
from fishery.equations.editor import filling
from fishery.equations.editor.building import Build
from fishery.equations.models import Version
from models_core.workbench import examples
from tests.fishery.equations.samples import HARVESTED, usable
from tests.fishery.equations.typed import Typed

LIVE = {"HX-Request": "true"}
ORIGINALS = models_core.models() | examples()
FITTED = HARVESTED | {
    "presets": {
        "fit": {
            "label": "Fitted to 1990-2020",
            "parameters": {"r": 0.9},
            "initial": {"x": 0.7},
            "provenance": {"r": "estimated"},
            "estimate": {
                "source": "A fit",
                "faults": ["No contrast"],
                "draws": {"r": [0.8, 1], "x": [0.6, 0.8]},
            },
        }
    }
}


class Editor:
    def __init__(self, client, address):
        self.client, self.address = client, address
        self.show(client.get(address))

    def show(self, response):
        self.text, self.data = response.content.decode(), Typed(response.content).data

    def type(self, kind, symbol, **fields):
        """In the row with this symbol."""
        prefix = next(
            k[:-5] for k, v in self.data.items() if k.startswith(kind) and k.endswith("-name") and v == symbol
        )
        self.data |= {f"{prefix}-{name}": value for name, value in fields.items()}

    def press(self, **button):
        self.show(self.client.post(self.address, self.data | button))

    def notes(self):
        return self.client.post(self.address, self.data, headers=LIVE).content.decode()

    def save(self):
        response = self.client.post(self.address, self.data)
        if response.status_code != 302:
            return self.show(response)
        return Version.objects.latest("created_at").model


def editing(client, version):
    return Editor(client, f"{version.get_absolute_url()}edit/")


@pytest.mark.parametrize("name", ORIGINALS)
def test_an_untouched_model_comes_back_whole(name):
    build = Build(filling.filled(ORIGINALS[name]))
    assert build.model.model_dump() == ORIGINALS[name].model_dump()
    assert build.inheritance.lost == []


def test_a_model_is_typed_in_with_its_new_names_declared_at_a_press(analyst, client):
    editor = Editor(client, "/models/new/")
    editor.data["model-name"] = "Bagre <b>"
    editor.type("states", "", name="S", rate="lambda*S*(1 - S) - E*S*sin(pi/2)", initial="0,5")
    notes = editor.notes()
    assert "<mfrac>" in notes and "<mi>λ</mi>" in notes and "<mark>lambda</mark>" in notes
    assert "Declare lambda, E as parameters" in notes and not Version.objects.exists()

    editor.press(action="declare")
    assert "Fill this in" not in editor.text
    editor.type("parameters", "lambda", value="1,5")
    editor.type("parameters", "E", value="0,2", lever="on", low="0", high="2", formula="E*S")
    editor.press(action="add:states")
    model = editor.save()
    assert (model.name, model.year, model.time_unit.es) == ("Bagre <b>", 1, "años")
    assert (list(model.states), model.states["S"].initial, model.parameters["lambda"].value) == (
        ["S"],
        0.5,
        1.5,
    )
    assert (model.levers, model.parameters["E"].range, model.parameters["E"].catch.state) == (
        ["E"],
        (0, 2),
        "S",
    )
    assert "Bagre <b>" not in client.get(Version.objects.get().get_absolute_url()).content.decode()


def test_every_fault_is_shown_at_its_field_and_nothing_typed_is_lost(analyst, client):
    editor = editing(client, usable(analyst))
    editor.type("states", "x", rate="r*x*(1-x/K) - 2h <script>", initial="-1")
    editor.type("parameters", "r", value="much")
    editor.type("parameters", "h", low="", high="", formula="h*y")
    editor.type("parameters", "s", name="K")
    editor.data["model-horizon"] = ""
    typed = editor.data
    assert editor.save() is None and Version.objects.count() == 1
    assert re.findall('data-for="id_(.*?)"', editor.text) == [
        "model-horizon",
        "states-0-rate",
        "states-0-initial",
        "parameters-0-value",
        "parameters-2-low",
        "parameters-2-high",
        "parameters-2-formula",
        "parameters-3-name",
    ]
    assert "2<mark>h</mark> &lt;script&gt;" in editor.text

    editor.press(language="es")
    assert "En el carácter 16: Falta un operador" in editor.text
    assert all(editor.data[name] == value for name, value in typed.items() if "csrf" not in name)


@pytest.mark.parametrize(
    "junk", ["\0", "1e999", "a" * 3000, "x+" * 199 + "x", "a.b"], ids=lambda text: repr(text[:5])
)
def test_no_text_in_any_field_breaks_the_editor(junk):
    draft = filling.filled(ORIGINALS["two-stage"])
    for row in (draft.general, draft.lists["states"][0], draft.lists["parameters"][0]):
        row |= dict.fromkeys(row, junk)
    build = Build(draft)
    assert build.model is None and all(row.errors for row in build.rows[:2])


def test_a_copy_keeps_both_languages_until_a_text_is_changed(analyst, client):
    river, editor = ORIGINALS["river"], Editor(client, "/models/new/?from=river")
    editor.press(language="es")
    editor.type("states", "z", label="Pintadillo", rate=f" ( {river.states['z'].rate} ) ")
    editor.type("parameters", "F1", value="0,5")
    model = editor.save()
    assert model.name.endswith("(copy)") and model.states["x"] == river.states["x"]
    assert (model.states["z"].label.en, model.indicators) == ("Pintadillo", river.indicators)
    assert (model.parameters["F1"].value, model.parameters["F1"].provenance) == (0.5, "analyst")
    assert model.parameters["F2"] == river.parameters["F2"]


def test_other_equations_leave_behind_what_was_derived_from_the_old_ones(analyst, client):
    river, editor = ORIGINALS["river"], Editor(client, "/models/new/?from=river")
    for state, rate in ((name, state.rate) for name, state in river.states.items()):
        editor.type("states", state, rate=rate.replace("F2", "G"))
    editor.type("parameters", "F2", name="G", formula="G*z")
    assert "left out: the indicators R, C" in editor.notes()
    model = editor.save()
    assert (model.indicators, list(model.presets), model.map) == ({}, list(river.presets), ("F1", "G"))
    assert model.parameters["G"].effort == river.parameters["F2"].effort
    for key, preset in river.presets.items():
        assert model.presets[key].parameters.get("G") == preset.parameters.get("F2")


def test_one_choice_of_a_form_becomes_terms_to_edit(analyst, client):
    editor = Editor(client, "/models/new/?from=logistic")
    editor.press(action="fix:growth:allee")
    editor.type("terms", "g", formula="r*(1 - x/K)*(x/K0 - 1)*q")
    editor.press(action="declare")
    editor.type("parameters", "q", value="2")
    model = editor.save()
    assert (model.forms, list(model.parameters)) == ({}, ["F", "H", "r", "K", "K0", "q"])
    assert model.parameters["F"].effort is None and model.terms["g"].endswith("*q")


@pytest.mark.parametrize(
    ("kind", "symbol", "fields", "r", "provenance"),
    [
        ("parameters", "h", {"value": "0.2"}, 0.9, "estimated"),
        ("parameters", "r", {"value": "0.5"}, 0.5, "analyst"),
        ("parameters", "K", {"value": "2"}, 0.9, "assumed"),
        ("states", "x", {"rate": "r*x*(1-x/K) - h*x"}, 0.9, "assumed"),
    ],
)
def test_an_estimate_lasts_only_while_what_it_rests_on_does(
    analyst, client, kind, symbol, fields, r, provenance
):
    first = usable(analyst, FITTED)
    editor = editing(client, first)
    editor.type(kind, symbol, **fields)
    model = editor.save()
    case = models_core.validation.resolve({"model": model})
    assert (case.parameters["r"], case.provenance["r"], case.initial) == (r, provenance, {"x": 0.7})
    assert (model.presets["fit"] == first.model.presets["fit"]) == (provenance == "estimated")
    assert (model.presets["fit"].estimate is None) == (provenance != "estimated")
    assert Version.objects.get(number=1).definition_json == first.definition_json


def test_the_target_is_chosen_among_the_regions_that_the_roles_allow(analyst, client):
    editor = Editor(client, "/models/new/?from=river")
    editor.data["model-wanted"] = "algae-free"
    assert editor.save() is None
    assert "allow only “Extinction”, “Predator loss”" in editor.text
    editor.data["model-wanted"] = "predator-loss"
    assert editor.save().target == "predator-loss"


@pytest.mark.parametrize(
    ("typed", "closed"), [("", "0"), ("0", "0.0"), ("0,5", "0.5"), ("min(K, 2)", "min(K, 2)")]
)
def test_a_lever_takes_its_value_with_no_fishing_and_may_be_unmanaged(analyst, client, typed, closed):
    editor = Editor(client, "/models/new/?from=logistic")
    editor.type("parameters", "H", closed=typed, unmanaged="on")
    model = editor.save()
    assert (model.parameters["H"].catch.closed, model.managed) == (closed, ["F"])
    assert Build(filling.filled(model)).model.parameters == model.parameters
