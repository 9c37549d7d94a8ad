import pytest
from django.utils import translation
from lxml import etree

from fishery import reports
from fishery.reports import words
from fishery.reports.document import Figure, Table
from models_core.workbench import examples
from tests.fishery.reports.samples import advised, assessed, cells, definition, pdf_pages, rows, word


def bare(label="", name="model"):
    """The river with nothing but its equations and roles."""
    river = definition("river")
    states = {
        n: {"rate": s["rate"], "initial": s["initial"], "role": s["role"], "label": label}
        for n, s in river["states"].items()
    }
    return {
        "name": name,
        "states": states,
        "parameters": {n: {"value": p["value"]} for n, p in river["parameters"].items()},
    }


def example(name, *analyses, **scenario):
    return assessed(examples()[name].model_dump(mode="json"), *analyses, **scenario)


def test_a_symbol_takes_its_article_from_its_role_and_keeps_its_case():
    assert "el depredador z desaparece, mientras que la presa x y la presa y persisten" in advised(
        assessed(bare()), "es"
    )
    text = advised(assessed(bare(), initial={"z": 0}))
    assert "The predator z is absent from the start." in text
    assert "The model names no lever" in advised(assessed(bare()))


@pytest.mark.parametrize(
    ("items", "text"), [("xy", "x e y"), ("SI", "S e I"), (["sal", "hielo"], "sal y hielo")]
)
def test_spanish_joins_a_list_by_its_sound(items, text):
    with translation.override("es"):
        assert words.all_of(items) == text


@pytest.mark.slow
def test_long_and_odd_names_stay_text_and_models_that_share_one_are_kept_apart():
    label, name = "_=<i>#" + "W" * 70, "'History: [a]/b?'"
    other = assessed(definition("logistic", name=name, label=""))
    report = reports.compare([assessed(bare(label, name)), other])
    assert [section.title for section in report.sections[1:3]] == [name, name]
    assert label in [cell.value for cell in cells(report)]
    assert any(cell.text == label for table in word(report).tables for cell in table.rows[0].cells)
    assert "<i>#W" in "".join(pdf_pages(report)).replace("\u200b", "")
    for figure in (block for block in report.blocks if isinstance(block, Figure)):
        texts = etree.fromstring(figure.svg).iterfind(".//{*}text")
        assert max(len(text.text) for text in texts) <= 56


@pytest.mark.slow
def test_a_real_domain_report_is_on_behaviour_and_not_on_regions():
    result = example("lorenz", "lyapunov", horizon=10)
    text = advised(result)
    assert text.startswith("Irregular.") and "The motion is chaotic" in text
    whole = " ".join(pdf_pages(reports.build(result)))
    assert "Lyapunov exponents" in whole
    assert not [word for word in ("Undetermined", "wanted", "ersist", "region") if word in whole]


@pytest.mark.slow
def test_a_real_domain_fold_says_on_which_side_the_system_can_rest():
    parameters = {"a": {"value": -4, "lever": True, "range": [-5, 5]}}
    model = {"domain": "real", "states": {"x": {"rate": "a+1+x^2", "initial": 0}}, "parameters": parameters}
    text = advised(assessed(model, "tipping_points"))
    assert "The system comes to rest at x = −1.73." in text
    assert "At a = −1.000, a stable equilibrium that exists below that value vanishes." in text


@pytest.mark.slow
def test_a_map_has_multipliers_in_place_of_routh_hurwitz():
    result = example("logistic-map", "tipping_points", parameters={"r": 3.2})
    blocks = reports.build(result).blocks
    assert "it repeats every 2 steps" in advised(result)
    assert [row["Multipliers"] for row in rows(blocks, "Equilibria")] == ["3.200", "−1.200"]
    assert rows(blocks, "Multipliers of the period map")[0]["Largest modulus"] == "0.1600"
    assert any(row["Bifurcation"].startswith("Period doubling") for row in rows(blocks, "Bifurcations"))
    assert not [block for block in blocks if isinstance(block, Table) and "Routh" in block.title]


@pytest.mark.parametrize(("a", "b", "name"), [(1, 0, "Blow-up"), (0, 1, "Division by zero")])
def test_a_breakdown_is_named_and_never_passes_for_the_wanted_outcome(a, b, name):
    states = {"x": {"rate": "a*x^2 - b/(x-1)", "initial": 2}}
    values = {"a": {"value": a}, "b": {"value": b}}
    result = assessed({"states": states, "parameters": values})
    text = advised(result)
    assert text.startswith(f"{name}. The model breaks down") and "Do not set effort" in text
    assert "persists" not in text
    assert (
        "None of these scenarios is shown to be safe"
        in reports.compare([result, assessed("logistic")]).blocks[0].text
    )
