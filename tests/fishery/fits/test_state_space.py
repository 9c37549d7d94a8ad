"""A state-space fit through the command line, the form and the report."""

import json

import pytest
from django.core.management import call_command

from fishery import reports
from fishery.fits import report
from fishery.fits.models import Fit
from fishery.policies.forms import PoliciesForm
from fishery.reports.document import Figure
from fishery.reports.formats.text import plain_text
from fishery.scenarios.families import Family
from fishery.scenarios.forms import ScenarioForm
from fishery.scenarios.models import Submission
from models_core import assess, fitted_model
from tests.fishery.agency import client_of
from tests.fishery.fits import samples
from tests.fishery.fits.test_report import page_one
from tests.fishery.fits.test_service import upload
from tests.fishery.reports.samples import advised, squeezed


def without_a_year():
    lines = samples.EXAMPLE.read_text().splitlines()
    return "\n".join(lines[:9] + lines[10:])


def test_the_command_fits_a_series_with_a_gap(capsys, tmp_path):
    (path := tmp_path / "gap.csv").write_text(without_a_year())
    plans = []
    for more in (["--index-time", "0.5"], ["--initial", "K"]):
        call_command("fit", path, "--method", "state-space", "--json", *more)
        printed = json.loads(capsys.readouterr().out)
        assert printed["ices_catch"] > 0 and printed["grade"] in ("sound", "caution")
        plans.append((printed["plan"]["initial"], set(printed["plan"]["series"]["times"].values())))
    assert plans == [("free", {0.5}), ("K", set())]


@pytest.mark.parametrize(
    ("options", "said"),
    [("--index-time 0.5", "needs --method state-space"), ("--method state-space --refits 50", "no refits")],
)
def test_the_command_refuses_an_option_of_the_other_method(capsys, options, said):
    with pytest.raises(SystemExit) as end:
        call_command("fit", samples.EXAMPLE, *options.split())
    assert end.value.code == 2 and said in capsys.readouterr().err


def test_the_form_offers_the_method_that_a_gap_needs_and_keeps_its_options(analyst, client):
    address = upload(client, without_a_year().encode()) + "options/"
    assert client.get(address).context["form"]["start"].value() == "free"
    typed = {"growth": "fox", "start": "K", "time-0": "0.5", "median-4": "0,1"}
    assert "There is no catch for" in client.post(f"{address}?method=observation-error", typed).text
    copy = client.get(client.post(address, typed).url + "copy/").context["form"]
    plan = Fit.objects.get().plan
    assert (plan.method, plan.initial, plan.priors["sigma_B"].median) == ("state-space", "K", 0.1)
    assert [copy[name].value() for name in typed] == ["fox", "K", "0.5", "0.1"]


def test_a_fit_repeated_by_the_other_method_takes_that_method_s_start(analyst, client):
    address = f"{samples.finished(analyst).get_absolute_url()}copy/?method=state-space"
    assert client.get(address).context["form"]["start"].value() == "free"


@pytest.mark.parametrize(("given", "kept"), [({}, "free"), ({"initial": "K"}, "K")])
def test_the_api_keeps_a_start_that_is_given(analyst, given, kept):
    client = client_of(analyst)
    key = client.post("/api/v1/fits", samples.state_space_plan() | given, "application/json").json()["id"]
    assert client.get(f"/api/v1/fits/{key}").json()["plan"]["initial"] == kept


def test_the_report_describes_this_method_and_draws_a_missing_catch_as_missing():
    blocks = report.build(samples.state_space_result()).blocks
    figures = {block.title: block.svg for block in blocks if isinstance(block, Figure)}
    text = squeezed(plain_text("", "", [b for b in blocks if b.kind in ("table", "bullets", "verdict")]))
    assert "Residuals of the catches" in figures and "Laplace" in text and "MASE (under 1" in text
    assert "refit" not in text and "catch divided by B" not in text
    assert figures["Catch"] != next(iter(report.figures.series_figures(with_zero()))).svg


def with_zero():
    result = samples.state_space_result()
    (name,) = result.plan.series.catches
    return result.plan.series.model_copy(update={"catches": {name: result.catches["F"]}})


@pytest.mark.parametrize(("of_msy", "warnings"), [(0.9, 0), (1.01, 1), (10, 2)])
def test_the_ices_figure_is_labelled_and_warned_of(of_msy, warnings):
    result = samples.state_space_result()
    text = page_one(result.model_copy(update={"ices_catch": of_msy * result.msy}))
    assert "the rule's figure, not this report's advice" in text and text.count("It is more than") == warnings


def test_a_failed_runs_test_alone_is_a_caution():
    result = samples.result()
    checks = [c.model_copy(update={"outcome": "fail"}) if c.code == "runs" else c for c in result.checks]
    text = page_one(result.model_copy(update={"checks": checks, "trusted": False}))
    assert text.startswith("Caution.") and "The fit can be used" in text and "MSY" in text
    assert page_one(result).startswith("Sound.")


def test_the_forms_show_the_fit_s_noise_and_let_it_be_changed():
    family = Family("own-1", fitted_model(samples.state_space_result()))
    sigma = family.model.presets["fitted"].estimate.noise["B"]
    found = []
    for typed in ("", str(sigma), "0", "0,3"):
        form = ScenarioForm(family, "fitted", {"noise.sigma.B": typed})
        assert form.is_valid()
        found.append(form.scenario.get("noise"))
    assert found == [None, None, {"sigma": {"B": 0}}, {"sigma": {"B": 0.3}}]
    for noise, shown in (({}, sigma), ({"noise": {"sigma": {}}}, 0)):
        original = Submission(name="Mine", scenario_json=json.dumps({"preset": "fitted"} | noise))
        for form in (ScenarioForm(family, "fitted", base=noise), PoliciesForm(family, original)):
            assert float(form["noise.sigma.B"].value()) == shown


@pytest.mark.slow
def test_a_scenario_says_what_it_takes_from_the_fit_and_why_its_msy_differs():
    fit = samples.state_space_result()
    scenario = {"model": fitted_model(fit), "analyses": ["standing"], "uncertainty": {"draws": 20}}
    result = assess(scenario)
    text = advised(result)
    assert "include 30 good and bad years like the fit's" in text
    assert f"Its MSY allows for bad years, and is {float(f'{fit.msy:.3g}'):.0f} t per year" in text
    assert "The risks here leave them out" in advised(assess(scenario | {"noise": {"sigma": {}, "runs": 1}}))
    assert result.model.presets["fitted"].estimate.history.catches["F"].value[8] is None
    assert reports.build(result).sections
