"""The amounts in a control rule: their units, the values that they start with, and which are absurd."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.rounding import given
from fishery.reports.words import fill
from models_core import Model, Result
from models_core.definition import Case
from models_core.policies import fished_stocks

# A new rule starts with these multiples of the MSY reference points.
_DEFAULTS = {"F": 0.8, "catch": 0.7, "limit": 0.4, "trigger": 1.0, "escapement": 1.0}
# An amount is doubted above the first multiple of its reference point, and under the second.
_MOST, _LEAST = 5, 0.01
# Without an MSY the yardstick is only a guess, and the doubts start this many times further off.
_GUESSED = 4
# This share of a stock a year stands in for the harvest rate of one that is not fished.
_MODEST_RATE = 0.1


@dataclass(frozen=True)
class Yardstick:
    """A stock's usual harvest `rate` and `biomass`: those at MSY if it `is_msy`, and otherwise a guess."""

    model: Model
    state: str
    rate: float
    biomass: float
    is_msy: bool

    def usual(self, key: str) -> float:
        return {"F": self.rate, "catch": self.rate * self.biomass}.get(key, self.biomass)

    def default(self, key: str) -> float:
        return float(f"{_DEFAULTS[key] * self.usual(key):.2g}")

    def unit(self, key: str, *, relative: bool) -> str:
        if relative and key != "max_F":
            return {"F": _("× F_MSY"), "catch": _("× MSY")}.get(key) or _("× B_MSY")
        if key in ("F", "max_F"):
            return words.per_time(self.model)
        return (words.yield_unit if key == "catch" else words.unit)(self.model, self.state)

    def hint(self) -> str:
        """The sentence that gives the reference points, if they are known."""
        template = _(
            "At the maximum sustainable yield (MSY), the catch is {catch}, F is {F} and the stock is {B}."
        )
        catch, rate, biomass = (self._amount(self.usual(key), key) for key in ("catch", "F", "limit"))
        return fill(template, catch=catch, F=rate, B=biomass) if self.is_msy else ""

    def doubt(self, key: str, value: float, *, relative: bool) -> str:
        """Why an amount looks as if it were meant in another unit, or nothing if it does not."""
        if relative:
            template = _(
                "This is {value} times the value at MSY. For an amount, choose the stock's own units."
            )
            return fill(template, value=given(value)) if value > _MOST else ""
        usual, leeway = self.usual(key), 1 if self.is_msy else _GUESSED
        if value > _MOST * leeway * usual and key == "F":
            template = _("{value} is far above the usual {usual}. F is not in per cent: for 20%, write 0.2.")
        elif value > _MOST * leeway * usual:
            template = _("{value} is far above the usual {usual}. Check the unit.")
        elif 0 < value < _LEAST / leeway * usual:
            template = _("{value} is far under the usual {usual}. Check the unit: it is not a multiple here.")
        else:
            return ""
        return fill(template, value=given(value), usual=self._amount(usual, key))

    def _amount(self, value: float, key: str) -> str:
        return f"{given(value, 3)} {self.unit(key, relative=False)}".strip()


def yardsticks(case: Case, result: Result | None) -> dict[str, Yardstick]:
    """The yardstick of each fishing lever, from the scenario's result as far as it has one."""
    found: dict[str, Yardstick] = {}
    for stock in fished_stocks(case).values():
        if msy := result and _msy(result, stock.levers):
            one = Yardstick(case.model, stock.state, msy[0] / msy[1], msy[1], is_msy=True)
        else:
            size = max(case.initial[stock.state], case.model.states[stock.state].initial) or 1.0
            rate = float(stock.catch(case.given | case.initial | {stock.state: size})) / size
            modest = _MODEST_RATE / (case.model.year or 1)
            one = Yardstick(case.model, stock.state, rate or modest, size / 2, is_msy=False)
        found |= dict.fromkeys(stock.levers, one)
    return found


def _msy(result: Result, levers: list[str]) -> tuple[float, float] | None:
    """The MSY and B_MSY of the stock that some levers fish."""
    judged = result.evaluation.stocks.get(levers[0]) if result.evaluation else None
    if judged and judged.benchmarks:
        return judged.benchmarks.msy, judged.benchmarks.B_msy
    points = [one for lever in levers if (one := (result.reference_points or {}).get(lever))]
    return max(
        ((one.msy, one.B_msy) for one in points if one.msy and one.B_msy and not one.at_edge), default=None
    )
