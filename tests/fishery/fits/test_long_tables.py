"""Tables with a row for each landing, month, port or species, and several tables joined by year."""

import datetime
import io

import openpyxl
import pytest

from fishery.fits.reading.files import parse
from fishery.sheets.errors import UnreadableFile, WhichSheet
from fishery.sheets.grid import pack, unpack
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
    complaints,
    down,
    found,
    landings,
    monthly,
    read,
    text,
    times,
)

BOCACHICO = [("Especie", "bocachico")]
INDICES = down("Year,CPUE", INDEX)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_a_long_table_asks_for_the_stock_and_then_whether_to_add_up():
    (ask,) = read(landings()).asks
    assert [choice.options.where for choice in ask.choices[:2]] == [
        [("Especie", "Bocachico")],
        [("Especie", "Bagre rayado")],
    ]
    (ask,) = read(landings(), where=BOCACHICO).asks
    assert ask.choices[0].options.by_year and "“Puerto” and “Mes”" in ask.message.en
    reading = read(landings(), where=BOCACHICO, by_year=True, unit="t")
    assert found(reading) == CLEAN and reading.warnings == []
    assert (list(reading.series.catches), reading.series.times) == (["Desembarque (t)"], {"CPUE": 0.5})
    said = " ".join(reading.account)
    assert all(
        words in said for words in ("“bocachico” in “Especie”", "plain mean", "from kg to t", "288 in all")
    )
    assert [line.en for line in reading.series.reading] == reading.account


def test_adding_up_several_species_is_pointed_out():
    assert "added up as one stock" in read(landings(), by_year=True).warnings[0]


def test_a_value_that_no_row_has_is_refused_with_those_that_there_are():
    (ask,) = read(landings(), where=[("Especie", "bocachica")]).asks
    assert ask.choices[0].options.where == [("Especie", "Bocachico")]
    assert "There is no column “Especies”" in complaints(read(landings(), where=[("Especies", "x")]))[0]


def test_case_and_spacing_do_not_split_a_species_and_another_spelling_is_pointed_out():
    data = landings().replace(b"Honda;Bocachico", b"Honda;BOCACHICO ")
    assert found(read(data, where=BOCACHICO, by_year=True, unit="t")) == CLEAN
    reading = read(data.replace(b"Dorada;Bocachico", b"Dorada;Boca chico"), where=BOCACHICO, by_year=True)
    assert "“Boca chico”" in reading.warnings[0]


@pytest.mark.parametrize(
    "written",
    [
        *(
            "%Y-%m-%d",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%Y",
            "%d/%m/%y",
            "%y-%m-%d",
            "%d-%b-%y",
            "%b-%y",
            "%B %Y",
        ),
        *("%Y-%m", "%m/%Y", "%Y%m", "%Y%m%d", "%YM%m", "%Y-%m-%dT08:30:00Z", "%d/%m/%Y 8:30 AM", "%b %d, %Y"),
        "serial",
    ],
)
def test_years_and_months_come_from_a_date(written):
    def date(year, month):
        day = datetime.date(year, month, 1)
        return (day - datetime.date(1899, 12, 30)).days if written == "serial" else day.strftime(written)

    rows = [
        (date(y, m), port, catch, index) for y, m, port, catch, index in monthly() if (y, m) != (2016, 11)
    ]
    reading = read(text("Landing date,Port,Catch,CPUE", *rows), by_year=True)
    assert found(reading) == (YEARS, [*CATCH[:-1], CATCH[-1] - 148], INDEX)
    assert "lacks months in 2016 (Nov)" in reading.warnings[0] and len(reading.warnings) == 1


def test_a_port_that_is_missing_or_given_twice_is_pointed_out():
    rows = [row for row in monthly() if (row[0], row[2]) != (2010, "Honda")]
    fewer, twice = read(text("year,month,port,catch,cpue", *rows, rows[0]), by_year=True).warnings
    assert "fewer in 2010" in fewer and "2005 are given twice" in twice


@pytest.mark.parametrize("label", ["Total", "TOTAL NACIONAL", "Todos", "Colombia", ""])
def test_rows_of_totals_are_not_added_to_their_parts(label):
    rows = [
        row
        for year, nets, lines, index in zip(YEARS, NETS, LINES, INDEX, strict=True)
        for row in ([year, "Norte", nets, ""], [year, "Sur", lines, ""], [year, label, nets + lines, index])
    ]
    assert (
        found(read(text("Año,Zona,Captura,CPUE", *rows, ["Total", "", sum(CATCH), ""]), by_year=True))
        == CLEAN
    )


