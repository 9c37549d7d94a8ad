"""Where each scenario of a batch ends, against the one or two parameters that it varies."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from fishery.batches.summary_rows import Line
from fishery.reports import palette, words
from fishery.reports.document import Figure
from fishery.reports.figures.canvas import Canvas, line_key
from models_core import Model

FEWEST = 5
MARKERS = dict(zip(palette.REGION_COLOURS, "Xv^DPos*", strict=True))


def outcomes(model: Model, lines: Sequence[Line]) -> Iterator[Figure]:
    """Nothing if more than two things differ, since a place on the plot would not decide the outcome."""
    if len(lines) < FEWEST:
        return
    given = dict.fromkeys(path for line in lines for path in line.inputs if path not in ("name", "analyses"))
    paths = [path for path in given if len({line.inputs.get(path) for line in lines}) > 1]
    numeric = all(isinstance(line.inputs.get(path), float) for path in paths for line in lines)
    if len(paths) not in (1, 2) or not numeric or not all(path.startswith("parameters.") for path in paths):
        return
    names = [path.partition(".")[2] for path in paths]
    labels = [words.axis(model, name) if name in model.parameters else name for name in names]
    regions = [region for region in MARKERS if any(line.region == region for line in lines)]
    styles: dict[str, dict[str, Any]] = {
        r: {"marker": MARKERS[r], "color": palette.colour(r), "ls": "", "mew": 0} for r in regions
    }
    keys = [line_key(words.region(region), ms=5, **styles[region]) for region in regions]
    canvas = Canvas(labels[0], labels[1], keys) if names[1:] else Canvas(labels[0], "", keys, plot=50)
    size = min(5, max(1.2, 90 / len(lines) ** 0.5))
    for level, region in enumerate(regions):
        x, *y = np.array([[line.inputs[path] for line in lines if line.region == region] for path in paths])
        canvas.axes.plot(x, y[0] if y else [level] * len(x), ms=size, clip_on=False, **styles[region])
    if not names[1:]:
        canvas.axes.set(yticks=[], ylim=(-0.7, len(regions) - 0.3))
    for name, path, make_log in zip(names, paths, (canvas.log_x, canvas.log_y), strict=False):
        if (
            name in model.parameters
            and model.parameters[name].log
            and all(line.inputs[path] for line in lines)
        ):
            make_log()
    caption = _("Each mark is a scenario. Its shape and colour say where it ends.")
    title = _("Outcome of each scenario")
    yield Figure(title, caption, f"{title}: {words.all_of(map(words.region, regions))}.", canvas.svg())
