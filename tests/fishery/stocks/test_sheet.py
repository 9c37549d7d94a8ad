"""The advice sheet, read as a manager would. Cases are made by changing a real record, not by tuning data."""

import io
from functools import cache

import docx
import openpyxl
import pytest
from django.utils import translation
from pypdf import PdfReader

from fishery import reports
from fishery.reports.document import Alert, Figure, Table, Verdict
from fishery.stocks import sheet
from fishery.stocks.sheet import amounts, decision, figures, options
from models_core import Text, advise
from models_core.catch_advice import Alternative
from models_core.fitting import Interval
from tests.fishery.stocks import samples


@pytest.fixture(autouse=True)
def _english():
    translation.activate("en")


def changed(record, **changes):
    return record.model_copy(update=changes)


def with_stock(low, value, high, *, grade="sound", pressure=(0.3, 0.5, 0.8)):
    advice = samples.advice()
    rate = Interval(low=pressure[0], value=pressure[1], high=pressure[2])
    fit = changed(advice.fit, fisheries={"F": changed(advice.fit.fisheries["F"], pressure=rate)})
    status = changed(advice.status, biomass=Interval(low=low, value=value, high=high), limit=0.5)
    return changed(advice, status=status, grade=grade, fit=fit)


def said(advice):
    return " ".join(sheet.to_text(advice).split())


def pages(report):
    return [
        " ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(reports.to_pdf(report))).pages
    ]


@cache
def by_index():
    return advise(samples.short_plan() | {"years": 2})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "first", "second", "annex"),
    [
        ("en", ["should be no more than", "Approved by", "Kobe plot"], "Catch options", "Annex"),
        ("es", ["no debe superar", "Aprobó", "Diagrama de Kobe"], "Opciones de captura", "Anexo"),
    ],
)
def test_two_pages_hold_the_decision_and_its_grounds_and_then_comes_the_annex(language, first, second, annex):
    with translation.override(language):
        one, two, three, *rest = pages(sheet.build(samples.advice(), "Office", record="id-7"))
    assert all(words in one for words in [*first, "Office", "id-7"])
    assert two.startswith(second) and three.startswith(annex)
    assert "Pedersen" in " ".join([three, *rest]) and "CPUE (t/trip)" in " ".join(rest[-2:])


@pytest.mark.slow
def test_a_crowded_sheet_keeps_to_two_pages_and_its_annex_loses_nothing():
    plan = samples.plan() | {
        "name": "=Bagre <b>#rayado</b> " * 9,
        "options": [*range(1001, 1021)],
        "years": 3,
    }
    advice = advise(plan | {"year": samples.advice().year + 2, "previous_advice": 900})
    texts = [Text(en=f"Reason {n}. " + "word " * 30, es=f"Razón {n}. " + "una voz " * 20) for n in range(12)]
    others = [Alternative(kind="one-index", label=f"Índice {n}", catch=100 + n) for n in range(18)]
    advice = changed(advice, grade="caution", reasons=texts, remedies=texts[:6], alternatives=others)
    with translation.override("es"):
        report = sheet.build(advice)
    one, _two, *annex = pages(report)
    assert one.count("=Bagre <b>#rayado</b>") > 5 and annex[0].startswith("Anexo")
    assert all(words in " ".join(annex) for words in ("Razón 11.", "Índice 17", "Índice 9", "1020"))
    book = openpyxl.load_workbook(io.BytesIO(reports.to_xlsx(report)))
    assert {cell.data_type for page in book for row in page.rows for cell in row} <= {"s", "n"}
    assert [row[1] for row in book["Opciones de captura"].values if row[0] == "La recomendación"] == [
        advice.catch
    ]
    assert "Razón 11." in docx.Document(io.BytesIO(reports.to_docx(report))).element.xml


def test_the_headline_stands_beside_the_last_catch_and_advice_and_says_what_was_assumed():
    advice = samples.advice()
    year = type(advice.last_catch)
    advice = changed(
        advice,
        year=2027,
        catch=312.0,
        catches=[year(year=2027, catch=312), year(year=2028, catch=0), year(year=2029, catch=20)],
        last_catch=year(year=2025, catch=400),
        assumed=[year(year=2026, catch=350)],
        plan=changed(advice.plan, previous_advice=300),
    )
    assert (
        "Catches in 2027 should be no more than 312 t. Change. That is 22% less than the catch of 2025 "
        "(400 t) and 4% more than the advice for 2026 (300 t). It assumes a catch of 350 t in 2026. "
        "Later years. No catch in 2028 and no more than 20 t in 2029."
    ) in said(advice)
    assert " ".join(text.en for text in advice.derivation) in said(advice)
    assert "There should be no catch in 2027" in said(changed(advice, catch=0.0))
    closed = changed(advice, last_catch=year(year=2025, catch=0))
    assert "That is more than the catch of 2025 (0 t)" in said(closed)
    assert "That is the same as the catch of 2025 (0 t)" in said(changed(closed, catch=0.0))


@pytest.mark.parametrize(
    ("catch", "unit", "written"),
    [
        (5.44e9, "kg", "5 440 000 000 kg"),
        (0.00123, "Mt", "0.00123 Mt"),
        (11.4, "'000 t", "11.4 × 1000 t"),
        (312, "", "312"),
        (312, "tonnes of whole fish, landed at the ports", "312"),
    ],
)
def test_a_catch_reads_plainly_in_any_unit_and_a_unit_left_out_is_explained(catch, unit, written):
    advice = changed(by_index(), catch=catch, unit=unit)
    assert f"no more than {written}." in said(advice)
    assert ("Catches are in" in said(advice)) == (written == "312") and unit.lstrip("'") in said(advice)


