"""Reading a finished map's cells, a band of chunks at a time so that it is never whole in memory."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import NDArray

from fishery.maps.models import Chunk, LargeMap
from fishery.scenarios.models import UNDETERMINED
from models_core import REGIONS

CODES = (*REGIONS, UNDETERMINED)
# A cell's number indexes this list of its region, whether other starts end elsewhere, and whether it is in
# the wanted region with a species under the limit.
KINDS = list(product(CODES, (False, True), (False, True)))


def has_limit(large: LargeMap) -> bool:
    """Whether the map judges the limit, which takes one above zero and a state of no fishing."""
    chunk = large.chunks.first()
    return chunk is not None and chunk.section.below_limit is not None


def rows(large: LargeMap, *, downward: bool = False) -> Iterator[tuple[int, NDArray[np.uint8]]]:
    """The index of each y, with its cells along x as indices into `KINDS`."""
    step = -1 if downward else 1
    for bottom in sorted(set(large.chunks.values_list("bottom", flat=True)))[::step]:
        chunks = large.chunks.filter(bottom=bottom).order_by("left")
        band = np.concatenate([_cells(chunk) for chunk in chunks])
        yield from list(enumerate(band.T, start=bottom))[::step]


def _cells(chunk: Chunk) -> NDArray[np.uint8]:
    section = chunk.section
    kinds = np.array([KINDS.index((region or UNDETERMINED, False, False)) for region in section.regions])
    below = section.below_limit.cells() if section.below_limit else 0
    return (kinds[section.codes.cells()] + 2 * section.several.cells() + below).astype(np.uint8)
