"""One plot with its labels and legend, laid out by arithmetic because automatic layout is slow."""

import io
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
from django.utils.translation import gettext as _
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from fishery.reports import words
from fishery.reports.figures.ticks import draw_ticks
from fishery.reports.palette import INK, LINE, MUTED, Style
from fishery.reports.rounding import given_percent, tick
from models_core import Model

# These are set once, because neither `rc_context` nor the parser of `$…$` is safe between threads.
matplotlib.rcParams.update(
    {
        "font.family": "sans-serif",
        "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
        "font.size": 7.5,
        "text.parse_math": False,
        "text.color": INK,
        "svg.fonttype": "none",
        "svg.hashsalt": "subienda",
        "axes.edgecolor": MUTED,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "xtick.color": MUTED,
        "ytick.color": MUTED,
        "xtick.major.size": 2.5,
        "ytick.major.size": 2.5,
        "grid.color": LINE,
        "grid.linewidth": 0.4,
        "lines.linewidth": 1.4,
        "hatch.linewidth": 0.5,
    }
)

# Sizes are in points.
WIDTH, LEFT, RIGHT, PLOT_HEIGHT, TICKS, ROW = 240, 39, 13, 122, 16, 10
LINE_LETTERS, COLUMN_LETTERS = 56, 23

# A legend's key is a text, and the line or patch shown beside it.
Key = tuple[str, Artist]

