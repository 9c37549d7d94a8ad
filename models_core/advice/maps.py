"""Maps of long-run outcomes: regions over two parameters, and basins of attraction over two states."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from models_core.advice.objective import limits_of
from models_core.advice.study import Flags, Study
from models_core.definition.frames import by_cell
from models_core.definition.record import Axis, Raster
from models_core.definition.regions import REGIONS
from models_core.definition.sections import Basins, MapSection, Shock
from models_core.dynamics.adaptive_grid import Integers, label_grid
from models_core.dynamics.attractors import with_remnants
from models_core.dynamics.compiled.records import UNBOUNDED
from models_core.dynamics.outcomes import UNKNOWN, Records, losses
from models_core.dynamics.system import Floats
from models_core.dynamics.trajectories import solve

if TYPE_CHECKING:
    import pandas as pd

_MAP_CELLS, _BASIN_CELLS = 257, 65
# A model that takes more solver steps than this for a cell gets half as many each way.
_CHEAP = 200
# A label holds the start's losses, flags for competing outcomes and the limit, and a digest of the others.
_SEVERAL, _BELOW, _OTHERS = 1 << 9, 1 << 10, 1 << 11
# A shock is tried at this many phases of a cycle.
_PHASES = 8
# A shock leaves one of these shares of a species, from nearly all of it to a millionth.
_SURVIVING_SHARES = np.r_[np.linspace(1, 0.1, 19), np.geomspace(0.05, 1e-6, 10)]


@dataclass(frozen=True)
class RegionMap:
    """The region that one start reaches at every pair of values of two parameters, as `region_map` gives it.

    Attributes:
        axes: The values of the two parameters, by name.
        codes: The place in `regions` of the region at the i-th value of the first and the j-th of the second.
        several: Whether other starts reach a different outcome there, also [i, j].
        regions: The name of every region, and last "undetermined".
        below_limit: Where, within the wanted region, a valued species is under the limit. It is None if no
            limit was asked for, or if the model has no state of no fishing.

    Example:
        >>> from models_core import region_map
        >>> found = region_map("logistic", {"F": [0.2, 0.6], "H": [0]})
        >>> [found.regions[code] for code in found.codes[:, 0]]
        ['persistence', 'extinction']
    """

    axes: dict[str, Floats]
    codes: NDArray[np.uint8]
    several: Flags
    regions: tuple[str, ...] = (*REGIONS, "undetermined")
    below_limit: Flags | None = None

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each cell, with the two axes as the index."""
        names = np.array(self.regions, dtype=object)[self.codes]
        return by_cell(self.axes, {"region": names, "several": self.several, "below_limit": self.below_limit})


