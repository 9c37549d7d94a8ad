import io
import json

import openpyxl
import pytest
from django.core.management import call_command

from tests.fishery.fits.samples import EXAMPLE
from tests.fishery.stocks import samples

SHORT = "year,catch (t),survey\n2020,100,4\n2021,120,7\n2022,110,7\n2023,90,6\n2024,100,6\n"


@pytest.fixture
def short(tmp_path):
    (path := tmp_path / "hake.csv").write_text(SHORT)
    return path


def run(*words):
    call_command("advise", *map(str, words), stdout=(output := io.StringIO()), stderr=io.StringIO())
    return output.getvalue()


def test_the_command_prints_what_python_returns_without_the_bulk_of_the_fit():
    printed, direct = json.loads(run(EXAMPLE, "--json")), samples.advice().model_dump(mode="json")
    keys = ("year", "catch", "unit", "basis", "grade", "reasons", "options", "alternatives")
    assert {key: printed[key] for key in keys} == {key: direct[key] for key in keys}
    assert printed["basis"] == "state-space" and printed["fit"]["msy"] == direct["fit"]["msy"]
    assert "model" not in printed["fit"] and "draws" not in printed["fit"]["present"]


def test_flags_reach_the_plan_and_override_its_file(short, tmp_path):
    (file := tmp_path / "plan.toml").write_text("years = 3\nseed = 7\n[rule]\ntarget = 0.5\ntrigger = 0.7\n")
    flags = "--target 0,750 --limit 30% --ceiling none --max-change 0.2 --for-year 2026 --years 2"
    flags += " --assumed-catch 80,5 --previous-advice 90 --option 70 --option 1e2 --unit kg --index-time 0.5"
    flags += " --name Merluza --growth fox --prior r=0.3:0.5"
    plan = json.loads(run(short, "--json", "--plan", file, *flags.split()))["plan"]
    rule = {"target": 0.75, "trigger": 0.7, "limit": 0.3, "ceiling": None, "max_change": 0.2}
    assert plan["rule"] | rule == plan["rule"]
    wanted = {"year": 2026, "years": 2, "assumed_catch": 80.5, "previous_advice": 90, "options": [70, 100]}
    wanted |= {"seed": 7, "name": "Merluza", "growth": "fox", "priors": {"r": {"median": 0.3, "cv": 0.5}}}
    assert plan | wanted == plan
    assert (plan["series"]["unit"], plan["series"]["times"]) == ("kg", {"survey": 0.5})
    assert json.loads(run(short, "--json", "--plan", file, "--rule", "ICES"))["plan"]["rule"] == "ices"


def test_without_json_it_prints_the_answer_and_writes_the_sheet(short, tmp_path):
    catch = json.loads(run(short, "--json"))["catch"]
    text = run(short, "--language", "es", "--report", tmp_path / "a.xlsx", "--author", "Oficina")
    headline = f"La captura de 2025 no debe superar {catch:g} t".replace(".", ",")
    assert text.startswith("hake\n") and headline in text and "Sin captura" in text
    cells = [str(row[0]) for row in openpyxl.load_workbook(tmp_path / "a.xlsx").active.values]
    assert headline in [cell.replace("\u00a0", " ") for cell in cells]
    assert any(cell.startswith("Elaboró: Oficina") for cell in cells)


def test_catches_alone_with_a_missing_year_are_no_fault_and_get_no_figure(tmp_path):
    (path := tmp_path / "catches.csv").write_text("year,catch\n2019,10\n2021,20\n2022,30\n")
    assert json.loads(run(path, "--json"))["catch"] is None
    assert "cannot say how much may be caught in 2023" in run(path)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--target 1.5", "--target: A target above 1 is overfishing"),
        ("--target none", "--target: “none” is not a number"),
        ("--max-change 20", "--max-change: "),
        ("--trigger 0.4 --limit 0.5", "--limit: The limit must not be above the trigger"),
        ("--rule ices --max-change 0.2", "cannot be given --max-change"),
        ("--for-year 2020", "--for-year: The last catch is of 2024"),
        ("--year 2027", "To advise on 2027, use --for-year"),
        ("--years 4", "--years: "),
        ("--assumed-catch 50", "--assumed-catch: No year lies between"),
        ("--previous-advice 1.250", "--previous-advice: “1.250” can be read in two ways"),
        ("--option nan", "--option: “nan” is not a number"),
        ("--option -5", "--option: Must be zero or more"),
        ("--prior rr=1:1", "--prior: "),
        ("--report sheet.txt", "must end in .pdf"),
        ("--plan plan.json --target 0.5", "plan.json: rule"),
    ],
)
def test_bad_input_names_its_flag_and_exits_with_2(short, flags, said, monkeypatch):
    monkeypatch.chdir(short.parent)
    short.with_name("plan.json").write_text('{"rule": 5}')
    output, errors = io.StringIO(), io.StringIO()
    with pytest.raises(SystemExit) as stopped:
        call_command("advise", str(short), *flags.split(), stdout=output, stderr=errors)
    assert (stopped.value.code, output.getvalue()) == (2, "")
    assert said in errors.getvalue()
