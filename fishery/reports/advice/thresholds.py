"""Tipping points in the real domain, where nothing is lost and only behaviour changes."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from fishery.reports import conditions, words
from fishery.reports.advice.tipping import DIGITS
from fishery.reports.rounding import number
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import TippingPoint

NAMED = 3


class Threshold(NamedTuple):
    lever: str
    point: TippingPoint
    effect: str


def thresholds(result: Result) -> Iterator[Threshold]:
    """Those that involve a stable equilibrium, by lever and nearest first. Mirror images count once."""
    for lever, points in (result.tipping_points or {}).items():
        present = conditions.present(result)[lever]
        stable = sorted((point for point in points if point.stable), key=lambda p: abs(p.value - present))
        found = [Threshold(lever, point, _effect(result, lever, point)) for point in stable]
        yield from {(number(one.point.value, 6).text, one.effect): one for one in found}.values()


def where_it_changes(result: Result) -> list[str]:
    if not result.tipping_points or conditions.period(result):
        return []
    nearest: dict[str, Threshold] = {}
    for threshold in thresholds(result):
        nearest.setdefault(threshold.lever, threshold)
    template = _("At {lever} = {level}, {effect}.")
    texts = [
        fill(template, lever=lever, level=number(point.value, DIGITS), effect=effect)
        for lever, point, effect in list(nearest.values())[:NAMED]
    ]
    return [
        words.sentences(*texts)
        or _("No equilibrium was found to gain or lose stability within the range examined."),
        _("Only equilibria are followed: an oscillation can also change at other values."),
    ]


def _effect(result: Result, lever: str, point: TippingPoint) -> str:
    if point.kind in ("pitchfork", "transcritical"):
        return _("equilibria meet, and which of them is stable changes")
    sides = _stable_sides(result, lever, point)
    if len(sides) != 1:
        return _("an equilibrium changes its stability")
    if point.kind == "fold":
        below = _("a stable equilibrium that exists below that value vanishes")
        return below if True in sides else _("a stable equilibrium that exists above that value vanishes")
    below = _("an equilibrium that is stable below that value becomes unstable")
    text = below if True in sides else _("an equilibrium that is stable above that value becomes unstable")
    onsets = {
        "soft": _("{effect} and a small oscillation starts"),
        "hard": _("{effect} and the system jumps away"),
    }
    return fill(onsets[point.onset], effect=text) if point.onset else text


def _stable_sides(result: Result, lever: str, point: TippingPoint) -> set[bool]:
    """For each stable branch that ends at the point, whether it lies below."""
    profile = (result.profiles or {}).get(lever)
    sides = set()
    for branch in (branch for branch in (profile.branches if profile else ()) if branch.stable):
        columns = [(branch.values, point.value), *((branch.states[n], x) for n, x in point.state.items())]
        for end in (0, -1):
            if all(
                math.isclose(c[end], x, rel_tol=1e-4, abs_tol=1e-3 * (max(c) - min(c)) + 1e-9)
                for c, x in columns
            ):
                sides.add(branch.values[-1 - end] < point.value)
    return sides
