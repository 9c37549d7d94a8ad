import csv
import io

import numpy as np
import pytest

import models_core
from fishery.accounts.models import User
from fishery.jobs.lease import LeaseLost, claim_next
from fishery.jobs.runner import take_turn
from fishery.maps.models import Chunk, LargeMap
from fishery.scenarios.actions import submit
from fishery.scenarios.models import Submission
from fishery.scenarios.plane import Plane

AXES = {"x": "F1", "x_low": "0,001", "x_high": "5", "y": "F2", "y_low": "0.001", "y_high": "3"}


@pytest.fixture
def river(analyst):
    return submit(
        analyst, {"model": "river", "name": "<b>Río</b>", "analyses": [], "parameters": {"E2": 0.5}}
    )


def start(client, submission, **fields):
    return client.post(
        f"/maps/new/?scenario={submission.pk}", {**AXES, "x_count": 258, "y_count": 3, **fields}
    )


def finish():
    while Chunk.objects.filter(status="queued").exists():
        take_turn()


def table(client, address, delimiter=","):
    response = client.get(address)
    assert response.streaming
    return list(csv.reader(io.StringIO(response.getvalue().decode()), delimiter=delimiter))


@pytest.mark.slow
def test_chunks_join_into_the_map_that_the_core_computes_whole(client, river):
    address = start(client, river, x_count=300, y_count=258).url
    assert Chunk.objects.count() == 4
    finish()
    xs, ys = np.linspace(0.001, 5, 300), np.linspace(0.001, 3, 258)
    whole = models_core.region_map("river", {"F1": xs, "F2": ys}, limit=0.2)
    regions = np.array(whole.regions)[whole.codes]
    assert len(set(regions.flat)) == 3

    header, *lines = table(client, f"{address}cells.csv")
    assert header == ["F1", "F2", "region", "several_outcomes", "below_limit"]
    cells = np.array(lines).reshape(258, 300, 5).transpose(2, 1, 0)
    assert np.allclose(cells[:2].astype(float), np.meshgrid(xs, ys, indexing="ij"), rtol=1e-14)
    assert (cells[2] == regions).all()
    flags = np.where(regions == "coexistence", whole.below_limit.astype(int).astype(str), "")
    assert (cells[4] == flags).all() and set(flags.flat) == {"", "0", "1"}
    assert (flags == np.array(table(client, f"{address}limit.csv"))[:0:-1, 1:].T).all()

    header, *lines = table(client, f"{address}grid.csv?decimal=comma", ";")
    assert (header[1], header[-1], lines[0][0], lines[-1][0]) == ("0,001", "5", "3", "0,001")
    assert (regions == np.array(lines)[::-1, 1:].T).all()

    page = client.get(address)
    counts = {region: count for region, count, _share in page.context["overview"].shares}
    assert counts == dict(zip(*np.unique(regions, return_counts=True), strict=True))
    assert page.context["overview"].below[0] == whole.below_limit.sum()
    assert "with a species under the limit" in page.text
    assert "<b>Río" not in page.text + client.get("/maps/").text
    assert "Coexistence" in client.get(f"{address}picture.svg").getvalue().decode()


def test_a_stored_plane_without_a_limit_gives_regions_alone(client, river):
    address = start(client, river, x_count=9).url
    large = LargeMap.objects.get()
    LargeMap.objects.update(plane_json=large.plane.model_dump_json(exclude={"limit", "target"}))
    finish()
    assert table(client, f"{address}cells.csv")[0] == ["F1", "F2", "region", "several_outcomes"]
    assert "This map shows regions alone" in client.get(address).text


def test_a_plane_takes_the_scenarios_limit_and_what_defines_no_fishing():
    case = models_core.resolve({"model": "logistic", "objective": {"limit": 0.45}})
    section = Plane.through(case, case.axis("F", 41), case.axis("H", 2)).section()
    # Without a quota, the stock is at 1 − F/r of its unfished level.
    left = 1 - section.x.values() / case.parameters["r"]
    assert (section.below_limit.cells()[:, 0] == ((left > 1e-9) & (left < 0.45 - 1e-9))).all()
    case = models_core.resolve({"model": "anchoveta", "parameters": {"M": 0.2}})
    # The axis of total mortality starts below M, which no scenario may.
    assert Plane.through(case, case.axis("mu3", 3), case.axis("r", 2)).section().below_limit is not None