def map_regions(study: Study, axes: Mapping[str, Floats], *, with_limit: bool) -> RegionMap:
    """Map the regions over two axes, solving densely only near the boundaries between them."""
    (across, xs), (up, ys) = axes.items()
    (xs, x_order), (ys, y_order) = (np.unique(values, return_inverse=True) for values in (xs, ys))
    limits = limits_of(study)
    with_limit = with_limit and limits.apply and study.case.objective.limit > 0

    def label(i: Integers, j: Integers) -> Integers:
        found = study.explore(cells := {across: xs[i], up: ys[j]}, others=True)
        masks = losses(found) - UNKNOWN
        below = with_limit and study.on_target(found[:, 0]) & ~limits.hold(found[:, 0], cells)
        flags = _SEVERAL * study.is_multistable(found) + _BELOW * below
        return masks[:, 0] + flags + _OTHERS * (masks[:, 1:] ** 2).sum(axis=1)

    labels = label_grid((len(xs), len(ys)), label, max(32, min(len(xs), len(ys)) // 32))
    labels = labels[np.ix_(x_order, y_order)]
    regions = [study.region(mask) for mask in range(UNKNOWN, 1 << study.size)]
    codes = np.array([RegionMap.regions.index(region or "undetermined") for region in regions], np.uint8)
    below = labels & _BELOW > 0 if with_limit else None
    return RegionMap(dict(axes), codes[labels % _SEVERAL], labels & _SEVERAL > 0, below_limit=below)


def map_section(study: Study) -> MapSection | None:
    if not (names := study.case.map_names()):
        return None
    pilot = np.meshgrid(*(study.case.axis(name, 5).values() for name in names))
    cheap = study.explore(dict(zip(names, pilot, strict=True)), others=True)["work"][:, 0].mean() < _CHEAP
    x, y = (study.case.axis(name, _MAP_CELLS if cheap else _MAP_CELLS // 2 + 1) for name in names)
    found = map_regions(study, {x.name: x.values(), y.name: y.values()}, with_limit=True)
    shown, codes = np.unique(found.codes, return_inverse=True)
    return MapSection(
        x=x,
        y=y,
        regions=[[*REGIONS, None][code] for code in shown],
        codes=Raster.of(codes.reshape(found.codes.shape)),
        several=Raster.of(found.several),
        below_limit=None if found.below_limit is None else Raster.of(found.below_limit),
    )


def basins(study: Study) -> Basins | None:
    """Map which starts reach which attractor, if there are several, and find the shocks that tip them."""
    if len(study.attractors) < 2:
        return None
    axes = _basin_axes(study)
    values = [axis.values() for axis in axes]

    def label(*cells: Integers) -> Integers:
        starts = {axis.name: values[k][cells[k]] for k, axis in enumerate(axes)}
        return _attractor_index(study, study.explore(starts))

    cells = label_grid((axes[0].count, axes[1].count if axes[1:] else 1), label, 16)
    shocks = [_least_shock(study, species, states) for species, states in study.model.members.items()]
    return Basins(
        x=axes[0],
        y=axes[1] if axes[1:] else None,
        attractors=Raster.of(cells),
        shocks=[shock for shock in shocks if shock],
    )


def _basin_axes(study: Study) -> list[Axis]:
    """Return axes for the two states that differ the most between the attractors, the greater first."""
    bounded = [outcome for outcome in study.attractors if outcome.is_bounded]
    means = np.array([outcome.mean for outcome in bounded] or [study.start])
    tops = 1.25 * np.max([study.start, study.scale, *(outcome.high for outcome in bounded)], axis=0)
    order = np.argsort(-np.ptp(means, axis=0) / (means.max(axis=0) + 1e-300), kind="stable")[:2]
    count = _BASIN_CELLS if study.size > 1 else 1025
    return [
        Axis(name=study.system.states[i], low=tops[i] / count / 2, high=tops[i], count=count) for i in order
    ]


def _attractor_index(study: Study, found: Records) -> Integers:
    """Return for each outcome the attractor that loses the same states and has the nearest mean, or -1."""
    gaps = np.full((len(study.attractors), len(found)), np.inf)
    means, unbounded = found["mean"][:, : study.size], found["ending"] == UNBOUNDED
    for gap, outcome in zip(gaps, study.attractors, strict=True):
        same = (losses(found) == outcome.lost) & (unbounded != outcome.is_bounded)
        mine, theirs = np.minimum(means, 1e300), np.minimum(outcome.mean, 1e300)
        gap[same] = (np.abs(mine - theirs) / (mine + theirs + 1e-300)).max(axis=1)[same]
    return np.where(np.isfinite(gaps).any(axis=0), gaps.argmin(axis=0), -1)


def _least_shock(study: Study, species: str, states: list[str]) -> Shock | None:
    """Find the least sudden loss of a species that leads to another attractor, at a cycle's worst phase."""
    outcome = study.outcome
    own = next((k for k, other in enumerate(study.attractors) if other.is_like(outcome)), None)
    struck = np.isin(study.system.states, states)
    if own is None or not outcome.is_bounded or not study.valued[struck][0] or not outcome.x[struck].any():
        return None
    phases = outcome.x[None]
    if outcome.behaviour != "steady":
        times = np.linspace(0, outcome.span, _PHASES, endpoint=False)
        # A new start is always at the beginning of a schedule's period.
        times = np.unique(times // period * period) if (period := study.system.map_period) else times
        phases = solve(study.long_run.system, study.parameters[None], phases, times)[0]
    phases = np.where(phases > 0, phases, with_remnants(outcome, study.scale) * (study.start > 0))

    def first_to_tip(left: Floats) -> tuple[int, int] | None:
        starts = phases * np.where(struck, left[:, None, None], 1.0)
        columns = dict(zip(study.system.states, np.moveaxis(starts, -1, 0), strict=True))
        ends = _attractor_index(study, study.long_run.explore(columns)).reshape(len(left), -1)
        tipped = np.argwhere((ends != own) & (ends >= 0))
        return (int(tipped[0, 0]), int(ends[tuple(tipped[0])])) if len(tipped) else None

    left, shock = _SURVIVING_SHARES, Shock(species=species, share=None, attractor=None)
    for _ in range(5):
        if not (tip := first_to_tip(left[1:])):
            break
        shock = Shock(species=species, share=1 - left[tip[0] + 1], attractor=tip[1])
        left = np.linspace(left[tip[0]], left[tip[0] + 1], 7)
    return shock
