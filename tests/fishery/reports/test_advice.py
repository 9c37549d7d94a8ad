import re

import pytest
from django.utils import translation

from fishery import reports
from fishery.reports.advice.warnings import cautions
from fishery.reports.sections.limits import limits
from fishery.reports.sections.options import options
from fishery.reports.sections.status import status
from models_core import Text, models
from tests.fishery.reports.samples import advised, assessed, full, full_report, pdf_pages, rows

pytestmark = pytest.mark.slow

PRESETS = [(name, preset) for name, model in models().items() for preset in model.presets]


def test_the_orinoco_advice_names_the_loss_and_no_cut_that_only_saves_a_remnant():
    english, spanish = (advised(full("river"), language) for language in ("en", "es"))
    assert "the catfish disappears, while Prochilodus persists" in english
    assert "15%" not in english and "28%" not in english
    assert "5 of its 9 parameters are assumed" in full_report("river").caveat
    assert "el bagre desaparece, mientras que el bocachico persiste" in spanish


@pytest.mark.parametrize("lever", ["F1", "F2"])
def test_the_least_change_as_printed_does_reach_the_wanted_region(lever):
    result = assessed("river", "tipping_points")
    row = next(row for row in rows(status(result).blocks, "Margins") if lever in row["Lever"])
    cut = float(row["Change"].strip("−%")) / 100
    for value in (float(row["Edge"]), result.parameters[lever] * (1 - cut)):
        assert assessed("river", parameters={lever: value}).region == "coexistence"


def test_a_margin_as_printed_can_be_used_up_without_loss():
    result = assessed("river", "tipping_points", preset="orinoco-reduced")
    table = rows(status(result).blocks, "Margins")
    assert len(table) == 2
    for lever, row in zip(("F1", "F2"), table, strict=True):
        raised = result.parameters[lever] * (1 + float(row["Change"].strip("+%")) / 100)
        assert assessed("river", preset="orinoco-reduced", parameters={lever: raised}).region == "coexistence"


def test_without_a_recommendation_no_edge_is_passed_off_as_advice():
    text = advised(assessed("anchoveta", "tipping_points", parameters={"mu3": 0.3}))
    assert "it advises no level of fishing" in text and "educe" not in text


def test_a_fold_says_how_far_back_one_must_go():
    table = rows(limits(assessed("anchoveta", "tipping_points")).blocks, "Tipping points")
    fold = next(row for row in table if row["Tipping point"] == "0.2808")
    assert fold["Past that point"] == "The anchoveta disappears abruptly"
    assert fold["Does going back undo it?"] == "Only by going back below 0.2682"


def test_a_competing_outcome_is_on_page_one_with_the_shock_that_leads_to_it():
    text = advised(assessed("logistic", "basins", parameters={"F": 0, "H": 80}))
    assert "from certain other levels, the stock disappears" in text
    assert re.search(r"a one-off loss of more than 7[45]% of the stock", text)


@pytest.mark.parametrize(
    ("model", "scenario", "english", "spanish"),
    [
        (
            "logistic",
            {"parameters": {"F": 0, "H": 140}},
            "runs out after 28 years",
            "se agota al cabo de 28 años",
        ),
        ("logistic", {"forms": {"growth": "malthus"}}, "growth has no limit", "no tiene límite"),
        (
            "intraguild",
            {"parameters": {"K": 10}},
            "cycle of about 41 time units",
            "ciclos de aproximadamente 41",
        ),
        ("reef", {}, "the algae disappear, while", "las algas desaparecen, mientras que"),
        ("reef", {"preset": "crowded"}, "but the algae do not go away", "pero las algas no desaparecen"),
        ("river", {"initial": {"z": 0}}, "The catfish is absent from the start", "El bagre está ausente"),
    ],
)
def test_each_kind_of_outcome_has_its_own_words(model, scenario, english, spanish):
    assert english in advised(assessed(model, **scenario))
    assert spanish in advised(assessed(model, **scenario), "es")


def test_an_undetermined_outcome_gives_its_reason_and_no_advice_on_effort():
    reason = Text(en="It was still moving.", es="Seguía moviéndose.")
    unknown = {"region": None, "lost": [], "behaviour": "undetermined", "outcome": None, "reason": reason}
    page = pdf_pages(reports.build(full("river").model_copy(update=unknown)))[0]
    assert "could not be determined. It was still moving." in page
    assert "Do not set effort from this scenario" in page
    assert "reduce" not in page and "Persists" not in page


