from copy import deepcopy
from itertools import product

import pytest

import models_core
from models_core import InvalidScenario, Model
from models_core.definition.pydantic_errors import read_model
from models_core.workbench import examples

STOCK = {
    "states": {"x": {"rate": "r*x*(1 - x) - F*x", "initial": 0.5}},
    "parameters": {
        "r": {"value": 1, "positive": True},
        "F": {"value": 0.1, "lever": True, "range": [0, 1], "catch": {"formula": "F*x", "state": "x"}},
        "M": {},
    },
}
DOUBLING = {"a0": "x"} | {f"a{i + 1}": f"sin(a{i})/cos(a{i})" for i in range(30)}


def changed(path, value):
    data = part = deepcopy(STOCK)
    *parents, last = path.split(".")
    for key in parents:
        part = part.setdefault(key, {})
    part[last] = value
    return data


def preset(**parts):
    return {"label": "P", **parts}


def drawn(**draws):
    return preset(estimate={"source": "A fit", "draws": draws})


def form(**choices):
    return {"label": "G", "choices": {key: {"label": key, "terms": terms} for key, terms in choices.items()}}


@pytest.mark.parametrize(
    ("path", "value", "field", "words"),
    [
        ("states.x.rate", "r*y", None, "At character 3"),
        ("states.x.rate", "M*x", None, "no value"),
        ("states.x.rate", "ln(-x)", None, "no real value"),
        ("states.x.rate", "exp(x + 1e9)", None, "too large"),
        ("states.x.rat", "x", None, "Did you mean “rate”"),
        ("states.x.role", "pray", None, "Did you mean “prey”"),
        ("states.x.initial", -1, None, "real domain"),
        ("states.x.initial", True, None, "number"),
        ("states.x.label", "a\0b", None, "control"),
        ("states.x.label", "a\ud800", None, ""),
        ("states.x.label", "a" * 301, None, "at most 300"),
        ("states.x.label", 5, None, "text"),
        ("states.y", {"rate": "x", "initial": 1, "species": "x", "role": "prey"}, "states.y.role", "share"),
        ("states", {}, None, "empty"),
        ("states", {f"x{i}": {"rate": "1", "initial": 1} for i in range(9)}, None, "at most 8"),
        ("parameters.2a", {"value": 1}, None, "starts with a letter"),
        ("parameters.a b", {"value": 1}, None, "starts with a letter"),
        ("parameters.x", {"value": 1}, None, "twice"),
        ("parameters.r.value", 0, None, "more than zero"),
        ("parameters.r.value", 1e300, None, "at most"),
        ("parameters.F.value", None, "parameters.F.value", "missing"),
        ("parameters.r.log", True, "parameters.r.range", "needs a range"),
        ("states.x.rate", True, None, "text"),
        ("parameters.F.range", [1, 1], None, "lower end"),
        ("parameters.F.log", True, "parameters.F.range", "above zero"),
        ("parameters.F.catch.formula", "F*y", None, "“y”"),
        ("parameters.F.catch.state", "y", None, "“y”"),
        ("parameters.F.catch.closed", "x", None, "no value"),
        ("parameters.F.catch.closed", "M", None, "no value"),
        ("parameters.F.catch.closed", "ln(r - 1)", None, "finite"),
        ("parameters.F.effort", {"effort": "r", "catchability": "q"}, "parameters.F.effort.effort", "twice"),
        ("terms.g", "1 +", None, "stops short"),
        ("terms", {"g": "h", "h": "g"}, "terms.g", "itself"),
        ("terms", DOUBLING, "terms.a8", "too long"),
        ("terms", {f"a{i}": "1" for i in range(41)}, None, "at most 40"),
        ("forms.g", form(a={"g": "r"}, b={"g": "9^9^9"}), "forms.g.choices.b.terms.g", "exponent"),
        ("forms.g", form(), "forms.g.choices", "empty"),
        ("forms", {f"f{i}": form(a={}, b={}) for i in range(7)}, None, "at most 64"),
        ("indicators.R", {"label": "R", "formula": "x"}, "indicators.R.formula", "no value"),
        ("indicators.R", {"label": "R", "formula": "R"}, "indicators.R.formula", "no value"),
        ("indicators.R", {"label": "R", "formula": "r", "when": "r"}, "indicators.R.when", "compares"),
        ("indicators.R", {"label": "R"}, None, "either"),
        ("checks", [{"when": "r > z", "message": "m"}], "checks.0.when", "“z”"),
        ("checks", [{"when": "r > 9", "message": "m", "refuses": "z"}], "checks.0.refuses", "“z”"),
        ("checks", [{"when": "r > 9", "message": "m", "code": "multistable"}], "checks.0.code", "Allowed"),
        ("presets.a/b", preset(), None, "A key"),
        ("presets.p", preset(parameters={"z": 1}), "presets.p.parameters.z", "“z”"),
        ("presets.p", preset(parameters={"F": -1}), "presets.p.parameters.F", "zero or more"),
        ("presets.p", preset(initial={"r": 1}), "presets.p.initial.r", "“r”"),
        ("presets.p", drawn(r=[1, 2], x=[1]), "presets.p.estimate.draws", "same length"),
        ("presets.p", drawn(r=[1, 0]), "presets.p.estimate.draws.r", "more than zero"),
        ("presets.p", drawn(M=[1]), "presets.p.estimate.draws.M", "“M”"),
        ("map", ["F", "M"], None, "“M”"),
        ("map", ["F", "F"], None, "different"),
        ("species.y", "the cod", None, "“y”"),
        ("plural", ["y"], None, "“y”"),
        ("wanted", "algae-free", None, "persistence"),
        ("horizon", 1e9, None, "at most"),
    ],
)
def test_a_fault_is_named_at_its_field(path, value, field, words):
    with pytest.raises(InvalidScenario) as raised:
        models_core.validate({"model": changed(path, value)})
    messages = {problem.field: problem.message for problem in raised.value.problems}
    message = messages[f"model.{field or path}"]
    assert words in message.en and message.es != message.en


