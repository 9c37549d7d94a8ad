"""Tables that are easily misread: other species, dates and units, and columns that look like data."""

import pytest

from fishery.fits.reading import Answers, read_series
from tests.fishery.fits.tables import (
    CATCH,
    CLEAN,
    ERRORS,
    INDEX,
    LINES,
    MONTHS,
    NETS,
    YEARLY,
    YEARS,
    down,
    found,
    monthly,
    read,
    text,
    times,
)

EFFORT = [catch / index for catch, index in zip(CATCH, INDEX, strict=True)]
BOTH = [catch + nets for catch, nets in zip(CATCH, NETS, strict=True)]
HAKE = {"alone": True, "where": [("Especie", "Merluza")], "by_year": True}


def answered(data, label):
    """The reading after a click on the one question's answer with this label."""
    (ask,) = read(data).asks
    (choice,) = [choice for choice in ask.choices if choice.label.en == label]
    return read(data, roles=choice.roles)


@pytest.mark.parametrize(
    "header",
    [
        "CPUE_pred", "CPUE moving average", "logCPUE", "secpue", "CPUE DE", "CPUE_RSE", "Effort index",
        "Exploitation index", "Índice de inundación", "Survey stations", "Survey mean weight", "Yield/SSB",
        "Aquaculture harvest", "Catch at MSY", "LandingsUSD", "CLAVE LUGAR CAPTURA", "N_DESEMBARQUE",
        "Zooplankton biomass", "Biomasa de fitoplancton",
    ],
)  # fmt: skip
def test_a_column_that_only_sounds_like_a_catch_or_an_index_is_neither(header):
    assert found(read(down(f"Year,Landings,CPUE,{header}", CATCH, INDEX, ERRORS))) == CLEAN


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("tsyear,TL-MT,TC-MT,SSB-MT", (LINES, CATCH, INDEX)),
        ("Year,Total landings,Total discards,Total catch,Index", (LINES, NETS, CATCH, INDEX)),
        ("Year,Commercial (t),Recreational (t),CPUE", (LINES, NETS, INDEX)),
        ("Year,TrawlCatchKg,NetCatchT,CPUE", (times(LINES, 1000), NETS, INDEX)),
        ("Year,Catch,CPUE (t/day),CPUE (kg/day)", (CATCH, INDEX, times(INDEX, 1000))),
        ("Year,Catch,Effort,Catch/Effort", (CATCH, NETS, INDEX)),
        ("Año,Captura,Captura por unidad de esfuerzo", (CATCH, INDEX)),
        ("Año,Captura,Índice de esfuerzo,Días de veda", (CATCH, EFFORT, NETS)),
        ("Year,Catch,Number of vessels,Days at sea", (CATCH, NETS, EFFORT)),
    ],
)
def test_plain_headers_need_no_question(header, columns):
    assert found(read(down(header, *columns))) == CLEAN


@pytest.mark.parametrize(
    ("header", "columns", "label"),
    [
        ("Year,Landings,Discards,CPUE", (LINES, NETS, INDEX), "Add them all up"),
        ("Year,Catch,Catch outside EEZ,CPUE", (LINES, NETS, INDEX), "Add them all up"),
        ("Year,Landings,Discards,CPUE", (CATCH, NETS, INDEX), "Only “Landings”"),
        ("Year,catch_cod,catch_hake,cpue_cod,cpue_hake", (NETS, CATCH, ERRORS, INDEX), "Only “catch_hake”"),
        ("Año,Captura bagre,Captura total,CPUE", (CATCH, BOTH, INDEX), "Only “Captura bagre”"),
        ("Year,Catch,Effort (days),Effort (trips)", (CATCH, EFFORT, NETS), "Only “Effort (days)”"),
        ("Año,Captura,Pescadores", (CATCH, EFFORT), "“Pescadores” is the effort"),
        (
            "Year,Catch A,Catch B,Catch X,Catch Y,CPUE",
            (NETS, LINES, [nets - 50 for nets in NETS], [50] * 12, INDEX),
            "Add up “Catch B”, “Catch X”, and “Catch Y”",
        ),
    ],
)
def test_one_click_settles_a_doubt(header, columns, label):
    assert found(answered(down(header, *columns), label)) == CLEAN


def test_indices_that_only_a_name_tells_apart_are_not_averaged():
    scales = {"Acoustic": 1, "Trawl": 50}
    rows = [[year, name, catch / 2, index * scales[name]] for year, catch, index in YEARLY for name in scales]
    indices = read(text("Year,Name,Catch,Index", *rows), by_year=True).series.indices
    assert list(indices) == ["Index Acoustic", "Index Trawl"] and indices["Index Acoustic"] == INDEX


def test_a_dash_for_a_unit_is_no_unit():
    assert read(down("Year,Catch (-),CPUE", CATCH, INDEX)).series.unit == ""


def test_a_model_of_several_species_keeps_the_catch_of_each():
    data = down("Year,Anchovy catch,Hake catch,Anchovy index", CATCH, NETS, INDEX)
    assert list(read_series(data, Answers(one_stock=False)).series.catches.values()) == [CATCH, NETS]


def test_a_total_of_species_is_not_taken_for_a_stock():
    data = text(
        ["Desembarques (t)"],
        "Año,Jurel,Sardina,Total,CPUE",
        *zip(YEARS, CATCH, NETS, BOTH, INDEX, strict=True),
    )
    assert found(answered(data, "Only “Jurel”")) == CLEAN


