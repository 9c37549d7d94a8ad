import datetime
import io

import pytest
import xlsxwriter

from fishery.scenarios.sheets.reading import read_sheet
from fishery.sheets.errors import UnreadableFile
from tests.fishery.sheets.books import INPUTS, ods, ods_row, xlsx


def read(data):
    return read_sheet(data.encode() if isinstance(data, str) else data)


def scenarios(data):
    reading = read(data)
    assert (reading.faults, reading.questions) == ([], {})
    return list(reading.scenarios.values())


def faults(data):
    return {fault.cell or fault.row: fault.message for fault in read(data).faults}


@pytest.mark.parametrize("name", ["excel-spanish.csv", "unicode-text.txt"])
def test_a_file_as_an_analyst_saves_it_reads_like_a_clean_one(name):
    assert scenarios((INPUTS / name).read_bytes()) == scenarios((INPUTS / "clean.csv").read_bytes())


def test_every_bad_row_is_named_with_its_column_and_reason():
    found = faults((INPUTS / "bad-rows.csv").read_bytes())
    assert list(found) == ["C3", "C4", "B5"]
    assert "zero or more" in found["C3"]
    assert "“alto” is not a number" in found["C4"]
    assert "Did you mean “river”" in found["B5"]


@pytest.mark.parametrize(("mark", "value"), [("comma", 1250), ("point", 1.25)])
def test_an_ambiguous_number_waits_for_its_answer(mark, value):
    data = (INPUTS / "ambiguous-number.csv").read_bytes()
    assert [fault.cell for fault in read(data).questions] == ["C2"]
    assert not read(data).is_sound
    assert read_sheet(data, decimal=mark).scenarios[2]["parameters"] == {"K": value}


def test_a_name_is_no_evidence_of_the_decimal_mark():
    assert not read("name;model;K\n0,5;logistic;1.250").is_sound


@pytest.mark.parametrize(
    ("header", "model", "expected"),
    [
        ("δ", "river", {"parameters": {"delta": 0.5}}),
        ("Mu_1", "river", {"parameters": {"mu1": 0.5}}),
        ("F1 (1/año)", "river", {"parameters": {"F1": 0.5}}),
        ("Mortalidad por pesca del bagre", "river", {"parameters": {"F2": 0.5}}),
        ("E1 (%)", "river", {"parameters": {"E1": 0.005}}),
        ("Z₀", "river", {"initial": {"z": 0.5}}),
        ("HORIZONTE (años)", "river", {"horizon": 0.5}),
        ("A", "predator-prey", {"parameters": {"A": 0.5}}),
        ("a", "predator-prey", {"parameters": {"a": 0.5}}),
    ],
)
def test_a_header_may_be_written_in_many_ways(header, model, expected):
    assert scenarios(f"Modelo;{header}\n{model};0,5") == [{"model": model, **expected}]


@pytest.mark.parametrize(
    ("text", "cell", "reason"),
    [
        ("model;detla\nriver;3", "B1", "Did you mean “delta”"),
        ("model;mu3\nriver;3", "B2", "has no “mu3”"),
        ("model;F1;f1\nriver;1;2", "C2", "Column B gives the same"),
        ("model;A\nreef;1", "B2", "any of a, A0"),
        ("model;F1;\nriver;1;2", "C2", "no name"),
        ("model;horizon (meses)\nriver;24", "B2", "uses “years”"),
        ("model;F1\n;(por día)\nriver;1", "B3", "uses “per year”"),
        ("model;F1;E1\nriver;1;50%", "C2", "disagrees"),
        ("name;model\nA;river\nB;", "B3", "model is missing"),
        ("model,F1,F2\nriver,0,45,", 2, "decimal comma"),
    ],
)
def test_what_could_be_silently_misread_is_a_fault(text, cell, reason):
    assert reason in faults(text)[cell]


def test_remarks_row_numbers_and_repeated_headers_are_left_out_and_said_to_be():
    reading = read(",model,notas\n1,river,hola\n,model,notas\n2,reef,\n\nHecho en el instituto")
    assert list(reading.scenarios.values()) == [{"model": "river"}, {"model": "reef"}]
    assert len(reading.notes) == 4


def test_a_table_without_a_model_column_says_so():
    with pytest.raises(UnreadableFile, match="“modelo”"):
        read("name;F1\nA;1")


@pytest.mark.parametrize(
    ("header", "value", "pattern"),
    [("E1", 0.6, "0%"), ("E1 (%)", 0.6, "0%"), ("E1 (%)", 60, "0"), ("E1", 60, '0"%"'), ("E1", "60 %", "@")],
)
def test_a_per_cent_cell_means_what_it_shows(header, value, pattern):
    data = xlsx(
        ["model", header], ["river", value], change=lambda s: setattr(s["B2"], "number_format", pattern)
    )
    assert scenarios(data)[0]["parameters"] == {"E1": 0.6}


@pytest.mark.parametrize(
    ("value", "reason"),
    [
        (datetime.date(2027, 5, 1), "holds a date"),
        ("=1/2", "no saved result"),
        ("#DIV/0!", "error"),
        (True, "TRUE"),
    ],
)
def test_a_cell_that_holds_no_number_never_passes_for_an_empty_one(value, reason):
    assert reason in faults(xlsx(["model", "F1"], ["river", value]))["B2"]


def test_a_formula_counts_for_its_saved_result_but_not_for_a_placeholder():
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["model", "F1"])
        sheet.write_column(1, 0, ["river", "river"])
        sheet.write_formula(1, 1, "=0.75*0.6", value=0.45)
        sheet.write_formula(2, 1, "=0.75*0.6")
    assert read(file.getvalue()).scenarios[2]["parameters"] == {"F1": 0.45}
    assert list(faults(file.getvalue())) == ["B3"]


def test_dates_and_bare_formulas_are_refused_in_ods_too():
    date, formula = '@office:value-type="date" office:date-value="2027-05-01"', '@table:formula="of:=1/2"'
    found = faults(ods(ods_row("model", "F1", "F2"), ods_row("river", date, formula)))
    assert "holds a date" in found["B2"]
    assert "no saved result" in found["C2"]


def test_a_cell_merged_down_holds_for_each_of_its_rows():
    data = xlsx(
        ["model", "F1", "F2"], ["river", 0.3, 1], ["river", None, 2], change=lambda s: s.merge_cells("B2:B3")
    )
    assert [scenario["parameters"]["F1"] for scenario in scenarios(data)] == [0.3, 0.3]


@pytest.mark.parametrize("name", ["libreoffice.ods", "libreoffice.xlsx"])
def test_formulas_per_cents_merges_and_errors_as_libreoffice_saves_them(name):
    data = (INPUTS / name).read_bytes()
    assert [scenario.get("parameters") for scenario in read(data).scenarios.values()][:3] == [
        {"E1": 0.6, "F2": 0.25},
        {"E1": 0.3, "F2": 0.25},
        {"E1": 0.5, "F2": 0.5},
    ]
    assert list(faults(data)) == ["C6", "D6"]


def test_a_header_may_be_merged_with_its_row_of_units():
    data = xlsx(
        ["model", "E1"], [None, "(%)"], ["river", 60], change=lambda sheet: sheet.merge_cells("A1:A2")
    )
    assert scenarios(data) == [{"model": "river", "parameters": {"E1": 0.6}}]
