import numpy as np

from models_core.dynamics.compiled.linear_algebra import eigenvalues_of_three
from models_core.dynamics.compiled.records import RUN


def by_formula(matrix):
    run = np.zeros(1, RUN).view(np.recarray)[0]
    run.matrix[:3, :3] = matrix
    if eigenvalues_of_three.py_func(run):
        return np.sort_complex(run.stages[0, :3] + 1j * run.stages[1, :3])
    return None


def test_the_formula_agrees_with_lapack_at_any_scale(rng):
    matrices = rng.normal(size=(500, 3, 3)) * 10 ** rng.uniform(-2, 2, (500, 3, 3))
    matrices *= 10 ** rng.uniform(-20, 20, (500, 1, 1))
    solved = [(matrix, values) for matrix in matrices if (values := by_formula(matrix)) is not None]
    assert len(solved) > 400
    for matrix, values in solved:
        expected = np.sort_complex(np.linalg.eigvals(matrix))
        assert np.abs(values - expected).max() < 1e-10 * np.abs(matrix).max()


def test_the_formula_declines_where_rounding_could_matter():
    centre = [[0, 1, 0], [-1, 0, 0], [0, 0, -1]]
    double, slow = np.diag([-1, -1, -2]), np.diag([-1, -2, -1e-9])
    for matrix in (centre, double, slow, np.zeros((3, 3)), np.diag([1, 2, np.nan]), np.diag([1, 2, np.inf])):
        with np.errstate(invalid="ignore"):
            assert by_formula(matrix) is None
