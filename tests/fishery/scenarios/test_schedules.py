import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import models_core
from fishery.scenarios import advised, families, preview
from fishery.scenarios.actions import submit
from fishery.scenarios.forms import ScenarioForm
from fishery.scenarios.models import Submission
from fishery.scenarios.plane import Plane
from fishery.scenarios.schedule import effects
from fishery.scenarios.schedule.timeline import draw
from fishery.scenarios.sheets.reading import read_sheet
from models_core.validation import resolve
from tests.fishery.scenarios.test_advised import assessed, follow
from tests.fishery.scenarios.test_form import RIVER, as_shown, stored

pytestmark = pytest.mark.usefixtures("analyst")
SEASON = {"kind": "season", "parameter": "F1", "how": "closed", "month": 4, "last_month": 6}
SHOCK = {"kind": "shock", "parameter": "F2", "how": "factor", "amount": "2", "month": 1, "unit": "weeks"}
CLOSED = [{"parameter": name, "value": 0, "from": 0.25, "to": 0.75, "every": 1} for name in ("F1", "F2")]


def rows(*each):
    """Numbered with gaps, as removing rows leaves them."""
    return {f"schedule.{2 * n + 1}.{key}": value for n, row in enumerate(each) for key, value in row.items()}


def course(scenario, name, times):
    case = resolve(scenario)
    if case.timetable is None or name not in case.timetable.names:
        return np.full(len(times), case.parameters[name])
    table = case.timetable.unrolled(max(times) + 1)
    return table.values(case.parameters)[name][np.searchsorted(table.edges, times, "right") - 1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("row", "change"),
    [
        (SEASON, {"value": 0, "from": 0.25, "to": 0.5, "every": 1}),
        (
            SEASON | {"month": 11, "last_month": 2, "last_day": 29, "year": 3},
            {"from": 34 / 12, "to": 38 / 12},
        ),
        (SEASON | {"day": 16, "last_month": 4, "last_day": 29}, {"from": 3.5 / 12, "to": (3 + 29 / 30) / 12}),
        (SEASON | {"last_month": 3}, {"from": 0.25, "to": 1.25}),
        (SEASON | {"kind": "step", "how": "cut", "amount": "30 %", "year": 2}, {"factor": 0.7, "from": 1.25}),
        (SEASON | {"kind": "phased", "steps": 4, "years": "2,0"}, {"steps": 4, "over": 2}),
        (SEASON | {"kind": "moratorium", "lasts": "1,5", "unit": "years", "amount": "?"}, {"to": 1.75}),
        (SHOCK | {"lasts": 2, "returns": 7}, {"factor": 2, "from": 0, "to": 14 / 365, "every": 7}),
    ],
)
def test_months_and_years_become_times(client, row, change):
    assert client.post(RIVER, rows(row)).status_code == 302
    [found] = stored()["schedule"]
    assert {key: found[key] for key in change} == pytest.approx(change)
    copy = client.get(f"/scenarios/{Submission.objects.get().pk}/copy/").context["form"]
    assert (copy["schedule.0.kind"].value(), copy["schedule.0.plain"].value()) == (row["kind"], None)


def test_a_closure_is_the_levers_own_value_without_fishing_in_the_models_own_time(client):
    typed = rows(SEASON | {"parameter": "mu3"})
    errors = client.post("/scenarios/new/anchoveta/", typed).context["form"].errors
    assert "needs a value for M" in errors["schedule.1.how"][0]
    client.post("/scenarios/new/anchoveta/", typed | {"parameters.M": "0,002"})
    assert stored()["schedule"] == [
        {"parameter": "mu3", "value": 0.002, "from": 91.25, "to": 182.5, "every": 365}
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("row", "field", "message"),
    [
        (SEASON | {"how": "value", "amount": "0,1"}, "month", "would be both"),
        (SEASON | {"day": 31}, "day", "days 1 to 30"),
        (SEASON | {"year": 2027}, "year", "first is year 1"),
        (SEASON | {"parameter": "delta"}, "how", "Only fishing"),
        (SEASON | {"how": "cut", "amount": 120}, "amount", "0 to 100"),
        (SEASON | {"parameter": "*", "how": "factor", "amount": -1}, "amount", "zero or more"),
        (SHOCK, "lasts", "Write a number"),
        (SHOCK | {"lasts": 60, "returns": 1}, "lasts", "longer than"),
        (SHOCK | {"plain": "1", "from": 3, "to": 2}, "to", "end after"),
    ],
)
def test_a_fault_shows_once_at_its_own_row(client, row, field, message):
    response = client.post(RIVER, rows(SEASON | {"parameter": "*"}, row))
    errors = response.context["form"].errors
    assert list(errors) == [f"schedule.3.{field}"]
    assert [message in error for error in errors[f"schedule.3.{field}"]] == [True]


