import io
import uuid
from functools import partial
from unittest import mock

import docx
import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from playwright.sync_api import expect

from fishery.audit.models import Action, Event
from fishery.equations.models import Version
from fishery.fits import actions
from fishery.fits.models import Fit
from fishery.jobs.lease import LeaseLost, claim_next
from fishery.jobs.runner import take_turn
from fishery.scenarios import families
from fishery.scenarios.models import Submission
from fishery.scenarios.sheets.reading import read_sheet
from fishery.work.actions import cancel
from tests.fishery.agency import agency, client_of, finish_jobs
from tests.fishery.fits import samples
from tests.fishery.processes import PASSWORD


def upload(client, content):
    return client.post("/fits/new/", {"file": SimpleUploadedFile("mine.csv", content)}).url


def test_columns_are_confirmed_and_nothing_typed_is_lost(analyst, client):
    address = upload(client, samples.EXAMPLE.read_bytes().replace(b"CPUE", b"<b>").replace(b"Survey", b"x"))
    assert b"needs a column with an index" in client.get(address).content
    assert client.get(f"{address}options/").url.startswith(address)
    page = client.get(f"{address}?is-C=index")
    assert len(page.context["figures"]) == 2 and b"<b> (t" not in page.content

    typed = {"name": "Mine", "growth": "fox", "start": "K", "median-0": "7,5", "token": uuid.uuid4()}
    page = client.post(options := f"{address}options/?is-C=index", typed)
    assert list(page.context["form"].errors) == ["median-0"] and b'value="7,5"' in page.content
    assert len({client.post(options, typed | {"median-0": "0,3"}).url for _click in range(2)}) == 1
    plan = Fit.objects.get().plan
    assert (plan.growth, plan.priors["r"].median, list(plan.series.indices)) == ("fox", 0.3, ["<b> (t/trip)"])
    assert Event.objects.filter(action=Action.SUBMIT_FIT).count() == 1


def test_a_catalogue_model_is_set_up_in_the_form_and_copied(analyst, client):
    address = upload(client, samples.EXAMPLE.read_bytes()) + "options/?model=river&preset=magdalena"
    typed = {"index-0": "y", "index-1": "prochilodus", "column-0": "Catch (t)"}
    typed |= {"estimate-4": "on", "value-4": "6", "doubt-4": "20"}
    assert "sets F1" in client.post(address, typed | {"estimate-0": "on"}).content.decode()
    copy = client.get(client.post(address, typed).url + "copy/").context["form"]
    plan = Fit.objects.get().plan
    assert (plan.scenario.preset, plan.scenario.parameters, plan.estimate) == (
        "magdalena",
        {"delta": 6},
        ["delta"],
    )
    assert (plan.priors["delta"].cv, plan.drives["F1"].factor) == (0.2, None)
    assert [copy[name].value() for name in typed] == ["y", "prochilodus", "Catch (t)", True, "6", "20"]


@pytest.mark.slow
def test_the_api_takes_a_fit_to_a_scenario_of_the_project(db):
    team = agency()
    client, project = client_of(team.author), team.project.pk
    accepted = client.post(f"/api/v1/fits?project={project}", samples.plan(), "application/json")
    address = f"/api/v1/fits/{accepted.json()['id']}"
    assert (accepted.status_code, client.post(f"{address}/use").status_code) == (202, 409)
    take_turn()
    found = client_of(team.viewer).get(address).json()
    assert (found["status"], found["trusted"], found["result"]["msy"]) == ("done", True, samples.result().msy)
    assert (accepted.json()["grade"], found["grade"], found["result"]["grade"]) == (None, "sound", "sound")
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{address}/report.xlsx?language=es").getvalue()))
    assert pytest.approx(samples.result().msy) in [cell.value for row in book["Estimaciones"] for cell in row]
    word = docx.Document(io.BytesIO(client.get(f"{address}/report.docx?language=es").getvalue()))
    assert len(word.inline_shapes) == 8

    (key,) = {client.post(f"{address}/use").json()["key"] for _repeat in range(2)}
    Version.objects.update(status="done", trial_json="{}")
    assert Version.objects.get().project == team.project
    assert (
        client_of(team.owner).post("/api/v1/scenarios", {"model": key}, "application/json").status_code == 202
    )
    assert Submission.objects.get().definition.presets["fitted"].provenance["r"] == "estimated"

    browser = Client()
    browser.force_login(team.owner)
    assert f"/batches/templates/{key}.xlsx" in browser.get("/batches/new/").text
    template = browser.get(f"/batches/templates/{key}.xlsx").getvalue()
    assert read_sheet(template, find=partial(families.find, team.owner)).is_sound
    guide = openpyxl.load_workbook(io.BytesIO(template)).worksheets[1]
    start = Submission.objects.get().definition.presets["fitted"].initial["B"]
    assert start == float(f"{samples.result().present.initial['B']:.4g}")
    assert start in [row[-1] for row in guide.values]
    ranges = {"visit": uuid.uuid4(), "name": "Two", "F.low": 0.1, "F.high": 0.2, "F.count": 2}
    assert browser.post(f"/batches/new/{key}/", ranges).status_code == 302
    assert Submission.objects.filter(model=key).count() == 3
    browser.force_login(team.outsider)
    paths = (f"/batches/new/{key}/", f"/batches/templates/{key}.xlsx")
    assert [browser.get(path).status_code for path in paths] == [404, 404]


