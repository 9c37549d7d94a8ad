"""Regions over two parameters."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models_core.advice.study import Flags, Study
from models_core.definition.record import Raster
from models_core.definition.regions import REGIONS
from models_core.definition.sections import MapSection
from models_core.dynamics.adaptive_grid import Integers, label_grid
from models_core.dynamics.outcomes import UNKNOWN, losses
from models_core.dynamics.system import Floats

CELLS = 257
# A model that takes more solver steps than this for a cell gets half as many each way.
_CHEAP = 200
# A label holds the start's losses, then a flag for competing outcomes, then a digest of theirs.
_SEVERAL, _OTHERS = 1 << 9, 1 << 10


@dataclass(frozen=True)
class RegionMap:
    """`codes[i, j]` indexes `regions` for the i-th value of the first axis and the j-th of the second.

    It is the region that the scenario's start reaches; `several` marks where other starts differ.
    """

    axes: dict[str, Floats]
    codes: NDArray[np.uint8]
    several: Flags
    regions: tuple[str, ...] = (*REGIONS, "undetermined")


def map_regions(study: Study, axes: Mapping[str, Floats], coarse: int = 32) -> RegionMap:
    (across, xs), (up, ys) = axes.items()
    (xs, x_order), (ys, y_order) = (np.unique(values, return_inverse=True) for values in (xs, ys))

    def label(i: Integers, j: Integers) -> Integers:
        found = study.explore({across: xs[i], up: ys[j]}, others=True)
        masks = losses(found) - UNKNOWN
        return (
            masks[:, 0] + _SEVERAL * study.is_multistable(found) + _OTHERS * (masks[:, 1:] ** 2).sum(axis=1)
        )

    labels = label_grid((len(xs), len(ys)), label, max(coarse, min(len(xs), len(ys)) // 32))
    labels = labels[np.ix_(x_order, y_order)]
    regions = [study.region(mask) for mask in range(UNKNOWN, 1 << study.size)]
    codes = np.array([RegionMap.regions.index(region or "undetermined") for region in regions], np.uint8)
    return RegionMap(dict(axes), codes[labels % _SEVERAL], labels & _SEVERAL > 0)


def map_section(study: Study) -> MapSection | None:
    if not (names := study.case.map_names()):
        return None
    pilot = np.meshgrid(*(study.case.axis(name, 5).values() for name in names))
    cheap = study.explore(dict(zip(names, pilot, strict=True)), others=True)["work"][:, 0].mean() < _CHEAP
    x, y = (study.case.axis(name, CELLS if cheap else CELLS // 2 + 1) for name in names)
    found = map_regions(study, {x.name: x.values(), y.name: y.values()})
    shown, codes = np.unique(found.codes, return_inverse=True)
    return MapSection(
        x=x,
        y=y,
        regions=[[*REGIONS, None][code] for code in shown],
        codes=Raster.of(codes.reshape(found.codes.shape)),
        several=Raster.of(found.several),
    )
