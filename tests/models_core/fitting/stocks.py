"""Simulated series, and a likelihood for them, written without the code under test."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import differential_evolution

# Fishing as a multiple of F_MSY, over the series.
HISTORIES = {
    "down and up": lambda t: 0.2 + 2 * np.sin(np.pi * t) ** 2,
    "one way": lambda t: 2.5 * t,
    "collapse": lambda t: np.where(t < 0.6, 3.2, 0.3),
    "light": lambda t: 0.1 + 0 * t,
}


def growth(law, biomass, r, K, n=2.0):
    if law == "fox":
        return r * biomass * np.log(K / biomass)
    n = n if law == "pella-tomlinson" else 2
    return r / (n - 1) * biomass * (1 - (biomass / K) ** (n - 1))


def simulated(
    seed=0, law="schaefer", history="down and up", years=25, r=0.4, K=1e4, n=2.0, start=1, sigma=0.1
):
    """A series, and its true biomass up to the start of the year after it."""
    random, biomass = np.random.default_rng(seed), [start * K]
    fishing = np.minimum(HISTORIES[history](np.arange(years) / years) * r / (1 if law == "fox" else n), 0.85)
    for share in fishing:
        biomass.append(biomass[-1] * (1 - share) + growth(law, biomass[-1], r, K, n))
    index = 0.01 * np.array(biomass[:-1]) * np.exp(random.normal(0, sigma, years))
    series = {
        "years": list(range(1990, 1990 + years)),
        "catches": {"catch": (fishing * biomass[:-1]).tolist()},
        "indices": {"index": index.tolist()},
    }
    return series, np.array(biomass)


def noisy(seed=0, years=30, history="down and up", r=0.5, n=2.0, process=0.08, errors=(0.12,), times=(0,)):
    """A series from the state-space model with K = 10,000, and the true B/B_MSY after its last year.

    The logarithm of F is a random walk around the `history`. With None it is a wider walk from 0.7 of F_MSY,
    as the model itself supposes. There is one index for each error and time.
    """
    random, steps, K, v = np.random.default_rng(seed), 16 * years, 1e4, process**2
    walk = np.cumsum(random.normal(0, (0.08 if history else 0.2) / 4, steps))
    trend = np.maximum(HISTORIES[history](np.arange(steps) / steps), 0.1) if history else 0.7
    F = trend * r / n * np.exp(walk)
    B = [0.9 * K]
    for rate, noise in zip(F, random.normal(0, process / 4, steps), strict=True):
        change = growth("pella-tomlinson", B[-1], r, K, n) / B[-1] - rate - v / 2
        B.append(B[-1] * np.exp(change / 16 + noise))
    catches = (F * B[:-1]).reshape(years, 16).mean(axis=1) * random.lognormal(0, 0.05, years)
    indices = {
        f"index {i + 1}": (
            np.array(B[round(16 * time) :: 16][:years]) * random.lognormal(-4, error, years)
        ).tolist()
        for i, (error, time) in enumerate(zip(errors, times, strict=True))
    }
    rate = r / n
    B_msy = K * n ** (1 / (1 - n)) * (1 - v * (1 + rate * (n - 2) / 2) / (rate * (2 - rate) ** 2))
    series = {
        "years": [*range(1990, 1990 + years)],
        "catches": {"catch": catches.tolist()},
        "indices": indices,
    }
    return series | {"unit": "t"}, B[-1] / B_msy


def nll(logs, law, free, catches, index):
    """At the logarithms of r, K, B0/K if `free`, and n; these may be rows of many."""
    values = np.exp(logs)
    r, K, n = values[0], values[1], values[-1]
    biomass, course, emptied = K * (values[2] if free else 1), [], False
    with np.errstate(all="ignore"):
        for catch in catches:
            course.append(biomass)
            after = biomass + growth(law, biomass, r, K, n) - catch
            emptied |= ~(after > 1e-4 * (biomass + catch))
            biomass = np.maximum(after, 1e-9 * K)
        residuals = np.log(index) - np.log(course).T
        return np.where(emptied, 1e6, len(index) / 2 * (np.log(2 * np.pi * residuals.var(axis=-1)) + 1))


def evolved(series, law, free, bounds, generations=150):
    """The least NLL that differential evolution finds."""
    data = (law, free, series["catches"]["catch"], series["indices"]["index"])
    options = {"popsize": 30, "strategy": "rand1bin", "recombination": 0.95, "tol": 1e-8, "polish": False}
    found = differential_evolution(
        nll, np.log(bounds), data, maxiter=generations, vectorized=True, updating="deferred", rng=0, **options
    )
    return found.fun


def river(years=15):
    """The catalogue's values under known fishing: the states by year, the levers, and their catches."""

    def rates(_t, state, f1, f2):
        x, y, z = state[:3]
        recruits = 4 * x / (8 + x)
        return [
            5 * y - recruits - 0.5 * x * z - 0.63 * x,
            recruits - 0.5 * y * z - (0.63 + f1) * y,
            0.05 * (x + y) * z - (0.2132 + f2) * z,
            f1 * y,
            f2 * z,
        ]

    t = np.linspace(0, 1, years)
    levers = np.c_[0.2 + 0.9 * np.sin(3 * t) ** 2, 0.1 + 0.15 * np.sin(5 * t) ** 2]
    ends = [[2, 3, 1, 0, 0]]
    for fishing in levers:
        ends.append(
            solve_ivp(rates, (0, 1), [*ends[-1][:3], 0, 0], args=fishing, rtol=1e-10, atol=1e-12).y[:, -1]
        )
    return np.array(ends)[:, :3], levers, np.array(ends)[1:, 3:]


def river_plan(states, levers, seed):
    """Two noisy indices and two efforts, with first guesses that are well off."""
    indices = states[:-1] * np.exp(np.random.default_rng(seed).normal(0, [0, 0.1, 0.2], states[:-1].shape))
    return {
        "series": {
            "years": list(range(2000, 2000 + len(levers))),
            "efforts": {"nets": (50 * levers[:, 0]).tolist(), "hooks": (50 * levers[:, 1]).tolist()},
            "indices": {"adults": (7 * indices[:, 1]).tolist(), "catfish": (30 * indices[:, 2]).tolist()},
        },
        "scenario": {"model": "river", "parameters": {"delta": 7.0, "kappa": 0.035}},
        "estimate": ["delta", "kappa"],
        "observes": {"adults": "y", "catfish": "z"},
        "drives": {"F1": {"column": "nets", "factor": 0.02}, "F2": {"column": "hooks", "factor": 0.02}},
        "refits": 39,
        "seed": seed,
    }