def test_labels_written_once_for_their_group_are_filled_down():
    rows = [
        [
            species * (month == 1 and year == 2005),
            year if month == 1 else "",
            MONTHS[month - 1],
            catch * size / 12,
            index,
        ]
        for species, size in (("Bagre", 2), ("Bocachico", 1))
        for year, catch, index in YEARLY
        for month in range(1, 13)
    ]
    assert found(read(text("Especie,Año,Mes,Captura,CPUE", *rows), where=BOCACHICO, by_year=True)) == CLEAN


def test_rows_in_kilograms_and_in_tonnes_are_converted_and_other_units_are_asked_about():
    rows = [
        row for y, a, b in zip(YEARS, NETS, LINES, strict=True) for row in ([y, a, "t"], [y, b * 1000, "Kg"])
    ]
    reading = read(text("Año,Cantidad,Unidad", *rows), by_year=True, alone=True)
    assert (found(reading), reading.series.unit) == ((YEARS, CATCH), "t")
    (ask,) = read(
        data := text("Año,Cantidad,Unidad", *rows, [2006, 9, "cajas"]), by_year=True, alone=True
    ).asks
    assert found(read(data, by_year=True, alone=True, where=ask.choices[0].options.where)) == (YEARS, CATCH)


def test_catch_per_effort_counts_only_the_rows_that_have_both():
    rows = [
        row
        for year, nets, lines, index in zip(YEARS, NETS, LINES, INDEX, strict=True)
        for row in (
            [year, "a", nets, ""],
            [year, "b", lines - 9, (lines - 20) / index],
            [year, "c", 9, 20 / index],
        )
    ]
    assert found(read(text("year,vessel,catch,days", *rows), by_year=True)) == CLEAN


def test_an_index_is_weighted_by_effort_where_there_is_one():
    rows = [row for year in YEARS for row in ([year, 1, year, 3, 10], [year, 2, 5, 1, 2])]
    reading = read(text("year,half,catch,effort,cpue", *rows), by_year=True)
    assert found(reading)[2] == [8] * 12 and "weighted by “effort”" in " ".join(reading.account)


def test_each_survey_in_a_long_table_is_its_own_index():
    rows = [
        [year, name, index * q, catch]
        for year, catch, index in YEARLY
        for name, q in (("spring", 1), ("autumn", 50))
    ]
    reading = read(text("year,survey,index,catch", *rows), by_year=True)
    assert found(reading) == (*CLEAN, times(INDEX, 50))
    assert list(reading.series.indices) == ["index spring", "index autumn"]


def test_a_column_may_name_the_measure_in_each_row():
    rows = [
        row
        for year, catch, index in YEARLY
        for row in ([year, "Landings", catch], [year, "CPUE", index], [year, "Price", 7])
    ]
    assert found(read(text("year,variable,value", *rows))) == CLEAN


def test_months_may_run_across_or_down():
    parts = [[catch / 12 + (month - 5.5) for month in range(12)] for catch in CATCH]
    rows = [[year, *months, catch, index] for (year, catch, index), months in zip(YEARLY, parts, strict=True)]
    reading = read(text("Desembarque mensual (t)", ["Año", *MONTHS, "Total", "CPUE"], *rows), by_year=True)
    assert (found(reading), reading.series.unit, reading.series.times) == (CLEAN, "t", {})
    data = text("Captura en toneladas", ["Mes", *YEARS], *zip(MONTHS, *parts, strict=True), ["Total", *CATCH])
    assert found(read(data, by_year=True, alone=True)) == (YEARS, CATCH)


def test_a_fault_is_one_line_however_many_rows_have_it_and_only_in_the_rows_chosen():
    data = landings().replace(b"Honda;Bagre rayado;", b"Honda;Bagre rayado;ca. ")
    assert read(data, where=BOCACHICO, by_year=True).series
    (fault,) = read(data, by_year=True).faults
    assert fault.cell == "E3" and "Others like it (143): E7, E11" in fault.message


def test_cmsys_file_gives_the_stock_that_is_chosen():
    rows = [
        [stock, year, catch, index if stock == "b" else "NA"]
        for stock in "ab"
        for year, catch, index in YEARLY
    ]
    assert found(read(text("Stock,yr,ct,bt", *rows), where=[("stock", "b")])) == CLEAN