_COLOURS = ["#14506b", "#b5541c", "#7b4b94", "#4d7c2a", "#222222", "#a3195b"]
_DASHES: list[Any] = ["-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2))]
PRESENT: Style = {"marker": "o", "ms": 6.5, "mfc": INK, "mec": "white", "mew": 1.1, "ls": ""}
ADVISED: Style = {"marker": "*", "ms": 11, "mfc": "white", "mec": INK, "mew": 0.8, "ls": ""}
START: Style = {"marker": "s", "ms": 4.5, "color": _COLOURS[0], "ls": ""}
GUIDE: Style = {"color": MUTED, "lw": 0.8, "ls": (0, (1, 1.5))}
MISSING: Style = {"marker": "x", "ms": 3.5, "mew": 0.8, "color": INK, "ls": ""}


def series(index: int) -> Style:
    """The style of the nth line. Lines differ in dash as well as colour, and twelve in a row are distinct."""
    return {"color": _COLOURS[index % len(_COLOURS)], "ls": _DASHES[index % len(_DASHES)]}


def line_key(text: str, **style: Any) -> Key:
    return text, Line2D([], [], **style)


def line_keys(*entries: tuple[object, str, Style]) -> list[Key]:
    """Legend keys from `(drawn, text, style)`, for those lines or marks that are drawn."""
    return [line_key(text, **style) for drawn, text, style in entries if drawn]


def area_key(text: str, colour: str, **style: Any) -> Key:
    return text, Patch(facecolor=colour, **{"edgecolor": INK, "linewidth": 0.4, **style})


@dataclass(frozen=True)
class Frame:
    """The plot area, as fractions of the picture measured from its top left corner."""

    left: float
    top: float
    width: float
    height: float


class Layout:
    """The sizes of a picture whose y label reads across the top, with the x label and the legend below."""

    def __init__(
        self, x: str, y: str, keys: Sequence[Key], plot: float = PLOT_HEIGHT, left: float = LEFT
    ) -> None:
        self.x = _wrap(f"{x}\u00a0→")
        self.y = _wrap(f"↑\u00a0{y}") if y else []
        self.columns = 2 if all(len(text) <= COLUMN_LETTERS for text, _handle in keys) else 1
        self.keys = [
            textwrap.fill(text, LINE_LETTERS - 6, max_lines=2, placeholder="…") for text, _handle in keys
        ]
        rows = -(-sum(text.count("\n") + 1 for text in self.keys) // self.columns)
        top = 8 + ROW * len(self.y)
        self.legend = top + plot + TICKS + ROW * len(self.x) + 2
        self.height = self.legend + (ROW + 1) * rows + 2
        self.frame = Frame(
            left / WIDTH, top / self.height, (WIDTH - left - RIGHT) / WIDTH, plot / self.height
        )


class Canvas:
    """A picture to draw on through `axes`. `plot` is the plot's height and `left` its margin, in points."""

    def __init__(
        self, x: str, y: str, keys: Sequence[Key] = (), *, plot: float = PLOT_HEIGHT, left: float = LEFT
    ) -> None:
        layout = Layout(x, y, keys, plot, left)
        frame, height = layout.frame, layout.height
        self.figure = Figure(figsize=(WIDTH / 72, height / 72), dpi=72)
        bottom = 1 - frame.top - frame.height
        self.axes = self.figure.add_axes((frame.left, bottom, frame.width, frame.height))
        self.axes.set_axisbelow(True)
        # A title that is not placed by hand makes matplotlib measure every tick label again.
        self.axes.set_title("", y=1)
        for axis in (self.axes.xaxis, self.axes.yaxis):
            axis.set_label_coords(0, 0)
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FuncFormatter(lambda value, _place: tick(value)))
        for row, text in enumerate(layout.y):
            self.figure.text(2 / WIDTH, 1 - ROW * (row + 0.9) / height, text)
        for row, text in enumerate(layout.x):
            self.figure.text(
                1 - RIGHT / WIDTH, bottom - (TICKS + ROW * (row + 0.8)) / height, text, ha="right"
            )
        if keys:
            self.figure.legend(
                [handle for _text, handle in keys],
                layout.keys,
                loc="upper left",
                bbox_to_anchor=(2 / WIDTH, 1 - layout.legend / height),
                ncols=layout.columns,
                frameon=False,
                fontsize=7,
                borderpad=0.2,
                borderaxespad=0,
                labelspacing=0.45,
                columnspacing=1.2,
                handletextpad=0.6,
            )

    def log_x(self) -> None:
        self.axes.set_xscale("log")
        _logarithmic(self.axes.xaxis)

    def log_y(self) -> None:
        self.axes.set_yscale("log", nonpositive="mask")
        _logarithmic(self.axes.yaxis)

    def from_zero(self, top: float) -> None:
        """Set the y axis from just under zero, so that a line along zero stays in sight."""
        top = top * 1.06 or 1
        self.axes.set_ylim(-0.02 * top, top)
        self.axes.grid(axis="y")

    def spanning(self, low: float, high: float) -> None:
        """Set the y axis to hold both values, and zero."""
        if low >= 0:
            self.from_zero(min(1e300, high))
            return
        low, high = max(-1e300, low), min(1e300, max(0, high))
        self.axes.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))
        self.axes.grid(axis="y")
        self.zero_line()

    def zero_line(self) -> None:
        self.axes.axhline(0, color=MUTED, lw=0.6)

    def svg(self) -> str:
        if self.axes in self.figure.axes:
            draw_ticks(self.axes)
        text = io.StringIO()
        self.figure.savefig(text, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
        return "<svg" + text.getvalue().partition("<svg")[2]


def time_canvas(model: Model, y: str, keys: Sequence[Key] = (), *, plot: float = PLOT_HEIGHT) -> Canvas:
    """A canvas whose x axis is the model's time."""
    return Canvas(words.with_time_unit(model, _("Time")), y, keys, plot=plot)


def year_canvas(first: int, last: int, y: str, keys: Sequence[Key] = (), *, plot: float) -> Canvas:
    """A canvas whose x axis runs over these calendar years."""
    canvas = Canvas(_("Year"), y, keys, plot=plot)
    canvas.axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    canvas.axes.xaxis.set_major_formatter(FuncFormatter(lambda year, _place: f"{year:.0f}"))
    canvas.axes.set_xlim(first - 0.8, last + 0.8)
    return canvas


def as_percent(axis: Axis) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _place: given_percent(round(value, 9)).text))


def _wrap(label: str) -> list[str]:
    """The lines of a label. One too long for a line breaks before its unit."""
    parts = label.replace(" (", "\n(").split("\n") if len(label) > LINE_LETTERS else [label]
    return [
        line for part in parts for line in textwrap.wrap(part, LINE_LETTERS, max_lines=2, placeholder="…")
    ][:4]


def _logarithmic(axis: Axis) -> None:
    axis.set_major_locator(LogLocator(numticks=6))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _place: tick(value)))
