import csv
import io
import json
import uuid

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pypdf import PdfReader

import models_core
from fishery.accounts.models import User
from fishery.batches import actions, summary_rows
from fishery.batches.models import Batch
from fishery.batches.report import batch_report
from fishery.equations.trial import try_out
from fishery.jobs.lease import claim_next
from fishery.jobs.runner import take_turn
from fishery.scenarios.actions import submit
from fishery.scenarios.models import SUMMARY, Submission, region_code, result_columns
from fishery.scenarios.sheets.reading import read_sheet
from fishery.sheets.limits import MAX_BYTES
from fishery.work.models import Upload
from fishery.work.uploads import keep_upload
from tests.fishery.agency import client_of, finish_jobs
from tests.fishery.processes import ROOT
from tests.fishery.sheets.books import INPUTS, xlsx


def upload(client, content):
    content = (INPUTS / content).read_bytes() if isinstance(content, str) else content
    return client.post("/batches/new/", {"file": SimpleUploadedFile("plan.csv", content)}, follow=True)


def address(response):
    return response.redirect_chain[-1][0]


def rivers(owner, *values):
    scenarios = [{"model": "river", "name": f"={value}", "parameters": {"F1": value}} for value in values]
    return actions.submit(owner, "Plan", actions.drafts(owner, scenarios))


def ranges(client, **fields):
    data = {"visit": uuid.UUID(int=1)} | {name.replace("_", "."): value for name, value in fields.items()}
    return client.post("/batches/new/river/", data)


def test_a_file_is_shown_as_read_and_submitted_once_however_often_it_is_confirmed(client, analyst):
    page = upload(client, "excel-spanish.csv")
    for text in (
        "Windows-1252",
        "semicolon",
        "Reducción",
        "0.4088",
        "Escenarios de esfuerzo 2027",
        "Submit 4",
    ):
        assert text in page.text
    assert not Submission.objects.exists()
    first, second = (client.post(address(page), {"name": "2027"}) for _ in range(2))
    assert first.url == second.url == Batch.objects.get().get_absolute_url()
    assert [s.scenario["analyses"] for s in Submission.objects.all()] == [["standing"]] * 4
    assert not Upload.objects.exists()


def test_a_batch_tells_safe_scenarios_from_those_that_only_persist(client, analyst):
    sheet = b"name,model,F\nLight,logistic,0.15\nHeavy,logistic,0.3\nRemnant,logistic,0.49\nGone,logistic,0.9"
    page = client.post(address(upload(client, sheet))).url
    finish_jobs()
    listed = client_of(analyst).get(f"/api/v1{page}scenarios").json()["items"]
    assert [row["standing"] for row in listed] == ["safe", "unsafe", "unsafe", "unsafe"]
    for shown in (page, "/scenarios/"):
        assert [client.get(shown).text.count(f"region-{code}") for code in ("safe", "unsafe")] == [1, 3]
    rows = list(csv.DictReader(client.get(f"{page}summary.csv").getvalue().decode("utf-8-sig").splitlines()))
    assert [float(row["Lowest share of the unfished level"]) for row in rows] == pytest.approx(
        [0.7, 0.4, 0.02, 0]
    )

    blocks = batch_report(
        Batch.objects.get(), summary_rows.summary_rows(Batch.objects.get().submissions(analyst))
    ).blocks
    assert "safe: 1; at risk: 0; unsafe: 3" in blocks[0].text
    [best] = [block for block in blocks if getattr(block, "title", "").startswith("Highest")]
    assert [row[0] for row in best.rows] == ["1. Light"]


def test_a_batch_of_regions_alone_calls_nothing_safe(client, analyst):
    sheet = b"model,F\nlogistic,0.49\nlogistic,0.9"
    client.post(address(upload(client, sheet)), {"region_only": "on"})
    finish_jobs()
    rows = list(summary_rows.summary_rows(Batch.objects.get().submissions(analyst)))
    assert [row.standing for row in rows] == [None, "unsafe"]
    assert "may still be depleted" in " ".join(batch_report(Batch.objects.get(), rows).blocks[1].items)


def test_every_analysis_can_be_asked_for(client, analyst):
    client.post(
        address(upload(client, (ROOT / "examples" / "escenarios.csv").read_bytes())), {"in_full": "on"}
    )
    assert ["analyses" in s.scenario for s in Submission.objects.all()] == [False] * 4


def test_bad_rows_are_all_shown_and_nothing_is_submitted(client, analyst):
    page = client.post(address(upload(client, "bad-rows.csv")), {"name": "x"})
    assert all(f"(cell {cell})" in page.text for cell in ("C3", "C4", "B5"))
    assert not Submission.objects.exists()