@pytest.mark.parametrize(("value", "ends"), [(0.2, (0.02, 0.6)), (0, (0, 1)), (-2, (-6, -0.2))])
def test_a_lever_without_a_range_gets_one_around_its_value(value, ends):
    model = read_model(changed("parameters.F", {"value": value, "lever": True}))
    assert (
        model.parameters["F"].range == ends and read_model(model.model_dump(exclude_defaults=True)) == model
    )


def test_a_null_role_is_no_role():
    assert read_model(changed("states.x.role", None)) == read_model(STOCK)


def test_a_formula_may_be_a_bare_number():
    model = read_model(
        changed("parameters.F.catch.closed", 0) | {"states": {"x": {"rate": -1e-5, "initial": 1}}}
    )
    assert (model.evaluate(model.states["x"].rate, {}), model.parameters["F"].catch.closed) == (-1e-5, "0")


def test_all_faults_come_at_once_and_a_term_is_blamed_alone():
    data = changed("states.x.rate", "g*x") | {"terms": {"g": "2r"}, "plural": ["y"]}
    data["parameters"]["F"]["catch"]["formula"] = "F x"
    with pytest.raises(InvalidScenario) as raised:
        read_model(data)
    assert [p.field for p in raised.value.problems] == ["terms.g", "parameters.F.catch.formula", "plural"]


@pytest.mark.parametrize(
    "name", ["E", "S", "I", "N", "gamma", "lambda", "and", "exp", "β", "años", "魚", "_"]
)
def test_any_identifier_is_a_name(name):
    model = read_model({"states": {name: {"rate": f"-{name}^2", "initial": 3}}})
    assert model.evaluate(model.states[name].rate, {name: 3}) == -9


def test_a_formula_that_is_defined_only_near_its_own_values_is_accepted():
    assert read_model(changed("states.x.rate", "sqrt((x - 0.499)*(0.501 - x))")).states


def test_a_result_can_store_any_choice_of_forms():
    mine = changed("states.x.rate", "g*x") | {"forms": {"g": form(a={"g": "r"}, b={"g": "s"})}}
    mine["parameters"]["s"] = {"value": 2}
    mine["presets"] = {"p": drawn(s=[1, 2], r=[1, 2]) | {"parameters": {"s": 3}}}
    assert list(read_model(mine).choose({}).parameters) == ["r", "F", "M"]
    for model in (read_model(mine), *models_core.models().values(), *examples().values()):
        for keys in product(*(form.choices for form in model.forms.values())):
            chosen = model.choose(dict(zip(model.forms, keys, strict=True)))
            assert Model.model_validate_json(chosen.model_dump_json()) == chosen