@pytest.mark.slow
@pytest.mark.parametrize("model", ["river", "intraguild"])
def test_every_kind_of_row_is_added_valid_and_drawn_and_can_be_removed(client, model):
    address = f"/scenarios/new/{model}/"
    for kind in ("season", "step", "phased", "moratorium", "shock"):
        page = client.post(address, {"edit": f"add schedule {kind}"})
        assert not page.context["form"].errors and 'class="span"' in page.text
    assert "schedule.0" not in client.post(address, as_shown(page) | {"edit": "remove schedule.0"}).text
    assert not Submission.objects.exists()


times = st.integers(0, 60).map(lambda months: months / 12) | st.floats(0, 5) | st.just(1.125)
lengths = st.integers(1, 12).map(lambda months: months / 12) | st.floats(1e-4, 1)


@st.composite
def changes(draw):
    start, length = draw(times), draw(lengths)
    window = {"to": start + length}
    shapes = [{}, {"steps": 3, "over": length}, window, window | {"every": 1.0}, window | {"every": 2.5}]
    effect = {
        draw(st.sampled_from(["value", "factor"])): draw(st.sampled_from([0, 0.7, 1.125]) | st.floats(0, 2))
    }
    name = draw(st.sampled_from(["F1", "F2", "E1", "eta"]))
    return {"parameter": name, "from": start} | effect | draw(st.sampled_from(shapes))


def valid(schedule):
    try:
        return models_core.validate({"model": "river", "schedule": schedule, "horizon": 2.4, "analyses": []})
    except models_core.InvalidScenario:
        return None


schedules = st.lists(changes(), min_size=1, max_size=4).map(valid).filter(bool)


@pytest.mark.slow
@settings(max_examples=25, derandomize=True, deadline=None)
@given(schedules)
def test_any_schedule_survives_a_copy_exactly(scenario):
    river, base = families.catalogue()["river"], scenario.model_dump(mode="json", exclude_none=True)
    shown = ScenarioForm(river, "orinoco", base=base)
    typed = {
        f.name: f.value() if f.name == "omit" else str(f.value()) for f in shown if f.value() is not None
    }
    form = ScenarioForm(river, "orinoco", typed, base)
    assert form.is_valid(), form.errors
    assert models_core.validate(form.scenario).schedule == scenario.schedule
    assert form.over_time.timeline().panels


@settings(max_examples=15, derandomize=True, deadline=None)
@given(schedules)
def test_a_continued_scenario_takes_up_the_schedule_where_it_stopped(scenario):
    result = models_core.assess(scenario)
    later = advised.continued(Submission(scenario_json=scenario.model_dump_json(exclude_none=True)), result)
    moments = np.linspace(0.00123, 9, 400)
    for name in ("F1", "F2", "eta"):
        assert course(later, name, moments) == pytest.approx(course(scenario, name, moments + 2.4))


def test_the_timeline_shows_the_closed_months():
    [panel] = draw(resolve({"model": "river", "schedule": CLOSED[:1]})).panels
    [(_title, bars)] = panel.tracks
    assert [(bar.x, bar.width, bar.text) for bar in bars if bar.is_changed] == [
        (12.5, 25, "closed"),
        (62.5, 25, "closed"),
    ]


