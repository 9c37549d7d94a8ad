import random

import numpy as np
import pytest
import sympy
from pytest import approx

import models_core
from models_core.definition.expression import evaluate, parse
from models_core.workbench.algebra import Algebra, time_limited
from models_core.workbench.signs import NEVER, Prover
from tests.models_core.workbench.samples import run, system

PENDULUM = system({"x": "y", "y": "-sin(x) - y"})
LOCAL = system({"x": "-x + x*y", "y": "-y + x^2"})
RING = system({"x": "-y + x*(1 - x^2 - y^2)", "y": "x + y*(1 - x^2 - y^2)"})


def verdicts(finding):
    return {claim.condition: claim.verdict for claim in finding.claims}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "options", "strict"),
    [
        ("lorenz", {}, True),
        ("logistic-prey", {}, False),
        ("harmonic-oscillator", {}, False),
        (PENDULUM, {"function": "y^2/2 - cos(x)", "ranges": {"x": [-3, 3]}}, False),
        (LOCAL, {"ranges": {"x": [-0.4, 0.4], "y": [-0.4, 0.4]}}, True),
        (system({"x": "2 - x^2"}, real=False), {}, True),
        (system({"x": "y - 2*x - x^2", "y": "x/(1 + x) - y"}, real=False), {"function": "x + 1.5*y"}, True),
        (system({"x": "x/2 + y/4", "y": "y/3"}, discrete=True), {}, True),
    ],
)
def test_a_lyapunov_function_is_proved(model, options, strict):
    finding = run(model, "lyapunov-function", **options)
    assert (finding.verdict, verdicts(finding)["decreasing"]) == ("proved", "proved" if strict else "refuted")


def test_a_refutation_has_its_counterexample():
    finding = run(LOCAL, "lyapunov-function")
    (point,) = finding.claims[2].counterexamples
    x, y = point.state.values()
    assert finding.verdict == "refuted" and 0 < point.value == approx(4 * x**2 * y - 2 * x**2 - 2 * y**2)


def test_a_function_that_is_flat_in_one_direction_is_refuted():
    assert verdicts(run(PENDULUM, "lyapunov-function", function="y^2"))["positive"] == "refuted"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "options"),
    [
        # The first two are false, but only where no sample falls.
        (system({"x": "-x*((x - 1.2345678)^2 - 1e-14)"}), {"near": {"x": 0}}),
        (PENDULUM, {"function": "y^2/2 - cos(x)"}),
        (system({"x": "cos(x) - x"}), {}),
    ],
)
def test_what_is_not_proved_is_only_sampled(model, options):
    assert run(model, "lyapunov-function", **options).verdict == "sampled"


def test_a_lyapunov_function_needs_an_equilibrium():
    with pytest.raises(models_core.ComputationError, match="No equilibrium"):
        run(LOCAL, "lyapunov-function", ranges={"x": [2, 3]})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "options", "verdict"),
    [
        ("leslie-gower", {}, "proved"),
        ("van-der-pol", {"ranges": {"x": [-1, 1]}}, "proved"),
        (system({"x": "y", "y": "-x - y + x^2 + y^2"}), {"function": "exp(-2*x)"}, "proved"),
        ("rosenzweig-macarthur", {"function": "(A + x)/(x*y)", "parameters": {"K": 0.9}}, "proved"),
        ("rosenzweig-macarthur", {"function": "(A + x)/(x*y)"}, "refuted"),
        ("van-der-pol", {"ranges": {}}, "refuted"),
        ("lotka-volterra", {}, "refuted"),
        # Its cycles lie where the divergence is zero.
        (system({"x": "y", "y": "-x - max(y - 1, 0)"}), {}, "sampled"),
    ],
)
def test_dulac(model, options, verdict):
    assert run(model, "dulac-function", **options).verdict == verdict


@pytest.mark.parametrize(("function", "x"), [("1/(x^2 + y^2)", 0), ("1/(x - 0.123456789)", 0.123456789)])
def test_a_hole_in_the_region_refutes_a_dulac_function(function, x):
    """The first has a negative divergence wherever it is defined, and yet there is a cycle."""
    (claim,) = run(RING, "dulac-function", function=function).claims
    assert (claim.condition, claim.verdict, claim.counterexamples[0].state["x"]) == (
        "defined",
        "refuted",
        approx(x),
    )


@pytest.mark.slow
def test_no_proof_is_contradicted_by_a_grid(count=40):
    chance, algebra, proved = random.Random(1), Algebra("xy"), 0
    x, y = algebra.symbols.values()
    terms = ["x^2", "y^2", "x*y", "x^4", "y^4", "x^2*y^2", "x^3", "x*y^2", "x", "y", "1", "(x-y)^2", "abs(x)"]
    terms += ["(1-cos(x))", "(exp(y)-1-y)", "x*sin(x)", "y*atan(y)"]
    for _ in range(count):
        text = "+".join(
            f"{chance.choice([1, 1, 2, 3, -1])}*{term}" for term in chance.sample(terms, chance.randint(2, 4))
        )
        ends = [
            (sympy.Rational(-chance.randint(0, 4), 2), sympy.Rational(chance.randint(1, 4), 2)) for _ in "xy"
        ]
        prover = Prover({x: ends[0], y: ends[1]}, [], {x: sympy.S.Zero, y: sympy.S.Zero}, thorough=count > 40)
        if sign := time_limited(lambda: prover.sign(algebra.read(parse(text))), 2):  # noqa: B023
            grid = np.meshgrid(*(np.arange(low * 16, high * 16 + 1, dtype=float) / 16 for low, high in ends))
            values = evaluate(parse(text), dict(zip("xy", grid, strict=True)))
            assert (sign.side * values >= -1e-12).all() and (sign.side or not values.any()), text
            zeros = {
                pin: axis[np.abs(values) < 1e-14]
                for pin, axis in zip((x, y, NEVER), (*grid, grid[0] * 0 + 1), strict=True)
            }
            assert not any(zeros[pin].any() for pin in sign.centred), text
            proved += 1
    assert proved > count / 8
