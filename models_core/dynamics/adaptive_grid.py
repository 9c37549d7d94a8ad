"""Labels every cell of a grid while computing only near the borders between labels."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.integer]

_BATCH = 20_000
_AROUND = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1)])


def label_grid(
    shape: tuple[int, int], label: Callable[[Integers, Integers], Integers], coarse: int
) -> Integers:
    """The label of every cell, calling `label(i, j)` only where needed.

    It starts on at least `coarse` lines each way and refines wherever neighbours differ, following each
    border to its end. Borders are exact to the cell; only an island that touches no computed cell is missed.
    """
    strides = [1 << max(0, int(np.log2(max(size - 1, 1) / coarse))) for size in shape]
    lines = [_lines(size, stride) for size, stride in zip(shape, strides, strict=True)]
    labels = np.zeros((len(lines[0]), len(lines[1])), np.int32)
    known = np.zeros(labels.shape, bool)
    pending = np.argwhere(~known)
    while True:
        while len(pending):
            i, j = pending.T
            batches = [slice(k, k + _BATCH) for k in range(0, len(i), _BATCH)]
            found = np.concatenate([label(lines[0][i[batch]], lines[1][j[batch]]) for batch in batches])
            changed = pending[found != labels[i, j]]
            labels[i, j], known[i, j] = found, True
            near = np.clip(changed[:, None] + _AROUND, 0, np.array(labels.shape) - 1).reshape(-1, 2)
            pending = np.unique(near[~known[tuple(near.T)]], axis=0)
        if max(strides) == 1:
            return labels
        strides = [max(stride // 2, 1) for stride in strides]
        finer = [_lines(size, stride) for size, stride in zip(shape, strides, strict=True)]
        pairs = list(zip(lines, finer, strict=True))
        parents = np.ix_(*(np.searchsorted(old, new, "right") - 1 for old, new in pairs))
        labels, lines = labels[parents], finer
        known = known[parents] & np.outer(*(np.isin(new, old) for old, new in pairs))
        pending = np.argwhere(_on_border(labels) & ~known)


def _lines(size: int, stride: int) -> Integers:
    return np.unique(np.r_[np.arange(0, size, stride), size - 1])


def _on_border(labels: Integers) -> NDArray[np.bool_]:
    border = np.zeros(labels.shape, bool)
    for cells, marks in ((labels, border), (labels.T, border.T)):
        differs = cells[1:] != cells[:-1]
        marks[1:] |= differs
        marks[:-1] |= differs
    return border
