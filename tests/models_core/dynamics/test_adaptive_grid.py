import numpy as np
import pytest

from models_core.dynamics.adaptive_grid import label_grid


def labels(i, j):
    """A disc, and a wedge that thins to far less than the coarse spacing."""
    return ((i - 300) ** 2 + (j - 90) ** 2 < 40**2) + 2 * (np.abs(j - 211 - i / 9) < (700 - i) / 60 + 1)


@pytest.mark.parametrize("shape", [(701, 333), (1, 500), (2, 2), (40, 1000)])
def test_every_cell_is_right(shape):
    np.testing.assert_array_equal(label_grid(shape, labels, 16), labels(*np.indices(shape)))


def test_few_cells_are_computed_and_none_twice():
    asked = []
    label_grid((701, 333), lambda i, j: asked.extend(zip(i, j, strict=True)) or labels(i, j), 16)
    assert len(set(asked)) == len(asked) < 701 * 333 / 20
