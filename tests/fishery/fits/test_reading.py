import datetime
import json

import pytest
from django.core.management import call_command
from pypdf import PdfReader

import models_core
from fishery.fits.reading import read_series
from tests.fishery.fits.samples import EXAMPLE, EXAMPLES, result
from tests.fishery.sheets.books import INPUTS, xlsx

YEARS, CATCH, INDEX = [2001, 2002, 2003, 2004], [10, 20.5, 0, 1200], [2, None, 1.5, 1]


def read(text):
    return read_series(text.encode() if isinstance(text, str) else text)


def test_a_table_from_a_report():
    reading = read((INPUTS / "series-report-table.csv").read_bytes())
    series = reading.series
    assert (series.years, series.unit) == (list(range(2015, 2025)), "t")
    assert (series.catches["Captura"][0], series.indices["Índice"][2]) == (1204.5, None)
    assert ["“Índice” is zero in 2019" in warning for warning in reading.warnings] == [True]


@pytest.mark.parametrize(
    "text",
    [
        "year,catch,index\n2001,10,2\n2002,20.5,NA\n2003,0,1.5\n2004,1200,1\n",
        ",CPUE,Landings (t),CPUE CV,Yr\n0,1,1200,.2,2004\n1,1.5,0,.2,2003\n2,,20.5,,2002\n3,2,10,.2,2001\n",
        "Captura, esfuerzo e índice, por año\nAño;2001;2002;2003;2004*;Total\n"
        "Desembarque;10;20,5;0;1.200;1.230,5\n"
        "Esfuerzo;1;1;1;1;4\nBiomasa acústica;2;-;1,5;1;\n",
        "\t\t2001\t2002\t2003\t2004\nCatch\tt\t10\t20.5\t0\t1200\nSurvey\tkg\t2\t\t1.5\t1\n",
        "2004,2003,2002,2001,\n1200,0,20.5,10,Catch\n1,1.5,,2,Index\n",
        "Temporada;Captura norte;Captura total;Captura por viaje\n;ton;ton;kg\n2000/01;;;\n2001/02;1;10;2\n"
        "2002/03;1;20,5;s/d\n2003/04;0;0;1,5\n2004/05 (p);1;1200;1\nPromedio;1;1;1\n",
        '"year" "catch" "cpue"\n"1" 2001 10 2\n"2" 2002 20.5 NA\n"3" 2003 0 1.5\n"4" 2004 1200 1\n',
        "  Año  Captura  CPUE \n 2001  10  2\n 2002  20,5  -\n 2003  0  1,5\n 2004  1200  1\n",
        "year,cpue,,catch\n2001,2,7,10\n2002,,7,20.5\n2003,1.5,7,0\n2004,1,7,1200\nMax,2,7,1200\n\n20,age,,\n",
        ",Desembarques y CPUE\nAño,Captura,CPUE\n2001,10,2\n2002,20.5,\n2003,0,1.5\n2004,1200,1\n",
        xlsx(
            ["Fecha", "Captura", "Índice"],
            *zip([datetime.date(year, 1, 1) for year in YEARS], CATCH, INDEX, strict=True),
        ),
    ],
    ids=[
        *("plain", "reordered", "across", "across with units", "labels last", "seasons"),
        *("from R", "pasted", "unnamed column and second table", "indented title", "dates"),
    ],
)
def test_an_untidy_table_gives_the_same_series(text):
    series = read(text).series
    assert (series.years, *series.catches.values(), *series.indices.values()) == (YEARS, CATCH, INDEX)


@pytest.mark.parametrize(
    ("header", "catches", "indices"),
    [
        ("Catch (t),Catch (kg/hr),harvest rate,catchability,catch_kg", "B", "C"),
        ("Captura,CPUE,Captura recomendada,Talla media de captura,Índice El Niño", "B", "C"),
        ("landings,cpue,catch,cpuecv,cpue_lwr", "D", "C"),
        ("Desembarque (t),CPUE nominal,Desembarque (kg),CPUE estandarizada,Captura (%)", "B", "E"),
        ("Captura industrial,Artesanal,Total,CPUE (log-normal),CPUE (kg/min)", "D", "EF"),
        ("Catch Lower Orinoco,Captura por cerco,Captura N,kg/tow,Captura por viaje", "BCD", "EF"),
        ("Catch1,Catch2,Index (mean = 1),Index (CV),Biomass age 3+", "BC", "DF"),
        ("Captura,,,Crucero,\n,Industrial,Artesanal,Total,Norte,Sur", "D", "EF"),
    ],
)
def test_no_column_is_counted_that_only_looks_like_a_catch_or_an_index(header, catches, indices):
    reading = read(f"Año,{header}\n" + "".join(f"{year},1,2,3,4,5\n" for year in YEARS))
    found = ["".join(one.key for one in reading.having(role)) for role in ("catch", "index")]
    assert reading.series and found == [catches, indices]


