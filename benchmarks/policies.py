"""An evaluation of policies beside a NumPy loop. It exits with status 1 if a target is missed.

Run from the checkout: python -m benchmarks.policies
"""

import json
import resource
import sys
import time
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import models_core
from benchmarks.rows import Row, show
from models_core.advice.draws import draws
from models_core.advice.study import Study
from models_core.dynamics.noise import ProcessNoise, Source, lognormal, stream
from models_core.validation import resolve

Floats = NDArray[np.float64]

SCENARIO = json.loads((Path(__file__).parents[1] / "examples" / "policies.json").read_text())
YEARS, MONTHS, FUTURES = 50, 12, 1000
# The loop is timed on this many futures, and its time scaled up.
SAMPLED = 40
LEVERS = ("F1", "F2")


def month(x: Floats, p: dict[str, float], F: Floats) -> tuple[Floats, Floats]:
    """One classical Runge-Kutta step of the river's three states and two catches."""

    def rates(state: Floats) -> Floats:
        x, y, z = state[:3]
        recruits = p["alpha"] * x / (p["beta"] + x)
        return np.array(
            [
                p["delta"] * y - recruits - p["eta"] * x * z - p["mu1"] * x,
                recruits - p["eta"] * y * z - (p["mu1"] + F[0]) * y,
                p["kappa"] * (x + y) * z - (p["mu2"] + F[1]) * z,
                F[0] * y,
                F[1] * z,
            ]
        )

    h, state = 1 / MONTHS, np.append(x, [0, 0])
    k1 = rates(state)
    k2 = rates(state + h / 2 * k1)
    k3 = rates(state + h / 2 * k2)
    state = state + h / 6 * (k1 + 2 * k2 + 2 * k3 + rates(state + h * k3))
    return state[:3], state[3:]


def future(policy: dict[str, Any], p: dict[str, float], shocks: Floats, errors: Floats) -> Floats:
    """The mean yields of one future under one of the example's policies."""
    x, total = np.array([p["x"], p["y"], p["z"]]), np.zeros(2)
    level = np.array([p[f"F{i}"] * policy.get("parameters", {}).get(f"E{i}", 1) for i in (1, 2)])
    rules, surveys, last, former = policy["rules"], [], level[1], 0.0
    for year in range(YEARS):
        if len(rules) == 1:
            rule, (observation, implementation) = rules[0], errors[:, year]
            surveys.append(x[2] * observation)
            share = (surveys[max(year - rule.lag, 0)] - rule.limit) / (rule.trigger - rule.limit)
            F, base = rule.F * np.clip(share, 0, 1), max(last, former)
            last = F and np.clip(F, (1 - rule.max_change) * last, (1 + rule.max_change) * base)
            former = base if last == 0 else former if last < former else 0
            level[1] = last * implementation
        caught = np.zeros(2)
        for step in range(MONTHS):
            before, after = shocks[year, step]
            x = x * before
            F = level * (not (policy.get("schedule") and 3 <= step < 7))
            if len(rules) == 2:
                due = np.maximum([rule.catch for rule in rules] - caught, 0) / (MONTHS - step)
                F = np.minimum(due * MONTHS / x[1:], [rule.max_F for rule in rules])
            x, catch = month(x, p, F)
            x, caught = x * after, caught + catch
        total += caught
    return total / YEARS


def loop() -> tuple[float, float]:
    """The seconds that the whole job would take, and the largest relative difference in mean yield.

    The loop is handed the same random numbers, and is spared the reference points and the floors.
    """
    trial = SCENARIO["evaluation"] | {"futures": SAMPLED}
    scenario = SCENARIO | {"evaluation": trial, "uncertainty": SCENARIO["uncertainty"] | {"draws": SAMPLED}}
    ours, case = models_core.assess(scenario).evaluation, resolve(scenario)
    assert ours and ours.step == 1 / MONTHS
    sample, noise = draws(Study(case)), ProcessNoise(case, SAMPLED, ours.seed)
    drawn = {name: np.asarray(values) for name, values in sample.values(sample.quantiles, {}).items()}
    logs = [noise.logs(0.5 / MONTHS) for _ in range(2 * MONTHS * YEARS)]
    shocks = np.exp(logs).reshape(YEARS, MONTHS, 2, SAMPLED, 3)
    stick = ours.policies[3].rules[0]
    sources = {Source.OBSERVATION: stick.observation_cv, Source.IMPLEMENTATION: stick.implementation_cv}
    errors = np.array([lognormal(stream(ours.seed, s, 1), cv, YEARS * SAMPLED) for s, cv in sources.items()])
    errors = errors.reshape(2, YEARS, SAMPLED)
    began, worst = time.perf_counter(), 0.0
    for policy, performance in zip(trial["policies"], ours.policies, strict=True):
        yields = []
        for k in range(SAMPLED):
            p = case.parameters | case.initial | {name: float(values[k]) for name, values in drawn.items()}
            yields.append(future(policy | {"rules": performance.rules}, p, shocks[..., k, :], errors[..., k]))
        own = [performance.stocks[lever].yield_mean.value for lever in LEVERS]
        worst = max(worst, float(np.abs(np.mean(yields, axis=0) / own - 1).max()))
    return (time.perf_counter() - began) * FUTURES / SAMPLED, worst


def seasons() -> Iterator[Row]:
    """Every analysis under a closure from April to June, beside the same without it."""
    for name, lever, parameters in (("river", "F1", {}), ("anchoveta", "mu3", {"M": 0.15})):
        year, closed = models_core.models()[name].year or 1, parameters.get("M", 0)
        season = {"parameter": lever, "value": closed, "from": year / 4, "to": year / 2, "every": year}
        times = []
        for schedule in ([], [season]):
            began = time.perf_counter()
            models_core.assess({"model": name, "parameters": parameters, "schedule": schedule})
            times.append(time.perf_counter() - began)
        figures = f"{times[1]:.1f} s: {times[1] / times[0]:.1f} times as long as without"
        yield f"{name}, every analysis, under a season", figures, True


def main() -> int:
    assert (SCENARIO["evaluation"]["futures"], SCENARIO["horizon"]) == (FUTURES, YEARS)
    peer, difference = loop()
    times = []
    for _ in range(3):
        began = time.perf_counter()
        models_core.assess(SCENARIO)
        times.append(time.perf_counter() - began)
    own, mebibytes = min(times), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    rows = [
        (
            "river, 1,000 futures × 50 years × 5",
            f"{own:.1f} s, {mebibytes:.0f} MiB",
            own < 5 and mebibytes < 500,
        ),
        (
            "  a NumPy loop, one future at a time",
            f"{peer:.0f} s: {peer / own:.0f} times; yields differ by {difference:.0e}",
            peer > 20 * own and difference < 5e-3,
        ),
    ]
    models_core.prepare()
    return show(chain(rows, seasons()))


if __name__ == "__main__":
    sys.exit(main())
