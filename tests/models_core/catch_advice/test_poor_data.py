"""Advice where no model is usable, and where the data are short, flat, empty or in mixed units."""

import numpy as np
import pytest

from models_core import Advice, advise
from models_core.catch_advice.advise import advised_catch
from tests.models_core.catch_advice.test_advise import said
from tests.models_core.fitting.stocks import noisy

CATCHES, INDEX = (np.array(*noisy()[0][kind].values()) for kind in ("catches", "indices"))


def plan(catches, *indices, **others):
    def listed(values):
        return [None if np.isnan(x) else float(x) for x in np.array(values, dtype=float)]

    columns = {
        "catches": {"t": listed(catches)},
        "indices": {"AB"[i]: listed(x) for i, x in enumerate(indices)},
    }
    return {"series": {"years": [*range(2025 - len(catches), 2025)], **columns}, **others}


def scaled(values, factor, years):
    values = values.copy()
    values[years] *= factor
    return values


@pytest.mark.parametrize(
    ("index", "others", "catch", "words"),
    [
        ([4, 7, 7, 6, 6], {}, 95, "level with the three before"),
        ([1, 4, 4, 9, 9], {}, 120, "may not pass 120%"),
        ([10, 10, 10, 7, 7], {}, 47.5, "low against its own record"),
        ([1, 4, 4, 9, 9], {"rule": {"max_change": 0.05}}, 105, "capped at 5%"),
        ([10, 10, 10, 7, 7], {"rule": {"max_change": 0.05}}, 47.5, "30% below"),
    ],
)
def test_without_a_model_the_recent_catch_follows_the_index(index, others, catch, words):
    result = advise(plan([100, 120, 110, 90, 100], index, years=2, **others))
    assert (result.catch, result.basis, result.grade) == (catch, "index", "caution")
    assert words in said(result.derivation) and "follows the trend" in result.reasons[0].en
    assert [(one.year, one.catch) for one in result.catches] == [(2025, catch), (2026, catch)]
    assert result.status is result.rebuilding is None and {one.risk for one in result.options} == {None}
    assert not {"F_msy", "last-F", "ices"} & {one.kind for one in result.options}


def test_an_unusable_fit_prescribes_nothing_and_the_chosen_rule_is_said_not_to_apply():
    result = advise(plan(CATCHES, np.random.default_rng(3).lognormal(0, 0.8, 30), rule="ices"))
    assert (result.basis, result.fit.grade, result.fit.ices_catch) == ("index", "unusable", None)
    assert result.catch <= 1.2 * CATCHES[-1] and "was not applied" in said(result.derivation)


def test_an_index_far_under_its_highest_cuts_the_catch_even_while_it_rises():
    result = advise(plan([None] * 5 + [100] * 3, [50, 50, 50, 1, 2, 3, 2, 2]))
    assert (result.basis, result.catch) == ("index", 19) and "4% of its highest level" in said(result.reasons)


def test_indices_that_disagree_are_each_shown():
    result = advise(plan([100] * 4 + [101], [10, 10, 10, 5, 5], [4, 5, 6, 9, 9]))
    low, high = (one.catch for one in result.alternatives)
    assert low < result.catch < high and "depends much on the settings" in said(result.reasons)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (plan(CATCHES), "Catches alone cannot"),
        (plan([100]), "Catches alone cannot"),
        (plan([100, 90], [3, 2]), "no usable index"),
        (plan([100, 90, 80, 70], [5, 4, 3, 2]), "5 recent values"),
        (plan([100] * 20, [5] * 20), "no usable index"),
        (plan(CATCHES, 0 * INDEX), "no usable index"),
        (plan(0 * CATCHES, INDEX), "Every catch is zero"),
        (plan([100, 120, 110, 90, 0], [4, 7, 7, 6, 6]), "the fishery is closed"),
        (plan([100] * 12, [4, 7, 7, 6, 6] + [None] * 7), "5 recent values"),
        (plan(scaled(CATCHES, 1000, [29]), INDEX), "In 2024, the catch is hundreds of times"),
        (plan(scaled(CATCHES, 1000, [12]), INDEX), "In 2007, the catch is hundreds of times"),
        (plan(scaled(CATCHES, 1000, slice(26)), INDEX), "In 2021–2024, the catch is hundreds of times"),
        (plan(CATCHES, scaled(INDEX, 1000, slice(-2, None))), "In 2023–2024, “A” is hundreds of times"),
    ],
)
def test_data_that_support_no_figure_get_a_reason_and_a_remedy(data, reason):
    result = advise(data)
    assert (result.catch, result.grade, result.options) == (None, "unusable", []) and advised_catch(
        data
    ) is None
    assert reason in said(result.reasons) and result.remedies


