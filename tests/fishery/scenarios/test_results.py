import csv
import io
import json

import pytest
from pypdf import PdfReader

import models_core
from fishery import reports
from fishery.accounts.models import User
from fishery.jobs.runner import take_turn
from fishery.scenarios.actions import submit
from fishery.scenarios.models import Submission

ORINOCO = {"model": "river", "analyses": []}


@pytest.fixture
def done(analyst):
    submission = submit(analyst, {**ORINOCO, "name": 'Río <b>"#x $y$"</b>\n=1+1'})
    take_turn()
    submission.refresh_from_db()
    return submission


def test_the_page_polls_until_there_is_something_new(client, analyst):
    submission = submit(analyst, ORINOCO)
    poll = f"{submission.get_absolute_url()}?shown={submission.stage}"
    assert poll in client.get(submission.get_absolute_url()).text
    assert client.get(poll, headers={"HX-Request": "true"}).status_code == 204
    assert client.get(f"{submission.get_absolute_url()}report.pdf").status_code == 409
    take_turn()
    page = client.get(poll, headers={"HX-Request": "true"}).text
    assert "Predator loss" in page
    assert "hx-get" not in page


@pytest.mark.slow
def test_the_verdict_is_stored_before_the_slower_analyses_and_outlives_their_failure(
    client, analyst, monkeypatch
):
    assess, meanwhile = models_core.assess, []

    def fail_unless_quick(scenario, progress=None):
        if scenario.get("analyses") == []:
            return assess(scenario)
        assert Submission.objects.filter(status="running", region="predator-loss").exists()
        meanwhile.extend(client.get(address + page) for page in ("", "report.pdf", "result.json"))
        raise models_core.ComputationError(models_core.Text(en="Too stiff.", es="Demasiado rígido."))

    monkeypatch.setattr(models_core, "assess", fail_unless_quick)
    address = submit(analyst, {"model": "river"}).get_absolute_url()
    take_turn()
    english, spanish = (client.get(address, headers={"Accept-Language": code}).text for code in ("en", "es"))
    assert 'data-status="failed"' in english
    assert "Too stiff." in english
    assert "Predator loss" in english
    assert "Demasiado rígido." in spanish
    page, *downloads = meanwhile
    assert "Predator loss" in page.text
    assert "report.pdf" not in page.text + english
    assert [d.status_code for d in (*downloads, client.get(f"{address}report.docx"))] == [409] * 3


@pytest.mark.slow
def test_a_report_is_drawn_once_for_each_language_and_author(client, analyst, done, monkeypatch):
    build, built = reports.build, []
    monkeypatch.setattr(reports, "build", lambda *a, **k: built.append(build(*a, **k)) or built[-1])
    for page in ("", "", "report.xlsx", "report.xlsx?language=es"):
        assert client.get(done.get_absolute_url() + page).status_code == 200
    User.objects.update(username="renamed")
    client.get(done.get_absolute_url())
    assert [(r.language, r.author) for r in built] == [
        ("en", "analyst"),
        ("es", "analyst"),
        ("en", "renamed"),
    ]


@pytest.mark.slow
def test_the_brief_is_the_first_download_and_carries_the_id_of_its_record(client, done):
    page = client.get(address := done.get_absolute_url()).text
    assert page.index("brief.pdf") < page.index("report.pdf")
    response = client.get(f"{address}brief.pdf?language=es")
    pages = PdfReader(io.BytesIO(response.getvalue())).pages
    assert len(pages) <= 2 and "brief.pdf" in response["Content-Disposition"]
    assert "Qué hacer" in (text := pages[0].extract_text()) and str(done.pk) in text
    assert client.get(f"{address}brief.docx").getvalue().startswith(b"PK")
    assert client.get(f"{address}brief.xlsx").status_code == 404


def test_a_name_stays_text_in_pages_and_headers(client, done):
    for address in ("/scenarios/", done.get_absolute_url(), f"{done.get_absolute_url()}copy/"):
        page = client.get(address).text
        assert "Río &lt;b&gt;" in page
        assert "Río <b>" not in page
    header = client.get(f"{done.get_absolute_url()}result.json")["Content-Disposition"]
    assert header == f'attachment; filename="rio-bx-yb-11-{done.pk.hex[:6]}.json"'


def test_the_json_download_is_the_cores_result(client, done):
    downloaded = json.loads(client.get(f"{done.get_absolute_url()}result.json").getvalue())
    assert downloaded == models_core.assess(done.scenario).model_dump(mode="json")


@pytest.mark.parametrize(("query", "delimiter", "mark"), [("", ",", "."), ("?decimal=comma", ";", ",")])
def test_the_csv_download_is_the_whole_trajectory(client, done, query, delimiter, mark):
    text = client.get(f"{done.get_absolute_url()}trajectory.csv{query}").getvalue().decode()
    header, *rows = csv.reader(io.StringIO(text), delimiter=delimiter)
    assert header == ["t", "x", "y", "z", "catch_F1", "catch_F2"]
    assert rows[0][1] == f"2{mark}0"
    assert [float(row[3].replace(mark, ".")) for row in rows] == done.result.trajectory.states["z"]


def test_the_report_comes_in_the_language_asked_for(client, done):
    pdf = client.get(f"{done.get_absolute_url()}report.pdf?language=es").getvalue()
    assert "pérdida del depredador" in PdfReader(io.BytesIO(pdf)).pages[0].extract_text().lower()


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "part"), [("docx", b"word/"), ("xlsx", b"xl/")])
def test_the_report_downloads_for_word_and_excel(client, done, kind, part):
    assert part in client.get(f"{done.get_absolute_url()}report.{kind}").getvalue()


def test_a_copy_can_start_from_the_final_state(client, done):
    form = client.get(f"{done.get_absolute_url()}copy/?start=final").context["form"]
    assert {name: float(form[f"initial.{name}"].value()) for name in "xyz"} == done.result.final


def test_somebody_elses_scenario_does_not_exist(client, done):
    Submission.objects.update(owner=User.objects.create_user("other"))
    for page in ("", "copy/", "report.pdf", "result.json", "trajectory.csv"):
        assert client.get(done.get_absolute_url() + page).status_code == 404
    assert str(done.pk) not in client.get("/scenarios/").text