def test_a_map_keeps_the_scenarios_other_values_and_marks_competing_outcomes(client, analyst):
    given = {"forms": {"growth": "allee"}, "parameters": {"E": 0.4}, "initial": {"x": 700}}
    submission = submit(analyst, {"model": "logistic", "analyses": [], **given})
    axes = {"x": "r", "x_low": "0.01", "x_high": "1", "x_log": "on", "y": "H", "y_low": "0", "y_high": "90"}
    address = start(client, submission, **axes, x_count=9, y_count=7).url
    finish()
    grid = {"r": np.geomspace(0.01, 1, 9), "H": np.linspace(0, 90, 7)}
    whole = models_core.region_map("logistic", grid, **given)
    assert whole.several.any()
    expected = np.char.add(np.array(whole.regions)[whole.codes], np.where(whole.several, "*", ""))
    assert (expected == np.array(table(client, f"{address}grid.csv"))[:0:-1, 1:].T).all()


@pytest.mark.parametrize(
    ("typed", "field", "message"),
    [
        ({"x_count": "5001"}, "x_count", "from 2 to 5000"),
        ({"y_count": "0"}, "y_count", "from 2 to 5000"),
        ({"y_count": "2,5"}, "y_count", "whole number"),
        ({"x_low": "-1"}, "x_low", "zero or more"),
        ({"x_high": "1e99"}, "x_high", "at most"),
        ({"x_low": "7"}, "x_high", "end above"),
        ({"x_low": "0", "x_log": "on"}, "x_low", "logarithmic"),
        ({"x": "beta", "x_low": "0"}, "x_low", "more than zero"),
        ({"y": "F1"}, "y", "other than"),
        ({"y": "nonsense"}, "y", "valid choice"),
    ],
)
def test_a_bad_axis_is_refused_by_name(client, river, typed, field, message):
    errors = start(client, river, **typed).context["form"].errors
    assert list(errors) == [field]
    assert message in errors[field][0]
    assert not LargeMap.objects.exists()


def test_a_fourth_map_in_progress_is_refused_until_one_is_cancelled(client, river):
    addresses = [start(client, river, x_count=5000, y_count=5000).url for _ in range(3)]
    assert "already have 3 maps" in start(client, river).text
    client.post(f"{addresses[0]}cancel/")
    assert start(client, river).status_code == 302


def test_a_later_scenario_goes_ahead_and_the_bar_counts_chunks(client, analyst, river):
    address = start(client, river).url
    later = submit(analyst, river.scenario)
    leases = [claim_next() for _ in range(3)]
    assert [lease.job for lease in leases[:2]] == [river, later]
    leases[2].job.run(leases[2])
    assert '<progress id="bar" value="0.5">' in client.get(address).text
    assert client.get(f"{address}grid.csv").status_code == 404


def test_cancelling_stops_a_running_chunk_and_offers_no_half_map(client, river):
    take_turn()
    address = start(client, river).url
    lease = claim_next()
    assert "was cancelled" in client.post(f"{address}cancel/", follow=True).text
    with pytest.raises(LeaseLost):
        lease.job.run(lease)
    assert claim_next() is None
    assert client.get(f"{address}cells.csv").status_code == 404


def test_one_failed_chunk_fails_the_map_and_spares_the_rest(client, river, monkeypatch):
    def fail(*_arguments):
        raise models_core.ComputationError(models_core.Text(en="Too stiff.", es="Demasiado rígido."))

    monkeypatch.setattr(Plane, "section", fail)
    address = start(client, river, x_count=1000).url
    finish()
    assert client.get(address).context["work"].counts == {"failed": 1, "cancelled": 3}
    assert "Too stiff." in client.get(address).text


def test_somebody_elses_map_does_not_exist(client, river):
    address = start(client, river).url
    finish()
    Submission.objects.update(owner=User.objects.create_user("other"))
    for page in ("", "picture.svg", "grid.csv"):
        assert client.get(address + page).status_code == 404
    assert client.post(f"{address}cancel/").status_code == start(client, river).status_code == 404
    assert address not in client.get("/maps/").text
