import json

import pytest

from fishery.accounts.models import User
from fishery.audit.models import Action, Event
from fishery.jobs.runner import take_turn
from fishery.scenarios import actions as scenarios
from fishery.workbench.models import Analysis
from models_core import workbench
from tests.fishery.equations.samples import HARVESTED, usable
from tests.fishery.processes import PASSWORD
from tests.fishery.workbench.samples import finish, submit

NEW = "/workbench/new/"


def shown(client, address):
    """The form's fields as a browser would send them."""
    form = client.get(address).context["form"]
    return {field.name: field.value() for field in form if field.value() not in (None, False)}


def sent(client, address, **changes):
    answer = client.post(address, shown(client, address) | changes)
    assert answer.status_code == 302, answer.context["form"].errors
    return Analysis.objects.latest("created_at")


@pytest.mark.slow
def test_a_form_sent_untouched_asks_what_one_click_asks(client, analyst):
    usual = {analysis: key for key in workbench.examples() for analysis in workbench.suggestions(key)}
    assert usual.keys() == workbench.REQUESTS.keys()
    for analysis, key in usual.items():
        address = f"{NEW}?model={key}&analysis={analysis}"
        typed = sent(client, address)
        client.post(address, {"usual": ""})
        clicked = Analysis.objects.latest("created_at")
        assert clicked != typed and clicked.key == key
        for option, value in clicked.request.items():
            if value and option in ("parameters", "initial"):
                assert value.items() <= typed.request[option].items()
            elif value:
                assert typed.request[option] == value, (analysis, option)
    assert Event.objects.filter(action=Action.SUBMIT_ANALYSIS).count() == 2 * len(usual)


def test_what_is_typed_reaches_the_request_and_comes_back_to_be_changed(client, analyst):
    typed = {"parameters.rho": "12,5", "ranges.z.0": "-1,5", "ranges.z.1": "30", "starts.2.x": "-3"}
    first = sent(client, f"{NEW}?model=lorenz", **typed, **{"axes.0": "z", "axes.2": ""})
    request = first.request
    assert (request["parameters"]["rho"], request["ranges"]) == (12.5, {"z": [-1.5, 30]})
    assert (request["axes"], request["starts"]) == (["z", "y"], [{"x": -3}])
    assert sent(client, f"{NEW}?from={first.pk}").request == request
    assert (
        sent(client, f"{NEW}?from={first.pk}&analysis=lyapunov-function").request["parameters"]["rho"] == 12.5
    )


@pytest.mark.parametrize(
    ("analysis", "field", "text", "faulty"),
    [
        ("portrait", "starts.2.x", "-1", "starts.2.x"),
        ("portrait", "ranges.x.0", "1", "ranges.x.1"),
        ("portrait", "axes.1", "x", "axes.0"),
        ("portrait", "parameters.K", "mucho", "parameters.K"),
        ("bifurcation", "range.1", "2", "range.0"),
        ("dulac-function", "function", "1/(x*<b>)", "function"),
        ("dulac-function", "function", "", "function"),
        ("stochastic", "diffusion.y", "0.1*yy", "diffusion.y"),
        ("stochastic", "runs", "1", "runs"),
    ],
)
def test_a_mistake_is_shown_at_its_field_and_nothing_typed_is_lost(
    client, analyst, analysis, field, text, faulty
):
    address = f"{NEW}?model=logistic-prey&analysis={analysis}"
    answer = client.post(address, shown(client, address) | {field: text, "parameters.r": "1,25"})
    form = answer.context["form"]
    assert list(form.errors) == [faulty] and (form[field].value(), form["parameters.r"].value()) == (
        text,
        "1,25",
    )
    assert b"<b>" not in answer.content and not Analysis.objects.exists()


def test_it_opens_on_a_scenario_a_form_and_an_own_model(client, analyst):
    scenario = scenarios.submit(analyst, {"model": "river", "parameters": {"E1": 0.5}, "initial": {"z": 0.3}})
    request = sent(client, f"{NEW}?scenario={scenario.pk}").request
    assert (request["parameters"]["F1"], request["initial"]["z"]) == (0.375, 0.3)
    assert "theta" in sent(client, f"{NEW}?model=logistic&forms.growth=theta").request["parameters"]
    version = usable(analyst, HARVESTED)
    assert version.key in client.get("/workbench/").text
    assert sent(client, f"{NEW}?model={version.key}&analysis=bifurcation").request["along"] == "h"


def test_it_does_not_open_on_what_is_unknown_or_somebody_elses(client, analyst):
    other = User.objects.create_user("other")
    queries = [
        f"scenario={scenarios.submit(other, {'model': 'river'}).pk}",
        f"model={usable(other, HARVESTED).key}",
        f"from={submit(other, 'lorenz', 'portrait').pk}",
        *("from=1", "model=none", "model=lorenz&analysis=cobweb", "model=river&preset=none"),
    ]
    for query in queries:
        assert client.get(f"{NEW}?{query}").status_code == client.post(f"{NEW}?{query}").status_code == 404


def test_files_wait_for_the_finding(client, analyst):
    analysis = submit(analyst, "logistic-map", "cobweb")
    address = analysis.get_absolute_url()
    assert client.get(f"{address}data.csv").status_code == 404
    finish(analysis)
    assert b"t;x\r\n0;0,3\r\n1;0,67" in client.get(f"{address}data.csv?decimal=comma").getvalue()
    assert json.loads(client.get(f"{address}finding.json").getvalue())["analysis"] == "cobweb"
    for kind, start in (("pdf", b"%PDF"), ("docx", b"PK"), ("xlsx", b"PK")):
        assert client.get(f"{address}report.{kind}").getvalue().startswith(start)


def test_a_waiting_analysis_can_be_cancelled_and_counts_against_the_limit(client, analyst, settings):
    settings.JOB_PENDING_LIMIT = 1
    analysis = submit(analyst, "lorenz", "portrait")
    assert client.post(f"{NEW}?model=lorenz", {"usual": ""}).context["refusal"]
    client.post(f"{analysis.get_absolute_url()}cancel/")
    assert Analysis.objects.get().status == "cancelled"


def test_an_example_is_run_in_the_browser(live_server, page, log_in, django_user_model, monkeypatch):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
    django_user_model.objects.create_user("ana", password=PASSWORD)
    log_in(f"{live_server.url}/workbench/", "ana")
    page.locator("#example-logistic-map").get_by_role("button", name="Periodic points").click()
    page.wait_for_selector("#analysis[data-status=queued]")
    take_turn()
    page.wait_for_selector("#analysis[data-status=done]")
    assert "0.513045" in page.inner_text(".finding") and page.locator(".finding img").count() == 2
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the report (PDF)").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")