def test_an_ambiguous_number_is_asked_about_before_anything_is_submitted(client, analyst):
    url = address(upload(client, "ambiguous-number.csv"))
    assert "“1.250” is 1250" in client.post(url).text
    assert not Submission.objects.exists()
    client.post(f"{url}?decimal=comma")
    assert Submission.objects.get().scenario["parameters"] == {"K": 1250}


def test_a_workbook_with_two_tables_asks_which(client, analyst):
    data = xlsx(
        ["model"], ["river"], change=lambda sheet: sheet.parent.copy_worksheet(sheet).append(["reef"])
    )
    page = upload(client, data)
    assert 'href="?sheet=Sheet+Copy"' in page.text
    assert "Submit 2 scenarios" in client.get(f"{address(page)}?sheet=Sheet+Copy").text


def test_a_file_over_the_limit_is_not_kept(client, analyst):
    assert "limit of 20 MB" in upload(client, bytes(MAX_BYTES + 1)).text
    assert not Upload.objects.exists()


def test_a_batch_that_does_not_fit_the_queue_stores_nothing_and_keeps_the_file(client, analyst, settings):
    settings.JOB_PENDING_LIMIT = 3
    assert "up to 3 computations" in client.post(address(upload(client, "clean.csv"))).text
    assert (Batch.objects.count(), Submission.objects.count(), Upload.objects.count()) == (0, 0, 1)


def test_ranges_give_every_combination_and_a_double_click_one_batch(client, analyst):
    for _ in range(2):
        ranges(client, F1_low="0,1", F1_high="0.3", F1_count=3, F2_low="0", F2_high="1", F2_count=2)
    given = [tuple(s.scenario["parameters"].values()) for s in Batch.objects.get().submissions(analyst)]
    assert given == [(0.1, 0), (0.1, 1), (0.2, 0), (0.2, 1), (0.3, 0), (0.3, 1)]


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({}, "at least one lever"),
        ({"F1_low": 2, "F1_high": 1, "F1_count": 3}, "above its start"),
        ({"F1_low": -1, "F1_high": 1, "F1_count": 3}, "F1: Must be zero or more"),
        ({"F1_low": 0, "F1_high": 1, "F1_count": 200, "F2_low": 0, "F2_high": 1, "F2_count": 200}, "40000"),
    ],
)
def test_bad_ranges_are_refused_with_the_cause(client, analyst, fields, reason):
    assert reason in ranges(client, **fields).text
    assert not Batch.objects.exists()


def test_a_single_scenario_runs_before_an_earlier_batch(analyst):
    rivers(analyst, 0.1, 0.2)
    single = submit(analyst, {"model": "river"})
    assert [claim_next().job.name for _ in range(3)] == [single.name, "=0.1", "=0.2"]


def test_cancelling_keeps_what_is_done_and_the_report_says_what_is_missing(client, analyst):
    batch = rivers(analyst, 0.1, 0.75, 0.8)
    lease = claim_next()
    lease.job.run(lease)
    page = client.post(f"/batches/{batch.pk}/cancel/", follow=True)
    assert "2 scenarios were cancelled" in page.text
    assert [s.status for s in batch.submissions(analyst)] == ["done", "cancelled", "cancelled"]
    pdf = PdfReader(io.BytesIO(client.get(f"/batches/{batch.pk}/report.pdf").getvalue()))
    text = " ".join(pdf.pages[0].extract_text().split())
    assert "1 of the 1 computed" in text
    assert "2 (cancelled)" in text


def test_a_failed_fit_is_told_once_on_the_page_and_in_the_report_and_in_each_row(client, analyst):
    batch = rivers(analyst, 0.1, 0.2, 0.3)
    take_turn()
    for submission in batch.submissions(analyst):
        warning = {"code": summary_rows.UNTRUSTED, "text": {"en": "Poor fit.", "es": "Mal ajuste."}}
        summary = json.loads(submission.summary_json) | {"warnings": [warning]}
        Submission.objects.filter(pk=submission.pk).update(summary_json=json.dumps(summary))
    assert client.get(f"/batches/{batch.pk}/").text.count("Poor fit.") == 1
    report = batch_report(batch, summary_rows.summary_rows(batch.submissions(analyst)))
    assert report.sections[0].blocks[0].items == ["#1–3: Poor fit."] and repr(report).count("Poor fit.") == 1
    assert client.get(f"/batches/{batch.pk}/summary.csv").getvalue().count(b"Poor fit.") == 3


def test_growth_without_limit_is_not_the_wanted_outcome():
    submission = Submission(status="done", model="river", region="coexistence", scenario_json="{}")
    steady, unbounded = (
        summary_rows.SummaryRow(submission, 1, {"behaviour": b}, {}, []) for b in ("steady", "unbounded")
    )
    assert (steady.is_wanted, unbounded.is_wanted, unbounded.badge.code) == (True, False, "undetermined")


