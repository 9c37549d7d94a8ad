from collections import Counter

import numpy as np
import pytest
from pytest import approx

from tests.models_core.workbench.samples import codes, run, system


def periods(finding):
    return dict(Counter(len(orbit.points) for orbit in finding.orbits))


def test_the_two_cycle_of_the_logistic_map():
    r = 3.2
    *fixed, cycle = run("logistic-map", "periodic-points").orbits
    assert [(o.points[0]["x"], o.eigenvalues[0][0]) for o in fixed] == [(0, r), approx((1 - 1 / r, 2 - r))]
    assert [p["x"] for p in cycle.points] == approx(
        [(r + 1 + s * np.sqrt((r - 3) * (r + 1))) / (2 * r) for s in (-1, 1)]
    )
    assert (cycle.stability, cycle.eigenvalues[0][0]) == ("stable", approx(4 + 2 * r - r**2))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("logistic-map", {"parameters": {"r": 4}}),
        ("quadratic-map", {}),
        (system({"x": "2*min(x, 1 - x)"}, 0.3, real=False, discrete=True), {}),
    ],
)
def test_a_full_shift_has_an_orbit_for_each_binary_necklace(model, options):
    assert periods(run(model, "periodic-points", period=6, **options)) == {1: 2, 2: 1, 3: 2, 4: 3, 5: 6, 6: 9}


def test_a_multiple_root_is_one_point_of_its_least_period():
    finding = run("logistic-map", "periodic-points", parameters={"r": 3})
    assert [(len(o.points), o.stability) for o in finding.orbits] == [(1, "unstable"), (1, "non-hyperbolic")]


def test_a_continuum_of_cycles_is_named():
    finding = run(system({"x": "1/x"}, real=False, discrete=True), "periodic-points")
    assert (finding.continua, codes(finding), periods(finding)) == ([2], ["continuum"], {1: 1})


def test_an_iterate_has_the_orbits_whose_period_divides_its_own():
    finding = run("logistic-map", "iterates", period=3, parameters={"r": 4}, ranges={"x": [0, 1]})
    x = finding.iterate.x.values()
    assert np.ravel(finding.iterate.values) == approx(np.sin(8 * np.arcsin(np.sqrt(x))) ** 2, abs=1e-8)
    assert periods(finding) == {1: 2, 3: 2}


@pytest.mark.parametrize("analysis", ["cobweb", "solutions"])
def test_an_orbit_stops_at_a_division_by_zero(analysis):
    finding = run(system({"x": "1/(x - 1)"}, 2, discrete=True), analysis)
    course = finding.course if analysis == "cobweb" else finding.courses[0]
    assert (course.states["x"], course.ending, codes(finding)) == ([2, 1], "undefined", ["division-by-zero"])


def test_the_orbit_diagram_and_its_exponent():
    finding = run("logistic-map", "orbit-diagram", range=[2.5, 4])
    r = finding.along.values()
    assert finding.visited["x"][0] == [0.6] and finding.exponents[0] == approx(np.log(0.5))
    k = np.searchsorted(r, 3.3)
    assert len(finding.visited["x"][k]) == 2
    assert finding.exponents[k] == approx(np.log(abs(4 + 2 * r[k] - r[k] ** 2)) / 2)
    assert finding.exponents[-1] == approx(np.log(2), abs=0.01)


def test_an_orbit_diagram_names_a_blow_up():
    finding = run("quadratic-map", "orbit-diagram", range=[0, 1], parameters={"b": 0}, transient=200)
    bounded = [bool(levels) for levels in finding.visited["x"]]
    assert codes(finding) == ["blow-up"] and bounded == list(finding.along.values() <= 0.25)


def test_the_julia_set_of_squaring_is_the_unit_circle():
    finding = run("quadratic-map", "julia", parameters={"a": 0, "b": 0}, size=40)
    size = np.hypot(*np.meshgrid(finding.x.values(), finding.y.values(), indexing="ij"))
    times, outside = finding.times.cells(), size > 1
    assert not times[~outside].any()
    assert (times[outside] == np.maximum(1, np.floor(-np.log2(np.log2(size[outside]))) + 1)).all()


def test_the_mandelbrot_set_has_its_cardioid_and_its_area():
    finding = run("quadratic-map", "mandelbrot", size=120)
    c = finding.x.values()[:, None] + 1j * finding.y.values()
    inside = finding.times.cells() == 0
    assert inside[np.abs(1 - np.sqrt(1 - 4 * c)) < 1].all()
    assert inside.sum() * (2.8 / 119) * (2.4 / 119) == approx(1.507, rel=0.03)


def test_newton_takes_herons_steps():
    finding = run(system({"x": "x^2 - 2"}, 1), "newton")
    assert [step.state["x"] for step in finding.steps[:4]] == approx([1, 3 / 2, 17 / 12, 577 / 408])
    assert finding.root.points == [{"x": approx(np.sqrt(2))}]


def test_newton_gives_the_least_period_of_what_it_finds():
    near_cycle, near_point = (
        run("logistic-map", "newton", period=2, initial={"x": x}).root for x in (0.5, 0.69)
    )
    assert (len(near_cycle.points), near_point.points) == (2, [{"x": approx(0.6875)}])


@pytest.mark.parametrize(
    ("rate", "start", "ending"),
    [
        ("x^2 + 1", 0, "singular"),
        ("atan(x)", 2, "diverged"),
        ("ln(x)", 5, "undefined"),
        ("x^3 - 2*x + 2", 0, "unfinished"),
        ("exp(-x)", 1, "unfinished"),
    ],
)
def test_newton_names_its_failures(rate, start, ending):
    finding = run(system({"x": rate}, start), "newton")
    assert (finding.ending, finding.root) == (ending, None)


def test_an_orbit_that_runs_away_is_not_taken_for_a_continuum_of_cycles():
    rates = {"H": "2*H*exp(-0.068*P)", "P": "H*(1 - exp(-0.068*P))"}
    finding = run(system(rates, [25, 10], real=False, discrete=True), "periodic-points", period=2)
    assert (codes(finding), periods(finding)) == ([], {1: 2})


@pytest.mark.parametrize(("real", "notes"), [(True, []), (False, ["collapse"])])
def test_a_state_that_is_held_at_zero_is_named(real, notes):
    assert codes(run(system({"x": "x/2 - 1"}, real=real, discrete=True), "solutions")) == notes


def test_an_endless_row_of_fixed_points_does_not_stretch_the_frame():
    finding = run(system({"x": "x + sin(x)"}, 3, discrete=True), "cobweb")
    assert 3 <= len(finding.orbits) < 20
