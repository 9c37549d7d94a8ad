import numpy as np
import pytest

from models_core.dynamics.newton import newton_from_starts


def solve(equations, starts, **options):
    with np.errstate(all="ignore"):
        return newton_from_starts(
            equations,
            np.array(starts),
            lambda x: 1 + np.abs(x),
            iterations=80,
            singular_below=1e-10,
            **options,
        )


def square_less_two(x):
    return x**2 - 2, 2 * x[..., None]


def test_each_start_goes_to_its_own_root():
    runs = solve(square_less_two, [[1.0], [-30.0]])
    assert runs.x[:, 0] == pytest.approx([2**0.5, -(2**0.5)], rel=1e-15)
    assert 0 < runs.steps[0] < runs.steps[1]


def test_a_start_that_passes_the_limit_fails_alone():
    runs = solve(square_less_two, [[1.0], [1e9]], limit=1e10)
    assert (runs.steps > 0).tolist() == (runs.length < np.inf).tolist() == [True, False]


def test_a_singular_jacobian_leads_to_the_nearest_point_of_a_line_of_roots():
    def line(x):
        return np.repeat(x.sum(axis=1, keepdims=True) - 1, 2, axis=1), np.ones((len(x), 2, 2))

    runs = solve(line, [[2.0, 1.0]])
    assert runs.singular[0] and runs.x[0] == pytest.approx([1, 0])


def test_the_floor_can_be_a_root_at_which_the_derivative_has_no_value():
    runs = solve(lambda x: (np.sqrt(x), 0.5 / np.sqrt(x)[..., None]), [[1.0]], floor=0)
    assert (runs.x[0, 0], runs.length[0]) == (0, 0)
