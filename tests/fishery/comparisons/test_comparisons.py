import io
import uuid
from zipfile import ZipFile

import pytest
from pypdf import PdfReader

from fishery.accounts.models import User
from fishery.jobs.runner import take_turn
from fishery.scenarios.actions import submit
from fishery.scenarios.models import Submission


@pytest.fixture
def pair(analyst):
    presets = {"<b>Today</b>": "orinoco", "Less effort": "orinoco-reduced"}
    pair = [
        submit(analyst, {"model": "river", "name": n, "preset": p, "analyses": []})
        for n, p in presets.items()
    ]
    while Submission.objects.filter(status="queued").exists():
        take_turn()
    return [str(submission.pk) for submission in pair]


@pytest.mark.slow
def test_the_page_numbers_the_scenarios_oldest_first(client, pair):
    page = client.get("/comparisons/", {"scenario": pair[::-1]}).text
    assert "1. &lt;b&gt;Today" in page
    assert "<b>Today" not in page
    # The second keeps both species, but a region alone makes no scenario safe.
    assert "Scenarios 1 and 2 were not judged against the objective" in page
    assert page.index("Predator loss") < page.index("Coexistence")


def test_one_report_downloads_in_each_format(client, pair):
    def download(kind):
        return io.BytesIO(
            client.get(f"/comparisons/report.{kind}", {"scenario": pair, "language": "es"}).getvalue()
        )

    assert "Comparación de 2 escenarios" in PdfReader(download("pdf")).pages[0].extract_text()
    assert b"2. Less effort" in ZipFile(download("docx")).read("word/document.xml")
    assert b"2. Less effort" in ZipFile(download("xlsx")).read("xl/sharedStrings.xml")


@pytest.mark.parametrize(("distinct", "repeats"), [(0, 1), (1, 2), (13, 1)])
def test_too_few_or_too_many_go_back_to_the_list_with_the_reason(client, analyst, distinct, repeats):
    ids = [uuid.uuid4() for _ in range(distinct)] * repeats
    assert f"You ticked {distinct}." in client.get("/comparisons/", {"scenario": ids}, follow=True).text


def test_a_scenario_with_only_its_verdict_is_not_compared(client, pair):
    Submission.objects.filter(pk=pair[1]).update(status="failed")
    assert (
        "“Less effort” has no complete" in client.get("/comparisons/", {"scenario": pair}, follow=True).text
    )
    assert client.get("/comparisons/report.pdf", {"scenario": pair}).status_code == 409


def test_somebody_elses_scenario_cannot_be_compared(client, pair):
    Submission.objects.filter(pk=pair[0]).update(owner=User.objects.create_user("other"))
    for page in ("", "report.pdf"):
        assert client.get(f"/comparisons/{page}", {"scenario": pair}).status_code == 404
    assert client.get("/comparisons/", {"scenario": [pair[1], "nonsense"]}).status_code == 404
