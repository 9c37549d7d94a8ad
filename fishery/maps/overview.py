"""A finished map at a glance: its picture, and how much of it each region takes."""

from dataclasses import dataclass

import numpy as np

from fishery import reports
from fishery.maps.cells import CODES, KINDS, has_limit, rows
from fishery.maps.models import LargeMap
from fishery.reports.rounding import given_percent, percent
from fishery.work import files
from models_core import REGIONS, resolve
from models_core.definition import MapSection, Raster

PICTURE_CELLS = 600


@dataclass(frozen=True)
class Overview:
    """A map's picture, with each region's count of cells and its share of them in `shares`.

    Where the map judges a `limit`, `kept` and `below` split the wanted region's count and share.
    """

    svg: str
    shares: list[tuple[str, int, str]]
    is_marked: bool
    limit: str
    kept: tuple[int, str]
    below: tuple[int, str]


def overview(large: LargeMap) -> Overview:
    return files.cached([large], lambda: _draw(large))


def _draw(large: LargeMap) -> Overview:
    x, y = large.plane.x, large.plane.y
    across, up = (
        np.linspace(0, a.count - 1, min(a.count, PICTURE_CELLS)).round().astype(int) for a in (x, y)
    )
    counts, thinned = np.zeros(len(KINDS), int), []
    for _index, row in rows(large):
        counts += np.bincount(row, minlength=len(KINDS))
        thinned.append(row[across])
    by_kind, judged = counts.reshape(len(CODES), 2, 2), has_limit(large)
    codes, several, below = np.unravel_index(np.array(thinned)[up].T, by_kind.shape)
    section = MapSection(
        x=x.model_copy(update={"count": len(across)}),
        y=y.model_copy(update={"count": len(up)}),
        regions=[*REGIONS, None],
        codes=Raster.of(codes),
        several=Raster.of(several),
        below_limit=Raster.of(below) if judged else None,
    )
    case = resolve(large.submission.scenario)
    point = case.parameters[x.name], case.parameters[y.name]
    by_region = zip(CODES, by_kind.sum(axis=(1, 2)).tolist(), strict=True)
    wanted = by_kind[CODES.index(large.plane.target or case.target)].sum(axis=0).tolist()
    kept, under = ((count, str(percent(count / counts.sum()))) for count in wanted)
    return Overview(
        svg=reports.map_svg(case.model, section, [point]),
        shares=[(code, count, str(percent(count / counts.sum()))) for code, count in by_region if count],
        is_marked=x.low <= point[0] <= x.high and y.low <= point[1] <= y.high,
        limit=str(given_percent(large.plane.limit or 0)) if judged else "",
        kept=kept,
        below=under,
    )
