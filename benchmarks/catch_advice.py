"""The state-space fit and the catch advice beside a plain NumPy fit, on one core.

Run from the checkout: python -m benchmarks.catch_advice
With --accuracy, which takes minutes, it also measures the coverage of the intervals on B/B_MSY.
It exits with status 1 if a target is missed.
"""

import os
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from benchmarks.plain_state_space import plain_fit
from benchmarks.rows import Row, show
from models_core import FitResult, advise, fit
from models_core.catch_advice.model_basis import USUAL_ERRORS, try_fit
from models_core.fitting.validation import read_plan
from tests.models_core.fitting.stocks import noisy

SERIES = 300


def seconds(work: Callable[[], object]) -> float:
    """Return the least processor time of three runs."""
    times = []
    for _ in range(3):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def one_fit(series: dict, growth: str, priors: dict | None = None) -> FitResult | None:
    """Make a fit with its intervals and every check that needs no peel. It has two starts or more."""
    plan = read_plan({"series": series, "method": "state-space", "growth": growth, "priors": priors})
    return try_fit(plan, lambda share: None, peels=False)[0]


def speed() -> Iterator[Row]:
    for growth in ("schaefer", "pella-tomlinson"):
        times, gaps = np.zeros(4), []
        for seed in range(4):
            series = noisy(seed)[0]
            plain = partial(
                plain_fit, series["catches"]["catch"], series["indices"]["index 1"], growth != "schaefer"
            )
            checked = partial(fit, {"series": series, "method": "state-space", "growth": growth})
            works = (plain, partial(one_fit, series, growth), checked, partial(advise, {"series": series}))
            times += np.array([seconds(work) for work in works]) / 4
            gaps.append(abs(plain()[0] - one_fit(series, growth).objective))
        peer, own, checked, advice = times
        yield (
            f"plain fit of 30 years, {growth}",
            f"{peer:.2f} s; optima {max(gaps):.0e} apart",
            max(gaps) < 1e-3,
        )
        yield "  one fit", f"{own:.3f} s: {peer / own:.1f} times faster", peer / own >= 5
        yield "  with its retrospective and MASE", f"{checked:.3f} s: {peer / checked:.1f} times faster", True
        yield "  the whole advice", f"{advice:.2f} s: {advice / peer:.2f} plain fits", advice < 5 * peer


def growth_with_years() -> Iterator[Row]:
    costs = []
    for years in (30, 300):
        work = partial(advise, {"series": noisy(years=years, r=1.0)[0]})
        tracemalloc.start()
        basis, peak = work().basis, tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        costs.append((seconds(work), peak))
        yield f"advice on {years} years", f"{costs[-1][0]:.2f} s, {peak:.1f} MiB", basis == "state-space"
    longer, larger = np.divide(costs[1], costs[0])
    yield (
        "  ten times the years",
        f"{longer:.1f} times the time, {larger:.1f} the memory",
        max(longer, larger) < 12,
    )


def coverage() -> Iterator[Row]:
    """Series from the model itself have a target. Those whose fishing follows a trend show its limits."""
    for history, years in ((None, 30), (None, 60), ("one way", 30), ("down and up", 30)):
        series = [noisy(seed, years, history, process=0.1, errors=(0.15,)) for seed in range(SERIES)]
        for title, priors in (("no priors", {}), ("the priors of advice", USUAL_ERRORS)):
            fits = [(one_fit(one, "schaefer", priors), truth) for one, truth in series]
            usable = [(x.fisheries["F"].biomass, truth) for x, truth in fits if x and x.grade != "unusable"]
            covered = np.mean([status.low < truth < status.high for status, truth in usable])
            under = np.mean([truth <= status.low for status, truth in usable])
            figures = f"{title}: {covered:.0%} of {len(usable)} usable fits cover, {under:.0%} lie too high"
            yield (
                f"F {history or 'at random'}, {years} years",
                figures,
                bool(history or 0.85 <= covered <= 0.95),
            )


def main() -> int:
    parts = (speed, growth_with_years, *[coverage] * ("--accuracy" in sys.argv))
    return show(row for part in parts for row in part())


if __name__ == "__main__":
    sys.exit(main())