def test_species_are_known_by_their_names_under_any_header():
    rows = [[year, name, catch] for year, catch, _index in YEARLY for name in ("Merluza", "Jurel")]
    (ask,) = read(text("Año,Producto,Captura", *rows), alone=True).asks
    assert ask.choices[0].options.where == [("Producto", "Merluza")]


@pytest.mark.parametrize("code", [-1, -99.9, 999, 9999, ":", "no survey", "sin información"])
def test_a_code_for_no_value_is_no_index(code):
    assert found(read(down("Year,Catch,CPUE", CATCH, [code, *INDEX[1:]])))[2] == [None, *INDEX[1:]]


def test_999_among_values_of_its_size_is_a_value():
    assert found(read(down("Year,Catch,CPUE", CATCH, [999, *NETS[1:]])))[2][0] == 999


@pytest.mark.parametrize("form", ["{0:02}", "{0:02}/{1:02}", "FY20{0:02}", "20{0:02} prel.", "20{0:02}-I"])
def test_years_are_read_in_full(form):
    rows = [[form.format(year - 2000, year - 1999), catch, index] for year, catch, index in YEARLY]
    assert found(read(text("Year,Catch,CPUE", *rows))) == CLEAN


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("FECHA_CORTE,PERIODO,Captura", lambda year, month, catch: [20240131, f"{year}{month:02}", catch]),
        ("Año construcción,Fecha,Captura", lambda y, month, catch: [1980 + month, f"20/{month}/{y}", catch]),
        ("Año,Captura,U.M.", lambda y, m, catch: [y, *((catch, "t") if m > 6 else (catch * 1000, "kg"))]),
    ],
)  # fmt: skip
def test_a_long_table_is_dated_and_weighed_by_the_right_columns(header, cells):
    rows = [["Merluza", *cells(year, month, catch)] for year, month, _port, catch, _index in monthly()]
    assert found(read(text(f"Especie,{header}", *rows), **HAKE)) == (YEARS, CATCH)


def test_totals_without_a_name_are_left_out():
    rows = [
        [year, month, catch / (12 if month < 13 else 1)]
        for year, catch, _ in YEARLY
        for month in range(1, 14)
    ]
    assert found(read(text("Año,Mes,Captura", *rows), alone=True, by_year=True)) == (YEARS, CATCH)
    assert found(read(text("Year,Catch,CPUE", *YEARLY, ["", sum(CATCH), ""]))) == CLEAN


@pytest.mark.parametrize(
    "headers",
    [
        [["Especie", *(f"{name} {year}" for year in YEARS for name in ("Valor", "Captura"))]],
        [["Especie", *(cell for year in YEARS for cell in (year, ""))], ["", *["Valor", "Toneladas"] * 12]],
        [["Especie", *(year for year in YEARS for _ in "ab")], ["", *["(USD)", "(t)"] * 12]],
    ],
)
def test_each_year_may_have_a_column_for_each_measure(headers):
    pairs = [cell for pair in zip(NETS, CATCH, strict=True) for cell in pair]
    data = text(*headers, ["Merluza", *pairs], ["Jurel", *pairs[::-1]])
    assert found(read(data, **HAKE)) == (YEARS, CATCH)


def test_a_yearbook_has_its_years_in_the_names_of_its_tables():
    files = {
        f"desembarque {year}.csv": text(
            ["Especie", *MONTHS], ["Merluza", *[catch / 12] * 12], ["Jurel", *NETS]
        )
        for year, catch, _index in YEARLY[:4]
    }
    assert found(read(files, **HAKE)) == (YEARS[:4], CATCH[:4])
    assert len(read(files, alone=True).asks) == 1


def test_a_table_continues_another_in_a_different_unit():
    files = {
        "a.csv": text("Año,Captura (kg)", *([year, catch * 1000] for year, catch, _index in YEARLY[:6])),
        "b.csv": text("Año,Captura (t)", *(row[:2] for row in YEARLY[6:])),
    }
    assert found(read(files, alone=True)) == (YEARS, CATCH)


def test_the_unit_in_a_data_sheet_is_no_column_of_units():
    reading = read(
        text("Name,Hake", ["Year", *YEARS], ["Catch", *CATCH], ["Abundance index", *INDEX], "Units,1000 lbs")
    )
    assert (found(reading), reading.unit) == (CLEAN, "1000 lbs")


def test_spring_and_autumn_surveys_are_not_averaged():
    rows = [[year, *row] for year, _, index in YEARLY for row in (("Spring", index), ("Fall", index * 10))]
    files = {"a.csv": down("Year,Catch", CATCH), "b.csv": text("Year,Season,Biomass", *rows)}
    assert found(read(files)) == (*CLEAN, times(INDEX, 10))


@pytest.mark.parametrize(
    ("header", "columns", "warning"),
    [
        ("Year,Catch,CPUE", ([*CATCH[:6], *times(CATCH[6:], 1000)], INDEX), "2011"),
        ("Year,Catch,CPUE", ([*CATCH[:-1], 0], INDEX), "2016"),
        ("Year,Catch,Discards,CPUE", (CATCH, NETS, INDEX), "Discards"),
        ("Year,Catch,Hake CPUE,Cod CPUE", (CATCH, INDEX, NETS), "species"),
    ],
)
def test_a_series_that_may_be_wrong_has_a_warning(header, columns, warning):
    (found_warning,) = read(down(header, *columns)).outcome.warnings
    assert warning in found_warning.en
