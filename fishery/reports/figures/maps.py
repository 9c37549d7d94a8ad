"""Pictures over two axes: regions, basins of attraction and probabilities."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray
from scipy import ndimage

from fishery.reports import conditions, criteria, words
from fishery.reports.figures.canvas import ADVISED, PRESENT, Canvas, Frame, Key, Layout, area_key, line_key
from fishery.reports.palette import INK, Style, colour, tint
from fishery.reports.rounding import percent
from models_core import Model, Result
from models_core.definition import Axis, Basins, MapSection, ProbabilityMap

MAX_CELLS = 600
HATCH, BELOW_HATCH = "/////", "-----"
_LABEL_BOX = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}


class Mark(NamedTuple):
    """A point on a map, in the units of its two axes, with a few letters to write beside it."""

    x: float
    y: float
    label: str = ""


def map_svg(model: Model, map_section: MapSection, marks: Iterable[Mark | tuple] = ()) -> str:
    """A region map as a picture, in the active language.

    Args:
        model: The model, which labels the axes.
        map_section: The map, such as a result's `region_map`.
        marks: Points to mark, each `(x, y)` or `(x, y, label)`. Those off the map are left out.

    Returns:
        An `<svg>` element, with a legend. Where a species is under its limit, the wanted region is pale
        and ruled.

    Example:
        >>> import models_core
        >>> result = models_core.assess({"model": "logistic", "analyses": ["region_map"]})
        >>> "Proposed" in map_svg(result.model, result.region_map, [(0.1, 0, "Proposed")])
        True
    """
    points = [Mark(*mark) for mark in marks]
    canvas = _regions(model, map_section, _region_keys(map_section), points)
    labels: dict[tuple[float, float], list[str]] = {}
    for point in points:
        labels.setdefault((point.x, point.y), []).append(point.label)
    for (x, y), texts in labels.items():
        if within(map_section.x, x) and within(map_section.y, y):
            canvas.axes.plot(x, y, clip_on=False, zorder=6, **PRESENT)
            if text := ", ".join(filter(None, texts)):
                canvas.axes.annotate(
                    text, (x, y), (4, 4), textcoords="offset points", weight="bold", bbox=_LABEL_BOX
                )
    return canvas.svg()


def map_frame(model: Model, map_section: MapSection) -> Frame:
    """Where `map_svg` puts the plot area, whose edges are the ends of the two axes.

    Args:
        model: The model, as given to `map_svg`. The active language must be the same too.
        map_section: The map, as given to `map_svg`.

    Returns:
        The area's `left`, `top`, `width` and `height`, as fractions of the picture from its top left.

    Example:
        >>> import models_core
        >>> result = models_core.assess({"model": "logistic", "analyses": ["region_map"]})
        >>> map_frame(result.model, result.region_map).left
        0.1625
    """
    x, y = words.axis(model, map_section.x.name), words.axis(model, map_section.y.name)
    return Layout(x, y, _region_keys(map_section)).frame


def map_alt(model: Model, section: MapSection) -> str:
    """The alt text of a region map."""
    x, y = words.inline(model, section.x.name), words.inline(model, section.y.name)
    regions = words.all_of(words.lower(words.region(region)) for region in _regions_present(section))
    text = words.fill(_("Map over {x} and {y}, with these regions: {regions}."), x=x, y=y, regions=regions)
    return words.sentences(text, limit_note(section))


def limit_note(section: MapSection) -> str:
    """How to read the limit on a map; empty if the map judges none."""
    if section.below_limit is None:
        return ""
    if not _below_limit(section).any():
        return _("No part of the wanted region on this map has a species under its limit.")
    return _(
        "In the pale zone with horizontal lines the wanted region is reached, but a species is under its "
        "limit. The map does not show overfishing."
    )


def has_several_outcomes(section: MapSection) -> bool:
    return any(several for several, _length in section.several.runs)


def scenario_map(result: Result, section: MapSection) -> str:
    marks = _scenario_marks(result, section.x, section.y)
    keys = _region_keys(section, result.target) + [line_key(mark.label, **style) for mark, style in marks]
    canvas = _regions(result.model, section, keys, [mark for mark, _style in marks])
    for mark, style in marks:
        canvas.axes.plot(mark.x, mark.y, clip_on=False, zorder=6, **style)
    return canvas.svg()


def probability_map(result: Result, section: ProbabilityMap) -> str:
    levels = [0, 0.1, 0.5, 0.75, 0.9, 1]
    shades = ["#f7f7f7", "#d9d9e3", "#b0aecb", "#8480b0", "#54508b"]
    marks = _scenario_marks(result, section.x, section.y)
    keys = [
        area_key(words.from_to(percent(low), percent(high)), shade)
        for low, high, shade in zip(levels, levels[1:], shades, strict=False)
    ]
    keys += [line_key(mark.label, **style) for mark, style in marks]
    canvas = _plane(result.model, section.x, section.y, keys)
    shares = np.clip(np.array(section.probability).T, 1e-9, 1 - 1e-9)
    canvas.axes.contourf(section.x.values(), section.y.values(), shares, levels, colors=shades)
    for mark, style in marks:
        canvas.axes.plot(mark.x, mark.y, clip_on=False, zorder=6, **style)
    return canvas.svg()


def basin_map(result: Result, basins: Basins, outcomes: Sequence[str]) -> str:
    """The basins of the attractors, named by `outcomes`. Two in one region differ only in pattern."""
    cells = basins.attractors.cells()
    regions = [attractor.region for attractor in result.attractors]
    zones = {}
    for index in np.unique(cells).tolist():
        if index < 0:
            zones[index] = _("None of these"), colour(None), ""
        else:
            hatch = ["", "...", "xxx"][regions[:index].count(regions[index]) % 3]
            zones[index] = outcomes[index], colour(regions[index]), hatch
    keys = [area_key(text, shade, hatch=hatch) for text, shade, hatch in zones.values()]
    keys.append(line_key(_("This scenario's start"), **PRESENT))
    canvas = _plane(result.model, basins.x, basins.y, keys)
    y = basins.y or Axis(name="", low=0, high=1, count=2)
    cells = cells if basins.y else np.repeat(cells, 2, axis=1)
    for index, (_text, shade, hatch) in zones.items():
        _fill_zone(canvas, basins.x, y, cells == index, shade, hatch)
    start = result.initial[basins.x.name], result.initial.get(y.name, 0.5)
    if within(basins.x, start[0]) and within(y, start[1]):
        canvas.axes.plot(*start, clip_on=False, zorder=6, **PRESENT)
    return canvas.svg()


def _scenario_marks(result: Result, x: Axis, y: Axis) -> list[tuple[Mark, Style]]:
    """The marks for the scenario and, if it lies in the plane of the map, for the recommendation."""
    present, advice = conditions.present(result), result.recommendation
    marks = [(Mark(present[x.name], present[y.name], _("This scenario")), PRESENT)]
    if advice and advice.status == "change":
        advised = present | advice.option.levers
        if set(conditions.moved_levers(result, advice.option)) <= {x.name, y.name}:
            marks.append((Mark(advised[x.name], advised[y.name], criteria.advised_name(result)), ADVISED))
    return [(mark, style) for mark, style in marks if within(x, mark.x) and within(y, mark.y)]


def within(axis: Axis, value: float) -> bool:
    return axis.low <= value <= axis.high


def _plane(model: Model, x: Axis, y: Axis | None, keys: Sequence[Key]) -> Canvas:
    if y:
        canvas = Canvas(words.axis(model, x.name), words.axis(model, y.name), keys)
    else:
        canvas = Canvas(words.axis(model, x.name), "", keys, plot=36)
        canvas.axes.set_yticks([])
    if x.log:
        canvas.log_x()
    if y and y.log:
        canvas.log_y()
    canvas.axes.set(xlim=(x.low, x.high), ylim=(y.low, y.high) if y else (0, 1))
    canvas.axes.spines[:].set_visible(True)
    return canvas


def _regions_present(section: MapSection) -> list[str | None]:
    return [section.regions[code] for code in sorted({code for code, _length in section.codes.runs})]


def _below_limit(section: MapSection) -> NDArray[np.bool_]:
    shape = section.x.count, section.y.count
    return section.below_limit.cells() > 0 if section.below_limit else np.zeros(shape, bool)


def _region_keys(section: MapSection, wanted: str | None = "") -> list[Key]:
    keys, codes, below = [], section.codes.cells(), _below_limit(section)
    for code in sorted({code for code, _length in section.codes.runs}):
        region, inside = section.regions[code], codes == code
        name = words.region(region)
        name = words.fill(_("{region} (wanted)"), region=name) if region == wanted else name
        if not below[inside].any():
            keys.append(area_key(name, colour(region)))
            continue
        if not below[inside].all():
            keys.append(area_key(words.fill(_("{region}, limit kept"), region=name), colour(region)))
        text = words.fill(_("{region}, under the limit"), region=name)
        keys.append(area_key(text, tint(region), hatch=BELOW_HATCH))
    if has_several_outcomes(section):
        keys.append(area_key(_("Several outcomes"), "white", hatch=HATCH))
    return keys


def _regions(model: Model, section: MapSection, keys: list[Key], marks: Sequence[Mark]) -> Canvas:
    x, y = section.x, section.y
    canvas = _plane(model, x, y, keys)
    drawn = np.ix_(
        *(np.linspace(0, a.count - 1, min(a.count, MAX_CELLS)).round().astype(int) for a in (x, y))
    )
    codes, below = section.codes.cells()[drawn], _below_limit(section)[drawn]
    for code in np.unique(codes):
        region = section.regions[code]
        if (kept := (codes == code) & ~below).any():
            _fill_zone(canvas, x, y, kept, colour(region))
            _label_zone(canvas, kept, words.region(region), marks)
        if (depleted := (codes == code) & below).any():
            _fill_zone(canvas, x, y, depleted, tint(region), BELOW_HATCH)
            _label_zone(canvas, depleted, _("Under the limit"), marks)
    if (several := section.several.cells()[drawn] > 0).any():
        _fill_zone(canvas, x, y, several, "none", HATCH)
    return canvas


def _fill_zone(
    canvas: Canvas, x: Axis, y: Axis, inside: NDArray[np.bool_], shade: str, hatch: str = ""
) -> None:
    """Fill the cells `inside`, blurred to round off the grid, but with no cell lost to another zone."""
    field = ndimage.gaussian_filter(inside.astype(float), 1.2, mode="nearest")
    strayed = np.where(inside, 0.5 - field, field - 0.5)
    field = np.where(strayed > 0.05, inside, np.where(strayed >= 0, 0.49 + 0.02 * inside, field))
    xs, ys = (a.model_copy(update={"count": n}).values() for a, n in zip((x, y), inside.shape, strict=True))
    zone = canvas.axes.contourf(xs, ys, field.T, [0.5, 2], colors=[shade], hatches=[hatch or None])
    zone.set(edgecolor=INK, linewidth=0.4, antialiased=True)


def _label_zone(canvas: Canvas, inside: NDArray[np.bool_], text: str, marks: Sequence[Mark]) -> None:
    """Write the region's name where it has most room, clear of the marks, if it fits anywhere."""
    cells = 60
    picks = [np.linspace(0, n - 1, cells).round().astype(int) for n in inside.shape]
    free = inside[np.ix_(*picks)]
    to_axes = canvas.axes.transData + canvas.axes.transAxes.inverted()
    for i, j in (np.nan_to_num(to_axes.transform(mark[:2])).clip(-1, 2) * (cells - 1) for mark in marks):
        free[max(0, int(i) - 2) : max(0, int(i) + 5), max(0, int(j) - 3) : max(0, int(j) + 7)] = False
    for lines in ([text], text.rsplit(" ", 1)):
        size = (round(max(map(len, lines)) * 1.25) + 2, 4 * len(lines) + 2)
        room = ndimage.minimum_filter(free, size, mode="constant")
        if room.any():
            depth = ndimage.distance_transform_edt(room)
            i, j = np.array(np.unravel_index(depth.argmax(), depth.shape)) / (cells - 1)
            style: Style = {"ha": "center", "va": "center", "size": 6.5, "bbox": _LABEL_BOX, "zorder": 5}
            canvas.axes.text(i, j, "\n".join(lines), transform=canvas.axes.transAxes, **style)
            return