def test_noise_is_typed_copied_and_cleared(client):
    client.post(RIVER, {"noise.sigma.z": "0,2", "noise.correlation_time": "2", "noise.runs": "50"})
    noise = {"sigma": {"z": 0.2}, "correlation_time": 2, "runs": 50, "seed": 1}
    assert stored()["noise"] == noise
    address = f"/scenarios/{Submission.objects.get().pk}/copy/"
    client.post(address, shown := as_shown(client.get(address)))
    assert (Submission.objects.count(), stored()["noise"]) == (2, noise)
    assert "Give a sigma" in client.post(address, shown | {"noise.sigma.z": ""}).text


def test_a_schedule_is_named_in_the_list_and_kept_in_a_spreadsheet(client, analyst):
    trial = {"policies": [{"name": "Veda, «larga»", "schedule": CLOSED}]}
    scenario = {"model": "river", "schedule": CLOSED, "noise": {"sigma": {"x": 0.1}}, "evaluation": trial}
    submission = submit(analyst, scenario)
    assert "from April to September" in client.get(submission.get_absolute_url()).text
    for kind in ("xlsx", "csv"):
        [again] = read_sheet(client.get(f"/batches/scenarios.{kind}").getvalue()).scenarios.values()
        assert models_core.validate(again) == models_core.validate(scenario)


def test_the_preview_and_the_maps_follow_the_schedule(client):
    cut = {"parameter": "E2", "factor": 0.5, "from": 3}
    scenario = {"model": "river", "schedule": [CLOSED[0], cut], "analyses": []}
    models_core.assess(scenario)
    shown = preview.outlook(scenario)
    assert shown["region"] == "coexistence"
    plane = Plane.model_validate_json(shown["plane"].model_dump_json())
    plane = plane.model_copy(
        update={side: getattr(plane, side).model_copy(update={"count": 4, "high": 0.9}) for side in "xy"}
    )
    section = plane.section()
    for (i, j), code in np.ndenumerate(section.codes.cells()):
        end = {"parameter": "F2", "value": float(plane.y.values()[j]), "from": 3}
        cell = scenario | {"parameters": {"F1": float(plane.x.values()[i])}, "schedule": [CLOSED[0], end]}
        assert section.regions[code] == models_core.preview(cell).region
    assert len(section.regions) > 1


def test_advice_after_a_phased_change_moves_only_its_last_step(client, analyst):
    phased = {"parameter": "E", "factor": 2, "from": 1, "steps": 2, "over": 2}
    scenario = {"model": "two-stage", "parameters": {"F": 2.75}, "schedule": [phased], "horizon": 12}
    original = assessed(analyst, scenario | {"analyses": ["recommendation"], "uncertainty": {"draws": 40}})
    level = original.result.recommendation.option.levers["F"]
    new = follow(client, original, "recommended")
    assert course(new.scenario, "F", [0.5, 1.5, 2.5, 50]) == pytest.approx([2.75, 4.125, level, level])


@pytest.mark.slow
def test_the_shortest_closed_season_is_tried_in_one_click_and_keeps_the_catfish(client, analyst):
    short = [change | {"to": 0.26} for change in CLOSED]
    scenario = {"model": "river", "schedule": short, "analyses": ["closed_seasons"], "horizon": 5}
    original = assessed(analyst, scenario | {"uncertainty": {"draws": 20, "default_cv": 0.02}})
    assert original.region == "predator-loss"
    ((kind, offer),) = advised.offers(original.result).items()
    new = follow(client, original, kind)
    assert new.scenario["schedule"][-len(offer.closures) :] == offer.closures
    assert len(new.scenario["schedule"]) == 2
    assert models_core.preview(new.scenario).region == "coexistence"
    assert 'name="schedule.0.last_month"' in client.get(f"{new.get_absolute_url()}copy/").text


def test_a_new_cut_takes_a_quarter_of_the_fishing_and_none_of_the_natural_mortality():
    case = resolve({"model": "anchoveta", "parameters": {"mu3": 0.25, "M": 0.2}})
    (change,) = effects.from_row(effects.new_rows(case.model, case.used)["step"], case.model, case.used)
    assert 0.25 * change["factor"] - 0.2 == pytest.approx(0.75 * 0.05)