@pytest.mark.parametrize(
    "names", [("catchHKE.csv", "cpueHKE.csv", "seHKE.csv"), ("hke_catch.csv", "hke_index.csv", "hke.cv.csv")]
)
def test_jabbas_files_are_known_by_their_names(names):
    second = ["", "", *INDEX[2:]]
    contents = (
        down("Yr,Total", CATCH),
        down("Yr,ESP_LL,JPN1", INDEX, second),
        down("Yr,ESP_LL,JPN1", ERRORS, [0.2] * 12),
    )
    reading = read(dict(reversed(list(zip(names, contents, strict=True)))))
    assert found(reading) == (*CLEAN, [None, None, *INDEX[2:]])
    assert reading.series.errors == {"ESP_LL": ERRORS, "JPN1": [None, None, *[0.2] * 10]}


def test_files_whose_names_say_nothing_are_asked_about():
    files = {"a.csv": down("Year,Catch", CATCH), "b.csv": INDICES, "c.csv": down("Year,CPUE", ERRORS)}
    (ask,) = read(files).asks
    for reading in (read(files, roles=ask.choices[0].roles), read(files, named={"error": ["c.csv"]})):
        assert found(reading) == CLEAN and list(reading.series.errors.values()) == [ERRORS]


def test_openmses_sheet_gives_only_its_series():
    settings = [[f"Setting {number}", number] for number in range(55)]
    series = [
        ["Catch", *CATCH],
        ["CV Catch", 0.1],
        ["Effort"],
        ["Abundance index", *INDEX],
        ["CV Abundance index", *ERRORS],
    ]
    others = [
        ["Vuln Index 1", *ERRORS],
        ["Recruitment index", *NETS],
        ["Mean length", *LINES],
        "Catch-at-Age",
    ]
    others += [[f"CAL {year}", *range(40)] for year in YEARS] + [
        ["Current stock abundance", 900],
        ["Average catch", 7],
    ]
    for years in (YEARS, list(range(1, 13))):
        reading = read(text("Name,Data", "Units,tonnes", *settings, ["Year", *years], *series, *others))
        assert found(reading) == (years, CATCH, INDEX) and len(reading.notes) <= 4
        assert (reading.series.unit, list(reading.series.errors.values())) == ("tonnes", [ERRORS])


def test_fishstatjs_export_is_filtered_added_up_and_joined():
    def flagged(values):
        return [cell for value in values for cell in ((value, "E") if value else (0, "..."))]

    weight = "Tonnes - live weight"
    data = text(
        ["Country (Name)", "ASFIS species (Name)", "FAO major fishing area (Name)", "Unit (Name)"]
        + [cell for year in (2004, *YEARS) for cell in (f"[{year}]", "S")],
        ["Peru", "Harvestfishes nei", "Pacific, Southeast", weight, *flagged([5, *NETS])],
        ["Peru", "Hake", "Pacific, Southeast", weight, *flagged([0, *NETS])],
        ["Chile", "Hake", "Pacific, Southeast", weight, *flagged([0, *(f"{catch} F" for catch in LINES)])],
        ["Chile", "Sea lions", "Pacific, Southeast", "Number", *flagged([1] * 13)],
        [f"Totals - {weight}", "", "", "", *flagged([5, *times(CATCH, 2)])],
        ["FAO. 2020. Fishery statistics. Global capture production."],
    )
    files = {"export.csv": data, "survey.csv": down("Year,Value", INDEX)}
    assert "“Hake”" in complaints(read(files))[0]
    reading = read(files, where=[("ASFIS species", "Hake")], by_year=True)
    assert (found(reading), reading.warnings) == (CLEAN, [])


def test_sheets_are_joined_and_those_without_years_need_no_choice():
    catches, notes = [("Año", "Peso (t)"), *zip(YEARS, CATCH, strict=True)], [("Autor", "Fuente"), ("a", "b")]
    data = workbook(
        Notas=notes, Capturas=catches, Cruceros=[("Año", "Verano"), *zip(YEARS, INDEX, strict=True)]
    )
    with pytest.raises(WhichSheet, match=r"Capturas, Cruceros\."):
        read(data)
    assert found(read(data, sheets=["Capturas", "Cruceros"])) == CLEAN
    assert found(read({"a.xlsx": workbook(Notas=notes, Hoja=catches), "b.csv": INDICES})) == CLEAN


