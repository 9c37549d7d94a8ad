"""Simulated stocks managed by the catch advice, beside other ways of managing the same stocks.

Run from the checkout: python -m benchmarks.trial [STOCKS [SEED]]
It first runs the reference trial, whose targets are for 200 stocks or more. Then it runs this module's own,
on a quarter as many stocks of each kind. It exits with status 1 if a target is missed.

The stocks here have ages with a plus group, Beverton and Holt's or Ricker's recruitment, errors in their
catches and an index taken in the middle of the year, which the advice is not told. No production model is
true of them.
"""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import brentq

from benchmarks.rows import Row, show
from models_core.catch_advice.advise import advised_catch, validate_advice
from models_core.catch_advice.data import stock_data
from models_core.catch_advice.index_rule import catch_by_trend
from models_core.catch_advice.model_basis import try_fit
from models_core.fitting import Plan
from tests.reference import closed_loop

AGES, MANAGED, SCORED = 25, 16, 10


@dataclass(frozen=True)
class Kind:
    """What makes a stock hard to advise on.

    Attributes:
        years: The length of the series before the first advice.
        unrecorded: The years of overfishing before the series begins.
        power: The index is proportional to this power of the biomass.
        creep: The yearly rise of the index's catchability.
        unreported: The share of the catch that goes unreported from the first advice on.
        failure: What is left of the recruitment in the five years from the third of management.
    """

    years: int = 28
    unrecorded: int = 0
    power: float = 1.0
    creep: float = 0.0
    unreported: float = 0.0
    failure: float = 1.0


KINDS = {
    "ordinary stocks": Kind(),
    "only 12 years of data": Kind(years=12),
    "a series that begins on a depleted stock": Kind(unrecorded=20),
    "an index that stays high as the stock falls": Kind(power=0.5),
    "catchability that creeps up by 2% a year": Kind(creep=0.02),
    "30% of the catch unreported once it is limited": Kind(unreported=0.3),
    "five years of recruitment at 30%": Kind(failure=0.3),
}


class AgedStock:
    def __init__(self, seed: list[int], kind: Kind) -> None:
        self.kind, self.random = kind, np.random.default_rng(seed)
        draw, ages = self.random.uniform, np.arange(1, AGES + 1)
        self.mortality, self.compensation, self.is_ricker = draw(0.15, 0.7), draw(4, 20), draw() < 0.25
        self.recruitment_error, self.index_error, maturity = (
            draw(0.2, 0.6),
            draw(0.1, 0.3),
            1 / self.mortality,
        )
        self.weights = (1 - np.exp(-draw(0.5, 0.8) * self.mortality * (ages + 0.5))) ** 3
        self.mature = self.weights / (1 + np.exp(4 * (1 - ages / (1.4 * maturity))))
        self.selected = 1 / (1 + np.exp(4 * (1 - ages / (draw(0.9, 1.5) * maturity))))
        self.unfished = self.per_recruit(0) @ self.mature
        self.msy, self.F_msy, self.spawners_msy = max(map(self.equilibrium, np.linspace(0, 3, 601)))
        self.numbers, self.deviation, self.catches, self.index = self.per_recruit(0), 0.0, [], []

    def per_recruit(self, F: float) -> np.ndarray:
        survival = np.exp(-self.mortality - F * self.selected)
        numbers = np.cumprod(np.r_[1, survival[:-1]])
        numbers[-1] /= 1 - survival[-1]
        return numbers

    def caught(self, F: float, numbers: np.ndarray) -> float:
        total = self.mortality + F * self.selected
        return float(-np.expm1(-total) * F * self.selected / total @ (numbers * self.weights))

    def equilibrium(self, F: float) -> tuple[float, float, float]:
        ratio, k = self.per_recruit(F) @ self.mature / self.unfished, self.compensation
        spawners = np.log(k * ratio) / np.log(k) if self.is_ricker else (k * ratio - 1) / (k - 1)
        return self.caught(F, max(spawners, 0) / ratio * self.per_recruit(F)), F, spawners * self.unfished

    def fish(self, F: float) -> float:
        """Live through a year, record its data, and return its true catch."""
        kind, k, noise = self.kind, self.compensation, self.random.normal(size=3)
        managed, survival = len(self.catches) - kind.years, np.exp(-self.mortality - F * self.selected)
        catch, spawners = self.caught(F, self.numbers), self.numbers @ self.mature / self.unfished
        seen = (self.numbers * np.sqrt(survival)) @ (self.selected * self.weights)
        self.index.append(seen**kind.power * np.exp(kind.creep * managed + self.index_error * noise[0]))
        self.catches.append(catch * (1 - kind.unreported * (managed >= 0)) * np.exp(0.05 * noise[1]))
        self.deviation = 0.5 * self.deviation + 0.75**0.5 * self.recruitment_error * noise[2]
        recruits = spawners * (k ** (1 - spawners) if self.is_ricker else k / (1 + (k - 1) * spawners))
        recruits *= np.exp(self.deviation - self.recruitment_error**2 / 2)
        older = self.numbers * survival
        self.numbers = np.r_[
            recruits * (kind.failure if 2 <= managed < 7 else 1), older[:-2], older[-2:].sum()
        ]
        return catch

    def take(self, limit: float) -> float:
        """Fish for a catch limit, with no more than four times F_MSY."""
        wanted, most = limit / (1 - self.kind.unreported), 4 * self.F_msy
        if self.caught(most, self.numbers) <= wanted:
            return self.fish(most)
        return self.fish(brentq(lambda F: self.caught(F, self.numbers) - wanted, 0, most))