def test_a_target_out_of_reach_is_said_to_be_and_nothing_is_recommended():
    result = assessed("reef", "recommendation", preset="algae-persist", uncertainty={"draws": 100})
    assert "No setting was found to meet the objective." in advised(result)
    assert "lowers the level of the algae from 192 to" in advised(result)
    assert "Recommended" not in str(options(result))


def test_a_probability_out_of_reach_is_said_to_be():
    result = assessed("river", "recommendation", confidence=0.99, uncertainty={"draws": 200, "default_cv": 2})
    assert "found to meet the objective with a probability of 99%" in advised(result)


def test_no_probability_is_quoted_when_nothing_is_uncertain():
    text = advised(assessed("river", "uncertainty", "recommendation", uncertainty={"default_cv": 0}))
    assert "What to do. Reduce fishing on Prochilodus" in text
    assert "robabilit" not in text


def test_a_modified_scenario_does_not_pass_for_its_preset():
    assert (
        reports.build(assessed("logistic", parameters={"F": 0.1})).subtitle == "Baseline, modified · Logistic"
    )


@pytest.mark.parametrize(("model", "preset"), PRESETS)
def test_every_preset_reads_as_finished_spanish_with_decimal_commas(model, preset):
    with translation.override("es"):
        text = reports.to_text(assessed(model, "tipping_points", preset=preset))
    assert "Qué hacer" in text
    assert not re.search(r"[{}]|\bNone\b|\bnan\b|\b(de|a) el\b|\bthe\b|\d\.\d", text)


def test_a_fall_that_a_step_back_does_not_undo_is_among_the_cautions():
    text = " ".join(cautions(assessed("anchoveta", "tipping_points", preset="baseline")))
    assert "rises above 0.2808: the anchoveta disappears abruptly" in text
    assert "Undoing that takes a return to below 0.2682." in text


def test_the_onset_of_cycles_is_a_tipping_point_in_both_directions():
    table = rows(limits(assessed("intraguild", "tipping_points", preset="baseline")).blocks, "Tipping points")
    effects = {row["Tipping point"]: row["Past that point"] for row in table}
    assert effects["27.37"] == "Abundance starts to swing in cycles"
    assert effects["8.334"] == "The cycles die down"


@pytest.mark.parametrize(("effort", "overfishing"), [(0.25, False), (0.35, True)])
def test_overfishing_is_named_even_though_the_stock_persists(effort, overfishing):
    text = advised(assessed("logistic", "reference_points", parameters={"F": effort}))
    assert ("There is overfishing" in text) == overfishing


def test_an_option_that_loses_a_species_does_not_print_as_the_safe_limit_does():
    blocks = options(full("river")).blocks
    regions = {row["Option"]: row["Region"] for row in rows(blocks, "Outcome and risk")}
    levels = {row["Option"]: row["F1"] for row in rows(blocks, "Levers of each option")}
    assert (levels["F1 at MSY"], regions["F1 at MSY"]) == ("0.6403", "Predator loss")
    assert (levels["F1 at its edge"], regions["F1 at its edge"]) == ("0.398", "Coexistence")


def test_an_aim_that_cannot_be_met_is_named_whole():
    """Less fishing would surely keep the anchoveta, but at the cost of the zooplankton."""
    result = assessed("anchoveta", "recommendation", parameters={"mu3": 0.3}, uncertainty={"draws": 50})
    assert "No setting was found to keep every species" in advised(result, "en")


def test_a_range_that_ends_before_the_nearest_limit_is_said_to():
    result = assessed("river", "tipping_points", preset="orinoco-reduced", ranges={"F1": [0, 0.5]})
    assert "The region holds from 0 to 0.5" in str(rows(status(result).blocks, "Margins"))


def test_a_quota_on_top_of_overfishing_is_given_no_msy_of_its_own():
    blocks = limits(assessed("logistic", "reference_points", parameters={"F": 0.35})).blocks
    assert "adding the quota only lowers the long-run yield" in blocks[-1].text
    assert str(blocks).count("title='Kobe plot'") == 1


def test_a_likely_slump_is_shown_beside_a_risk_that_leaves_it_out():
    result = assessed("logistic", "recommendation", "options", uncertainty={"draws": 20})
    assert "Slump" not in rows(reports.build(result).blocks, "Outcome and risk of each option")[0]
    advice = result.recommendation
    advice = advice.model_copy(update={"option": advice.option.model_copy(update={"slump": 0.25})})
    options = [option.model_copy(update={"slump": 0.25}) for option in result.options]
    result = result.model_copy(update={"recommendation": advice, "options": options})
    assert "under a quarter of its expected level: the probability is 25%." in advised(result)
    assert rows(reports.build(result).blocks, "Outcome and risk of each option")[0]["Slump"] == "25%"
