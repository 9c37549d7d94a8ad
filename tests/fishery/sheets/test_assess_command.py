import json

import pytest
from django.core.management import call_command

from fishery.sheets.files import read_document
from tests.fishery.processes import ROOT
from tests.fishery.sheets.books import INPUTS

RIVERS = ROOT / "examples" / "rivers.toml"


def refusal(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        call_command("assess", *map(str, arguments))
    output = capsys.readouterr()
    assert (stop.value.code, output.out) == (2, "")
    return output.err


def test_json_is_an_array_of_results_in_order(capsys):
    call_command("assess", RIVERS, "--json")
    regions = [result["region"] for result in json.loads(capsys.readouterr().out)]
    assert regions == ["predator-loss", "coexistence", "extinction"]


@pytest.mark.slow
def test_a_list_gets_a_numbered_report_each(tmp_path):
    call_command("assess", RIVERS, "--report", tmp_path / "rivers.xlsx")
    assert sorted(path.name for path in tmp_path.iterdir()) == [f"rivers-{n}.xlsx" for n in (1, 2, 3)]


def test_every_fault_is_reported_with_its_file_row_and_field(tmp_path, capsys):
    path = tmp_path / "bad.json"
    path.write_text('[{"model": "river"}, {"model": "river", "parameters": {"F1": NaN}}, {"model": "rivr"}]')
    second, third = refusal(capsys, path).splitlines()
    assert second.startswith(f"{path}, scenario 2: parameters.F1: ")
    assert third.startswith(f"{path}, scenario 3: model: ")
    assert "escenario 2" in refusal(capsys, path, "--language", "es")


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("a.json", None, "no such file"),
        ("a.json", b" \n", "no scenario"),
        ("a.json", b'{"model": "river",\n "horizon": 0,5}', "Line 2, column 15"),
        ("a.json", b'{"model": "river", "model": "reef"}', "“model” is given more than once"),
        ("a.json", b"[" * 100_000, "nested too deeply"),
        ("a.json", b"PK\x03\x04\x00\xff\x81", "not a text file"),
        ("a.toml", b'model = "river"\nhorizon = 0,5', "line 2"),
        ("a.doc", b"river", "No column is called"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_file_is_refused_with_the_cause(tmp_path, capsys, name, content, reason):
    if content:
        (tmp_path / name).write_bytes(content)
    assert reason in refusal(capsys, tmp_path / name)


@pytest.mark.parametrize(("target", "reason"), [("out.txt", ".pdf"), ("absent/out.pdf", "folder")])
def test_a_report_that_cannot_be_written_is_refused(tmp_path, capsys, target, reason):
    assert reason in refusal(capsys, RIVERS, "--report", tmp_path / target)


@pytest.mark.parametrize(
    "example", sorted((ROOT / "examples").glob("*.[jt][so]*")), ids=lambda path: path.name
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_a_file_saved_on_windows_reads_like_a_clean_one(tmp_path, example, encoding):
    path = tmp_path / example.name.upper()
    path.write_text(example.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert read_document(path.name, path.read_bytes()) == read_document(example.name, example.read_bytes())


def test_a_spreadsheet_gives_a_result_for_each_row(tmp_path, capsys):
    lines = (INPUTS / "excel-spanish.csv").read_bytes().splitlines()
    path = tmp_path / "verdicts.csv"
    path.write_bytes(
        b"\n".join(line + b";ninguno" * bool(line.strip(b";")) for line in lines).replace(
            b"j;ninguno", b"j;analyses"
        )
    )
    call_command("assess", path, "--json")
    regions = [result["region"] for result in json.loads(capsys.readouterr().out)]
    assert regions == ["predator-loss", "coexistence", "predator-loss", "coexistence"]


def test_bad_rows_are_all_named_with_file_row_and_column(capsys):
    path = INPUTS / "bad-rows.csv"
    places = [line.split(" (")[0] for line in refusal(capsys, path).splitlines()]
    assert places == [
        f"{path}, row 3, column F1",
        f"{path}, row 4, column F1",
        f"{path}, row 5, column model",
    ]


def test_an_ambiguous_number_needs_the_decimal_flag(tmp_path, capsys):
    path = tmp_path / "lake.csv"
    path.write_text("name;model;K;analyses\nLago;logistic;1.250;none")
    message = refusal(capsys, path)
    assert "(cell C2): “1.250” could be 1.25 or 1250" in message
    assert "--decimal comma" in message
    call_command("assess", path, "--json", "--decimal", "comma")
    assert json.loads(capsys.readouterr().out)[0]["parameters"]["K"] == 1250
