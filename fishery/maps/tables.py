"""A map as CSV, a line of cells at a time. With decimal commas, semicolons part the columns."""

from collections.abc import Iterator

import numpy as np

from fishery.maps.cells import KINDS, has_limit, rows
from fishery.maps.models import LargeMap
from models_core.definition import Axis


def grid(large: LargeMap, decimal_comma: bool) -> Iterator[str]:
    """Laid out like the picture, which fits a spreadsheet at any size. A star marks several outcomes."""
    return _grid(large, decimal_comma, [code + "*" * several for code, several, _below in KINDS])


def limit_grid(large: LargeMap, decimal_comma: bool) -> Iterator[str]:
    """Laid out like `grid`, with each cell's `below_limit`."""
    return _grid(large, decimal_comma, _below_limit(large) or [""] * len(KINDS))


def cells(large: LargeMap, decimal_comma: bool) -> Iterator[str]:
    """A line for each cell. A map that judges the limit has `below_limit` as its last column."""
    x, y, gap = large.plane.x, large.plane.y, ";" if decimal_comma else ","
    xs, ys = np.array(_numbers(x, decimal_comma), object), _numbers(y, decimal_comma)
    header = [x.name, y.name, "region", "several_outcomes"]
    texts = [f"{code}{gap}{several:d}" for code, several, _below in KINDS]
    if flags := _below_limit(large):
        header.append("below_limit")
        texts = [text + gap + flag for text, flag in zip(texts, flags, strict=True)]
    yield gap.join(header) + "\r\n"
    for index, row in rows(large):
        ends = [f"{gap}{ys[index]}{gap}{text}\r\n" for text in texts]
        yield "".join(xs + np.array(ends, object)[row])


def _below_limit(large: LargeMap) -> list[str]:
    """For each kind of cell, 1 or 0. Outside the wanted region it is empty, as 0 would pass for healthy."""
    if not has_limit(large):
        return []
    return [f"{below:d}" if code == large.plane.target else "" for code, _several, below in KINDS]


def _grid(large: LargeMap, decimal_comma: bool, by_kind: list[str]) -> Iterator[str]:
    x, y, gap = large.plane.x, large.plane.y, ";" if decimal_comma else ","
    texts, ys = np.array(by_kind, object), _numbers(y, decimal_comma)
    yield gap.join([f"{y.name} \\ {x.name}", *_numbers(x, decimal_comma)]) + "\r\n"
    for index, row in rows(large, downward=True):
        yield gap.join([ys[index], *texts[row]]) + "\r\n"


def _numbers(axis: Axis, decimal_comma: bool) -> list[str]:
    return [f"{value:.15g}".replace(".", "," if decimal_comma else ".") for value in axis.values()]