@pytest.mark.slow
def test_an_unusable_fit_ranks_no_batch_and_tests_no_policy(analyst, client):
    result, fit = samples.result(), samples.finished(analyst)
    checks = [check.model_copy(update={"outcome": "fail"}) for check in result.checks]
    fit.result_json = result.model_copy(update={"checks": checks, "trusted": False}).model_dump_json()
    key = actions.use(analyst, fit).key
    Version.objects.update(status="done", trial_json="{}")
    ranges = {"visit": uuid.uuid4(), "name": "Two", "F.low": 0.05, "F.high": 0.1, "F.count": 2}
    address = client.post(f"/batches/new/{key}/", ranges).url
    finish_jobs()
    assert [(one.status, one.standing) for one in Submission.objects.all()] == [("done", None)] * 2
    word = docx.Document(io.BytesIO(client.get(f"{address}report.docx").getvalue()))
    text = " ".join(word.element.body.itertext())
    assert "rest on an unusable fit" in text and "Highest long-run yields" not in text
    compare = reverse("policies:compare", args=[Submission.objects.first().pk])
    assert "cannot be compared on an unusable fit" in client.get(compare, follow=True).text


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "series"),
        ({"scenario": {"model": {"states": {}}}}, "scenario.model"),
        ({"scenario": 3}, "scenario"),
    ],
)
def test_the_api_names_the_field_at_fault(analyst, body, field):
    answer = client_of(analyst).post("/api/v1/fits", body, "application/json")
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (422, field)


def test_the_api_documents_its_types(client):
    schemas = client.get("/api/v1/openapi.json").json()["components"]["schemas"]
    assert "series" in schemas["Plan"]["required"] and "checks" in schemas["FitResult"]["properties"]


def test_a_running_fit_stops_when_it_is_cancelled(analyst):
    fit = actions.submit(analyst, samples.plan())
    lease = claim_next()
    cancel(analyst, fit)
    with mock.patch.object(lease, "finish") as finish, pytest.raises(LeaseLost):
        lease.job.run(lease)
    assert not finish.called and Fit.objects.get().status == "cancelled"


def test_a_series_becomes_a_fit_in_the_browser(live_server, page, log_in, django_user_model, monkeypatch):
    # Playwright keeps an event loop in this thread, which is also the worker here.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    django_user_model.objects.create_user("analyst", password=PASSWORD)
    page.set_viewport_size({"width": 390, "height": 800})
    log_in(f"{live_server.url}/fits/new/", "analyst")
    page.get_by_label("Spreadsheet").set_input_files(samples.EXAMPLES / "serie-sintetica.csv")
    page.get_by_role("button", name="Read the file").click()
    page.get_by_role("button", name="Español").click()
    page.get_by_label("Crucero (t)", exact=True).select_option("none")
    expect(page.locator("#seen img")).to_have_count(2, timeout=60_000)
    page.get_by_role("button", name="Está bien: elegir el modelo").click()
    for model, field in (("river", "#id_index-0"), ("", "#id_growth")):
        page.get_by_label("Modelo", exact=True).select_option(model)
        page.wait_for_selector(field)
    page.get_by_label("Método", exact=True).select_option("state-space")
    page.get_by_label("¿Cuándo se mide").select_option(label="Marzo")
    page.get_by_role("button", name="Ajustar el modelo").click()
    page.wait_for_selector("#cancel")
    take_turn()

    expect(page.locator(".report-verdict")).to_contain_text("Regla del ICES", timeout=60_000)
    assert list(Fit.objects.get().plan.series.times.values()) == [0.208]
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.get_by_role("button", name="Usar este ajuste").click()
    page.wait_for_url("**/models/**")
    Version.objects.update(status="done", trial_json="{}")
    page.wait_for_url("**/scenarios/new/own-*/**")
    expect(page.locator("main")).to_contain_text("estimado")
    expect(page.locator("[name='noise.sigma.B']")).to_be_visible()
