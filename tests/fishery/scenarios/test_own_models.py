"""Scenarios about a definition of the analyst's own, which has no presets, labels or units."""

import json

import pytest

import models_core
from fishery import reports
from fishery.batches import actions as batches
from fishery.batches.report import batch_report
from fishery.batches.summary_rows import summary_rows
from fishery.equations import library
from fishery.equations.models import Version
from fishery.maps.models import LargeMap
from fishery.scenarios.actions import submit
from fishery.scenarios.models import Submission, region_code
from fishery.scenarios.sheets.reading import read_sheet
from fishery.work.uploads import keep_upload
from models_core.validation import resolve
from tests.fishery.agency import agency, client_of, finish_jobs
from tests.fishery.processes import wait_for
from tests.fishery.scenarios.test_form import as_shown, stored

LOGISTIC = models_core.models()["logistic"].choose({})


def bare(**more):
    """The catalogue's equations, so that nothing is compiled, under the name of another catalogue model."""
    states = {name: {"rate": state.rate, "initial": state.initial} for name, state in LOGISTIC.states.items()}
    parameters = {n: {"value": p.value} for n, p in LOGISTIC.parameters.items() if p.value is not None}
    return {"name": "river", "states": states, "parameters": parameters, "terms": LOGISTIC.terms} | more


def key_of(user, definition):

    models_core.assess({"model": "logistic", "analyses": []})
    version = library.save(user, definition)
    Version.objects.update(status="done", trial_json="{}")
    return version.key


def test_a_bare_definition_is_offered_previewed_assessed_and_mapped(client, analyst):
    address = f"/scenarios/new/{(key := key_of(analyst, bare()))}/"
    assert address in client.get("/scenarios/new/").text
    shown = as_shown(client.get(address))
    wait_for(lambda: "Persistence" in client.post(f"{address}preview/", shown).text, "a verdict")
    assert "Extinction" in client.post(f"{address}preview/", {"parameters.F": "9"}).text

    client.post(address, shown | {"parameters.F": "0,125", "omit": models_core.definition.scenario.ANALYSES})
    submission = Submission.objects.get()
    assert (submission.model, submission.definition) == (key, library.find(analyst, key).model)
    client.post(f"/maps/new/?scenario={submission.pk}", {"x": "r", "y": "F", "x_count": 3, "y_count": 3})
    finish_jobs()
    assert client.get(LargeMap.objects.get().get_absolute_url()).context["work"].status == "done"
    page = client.get("/scenarios/", {"model": key}).text
    assert "Persistence" in page and "0.125" in page
    assert submission.get_absolute_url() not in client.get("/scenarios/", {"model": "river"}).text


def test_a_colleague_copies_a_scenario_whose_model_they_cannot_see(db):
    people = agency()
    preset = {"label": "Fitted", "initial": {"x": 0.375}, "provenance": {"r": "estimated"}}
    key = key_of(people.author, bare(presets={"fit": preset}))
    original = submit(people.author, {"model": key, "analyses": []}, people.project)
    client, address = client_of(people.viewer), f"{original.get_absolute_url()}copy/"
    assert client.get(f"/scenarios/new/{key}/").status_code == 404
    assert client.post("/api/v1/scenarios", {"model": key}, "application/json").status_code == 422

    page = client.get(address)
    assert "estimated from data" in page.text
    preview = f"/scenarios/new/{key}/preview/?original={original.pk}"
    assert preview in page.text and client.post(preview).status_code == 200
    assert client_of(people.outsider).post(preview).status_code == 404
    assert client.post(address, as_shown(page)).status_code == 302
    assert stored()["model"] == original.scenario["model"]
    assert resolve(stored()).initial == {"x": 0.375}


@pytest.mark.parametrize("language", ["en", "es"])
def test_a_real_domain_takes_negative_values_and_has_no_region_or_map(client, analyst, language):
    client.cookies["django_language"] = language
    address = f"/scenarios/new/{key_of(analyst, bare(domain='real'))}/"
    page = client.get(address)
    assert {"target", "map.x", "uncertainty.draws"}.isdisjoint(page.context["form"].fields)
    assert client.post(address, as_shown(page) | {"parameters.F": "-0,25"}).status_code == 302
    submission = Submission.objects.get()
    assert submission.scenario["parameters"]["F"] == -0.25
    assert "/maps/new/" not in client.get(submission.get_absolute_url()).text
    assert client.get(f"/maps/new/?scenario={submission.pk}").url == submission.get_absolute_url()


def test_a_model_in_whole_steps_takes_its_schedule_in_steps_even_if_it_has_a_year(client, analyst):
    address = f"/scenarios/new/{key_of(analyst, bare(time='discrete', year=1))}/"
    shown = as_shown(client.post(address, {"edit": "add schedule season"}))
    errors = client.post(address, shown | {"schedule.0.to": "0,5"}).context["form"].errors
    assert "whole steps" in errors["schedule.0.to"][0]
    client.post(address, shown)
    assert [(change["from"], change["to"], change["every"]) for change in stored()["schedule"]] == [(0, 1, 2)]


def test_a_batch_report_opens_with_a_failed_fit_and_counts_a_result_without_regions(analyst):
    estimate = {"source": "A fit", "faults": ["The index is flat."]}
    fitted = key_of(analyst, bare(presets={"fit": {"label": "Fitted", "estimate": estimate}}))
    scenarios = [{"model": key_of(analyst, bare(domain="real"))}, {"model": fitted}]
    batch = batches.submit(analyst, "Both", batches.drafts(analyst, scenarios))
    # The real domain needs equations compiled for it, so that row is given its verdict.
    real = batch.submissions(analyst)[0]
    verdict = models_core.Verdict(region=None, lost=[], behaviour="cycle", several=False)
    summary, region = json.dumps({"outcome": verdict.model_dump()}), region_code(real.definition, verdict)
    Submission.objects.filter(pk=real.pk).update(
        status="done", result_json="{}", summary_json=summary, region=region
    )
    finish_jobs()
    report = batch_report(batch, summary_rows(batch.submissions(analyst)))
    alert, page = report.sections[0].blocks[0], reports.to_html(report)
    assert [item[:3] for item in alert.items] == ["#2:"]
    assert "region-neutral" in page and "Without a result" not in page and "Undetermined" not in page


def test_a_spreadsheet_names_an_own_model_by_its_key_for_those_who_can_see_it(client, analyst):
    definition = bare()
    definition["parameters"]["name"] = {"value": 1}
    scenario = {"model": key_of(analyst, definition), "name": "Mine", "parameters": {"name": 2.5}}
    original = submit(analyst, scenario | {"analyses": []})
    sheet = client.get("/batches/scenarios.csv").getvalue()
    assert not read_sheet(sheet).is_sound
    assert client.post(f"/batches/uploads/{keep_upload(analyst, 'again.csv', sheet).pk}/").status_code == 302
    assert (Submission.objects.count(), stored()) == (2, original.scenario)