def test_tables_that_continue_one_another_are_one_and_rival_catches_are_asked_about():
    early, late = text("year,catch,cpue", *YEARLY[:5]), text("year,catch,cpue", *YEARLY[5:])
    assert found(read({"early.csv": early, "late.csv": late})) == CLEAN
    files = {"nets.csv": down("year,catch", NETS), "lines.csv": down("year,catch", LINES), "i.csv": INDICES}
    (ask,) = read(files).asks
    assert found(read(files, roles=ask.choices[-1].roles)) == CLEAN
    assert (
        found(read({"a.csv": down("year,catch", CATCH), "b.csv": text("year,catch,cpue", *YEARLY)})) == CLEAN
    )


def test_an_index_from_before_the_catches_is_left_out_with_a_warning():
    reading = read({"c.csv": text("year,catch", *[row[:2] for row in YEARLY[2:]]), "i.csv": INDICES})
    assert found(reading) == (YEARS[2:], CATCH[2:], INDEX[2:]) and "2005–2006" in reading.warnings[0]


def test_a_grid_is_the_same_after_it_is_stored():
    rows = [("Title",), ("Fecha", "Captura"), (datetime.datetime(2001, 3, 4), 1.5), ("2002-01-01", "=1+1")]
    (grid,) = parse(workbook(Datos=rows))
    (stored,) = unpack(pack([grid]))
    assert (stored.table, stored.row(0), stored.row(1)) == (grid.table, grid.row(0), grid.row(1))


def test_too_many_rows_are_refused_before_any_is_parsed():
    def progress(share):
        raise AssertionError

    with pytest.raises(UnreadableFile, match="more than 500000 rows"):
        parse(b"year,catch\n" + b"2001,1\n" * 501_000, progress)


def parts(*labels):
    """A table with a row for each year and label. A label comes with the year's catch that it holds."""
    rows = [[year, label, catches[place]] for place, year in enumerate(YEARS) for label, catches in labels]
    return text("Año,Zona,Captura", *rows)


@pytest.mark.parametrize(
    "labels",
    [
        [("27", CATCH), ("27.4", NETS), ("27.4.a", NETS), ("27.3", LINES)],
        [("a", NETS), ("Total norte", NETS), ("b", LINES), ("Total sur", LINES), ("Total general", CATCH)],
    ],
)
def test_areas_within_areas_and_subtotals_are_counted_once(labels):
    assert found(read(parts(*labels), by_year=True, alone=True)) == (YEARS, CATCH)


def test_a_total_that_is_not_the_sum_of_the_other_rows_is_asked_about():
    data = parts(("Norte", NETS), ("Paita", NETS), ("Sur", LINES), ("Total", CATCH))
    (ask,) = read(data, by_year=True, alone=True).asks
    assert found(read(data, where=ask.choices[0].options.where, alone=True)) == (YEARS, CATCH)


def test_months_without_fishing_do_not_lower_an_index_unnoticed():
    rows = [row for year, catch, index in YEARLY for row in ([year, 1, catch, 9, index], [year, 2, 0, 0, 0])]
    assert found(read(text("year,half,catch,effort,cpue", *rows), by_year=True)) == CLEAN
    assert "Zeros in “cpue”" in read(text("year,half,catch,other,cpue", *rows), by_year=True).warnings[0]


def test_an_effort_that_is_repeated_for_each_size_is_pointed_out():
    rows = [
        [year, month, size, catch * share, year % 9 + month]
        for year, month, port, catch, _index in monthly()
        for size, share in (("small", 0.3), ("large", 0.7))
        if port == "Honda"
    ]
    assert (
        "differ only in “size”" in read(text("year,month,size,catch,trips", *rows), by_year=True).warnings[0]
    )


def test_a_stray_mark_does_not_take_a_row_from_its_stock():
    data = landings().replace(b"Bocachico", b"Bocachico.", 1)
    assert found(read(data, where=BOCACHICO, by_year=True, unit="t")) == CLEAN


@pytest.mark.parametrize("header", ["Year,Mean,Lower,Upper,Stations", "Year,Spring,LCL,UCL,N"])
def test_only_the_estimate_in_a_surveys_own_file_is_an_index(header):
    survey = down(header, INDEX, times(INDEX, 0.8), times(INDEX, 1.2), NETS)
    assert found(read({"catch.csv": down("Year,Catch", CATCH), "survey.csv": survey})) == CLEAN