def test_catches_alone_support_no_rise_and_ask_for_effort_or_a_survey():
    result = advise(plan([100, 120, 110, 90, 100]))
    assert result.recent_catch == 100 and "no ground for catching more" in said(result.derivation)
    assert "Record the fishing effort" in said(result.remedies)


def test_catch_over_effort_serves_as_the_index():
    series = plan(CATCHES)["series"] | {"efforts": {"days": (CATCHES / INDEX).tolist()}}
    assert advised_catch({"series": series}) == advised_catch(plan(CATCHES, INDEX))


def test_a_useless_index_is_left_out_with_a_note():
    result = advise(plan(CATCHES, INDEX, [None] * 28 + [1, 2]))
    assert result.catch == advised_catch(plan(CATCHES, INDEX)) and "“B” is left out" in said(result.notes)


@pytest.mark.parametrize("last", [0, np.nan])
def test_the_catch_does_not_rise_when_the_index_has_stopped(last):
    result = advise(plan(CATCHES, scaled(INDEX, last, slice(-3, None))))
    assert result.catch <= CATCHES[-3:].mean() < advised_catch(plan(CATCHES, INDEX))
    assert result.grade == "caution" and "since 2021" in said(result.reasons)
    assert ("If no fish were found" in said(result.reasons)) == (last == 0)


def test_a_survey_after_the_last_catch_counts_in_full_towards_a_later_year():
    index = scaled(INDEX, 0.5, [28, 29])
    known, assumed = [*CATCHES[:28], CATCHES[27], None], [*CATCHES[:28], None, None]
    assert advised_catch(plan(assumed, index, year=2024)) == advised_catch(plan(known, index))
    assert "a year that is over" in said(advise(plan(assumed, index)).reasons)


def test_a_last_year_that_looks_unfinished_is_pointed_out():
    assert "If that year is not complete" in said(advise(plan(scaled(CATCHES, 0.1, [29]), INDEX)).reasons)


def test_a_closure_is_fitted_as_a_small_catch_and_the_fishery_can_reopen():
    result = advise(plan(scaled(CATCHES, 0, [28, 29]), INDEX, rule={"max_change": 0.2}))
    assert result.basis == "state-space" and result.catch > 0 and result.last_catch.catch == 0
    assert result.fit.fisheries["F"].pressure.value < 0.05 and "very small one" in said(result.notes)


@pytest.mark.parametrize("factor", [1e-12, 1e-3, 1e8])
def test_the_advice_is_the_same_in_any_unit(factor):
    expected = factor * advised_catch(plan(CATCHES, INDEX))
    assert advised_catch(plan(factor * CATCHES, INDEX / factor**0.5)) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_any_series_gets_a_reason_and_no_wild_figure(seed):
    random = np.random.default_rng(seed)
    years = int(random.integers(3, 25))
    catches, index = np.exp(
        np.cumsum(random.normal(0, random.choice([0.01, 0.2, 1], (2, 1)), (2, years)), axis=1)
    )
    catches[random.random(years) < 0.1], index[random.random(years) < 0.15] = 0, np.nan
    result = advise(plan(catches, index))
    assert result.reasons and (result.catch is None) == (result.grade == "unusable")
    assert 0 <= (result.catch or 0) <= 1.2 * catches.max()
    assert Advice.model_validate_json(result.model_dump_json()) == result
