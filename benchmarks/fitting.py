"""Fits beside SciPy, in one run. It exits with status 1 if a target is missed.

Run from the checkout: python -m benchmarks.fitting
With --accuracy, which takes minutes, it also checks optima and intervals on many simulated series.
"""

import math
import sys
import time
from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.optimize import least_squares

from benchmarks.rows import Row, show
from models_core.fitting.fit import fit
from models_core.fitting.observation_error.likelihood import Likelihood
from models_core.fitting.observation_error.method import bootstrap
from models_core.fitting.observation_error.search import search
from models_core.fitting.plan import GROWTH_LAWS
from models_core.fitting.summary import SampleSummary
from models_core.fitting.validation import prepare, read_plan
from tests.models_core.fitting import stocks

REFITS, SERIES = 1000, 300


def idle() -> None:
    pass


def scipy_loop(catches: list[float], index: np.ndarray, start: np.ndarray) -> np.ndarray:
    """The refits alone, each from the best fit, with no search, peels or checks."""

    def residuals(logs: np.ndarray, observed: np.ndarray) -> np.ndarray:
        r, capacity = math.exp(logs[0]), math.exp(logs[1])
        biomass = [capacity]
        for catch in catches[:-1]:
            biomass.append(max(biomass[-1] * (1 + r * (1 - biomass[-1] / capacity)) - catch, 1e-6 * capacity))
        ratios = observed - np.log(biomass)
        return ratios - ratios.mean()

    errors, random = residuals(start, np.log(index)), np.random.default_rng(1)
    simulated = np.log(index) - errors + random.normal(0, errors.std(ddof=3), (REFITS, len(index)))
    return np.exp([least_squares(residuals, start, args=(logs,), method="lm").x for logs in simulated])


def speed() -> Iterator[Row]:
    series, _biomass = stocks.simulated(years=31, sigma=0.15)
    began = time.perf_counter()
    result = fit({"series": series, "growth": "schaefer", "refits": REFITS})
    own, r = time.perf_counter() - began, result.estimates["r"]
    yield (
        "Schaefer, 1,000 refits, peels and checks",
        f"{own:.2f} s; r from {r.low:.3f} to {r.high:.3f}",
        own < 5,
    )
    start, began = np.log([r.value, result.parameters["K"]]), time.perf_counter()
    refits = scipy_loop(series["catches"]["catch"], np.array(series["indices"]["index"]), start)
    peer, (low, high) = time.perf_counter() - began, np.quantile(refits[:, 0], [0.05, 0.95])
    yield (
        "  SciPy loop, the refits alone",
        f"{peer:.2f} s; r from {low:.3f} to {high:.3f}: {peer / own:.1f} times",
        True,
    )


def optima() -> Iterator[Row]:
    gaps = []
    for seed, (law, history, free, _repeat) in enumerate(
        product(GROWTH_LAWS, stocks.HISTORIES, (0, 1), range(3))
    ):
        random = np.random.default_rng(seed)
        r, sigma, start = random.uniform([0.1, 0.05, 0.4], [0.9, 0.4, 1.1])
        years, size, n = int(random.integers(12, 40)), 10 ** random.uniform(-1, 9), random.uniform(1.2, 4)
        series, _biomass = stocks.simulated(
            seed, law, history, years, r, size, n, start if free else 1, sigma
        )
        likelihood = Likelihood(
            prepare(read_plan({"series": series, "growth": law, "initial": "free" if free else "K"}))
        )
        peer = stocks.evolved(series, law, free, [one.bounds for one in likelihood.problem.unknowns], 400)
        gaps.append(search(likelihood, idle).ends.cost[0] - peer)
    worse, better = (int(np.sum(sign * np.array(gaps) > 0.001)) for sign in (1, -1))
    yield (
        f"optima of {len(gaps)} series",
        f"{worse} worse than differential evolution's, {better} better",
        not worse,
    )


def coverage() -> Iterator[Row]:
    for history, years, sigma in (("down and up", 12, 0.15), ("down and up", 25, 0.25), ("one way", 20, 0.2)):
        covered = []
        for seed in range(SERIES):
            series, biomass = stocks.simulated(seed, history=history, years=years, sigma=sigma)
            likelihood = Likelihood(prepare(read_plan({"series": series})))
            points = bootstrap(likelihood, search(likelihood, idle), 199, seed, idle).points
            summary = SampleSummary(
                likelihood.problem, likelihood.values(points), likelihood.trajectory(points)
            )
            estimates, fishery = summary.estimates(), summary.fisheries()["F"]
            found = [estimates["r"], estimates["K"], fishery.msy, fishery.biomass, fishery.pressure]
            truth = [0.4, 1e4, 1000, biomass[-1] / 5000, series["catches"]["catch"][-1] / biomass[-2] / 0.2]
            covered.append([one.low < value < one.high for one, value in zip(found, truth, strict=True)])
        shares = np.mean(covered, axis=0)
        names = ("r", "K", "MSY", "B/B_MSY", "F/F_MSY")
        figures = ", ".join(f"{name} {share:.0%}" for name, share in zip(names, shares, strict=True))
        # Where the series cannot tell r from K, the intervals run to the bounds: too wide, but never narrow.
        met = shares.min() > 0.84 and (shares.max() < 0.96 or history == "one way")
        yield f"coverage, {history}, {years} years", figures, bool(met)


def main() -> int:
    parts = (speed, optima, coverage) if "--accuracy" in sys.argv else (speed,)
    return show(row for part in parts for row in part())


if __name__ == "__main__":
    sys.exit(main())
