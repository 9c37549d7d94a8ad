"""Bifurcation diagrams."""

from itertools import groupby

import numpy as np
from django.utils.translation import gettext as _

from fishery.reports import conditions, criteria, populations, words
from fishery.reports.figures.canvas import GUIDE, Canvas, area_key, line_keys
from fishery.reports.palette import ACCENT, DANGER, INK, Style, colour
from models_core import Result
from models_core.definition import Profile

STABLE: Style = {"color": ACCENT, "lw": 1.8, "zorder": 4}
UNSTABLE: Style = {"color": "#7d8891", "lw": 0.9, "ls": (0, (3, 2)), "zorder": 3}
RANGE: Style = {"color": "#b5541c", "marker": ".", "ms": 2.5, "ls": "", "zorder": 3}
TIPPING: Style = {"marker": "D", "ms": 3.8, "mfc": "white", "mec": INK, "ls": "", "zorder": 5}
LIMIT: Style = {"color": DANGER, "lw": 0.9, "ls": (0, (5, 1.2, 1, 1.2)), "zorder": 2}
STRIP_HEIGHT = 0.05


def diagram(result: Result, lever: str, state: str) -> str:
    """A state along a lever, over a strip with the region that the start reaches at each value."""
    profile = (result.profiles or {})[lever]
    points = [point for point in (result.tipping_points or {}).get(lever, []) if point.stable]
    stability = {branch.stable for branch in profile.branches}
    floor = _level_at_limit(result, lever, state)
    keys = line_keys(
        (True in stability, _("Stable"), STABLE),
        (False in stability, _("Unstable"), UNSTABLE),
        (profile.swings, _("Long-run range"), RANGE),
        (points, _("Tipping point"), TIPPING),
        (floor, _("Limit"), LIMIT),
        (True, _("Now"), GUIDE),
    )
    stretches = [] if result.model.is_real else profile.stretches
    regions = dict.fromkeys(stretch.region for stretch in stretches)
    keys += [area_key(words.region(region), colour(region)) for region in regions]
    canvas = Canvas(words.axis(result.model, lever), words.axis(result.model, state), keys, plot=104)
    axes = canvas.axes
    if profile.log:
        canvas.log_x()
    high = _x_limit(profile, [conditions.present(result)[lever], *(point.value for point in points)])
    # Where more means less fishing, the healthy levels lie past the last change.
    high = profile.high if criteria.harder(result, lever) < 0 else high
    axes.set_xlim(profile.low, high)
    if result.model.is_real:
        canvas.spanning(-_y_limit(profile, high, state, -1), _y_limit(profile, high, state))
    else:
        top = _y_limit(profile, high, state) or 1
        axes.set_ylim(-1.8 * STRIP_HEIGHT * top, top)
    for region, group in groupby(stretches, lambda stretch: stretch.region):
        run = list(group)
        axes.axvspan(
            run[0].low, run[-1].high, 0, STRIP_HEIGHT, facecolor=colour(region), edgecolor=INK, lw=0.4
        )
    for branch in profile.branches:
        axes.plot(branch.values, branch.states[state], **STABLE if branch.stable else UNSTABLE)
    if profile.swings:
        values = [swing.value for swing in profile.swings]
        lows, highs = [s.min[state] for s in profile.swings], [s.max[state] for s in profile.swings]
        axes.vlines(values, lows, highs, color="#f0d9c9", lw=1.5, zorder=1)
        axes.plot(values * 2, lows + highs, **RANGE)
    axes.plot([point.value for point in points], [point.state[state] for point in points], **TIPPING)
    if floor:
        axes.axhline(floor, **LIMIT)
    axes.axvline(conditions.present(result)[lever], clip_on=False, **GUIDE)
    return canvas.svg()


def _level_at_limit(result: Result, lever: str, state: str) -> float:
    """The limit as a level of the state, or 0 if it is no single line.

    Only a fishing lever leaves the unfished level as it is, and a limit is on a species' stages together.
    """
    model, key = result.model, populations.species_of(result.model, state)
    if not result.standing or not model.parameters[lever].catch or model.members[key][1:]:
        return 0
    return criteria.limit(result) * (result.standing.unfished.get(key) or 0)


def _x_limit(profile: Profile, values: list[float]) -> float:
    """Where the x axis ends: short of the range's end if everything happens near its start."""
    changes = [stretch.low for stretch in profile.stretches[1:]] + [limit.value for limit in profile.limits]
    if profile.log or not changes or (last := max(*changes, *values)) <= profile.low:
        return profile.high
    return min(profile.high, profile.low + 1.8 * (last - profile.low))


def _y_limit(profile: Profile, high: float, state: str, sign: int = 1) -> float:
    """How far the y axis goes on one side of zero. Stable branches set it; runaway ones are cut short."""
    grid = (np.geomspace if profile.log else np.linspace)(profile.low, high, 60)
    levels = [sign * (swing.max if sign > 0 else swing.min)[state] for swing in profile.swings]
    for branch in sorted(profile.branches, key=lambda branch: not branch.stable):
        if not branch.stable and any(levels):
            break
        order = np.argsort(branch.values)
        values, heights = np.array(branch.values)[order], sign * np.array(branch.states[state])[order]
        levels += list(np.interp(np.unique(grid.clip(values[0], values[-1])), values, heights))
    present = [level for level in levels if level > 0]
    return 1.12 * min(max(present), 4 * float(np.percentile(present, 90))) if present else 0
