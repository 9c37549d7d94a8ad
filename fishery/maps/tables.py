"""A map as CSV, a line of cells at a time. With decimal commas, semicolons part the columns."""

from collections.abc import Iterator

import numpy as np

from fishery.maps.cells import KINDS, rows
from fishery.maps.models import LargeMap
from models_core.definition import Axis


def grid(large: LargeMap, decimal_comma: bool) -> Iterator[str]:
    """The regions laid out like the picture, which fits any spreadsheet. A star marks several outcomes."""
    x, y, gap = large.plane.x, large.plane.y, ";" if decimal_comma else ","
    texts = np.array([code + "*" * several for code, several in KINDS], object)
    ys = _numbers(y, decimal_comma)
    yield gap.join([f"{y.name} \\ {x.name}", *_numbers(x, decimal_comma)]) + "\r\n"
    for index, row in rows(large, downward=True):
        yield gap.join([ys[index], *texts[row]]) + "\r\n"


def cells(large: LargeMap, decimal_comma: bool) -> Iterator[str]:
    """A line for each cell."""
    x, y, gap = large.plane.x, large.plane.y, ";" if decimal_comma else ","
    xs, ys = np.array(_numbers(x, decimal_comma), object), _numbers(y, decimal_comma)
    yield gap.join([x.name, y.name, "region", "several_outcomes"]) + "\r\n"
    for index, row in rows(large):
        ends = [f"{gap}{ys[index]}{gap}{code}{gap}{several:d}\r\n" for code, several in KINDS]
        yield "".join(xs + np.array(ends, object)[row])


def _numbers(axis: Axis, decimal_comma: bool) -> list[str]:
    return [f"{value:.15g}".replace(".", "," if decimal_comma else ".") for value in axis.values()]