def test_groups_over_the_header_name_its_columns():
    reading = read(",Captura (t),,Crucero\nAño,Norte,Sur,Verano\n2001,1,2,3\n2002,1,2,3\n2003,1,2,3\n")
    assert list(reading.series.catches) == ["Captura (t) Norte", "Captura (t) Sur"]
    assert (list(reading.series.indices), reading.series.unit) == (["Crucero Verano"], "t")


def test_a_cell_that_is_missing_between_spaces_is_a_fault():
    assert [fault.row for fault in read("year catch cpue\n1 5 1\n2   1\n3 5 1\n4 5 1").faults] == [3]


def test_effort_gives_an_index_only_where_there_is_none():
    assert read("year,catch,effort\n1,10,5\n2,9,\n3,8,2\n4,6,6").series.indices == {
        "catch / effort": [2, None, 4, 1]
    }
    assert list(read("year,catch,effort,cpue\n1,1,1,1\n2,1,1,1\n3,1,1,1").series.indices) == ["cpue"]


def test_each_kind_of_fault_is_found_at_once_at_its_first_cell():
    rows = "2001,10,2\n2001,10,2\n20O2,9,1\n2003,ten,1\n2004,-3,1\n2005,5,n.s.\n2006,5,-1\n2007,5,1\n"
    reading = read(f"year,catch,index\n{rows}")
    expected = {"A4": "not a year", "B5": "not a number. Others like it (1): C7", "B6": "zero or more"}
    assert [fault.cell for fault in reading.faults] == list(expected)
    assert all(expected[fault.cell] in fault.message for fault in reading.faults)
    assert "2001 more than once" in reading.asks[0].message.en


def test_both_examples_hold_the_same_numbers_and_say_that_they_are_synthetic():
    english, spanish = read(EXAMPLE.read_bytes()), read((EXAMPLES / "serie-sintetica.csv").read_bytes())
    assert list(english.series.indices.values()) == list(spanish.series.indices.values())
    assert "Synthetic" in english.notes[0] and "sintético" in spanish.notes[0]
    assert result().trusted and result().msy == pytest.approx(0.4 * 20_000 / 4, rel=0.05)


@pytest.mark.slow
def test_the_command_needs_no_database(capsys, tmp_path):
    report, scenario = tmp_path / "fit.pdf", tmp_path / "next.json"
    options = [
        "--index",
        "d",
        "--prior",
        "r=0.9:0.01",
        "--refits",
        "19",
        "--report",
        report,
        "--scenario",
        scenario,
    ]
    call_command("fit", EXAMPLE, "--growth", "schaefer", "--json", *map(str, options))
    printed = json.loads(capsys.readouterr().out)
    values = printed["parameters"]
    assert set(values) == {"r", "K", "B0", "q", "sigma"} and list(printed["indices"]) == ["Survey (t)"]
    assert (values["B0"], printed["msy"]) == pytest.approx((values["K"], values["r"] * values["K"] / 4))
    assert isinstance(printed["nll"], float) and not printed["trusted"]
    assert "failed its checks" in PdfReader(report).pages[0].extract_text()
    written = models_core.validate(json.loads(scenario.read_text())).model
    assert written.parameters["K"].value == float(f"{values['K']:.4g}")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "year,catch,index\n1,5,1\n2,x,1\n3,5,1",
            "series.csv, row 3, column catch (cell B3): “x” is not a number",
        ),
        ("year;catch;index\n1;1.250;1\n2;5;1\n3;5;1", "--decimal comma"),
        ("year,thing,index\n1,5,1\n2,5,1\n3,5,1", "--catch"),
        ("year,catch,index\n1,5 t,1\n2,5 t,1\n3,5 t,1", "“5 t” is not a number"),
        ("year,catch,thing\n1,5,1\n2,5,1\n3,5,1", "--index"),
        ("year,catch,index\n1,5,1\n2,5,1\n3,5,1", "needs at least 5 index values"),
        ("", "series.csv: The file is empty"),
    ],
)
def test_the_command_refuses_bad_input(capsys, tmp_path, text, said):
    (path := tmp_path / "series.csv").write_text(text)
    with pytest.raises(SystemExit) as end:
        call_command("fit", path, "--json")
    printed = capsys.readouterr()
    assert (end.value.code, printed.out) == (2, "") and said in printed.err
