"""Ticks, their labels and the grid. Matplotlib's own, at five artists a tick, take a third of the time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.markers import TICKDOWN, TICKLEFT

from fishery.reports.palette import LINE, MUTED, Style

# This is the distance from the plot to a label, in points.
_PAD = 6
_MARK: Style = {"color": MUTED, "ls": "", "ms": 2.5, "mew": 0.8, "clip_on": False}
_UNDER_THE_DATA = 0.5


def draw_ticks(axes: Axes) -> None:
    """Replace both axes by plain lines and texts, once their limits, locators and formatters are final."""
    for axis, frame, marker, (beside, va, ha), order in (
        (axes.xaxis, axes.get_xaxis_transform(), TICKDOWN, axes.get_xaxis_text1_transform(_PAD), 1),
        (axes.yaxis, axes.get_yaxis_transform(), TICKLEFT, axes.get_yaxis_text1_transform(_PAD), -1),
    ):
        labels = _labels_in_view(axis)
        places = np.array(list(labels))
        line: Style = {"transform": frame, "zorder": _UNDER_THE_DATA}
        if axis.get_tick_params().get("gridOn"):
            xs, ys = (places.repeat(3), np.tile([0, 1, np.nan], len(places)))[::order]
            axes.add_artist(Line2D(xs, ys, color=LINE, lw=0.4, **line))
        xs, ys = (places, np.zeros(len(places)))[::order]
        marks: Style = _MARK | line | {"marker": marker}
        axes.add_artist(Line2D(xs, ys, **marks))
        for place, label in labels.items():
            x, y = (place, 0)[::order]
            axes.text(x, y, label, transform=beside, va=va, ha=ha, color=MUTED, zorder=_UNDER_THE_DATA)
        axis.set_visible(False)


def _labels_in_view(axis: Axis) -> dict[float, str]:
    places, scale = axis.get_majorticklocs(), axis.get_transform()
    low, high = np.sort(scale.transform(axis.get_view_interval()))
    margin, labels = 1e-10 * (high - low), axis.get_major_formatter().format_ticks(list(places))
    return {
        place: label
        for place, scaled, label in zip(places, scale.transform(places), labels, strict=True)
        if low - margin <= scaled <= high + margin
    }
