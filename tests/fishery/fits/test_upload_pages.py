"""From uploaded tables to a plotted series, and the same from the command line."""

import io
import json
import shlex

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from playwright.sync_api import expect

from fishery.fits import uploads
from fishery.fits.models import Fit, ParsedFile
from fishery.jobs.runner import take_turn
from tests.fishery.fits.tables import CATCH, ERRORS, INDEX, LINES, NETS, YEARS, down, landings


def upload(client, address="/fits/new/", **files):
    sent = [SimpleUploadedFile(f"{name}.csv", content) for name, content in files.items()]
    return client.post(address, {"file": sent}).url


def test_a_monthly_table_of_species_and_ports_becomes_a_plotted_yearly_series(visit, page, tmp_path):
    # With these rows of another species, the file is large enough to be left to the worker.
    others = "".join(f"{2005 + n % 12};Ene;Honda;Nicuro;{n};0,5\n" for n in range(40_000))
    (path := tmp_path / "desembarques.csv").write_bytes(landings() + others.encode())
    assert path.stat().st_size > uploads.AT_ONCE
    page.set_viewport_size({"width": 390, "height": 800})
    visit("/fits/new/")
    page.get_by_label("Spreadsheet").set_input_files(path)
    page.get_by_role("button", name="Read the file").click()
    page.get_by_role("link", name="Only “Bocachico”").click(timeout=60_000)
    page.get_by_role("link", name="Add up the rows of each year").click()
    expect(page.locator("#seen h2").last).to_have_text("Your series, from 2005 to 2016")
    expect(page.locator("#seen img")).to_have_count(2)
    page.get_by_label("Convert the catches to").select_option("t")
    expect(page.locator("#account")).to_contain_text("from kg to t", timeout=60_000)
    page.get_by_label("La Dorada").check()
    expect(page.locator("#account")).to_contain_text("those with “La Dorada” in “Puerto”", timeout=60_000)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.get_by_role("button", name="This is right").click()
    expect(page.get_by_label("Unit of the catches")).to_have_value("t")


def test_a_large_file_is_parsed_once_by_a_worker(analyst, client, monkeypatch):
    monkeypatch.setattr(uploads, "AT_ONCE", 100)
    address = upload(client, long=landings())
    assert "<progress" in client.get(address).text and client.get(f"{address}options/").status_code == 302
    assert "HX-Refresh" not in client.get(address, headers={"HX-Trigger": "parsing"})
    take_turn()
    assert "HX-Refresh" in client.get(address, headers={"HX-Trigger": "parsing"})
    options = f"{address}options/?where=Especie=Bocachico&by_year=on&weight=t"
    client.post(options, {"growth": "schaefer", "start": "K"})
    assert Fit.objects.get().plan.series.catches == {"Desembarque (t)": CATCH}
    assert ParsedFile.objects.get().progress == 1

    client.get(address := upload(client, damaged=b"PK\x03\x04" + bytes(200)))
    take_turn()
    assert "The file is damaged" in client.get(address).text


def test_files_are_joined_whether_sent_together_or_one_by_one(analyst, client):
    catch, cpue, errors = down("Year,Total", CATCH), down("Year,LL", INDEX), down("Year,LL", ERRORS)
    first = client.get(upload(client, catch=catch, cpue=cpue))
    both = client.get(upload(client, f"/fits/new/?{first.context['joined']}", se=errors))
    series = both.context["reading"].series
    assert (series.catches, series.indices, series.errors) == (
        {"Total": CATCH},
        {"LL": INDEX},
        {"LL": ERRORS},
    )


def test_another_analysts_upload_cannot_be_joined(analyst, client, django_user_model):
    theirs = django_user_model.objects.create_user("other").uploads.create(name="a.csv", content=b"year")
    address = upload(client, mine=down("Year,Catch", CATCH))
    assert [client.get(f"{address}?with={key}").status_code for key in (theirs.pk, "x")] == [404, 404]


def test_a_doubt_stays_open_on_the_page_until_it_is_answered(analyst, client):
    address = upload(client, doubt=down("year,Official landings,ICES landings,cpue", NETS, CATCH, INDEX))
    page = client.get(address)
    shown = {name: field.initial for name, field in page.context["form"].fields.items()}
    ((_message, choices),) = client.get(address, shown).context["asks"]
    assert client.get(address + choices[1][1]).context["reading"].series.catches == {"ICES landings": CATCH}


def run(*words):
    """The exit status of `subienda fit`, its output, and its lines on standard error."""
    output, errors = io.StringIO(), io.StringIO()
    try:
        call_command("fit", *map(str, words), "--json", "--refits", "19", stdout=output, stderr=errors)
    except SystemExit as end:
        return end.code, None, errors.getvalue().splitlines()
    return 0, json.loads(output.getvalue()), errors.getvalue().splitlines()


@pytest.mark.slow
@pytest.mark.parametrize(
    "content",
    [
        landings().replace(b"(kg)", b"(t)"),
        down("year,catch,cpue,year,catch,cpue", CATCH, INDEX, [year + 1 for year in YEARS], NETS, LINES),
        down("year,catch,cpue,cpue_u", CATCH, INDEX, ERRORS),
        down("year,one,two", CATCH, INDEX),
        down("year,catch,cpue", ["", *CATCH[1:]], INDEX),
    ],
    ids=["long", "two stocks", "doubtful index", "unknown names", "gap"],
)
def test_following_the_first_hint_of_each_refusal_leads_to_a_fit(content, tmp_path):
    (path := tmp_path / "data.csv").write_bytes(content)
    words = [path]
    for _step in range(2):
        status, result, lines = run(*words)
        if status:
            assert status == 2 and len(lines) == 2
            words += shlex.split("--" + lines[1].split("  |  ")[0].partition(": --")[2])
    status, result, lines = run(*words)
    assert len(words) > 1 and status == 0 and len(result["plan"]["series"]["indices"]) == 1
    assert any("Catch: “" in line for line in lines) and any(
        "Index of abundance: “" in line for line in lines
    )