@pytest.mark.parametrize(
    ("role", "impact", "shown"),
    [
        ("pressure", 0.1, "extinction"),
        ("pressure", 0, "coexistence"),
        ("stock", 0.1, "stock-loss"),
        ("stock", 0, "undetermined"),
    ],
)
def test_growth_without_limit_hides_no_loss(role, impact, shown):
    states = {
        "x": {"rate": "x*(1-x) - m*q*x", "initial": 1},
        "q": {"rate": "q/50", "initial": 1, "role": role},
    }
    model = models_core.Model.model_validate({"states": states, "parameters": {"m": {"value": impact}}})
    result = models_core.assess({"model": model, "analyses": []})
    submission = Submission(status="done", region=region_code(model, result), scenario_json="{}")
    line = summary_rows.SummaryRow(submission, 1, result.outcome.model_dump(), {}, [])
    assert (submission.region, line.region, try_out(model).region or "undetermined") == (shown,) * 3


def test_the_summary_has_each_outcome_and_figure_in_csv_and_excel(client, analyst):
    batch = rivers(analyst, 0.45, 0.75)
    take_turn()
    text = client.get(f"/batches/{batch.pk}/summary.csv?decimal=comma").getvalue().decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text), delimiter=";"))
    assert [(r["Scenario"], r["F1"], r["Outcome"], r["Lost"]) for r in rows] == [
        ("'=0.45", "0,45", "Coexistence", ""),
        ("'=0.75", "0,75", "Predator loss", "Catfish"),
    ]
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"/batches/{batch.pk}/summary.xlsx").getvalue()))
    header, first, _second = book.active.values
    catfish = first[header.index("Long run: Catfish (relative abundance)")]
    assert catfish == batch.submissions(analyst)[0].result.outcome.mean["z"]
    assert len(client.get(f"/batches/{batch.pk}/?region=coexistence").context["rows"]) == 1


def test_a_line_agrees_with_the_whole_result_for_every_model(analyst):
    scenarios = [{"model": name} for name in models_core.models()]
    batch = actions.submit(analyst, "", actions.drafts(analyst, scenarios))
    while batch.submissions(analyst).filter(status="queued"):
        take_turn()
    for line in summary_rows.summary_rows(batch.submissions(analyst)):
        whole = line.submission.result.model_dump(mode="json")
        assert (line.outcome, line.yields, line.warnings, line.judgement or None) == tuple(
            whole[key] for key in SUMMARY
        )


@pytest.mark.slow
@pytest.mark.parametrize("path", ["", "report.docx", "summary.csv"])
def test_a_large_batch_takes_few_queries_and_fetches_no_whole_result(
    client, analyst, django_assert_max_num_queries, path
):
    batch = rivers(analyst, *(n / 100 for n in range(300)))
    result = models_core.assess({"model": "river", "analyses": []})
    Submission.objects.update(status="done", **result_columns(result))
    with django_assert_max_num_queries(10) as queries:
        assert client.get(f"/batches/{batch.pk}/{path}").status_code == 200
    assert not any('"result_json"' in query["sql"] for query in queries)


def test_stored_scenarios_export_and_import_again(client, analyst):
    stored = [submit(analyst, {"model": "logistic", "forms": {"growth": "allee"}, "confidence": 0.9})]
    stored += rivers(analyst, 1.125).submissions(analyst)
    submit(User.objects.create_user("other"), {"model": "reef"})
    client.post(address(upload(client, client.get("/batches/scenarios.xlsx").getvalue())))
    again = Batch.objects.latest("created_at").submissions(analyst)
    assert [s.scenario for s in again] == [s.scenario for s in stored]


@pytest.mark.slow
def test_each_model_has_its_template_and_its_ranges(client, analyst):
    for name in models_core.models():
        assert read_sheet(client.get(f"/batches/templates/{name}.xlsx").getvalue()).is_sound
        form = client.get(f"/batches/new/{name}/").context["form"]
        as_shown = {field.name: field.value() for field in form if field.value() is not None}
        assert client.post(f"/batches/new/{name}/", as_shown).status_code == 302


def test_another_analysts_batch_and_upload_are_absent(client, analyst):
    other = User.objects.create_user("other")
    batch, file = rivers(other, 0.1), keep_upload(other, "a.csv", b"model\nriver")
    for path in ("", "report.pdf", "summary.csv", "scenarios.csv"):
        assert client.get(f"/batches/{batch.pk}/{path}").status_code == 404
    for url in (f"/batches/{batch.pk}/cancel/", f"/batches/uploads/{file.pk}/"):
        assert client.post(url).status_code == 404
    assert "Plan" not in client.get("/batches/").text
