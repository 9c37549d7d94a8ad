import pytest

from fishery.sheets import limits
from fishery.sheets.errors import BadCell, UnreadableFile, WhichSheet
from fishery.sheets.numbers import AmbiguousNumber, number_in
from fishery.sheets.table import read_table
from tests.fishery.sheets.books import INPUTS, archive, ods, ods_row, xlsx


def column(data, index=1):
    table = read_table(data)
    mark = table.decimal_mark(table.columns[1:])
    return [number_in(row[table.columns[index]], mark) for row in table.rows]


def test_a_table_from_a_report_loses_its_title_units_and_footnote():
    data = (INPUTS / "series-report-table.csv").read_bytes()
    table = read_table(data)
    assert [(c.header, c.unit) for c in table.columns] == [
        ("Año", ""),
        ("Captura", "(t)"),
        ("Índice", "(t/viaje)"),
    ]
    assert column(data, 0) == list(range(2015, 2025))
    assert column(data, 1)[0] == 1204.5
    assert column(data, 2)[1:5] == [2.1, None, 1.62, 0]
    assert "* preliminar" in " ".join(table.notes)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("a;b\nx;1.250\ny;0,5", 1250),
        ("a;b\nx;1.250\ny;0.5", 1.25),
        ("a;b\nx;1,250\ny;0,5", 1.25),
        ("a;b\nx;1.250\ny;1.000.000", 1250),
        ("a\tb\nx\t1,250\ny\t1,204.5", 1250),
        ("a,b\nx,1.250", 1.25),
        ('a,b\nx,"1,250"\ny,0.5', 1250),
        ('a,b\nx,1.250\ny,"0,5"', 1250),
        ("a;b\nx;1 250,5", 1250.5),
        ("sep=|\na|b\nx|7,5 %", 0.075),
    ],
)
def test_other_numbers_settle_the_decimal_mark(text, first):
    assert column(text.encode())[0] == first


@pytest.mark.parametrize(
    "text",
    ["a;b\nx;1.250", "a\tb\nx\t1,250", 'a,b\nx,"1,250"', "a;b\nx;1.250\ny;0,5\nz;0.5", "a;b\n0,5;1.250\ny;3"],
)
def test_a_number_is_asked_about_without_evidence_or_against_it(text):
    with pytest.raises(AmbiguousNumber, match=r"1\.25 or 1250"):
        column(text.encode())


@pytest.mark.parametrize(
    "cell", ["10²", "1,2,3", "inf", "1e999", "=A1*2", "<5", "1-2", "1/2", "#N/A", "+10%"]
)
def test_what_is_not_plainly_a_number_is_refused(cell):
    with pytest.raises(BadCell):
        number_in(cell, "comma")


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "mac-roman", "cp850"]
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_accents_survive_what_excel_saves(encoding, line_end):
    table = read_table(f"Año;Índice{line_end}Reducción del río;1{line_end}".encode(encoding))
    assert (table.columns[0].header, table.rows[0].cells[0]) == ("Año", "Reducción del río")
    assert bool(table.notes) != encoding.startswith("utf")


def test_one_stray_byte_does_not_spoil_the_other_accents():
    table = read_table("a;b\nAño cálido;1\n".encode() + "Río;2".encode("cp1252"))
    assert [row.cells[0] for row in table.rows] == ["Año cálido", "Río"]


def test_an_ods_file_counts_its_repeated_rows_and_cells():
    per_cent = '@office:value-type="percentage" office:value="0.6" table:number-columns-repeated="2"'
    blank = '@table:number-columns-repeated="16000"'
    data = ods(
        ods_row(blank, repeats=3),
        ods_row("a", "b", "c"),
        ods_row("x", per_cent, blank, repeats=2),
        ods_row(blank, repeats=10**6),
    )
    assert [(row.number, row.cells) for row in read_table(data).rows] == [
        (n, ["x", 0.6, 0.6]) for n in (5, 6)
    ]


def test_two_sheets_with_tables_need_a_choice():
    data = xlsx(["a"], [1], change=lambda sheet: sheet.parent.copy_worksheet(sheet).append([2]))
    with pytest.raises(WhichSheet) as question:
        read_table(data)
    assert len(read_table(data, sheet=question.value.names[1]).rows) == 2


REFUSED = {
    "is empty": lambda: b"\n \n",
    "No row of column names": lambda: b"1;2\n;;\n",
    "Row 2 has a quotation mark": lambda: b'a,b\n"x,1\ny,2\n',
    "password, or is damaged": lambda: b"\xd0\xcf\x11\xe0" + bytes(600),
    "damaged": lambda: xlsx(["a"])[:900],
    "not a spreadsheet": lambda: ods(ods_row("&a;"), prologue='<!DOCTYPE d [<!ENTITY a "text">]>'),
    "limit of 20 MB": lambda: b"a" * (limits.MAX_BYTES + 1),
    "Unpacked": lambda: archive("content.xml", bytes(limits.MAX_UNPACKED + 1)),
    "more than 25000 rows": lambda: b"a;b\n" + b"x;1\n" * (limits.MAX_ROWS + 1),
    "which is the limit": lambda: ods(ods_row("a", repeats=10**9)),
    "more than 500 columns": lambda: b"a;" * 600,
}


@pytest.mark.parametrize("reason", REFUSED)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(reason):
    with pytest.raises(UnreadableFile, match=reason):
        read_table(REFUSED[reason]())