def manage(seed: list[int], advisor: Callable, kind: Kind) -> tuple[float, float, float]:
    """Advise every second year. Score the last years as the reference trial does."""
    stock = AgedStock(seed, kind)
    top, turn, end = stock.random.uniform([0.7, 0.4, 0.5], [2.4, 0.9, 1.0])
    for _ in range(kind.unrecorded):
        stock.fish(1.6 * stock.F_msy)
    stock.catches, stock.index, first = [], [], 1.6 if kind.unrecorded else 0.2
    for effort in np.interp(np.linspace(0, 1, kind.years), [0, turn, 1], [first, top, top * end]):
        stock.fish(stock.F_msy * effort * stock.random.lognormal(0, 0.15))
    limit, years = stock.catches[-1], []
    for year in range(MANAGED):
        if year % 2 == 0:
            data = {"catches": {"t": [1e4 * x for x in stock.catches]}, "indices": {"cpue": stock.index}}
            advised = advisor({"years": [*range(1990, 1990 + len(stock.index))], **data}, stock)
            limit = limit if advised is None else advised / 1e4
        catch = stock.take(limit)
        years.append(
            (stock.numbers @ stock.mature < stock.spawners_msy / 2, catch / stock.msy, advised is None)
        )
    return tuple(np.mean(years[-SCORED:], axis=0))


def by_default(series, stock):
    return advised_catch({"series": series})


def by_ices(series, stock):
    """Schaefer's curve with no priors, the ICES rule, and the index's trend where that fit is unusable."""
    plan = validate_advice({"series": series})
    data = stock_data(plan)
    fit, faults = try_fit(Plan(series=data.series, method="state-space"), lambda share: None, peels=False)
    return catch_by_trend(plan, data, list(data.series.indices)) if faults else fit.ices_catch


def knowing(series, stock):
    return 1e4 * stock.caught(stock.F_msy, stock.numbers)


def unchanged(series, stock):
    return None


ADVISORS = {
    "the default advice": by_default,
    "n = 2, the ICES rule": by_ices,
    "an unchanged catch": unchanged,
    "the true F_MSY": knowing,
}


def compare(pool: ProcessPoolExecutor, run: Callable, seed: int, stocks: int) -> dict[str, np.ndarray]:
    seeds = [[seed, number] for number in range(stocks)]
    return {
        name: np.mean(list(pool.map(partial(run, advisor=advisor), seeds)), axis=0)
        for name, advisor in ADVISORS.items()
    }


def rows(title: str, scores: dict[str, np.ndarray], is_met: bool) -> Iterator[Row]:
    yield title, "", is_met
    for name, (overfished, harvest, _withheld) in scores.items():
        yield f"  {name}", f"overfished in {overfished:.1%} of years, yield {harvest:.1%} of MSY", True


def trials(stocks: int = 200, seed: int = 1) -> Iterator[Row]:
    with ProcessPoolExecutor() as pool:
        scores = compare(pool, closed_loop.manage, seed, stocks)
        own, ices, *_ = scores.values()
        is_met = own[0] <= min(0.05, ices[0]) and own[1] >= max(0.8, ices[1])
        yield from rows(f"the reference trial, {stocks} stocks", scores, bool(is_met))
        for title, kind in KINDS.items():
            yield from rows(title, compare(pool, partial(manage, kind=kind), seed, stocks // 4), True)


if __name__ == "__main__":
    sys.exit(show(trials(*map(int, sys.argv[1:]))))
