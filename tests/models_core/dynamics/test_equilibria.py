import pytest
from numpy.polynomial import Polynomial

import models_core


def positive_roots(polynomial):
    return [root.real for root in polynomial.roots() if abs(root.imag) < 1e-9 and root.real > 0]


def interior_anchoveta(p):
    """Eliminating Z and A by hand leaves one polynomial in F."""
    f = Polynomial([0, 1])
    above, below = p["mu3"] * (p["k2"] + f) - p["beta2"] * f, p["beta3"] * (p["k2"] + f)
    surplus = p["beta1"] * f - p["mu2"] * (p["k1"] + f)
    growth = (p["r"] * (1 - f / p["K"]) - p["mu1"]) * (p["k1"] + f) * (below - above)
    eaten = p["k3"] * (p["alpha1"] * above + p["alpha2"] * p["beta3"] * surplus / p["alpha3"])
    return sorted(x for x in positive_roots(growth - eaten) if 0 < above(x) < below(x) and surplus(x) > 0)


@pytest.mark.slow
def test_every_interior_equilibrium_of_the_anchoveta_is_found(assess, perturbed, rng):
    counts = []
    for _ in range(40):
        parameters = perturbed("anchoveta", 0.15) | {
            "K": rng.uniform(0.5, 1.2),
            "mu3": rng.uniform(0.2, 0.33),
        }
        found = [e.state["F"] for e in assess("anchoveta", parameters).equilibria if all(e.state.values())]
        assert sorted(found) == pytest.approx(interior_anchoveta(parameters), rel=1e-8)
        counts.append(len(found))
    assert set(counts) == {0, 1, 2}


@pytest.mark.slow
@pytest.mark.parametrize("model", models_core.models())
def test_equilibria_are_at_rest_and_routh_hurwitz_agrees_with_the_eigenvalues(model, assess, perturbed):
    for _ in range(4):
        result = assess(model, perturbed(model))
        for point in result.equilibria:
            values = result.parameters | point.state
            rates = [result.model.evaluate(state.rate, values) for state in result.model.states.values()]
            assert rates == pytest.approx([0] * len(rates), abs=1e-9)
            stable = max(real for real, _ in point.eigenvalues) < 0
            assert all(c.holds for c in point.routh_hurwitz) == stable == (point.stability == "stable")


def test_types_are_named(assess):
    types = [point.type for point in assess("anchoveta").equilibria]
    assert types == ["saddle", "saddle", "saddle-focus", "focus"]


def test_a_zero_eigenvalue_beside_a_positive_one_is_unstable(assess):
    origin = assess("reef").equilibria[0]
    assert (origin.stability, origin.type, origin.eigenvalues[-1]) == ("unstable", "degenerate", (0, 0))


@pytest.mark.parametrize("gap", [1e-3, 1e-6, 1e-9, 1e-11])
def test_just_short_of_extinction_the_tiny_equilibrium_is_listed_once(gap, assess):
    crash = 14.6 / (1 + 0.63 * 60 / 20) - 0.63
    result = assess("two-stage", {"F": crash * (1 - gap)})
    assert [point.stability for point in result.equilibria] == ["unstable", "stable"]
    assert (result.region, len(result.attractors)) == ("persistence", 1)


def test_at_a_fold_the_two_equilibria_are_one(assess):
    (point,) = assess("logistic", {"F": 0, "H": 125}).equilibria
    assert (point.state["x"], point.stability) == (pytest.approx(500), "non-hyperbolic")


def test_an_infinite_eigenvalue_is_null(assess):
    origin = assess("logistic", forms={"growth": "gompertz"}).equilibria[0]
    assert (origin.eigenvalues, origin.stability) == ([(None, 0)], "unstable")


def test_zero_is_no_equilibrium_under_a_quota(assess):
    assert assess("logistic", {"H": 500}, forms={"growth": "gompertz"}).equilibria == []
