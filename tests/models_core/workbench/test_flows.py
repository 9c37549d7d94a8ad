import numpy as np
import pytest
from pytest import approx

from tests.models_core.workbench.samples import codes, run, system


def test_solutions_follow_the_closed_form_from_each_start():
    finding = run("harmonic-oscillator", "solutions", starts=[{"x": -2}])
    for course, size in zip(finding.courses, (1, -2), strict=True):
        assert course.states["x"] == approx(size * np.cos(np.sqrt(2) * np.array(course.t)), abs=1e-6)


def test_the_spectrum_of_a_damped_spring_is_half_its_friction():
    finding = run("harmonic-oscillator", "lyapunov", parameters={"b": 1})
    assert finding.result.lyapunov == approx([-0.5, -0.5], abs=1e-3)


def test_a_portrait_has_the_field_the_nullclines_and_the_equilibria():
    finding = run("rosenzweig-macarthur", "portrait", horizon=20)
    (view,) = finding.views
    x, y = np.array(view.field.points["x"]), np.array(view.field.points["y"])
    assert view.field.rates["y"] == approx(y * (0.5 * x / (1 + x) - 0.25), abs=1e-8)
    hump, axis = view.nullclines["x"]
    x, y = np.transpose(hump)
    assert y == approx((1 - x / 4) * (1 + x), abs=2e-2) and {x for x, _ in axis} == {0}
    assert [(tuple(p.state.values()), p.type) for p in finding.result.equilibria if p.state["y"]] == [
        (approx((1, 1.5)), "focus")
    ]
    assert len(finding.courses) > 1


def test_a_bifurcation_diagram_keeps_to_its_parameter_and_range():
    result = run("rosenzweig-macarthur", "bifurcation", along="K", range=[0.5, 3.5]).result
    assert [(p.kind, p.value) for p in result.tipping_points["K"]] == [
        ("transcritical", approx(1)),
        ("hopf", approx(3)),
    ]
    assert [(name, p.low, p.high) for name, p in result.profiles.items()] == [("K", 0.5, 3.5)]


def test_a_projection_says_what_is_held():
    whole, *planes = run("river", "portrait").views
    assert not whole.held and [list(plane.held) for plane in planes] == [["z"], ["y"], ["x"]]
    (line,) = run("river", "portrait", axes=["y"]).views
    assert line.held == {"x": planes[2].held["x"], "z": planes[0].held["z"]}


@pytest.mark.parametrize(("a", "b", "code", "end"), [(1, 0, "blow-up", 1), (0, 1, "division-by-zero", 0.5)])
def test_a_solution_that_ends_says_when_and_why(a, b, code, end):
    finding = run(system({"x": "a*x^2 - b/x"}, 1, a=a, b=b), "solutions")
    (course,) = finding.courses
    assert codes(finding) == [code] and course.t[-1] == approx(end, rel=1e-4) and len(course.t) > 500


def test_a_pole_is_no_nullcline():
    model = system({"x": "y/(x - 1.234)", "y": "x - y"}, discrete=True)
    (view,) = run(model, "portrait", ranges={"x": [0, 3], "y": [1, 2]}, starts=[]).views
    x, y = np.concatenate(view.nullclines["x"]).T
    assert y == approx(x * (x - 1.234), abs=1e-3)


@pytest.mark.slow
def test_a_list_of_equilibria_says_what_it_leaves_out():
    model = system({"x": "a*sin(x)"}, a=1)
    assert codes(run(model, "equilibria")) == ["incomplete-equilibria"]
    (note,) = run(model, "equilibria", parameters={"a": 0}).notes
    assert "continuum of equilibria:" in note.message
    assert not run("rosenzweig-macarthur", "equilibria").notes
    quota = system({"x": "3*x/(1 + x) - 0.3"}, 2, real=False, discrete=True)
    assert not run(quota, "equilibria").notes