@pytest.mark.parametrize(
    ("stock", "changes", "colour", "words"),
    [
        ((1.1, 1.5, 2), {}, "safe", "The stock is not overfished."),
        ((1.1, 1.5, 2), {"grade": "caution"}, "at-risk", "The stock is probably not overfished."),
        ((1.1, 1.5, 2), {"pressure": (1.1, 1.5, 2)}, "at-risk", "There was overfishing"),
        ((0.9, 1.2, 2), {"pressure": (0.8, 1.1, 2)}, "at-risk", "There was probably overfishing"),
        ((0.6, 0.8, 1.1), {}, "at-risk", "The stock is probably overfished."),
        ((0.6, 0.8, 0.9), {}, "at-risk", "The stock is overfished."),
        ((0.2, 0.4, 0.9), {}, "unsafe", "under its limit."),
    ],
)
def test_only_a_stock_that_is_surely_healthy_is_green(stock, changes, colour, words):
    (verdict,) = decision.blocks(advice := with_stock(*stock, **changes))
    assert verdict.badge.code == colour and words in said(advice)


@pytest.mark.parametrize("effect", [{"pressure": 1.4}, {"is_possible": False}])
def test_a_catch_that_the_stock_cannot_bear_is_not_worded_as_advice(effect):
    advice = with_stock(1.1, 1.5, 2)
    alert, verdict = decision.blocks(changed(advice, options=[changed(advice.options[0], **effect)]))
    assert isinstance(alert, Alert) and verdict.badge.code == "unsafe"
    assert verdict.badge.text.startswith("The chosen rule would allow")


@pytest.mark.parametrize(
    ("year", "unfished", "words"),
    [
        (
            2040,
            2033,
            ["even chance of rebuilding to B_MSY by 2040", "With no catch, it would rebuild by 2033"],
        ),
        (2033, 2033, ["Catching nothing would not bring that year forward"]),
        (None, None, ["The rule does not rebuild the stock", "Even with no catch, it would not rebuild"]),
    ],
)
def test_it_says_whether_and_when_the_rule_rebuilds_the_stock(year, unfished, words):
    advice = samples.advice()
    path = changed(advice.rebuilding, is_needed=True, year=year, year_unfished=unfished)
    assert all(one in said(changed(advice, rebuilding=path)) for one in words)


def test_a_catch_out_of_all_proportion_gets_no_string_of_digits():
    plan = samples.short_plan() | {"options": [1e15], "previous_advice": 1e-40}
    text = said(advise(plan))
    assert "and more than the advice for 2024" in text and "1 000 000 000 000 000 over 1000%" in text


def test_a_stock_that_rests_on_an_assumed_catch_is_said_to():
    advice = samples.advice()
    assert "With the assumed catch, it starts" in said(changed(advice, assumed=[advice.last_catch]))
    assert "assumed" not in said(advice)


def test_a_simulated_risk_is_never_nothing_or_certain():
    shown = [amounts.risk(risk).text.replace("\u00a0", " ") for risk in (0, 0.009, 0.128, 1)]
    assert shown == ["under 1%", "under 1%", "13%", "over 99%"]
    (table,) = options.tables(advice := samples.advice())
    assert [row[1].value for row in table.rows[:2]] == [advice.catch, 0]
    assert len(table.rows) == len(advice.options) and table.rows[1][-1] == amounts.risk(
        advice.options[1].risk
    )


@pytest.mark.slow
def test_advice_from_the_index_shows_nothing_of_the_fit_that_was_set_aside():
    fit = samples.advice().fit
    checks = [
        changed(fit.checks[0], outcome="fail", text=Text(en="It failed.", es="Falló.")),
        *fit.checks[1:],
    ]
    report = sheet.build(changed(by_index(), fit=changed(fit, checks=checks)))
    assert [one.title for one in report.blocks if isinstance(one, Figure)] == ["Catch", "Index of abundance"]
    assert "safe" not in [one.badge.code for one in report.blocks if isinstance(one, Verdict)]
    one, two, three, *rest = pages(report)
    text = " ".join([one, two, three, *rest])
    assert "Its state is not known" in one and two.startswith("Catch options") and "It failed." in three
    assert "MSY" not in text and "Passes" not in text


def test_an_index_far_under_its_highest_level_is_said_on_page_one_in_red():
    advice = changed(by_index(), trend=changed(by_index().trend, level=0.12))
    assert decision.blocks(advice)[0].badge.code == "unsafe" and "Its state is not known" not in said(advice)
    assert "probably under its limit: the index is at 12% of its highest level" in said(advice)


def test_without_a_figure_it_says_what_the_catches_support_and_what_to_collect():
    series = samples.short_plan()["series"] | {"indices": {}}
    text = said(advice := advise({"series": series}))
    assert "cannot say how much may be caught in 2025" in text and "should be no more" not in text
    assert (
        "latest catches is 100 t a year, which is not a catch limit" in text and advice.remedies[0].en in text
    )
    tables = [one for one in sheet.build(advice).blocks if isinstance(one, Table)]
    assert [[cell.value for _year, cell in one.rows] for one in tables] == [[100, 120, 110, 90, 100]]
    zeros = advise({"series": series | {"catches": {"landings": [0] * 5}}})
    assert "latest catches" not in said(zeros) and not figures.section(zeros).blocks


def test_the_annex_says_what_was_used_as_what():
    advice, line = samples.advice(), Text(en="Catch: “landings”.", es="Captura: «landings».")
    plan = changed(advice.plan, series=changed(advice.plan.series, reading=[line]))
    blocks = sheet.build(changed(advice, plan=plan)).sections[-1].blocks
    assert [line.en] in [getattr(block, "items", None) for block in blocks]
