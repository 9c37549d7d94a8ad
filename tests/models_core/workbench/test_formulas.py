import numpy as np
import pytest
from pytest import approx

from models_core.definition.expression import evaluate, parse
from models_core.workbench import closed_forms
from models_core.workbench.algebra import Algebra, time_limited
from tests.models_core.workbench.samples import codes, run, system


def value(text, **names):
    return evaluate(parse(text), {"pi": np.pi, **names})


def levels(finding):
    return sorted(tuple(orbit.points[0].values()) for form in finding.equilibria for orbit in form.points)


@pytest.mark.parametrize(
    "text",
    [
        "lambda - (E - I)/(E*I)^2",
        "-E^-I + (E^I)^lambda - 0.125*E/3",
        "exp(1 - E)*sqrt(I)/ln(1 + lambda) - sin(pi*E)",
        "abs(ln(E)) + min(E, max(I, 2)) - (-E)^3*tanh(I)",
    ],
)
def test_a_formula_and_its_derivative_come_back_from_sympy(text):
    names = {"E": 0.7, "I": 1.3, "lambda": 2.1}
    algebra = Algebra(names)
    expression = algebra.read(parse(text.replace("pi", repr(np.pi))))
    assert not {str(symbol) for symbol in expression.free_symbols} & names.keys()
    assert value(algebra.text(expression), **names) == approx(value(text, **names))
    slope = (value(text, **names | {"E": 0.700001}) - value(text, **names | {"E": 0.699999})) / 2e-6
    assert value(algebra.text(expression.diff(algebra.symbols["E"])), **names) == approx(slope)


def test_work_that_never_ends_is_given_up():
    def forever():
        while True:
            pass

    assert time_limited(forever, 0.01) is None and time_limited(lambda: 1, 1) == 1


def test_lorenz_in_closed_form():
    finding = run("lorenz", "symbolic")
    assert finding.jacobian == [["-sigma", "sigma", "0"], ["rho - z", "-1", "-x"], ["y", "x", "-beta"]]
    assert finding.complete and not finding.given
    general = sorted(value(form.state["x"], beta=2, rho=9, sigma=1) for form in finding.equilibria)
    assert general == approx([-4, 0, 4])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("ricker-map", [(0,), (1 - 0.2 / 2.8,)]),
        ("leslie-gower", [(18 / 7, 9 / 7), (9, 0)]),
        (system({"x": "r*x*ln(K/x) - F*x"}, real=False, r=1, K=2, F=0.5), [(2 * np.exp(-0.5),)]),
        (system({"x": "1.5*min(x, 1 - x)"}, real=False, discrete=True), [(0,), (0.6,)]),
        (system({"x": "x^2 + y^2 - 2", "y": "x^2 - y^2"}), [(-1, -1), (-1, 1), (1, -1), (1, 1)]),
        (system({"x": "x^3 - 3*x + 1"}), [(2 * np.cos(k * np.pi / 9),) for k in (8, 4, 2)]),
        (system({"x": "1 + x^2"}), []),
    ],
)
def test_a_complete_list(model, expected):
    finding = run(model, "symbolic")
    assert (
        finding.complete and not finding.others and levels(finding) == [approx(point) for point in expected]
    )


def test_a_formula_says_whether_it_holds_at_the_values_used():
    model = system({"x": "a + x^2"}, real=False, a=-4)
    assert {form.status for form in run(model, "symbolic").equilibria} == {"verified", "negative"}
    assert levels(run(model, "symbolic", parameters={"a": 4})) == []


def test_what_cannot_be_solved_is_not_called_complete():
    finding = run(system({"x": "cos(x) - x"}), "symbolic")
    assert not finding.complete and [form.status for form in finding.equilibria] == ["unsolved"]
    assert [orbit.points for orbit in finding.others] == [[{"x": approx(0.7390851332)}]]


def test_running_out_of_time_leaves_the_numerical_equilibria(monkeypatch):
    monkeypatch.setattr(closed_forms, "time_limited", lambda work, seconds: None)
    finding = run("anchoveta", "symbolic")
    assert (finding.complete, finding.equilibria, len(finding.others)) == (False, [], 4)


def test_a_continuum_is_named_even_if_only_these_values_give_it():
    finding = run("stochastic-si", "symbolic")
    assert codes(finding) == ["continuum"] and sorted(f.free for f in finding.equilibria) == [["I"], ["S"]]
    finding = run(system({"x": "(a - b)*x"}, a=1, b=1), "symbolic")
    assert codes(finding) == ["continuum"] and finding.given == ["a", "b"]


def test_a_spring_is_hamiltonian_only_without_friction():
    finding = run("harmonic-oscillator", "hamiltonian")
    assert (finding.answer, finding.given, finding.function) == ("yes", ["b"], "k*x^2/2 + p^2/(2*m)")
    x, p = np.meshgrid(finding.levels.x.values(), finding.levels.y.values(), indexing="ij")
    assert np.array(finding.levels.values) == approx(x**2 + p**2 / 2)
    rubbing = run("harmonic-oscillator", "hamiltonian", parameters={"b": 1e-13})
    assert (rubbing.answer, rubbing.function) == ("no", None) and rubbing.witness


def test_lotka_volterra_is_not_hamiltonian_but_conserves_a_function():
    finding = run("lotka-volterra", "hamiltonian")
    assert (finding.answer, finding.factor) == ("no", "1/(x*y)")
    assert value(finding.function, x=2, y=3, **finding.parameters) == approx(np.log(3) + 0.75 * np.log(2) - 2)


def test_the_pairs_of_states_are_found():
    finding = run(system({"x": "u", "y": "v", "u": "-x - 2*x*y", "v": "-y - x^2 + y^2"}), "hamiltonian")
    assert finding.pairs == [("x", "u"), ("y", "v")]
    assert value(finding.function, x=1, y=3, u=2, v=0) == approx(7 + 3 - 9)


def test_level_curves_need_no_formula():
    finding = run(system({"x": "y", "y": "-abs(x)"}), "hamiltonian")
    x, y = np.meshgrid(finding.levels.x.values(), finding.levels.y.values(), indexing="ij")
    assert finding.answer == "yes" and np.ptp(finding.levels.values - (y**2 + x * np.abs(x)) / 2) < 1e-6


def test_an_identity_that_cannot_be_shown_is_unknown():
    assert (
        run(system({"x": "y + x*(max(x, y) + min(x, y) - x - y)", "y": "-x"}), "hamiltonian").answer
        == "unknown"
    )


@pytest.mark.parametrize(("rate", "count"), [("-x*exp(-x^2)", 1), ("1 - tanh(x)", 0), ("exp(-x)", 0)])
def test_a_rate_that_fades_away_has_no_continuum(rate, count):
    finding = run(system({"x": rate}, 1), "symbolic")
    points = [point for form in finding.equilibria for point in form.points] + finding.others
    assert (codes(finding), len(points)) == ([], count)


def test_a_line_of_equilibria_is_not_listed_beside_the_plane_that_holds_it():
    finding = run(system({"S": "-S*I", "I": "S*I - I/10", "R": "I/10"}, real=False), "symbolic")
    assert [(form.state, form.free) for form in finding.equilibria] == [({"I": "0"}, ["S", "R"])]
    assert finding.complete


def test_a_hamiltonian_has_a_value_on_both_sides_of_a_pole():
    assert run(system({"x": "p", "p": "-1/x"}, -1), "hamiltonian").function == "p^2/2 + ln(abs(x))"
