"""Tipping points of the settled system in words: what happens there, and whether it can be undone."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _

from fishery.reports import conditions, populations, words
from fishery.reports.margins import limit_level
from fishery.reports.rounding import DOWN, NEAREST, UP, Number, number
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Limit, Profile, TippingPoint

# The gap between a collapse and its return can be narrow, so both get a digit more than a margin.
DIGITS = 4
OSCILLATORY = ("hopf", "flip", "torus")
MAX_THRESHOLDS = 3


def limits_along(result: Result, lever: str, profile: Profile) -> list[Limit]:
    """The limits along a lever, nearest first, with the soft onsets of cycles that the scenario meets."""
    present, found = conditions.present(result)[lever], list(profile.limits)
    for point in (result.tipping_points or {}).get(lever, []):
        absent = {state for state, level in point.state.items() if not level}
        met = [s for s in profile.stretches if s.low < point.value < s.high and set(s.lost) == absent]
        listed = any(math.isclose(limit.value, point.value, rel_tol=1e-4) for limit in found)
        gentle = point.onset == "soft" or (point.kind in ("flip", "torus") and point.onset is None)
        if point.stable and gentle and met and not listed:
            found.append(
                Limit(
                    value=point.value,
                    direction="up" if point.value > present else "down",
                    kind=point.kind,
                    region=met[0].region,
                    lost=[],
                    gained=[],
                    abrupt=False,
                    returns_at=point.value,
                )
            )
    return sorted(found, key=lambda limit: abs(limit.value - present))


def direction(limit: Limit) -> int:
    return UP if limit.direction == "up" else DOWN


def rounding_side(result: Result, limit: Limit) -> int:
    """The safe side of a limit: short of one that costs something, and past one that only gives."""
    model = result.model
    gives = populations.species(model, limit.gained) or populations.species(model, limit.lost, ["nuisance"])
    return direction(limit) if gives and not populations.species(model, limit.lost) else -direction(limit)


def effect(result: Result, profile: Profile, limit: Limit) -> str:
    """The clause that says what happens past a limit."""
    if limit.region is None:
        return _("the outcome could not be determined")
    clause = populations.change_clause(result.model, limit.gained, limit.lost)
    if not clause and limit.kind in OSCILLATORY and not limit.abrupt:
        steadies = _ends_cycles(profile, limit)
        clause = _("the cycles die down") if steadies else _("abundance starts to swing in cycles")
    clause = clause or _("the levels shift")
    return fill(_("{outcome} abruptly"), outcome=clause) if limit.abrupt else clause


def reversibility(limit: Limit) -> str:
    """The answer to whether going back undoes the crossing of a limit."""
    if limit.returns_at is None:
        return _("No")
    if _reversible(limit):
        return _("Yes, if some individuals remain") if limit.lost else _("Yes")
    up = direction(limit) == UP
    template = _("Only by going back below {level}") if up else _("Only by going back above {level}")
    return fill(template, level=_return_level(limit))


def nearest_collapse(result: Result) -> str:
    """The nearest fall from the wanted region that a step back does not undo."""
    collapses = [
        (abs(limit.value / present - 1), lever, profile, limit)
        for lever, profile in (result.profiles or {}).items()
        for limit in {limit.direction: limit for limit in reversed(profile.limits)}.values()
        if lever in result.model.levers and (present := conditions.present(result)[lever])
        if limit.abrupt and limit.region and not _reversible(limit)
    ]
    if not collapses or result.region != result.target:
        return ""
    _distance, lever, profile, limit = min(collapses, key=lambda entry: entry[0])
    up, back = direction(limit) == UP, -direction(limit)
    template = (
        _("Even a settled system tips over if {lever} rises above {level}: {outcome}.")
        if up
        else _("Even a settled system tips over if {lever} falls below {level}: {outcome}.")
    )
    level = limit_level(limit.value, conditions.present(result)[lever], back, least=DIGITS)
    noun = words.noun(result.model, lever)
    text = fill(template, lever=noun, level=level, outcome=effect(result, profile, limit))
    if limit.returns_at is None:
        return words.sentences(text, _("Going back does not undo that."))
    template = (
        _("Undoing that takes a return to below {level}.")
        if up
        else _("Undoing that takes a return to above {level}.")
    )
    return words.sentences(text, fill(template, level=_return_level(limit)))


def _return_level(limit: Limit) -> Number:
    return limit_level(limit.returns_at or 0, limit.value, NEAREST, least=DIGITS)


def _reversible(limit: Limit) -> bool:
    return limit.returns_at is not None and math.isclose(limit.returns_at, limit.value, rel_tol=1e-5)


def _ends_cycles(profile: Profile, limit: Limit) -> bool:
    """Whether a stable branch starts at the limit and runs on beyond it."""
    return any(
        any(math.isclose(end, limit.value, rel_tol=1e-4) for end in (branch.values[0], branch.values[-1]))
        and max(direction(limit) * (value - limit.value) for value in branch.values) > 1e-4 * abs(limit.value)
        for branch in profile.branches
        if branch.stable
    )


class Threshold(NamedTuple):
    """A tipping point in the real domain, where no species is lost and only behaviour changes."""

    lever: str
    point: TippingPoint
    effect: str


def thresholds(result: Result) -> Iterator[Threshold]:
    """The thresholds of stable equilibria, by lever and nearest first. Mirror images count once."""
    for lever, points in (result.tipping_points or {}).items():
        present = conditions.present(result)[lever]
        stable = sorted((point for point in points if point.stable), key=lambda p: abs(p.value - present))
        found = [Threshold(lever, point, _stability_change(result, lever, point)) for point in stable]
        yield from {(number(one.point.value, 6).text, one.effect): one for one in found}.values()


def where_it_changes(result: Result) -> list[str]:
    """The nearest threshold of each of the first few levers, for page one."""
    if not result.tipping_points or conditions.period(result):
        return []
    nearest: dict[str, Threshold] = {}
    for threshold in thresholds(result):
        nearest.setdefault(threshold.lever, threshold)
    template = _("At {lever} = {level}, {effect}.")
    texts = [
        fill(template, lever=lever, level=number(point.value, DIGITS), effect=effect)
        for lever, point, effect in list(nearest.values())[:MAX_THRESHOLDS]
    ]
    return [
        words.sentences(*texts)
        or _("No equilibrium was found to gain or lose stability within the range examined."),
        _("Only equilibria are followed: an oscillation can also change at other values."),
    ]


def _stability_change(result: Result, lever: str, point: TippingPoint) -> str:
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
