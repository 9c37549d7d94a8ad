"""Margins: how far each lever can move before the scenario's start ends in another region."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from fishery.reports import conditions, criteria, populations, words
from fishery.reports.rounding import DOWN, NEAREST, UP, Number, given, number, percent
from models_core import Result
from models_core.definition import Option, Profile, Stretch

# Within this share of a limit, a lever counts as being on it.
ON_THE_LIMIT = 1e-5
# Within this share of its level at MSY, a lever counts as being at it.
AT_MSY = 1e-3


@dataclass(frozen=True)
class Boundary:
    """The `value` at which the outcome becomes `beyond`, as `lever` moves from `present` in `direction`.

    `is_goal` says that crossing is the aim, so that rounding goes past the boundary and not short of it.
    `end` is where that outcome stops, if it does within the range.
    """

    lever: str
    present: float
    direction: int
    value: float
    end: float | None
    beyond: Stretch
    is_goal: bool

    @property
    def distance(self) -> float:
        """The distance as a share of the present value, which is infinite from zero."""
        return abs(self.value / self.present - 1) if self.present else (math.inf if self.value else 0)

    @property
    def side(self) -> int:
        """The safe side to round to."""
        return self.direction if self.is_goal else -self.direction

    def level(self) -> Number:
        return limit_level(self.value, self.present, self.side, self.end if self.is_goal else None)

    def change(self) -> Number | None:
        return limit_change(self.value, self.present, self.side, self.end if self.is_goal else None)

    def outcome(self, result: Result) -> str:
        """The clause that says what happens past the boundary."""
        if self.beyond.region is None:
            return _("the outcome could not be determined")
        clause = populations.change_clause(result.model, result.lost, self.beyond.lost)
        return clause or words.lower(words.region(self.beyond.region))


def level_now(result: Result, lever: str) -> Number:
    """A lever's present level: as it was typed, or to three digits if a fit estimated it."""
    present = conditions.present(result)[lever]
    return number(present) if result.provenance.get(lever) == "estimated" else given(present)


def start_level(result: Result, state: str) -> Number:
    """A state's starting level: as it was typed, or to three digits if a fit estimated it."""
    fitted = (
        result.model.presets[result.preset].initial if result.preset and conditions.estimate(result) else {}
    )
    level = result.initial[state]
    return number(level) if math.isclose(level, fitted.get(state, math.nan)) else given(level)


def advised_at_msy(result: Result, lever: str, level: float) -> float:
    """The level at MSY or, if a safe option sets the lever within the tolerance of it, that option's level.

    Otherwise rounding could print the level at MSY on the near side of an advice that does not overfish.
    """
    advice = result.recommendation
    for option in filter(None, [advice.option, *advice.singles, advice.most_value] if advice else ()):
        alone = option.verdict == "safe" and conditions.moved_levers(result, option) == [lever]
        if alone and math.isclose(option.levers[lever], level, rel_tol=AT_MSY):
            return option.levers[lever]
    return level


def msy_level(result: Result, lever: str, level: float) -> Number:
    """The level of a lever at MSY, rounded towards less fishing, or as the options table gives it."""
    for option in result.options or ():
        if option.kind == "msy" and option.lever == lever:
            return option_setting(result, option, lever)[0]
    return number(advised_at_msy(result, lever, level), side=-criteria.harder(result, lever))


def option_setting(result: Result, option: Option, lever: str) -> tuple[Number, Number | None]:
    """An option's value of a lever and its change, rounded so that following them is no less safe."""
    value, present = option.levers[lever], conditions.present(result)[lever]
    if value == present:
        return level_now(result, lever), None
    if not value or value == criteria.closed_level(result, lever):
        return given(value), limit_change(value, present, NEAREST)
    harder = criteria.harder(result, lever)
    if option.kind == "msy" and option.region != result.target:
        # MSY can lie on the edge itself, and must not print as the last safe value does.
        return number(value, 4, harder), limit_change(value, present, harder)
    value = advised_at_msy(result, lever, value) if option.kind == "msy" else value
    away = UP if value > present else DOWN
    sides = {"recommended": away, "single": away, "limit": -away if criteria.holds(result) else away}
    side = sides.get(option.kind, -harder if option.kind in ("msy", "most-value") else NEAREST)
    return limit_level(value, present, side), limit_change(value, present, side)


def limit_level(value: float, present: float, side: int, end: float | None = None, least: int = 3) -> Number:
    """A limit rounded to `side`, with more digits if rounding would pass the present value or `end`."""
    for digits in range(least, 7):
        shown = number(value, digits, side)
        low, high = sorted([value, shown.value])
        if not any(low <= mark <= high for mark in (present, end) if mark):
            break
    return shown if abs(value - present) > ON_THE_LIMIT * abs(present) else given(value)


def limit_change(value: float, present: float, side: int, end: float | None = None) -> Number | None:
    """The per cent change to a limit; None from zero or for a negative level, where it would mislead."""
    if present <= 0 or value < 0:
        return None
    width = abs(end - value) / present if end is not None else 1
    finer = min(3, max(0, math.ceil(-math.log10(width * 30)))) if width else 0
    return percent(value / present - 1, side, signed=True, finer=finer)


def boundaries(result: Result) -> list[Boundary]:
    """Where the wanted region ends if the scenario is in it, or else where it starts; nearest first."""
    inside = result.region == result.target
    found = []
    for lever, profile in (result.profiles or {}).items():
        for direction in (DOWN, UP):
            ahead = _boundaries_ahead(result, lever, profile, direction)
            found += [limit for limit in ahead if (limit.beyond.region == result.target) != inside][:1]
    return sorted(found, key=lambda limit: limit.distance) if result.region else []


def _boundaries_ahead(result: Result, lever: str, profile: Profile, direction: int) -> Iterator[Boundary]:
    present, is_goal = conditions.present(result)[lever], result.region != result.target
    slack = ON_THE_LIMIT * abs(present)
    for stretch in profile.stretches[::direction]:
        near, far = (stretch.low, stretch.high)[::direction]
        if direction * (near - present) >= -slack and direction * (far - present) > 0:
            last = math.isclose(far, profile.high if direction == UP else profile.low, abs_tol=1e-12)
            yield Boundary(lever, present, direction, near, None if last else far, stretch, is_goal)
