"""Label every cell of a grid while computing only near the borders between labels."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.integer]

_BATCH = 20_000
_AROUND = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1)])


def label_grid(
    shape: tuple[int, int], label: Callable[[Integers, Integers], Integers], coarse: int
) -> Integers:
    """`label(i, j)` is computed on at least `coarse` lines each way, then on ever finer ones
    wherever neighbours differ, following each border to its end. So every border is exact to the
    cell, and all that can be missed is an island that touches no computed cell."""
    strides = [1 << max(0, int(np.log2(max(size - 1, 1) / coarse))) for size in shape]
    lines = [_lines(size, stride) for size, stride in zip(shape, strides, strict=True)]
    labels = np.zeros((len(lines[0]), len(lines[1])), np.int32)
    known = np.zeros(labels.shape, bool)
    doubtful = np.argwhere(~known)
    while True:
        while len(doubtful):
            i, j = doubtful.T
            batches = [slice(k, k + _BATCH) for k in range(0, len(i), _BATCH)]
            found = np.concatenate([label(lines[0][i[batch]], lines[1][j[batch]]) for batch in batches])
            surprises = doubtful[found != labels[i, j]]
            labels[i, j], known[i, j] = found, True
            near = np.clip(surprises[:, None] + _AROUND, 0, np.array(labels.shape) - 1).reshape(-1, 2)
            doubtful = np.unique(near[~known[tuple(near.T)]], axis=0)
        if max(strides) == 1:
            return labels
        strides = [max(stride // 2, 1) for stride in strides]
        finer = [_lines(size, stride) for size, stride in zip(shape, strides, strict=True)]
        pairs = list(zip(lines, finer, strict=True))
        parents = np.ix_(*(np.searchsorted(old, new, "right") - 1 for old, new in pairs))
        labels, lines = labels[parents], finer
        known = known[parents] & np.outer(*(np.isin(new, old) for old, new in pairs))
        doubtful = np.argwhere(_on_border(labels) & ~known)


def _lines(size: int, stride: int) -> Integers:
    return np.unique(np.r_[np.arange(0, size, stride), size - 1])


def _on_border(labels: Integers) -> NDArray[np.bool_]:
    border = np.zeros(labels.shape, bool)
    for cells, marks in ((labels, border), (labels.T, border.T)):
        differs = cells[1:] != cells[:-1]
        marks[1:] |= differs
        marks[:-1] |= differs
    return border
