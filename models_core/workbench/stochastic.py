"""Simulates Itô equations, with Heun's step for the drift and the Euler-Maruyama step for the noise.

For the methods, see Kloeden and Platen (1992), Numerical Solution of Stochastic Differential Equations.
"""

from dataclasses import dataclass

import numpy as np

from models_core.definition.expression import Node
from models_core.dynamics.system import Floats
from models_core.language import say
from models_core.workbench.context import HUGE, Context, is_finite, series
from models_core.workbench.findings import QuantileBand, RandomPaths
from models_core.workbench.requests import MAX_STEPS, MAX_WORK, Stochastic
from models_core.workbench.validation import read_function

PATHS, TIMES, FIRST_STEPS = 8, 500, 1000
QUANTILES = (5, 25, 50, 75, 95)
# The share of a state's size by which the step may bias the result.
_TOLERANCE = 0.01
# The limit on the product of times, runs and states that are kept, which bounds the memory.
_MAX_KEPT = 4_000_000


@dataclass(frozen=True)
class _Runs:
    """The runs as `x[time, run, state]`, infinite after a blow-up. If `rough`, the step was too long."""

    t: Floats
    x: Floats
    emptied: Floats
    rough: bool


def random_paths(context: Context, request: Stochastic) -> RandomPaths:
    terms = [read_function(context.case, request.diffusion.get(name, "0")) for name in context.states]
    steps = request.steps + request.steps % 2 if request.steps else FIRST_STEPS
    most = min(MAX_STEPS, MAX_WORK / request.runs / len(terms))
    while (runs := _run(context, request, terms, steps)).rough and not request.steps and 4 * steps <= most:
        steps *= 4
    sound = is_finite(runs.x)
    if lost := int((~sound[-1]).sum()):
        blown = bool(np.isinf(runs.x[-1]).any())
        cause = say("grow without bound") if blown else say("reach a point at which a term has no value")
        text = say(
            "{lost} of the {runs} runs {cause}, the first after time {t}. The mean and the bands stop there.",
            lost=lost,
            runs=request.runs,
            cause=cause,
            t=float(f"{runs.t[sound.all(axis=1)][-1]:.4g}"),
        )
        context.note("blow-up" if blown else "undefined", text)
    if runs.rough:
        text = say(
            "With {steps} steps the result still depends on their length, so take it as rough. Use more "
            "steps, fewer runs or a shorter horizon.",
            steps=steps,
        )
        context.note("rough", text)
    whole = runs.x.copy()
    whole[~sound.all(axis=1)] = np.nan
    with context.without_notes():
        paths = [context.solution_curve(runs.t, runs.x[:, k]) for k in range(min(PATHS, request.runs))]
    return RandomPaths(
        t=runs.t.tolist(),
        steps=steps,
        bands={name: _band(whole[..., i]) for i, name in enumerate(context.states)},
        paths=paths,
        final={name: series(runs.x[-1, :, i]) for i, name in enumerate(context.states)},
        emptied=dict(zip(context.states, runs.emptied.tolist(), strict=True)),
        **context.header(),
    )


def _band(x: Floats) -> QuantileBand:
    levels = np.percentile(x, QUANTILES, axis=1)
    return QuantileBand(
        mean=series(x.mean(axis=1)),
        error=series(x.std(axis=1, ddof=1) / np.sqrt(x.shape[1])),
        quantiles={str(share): series(row) for share, row in zip(QUANTILES, levels, strict=True)},
    )


def _run(context: Context, request: Stochastic, terms: list[Node], steps: int) -> _Runs:
    """Simulate the runs, and repeat each with the same noise and a doubled step to measure the bias."""
    random, dt = np.random.default_rng(request.seed), context.case.horizon / steps
    x = doubled = np.tile(context.start, (request.runs, 1))
    marks = np.unique(np.linspace(0, steps // 2, min(TIMES, _MAX_KEPT // x.size) + 1).round().astype(int))
    shown, fine, coarse, lived = set(marks.tolist()), [x], [x], np.zeros(2)
    emptied, size, worst = np.zeros(x.shape, bool), np.abs(x) + context.scale, np.zeros(x.shape)
    divisors = context.divisors([*context.trees, *terms])
    sides = context.values(divisors, context.start)
    for pair in range(1, steps // 2 + 1):
        shocks = random.normal(0, np.sqrt(dt), (2, request.runs, 1 if request.shared else len(terms)))
        for shock in shocks:
            before, (x, correction) = x, _advance(context, terms, x, dt, shock)
            emptied |= (x == 0) & (before > 0) & (not context.model.is_real)
            size = np.fmax(size, np.abs(x))
            worst = np.fmax(worst, np.abs(correction) / size)
        doubled = _advance(context, terms, doubled, 2 * dt, shocks.sum(axis=0))[0]
        for points in (x, doubled):
            # A step may jump a pole, which no solution can.
            points[(context.values(divisors, points) * sides < 0).any(axis=1)] = np.nan
        lived += (alive := [np.isfinite(points).all(axis=1).mean() for points in (x, doubled)])
        if pair in shown:
            fine.append(x)
            coarse.append(doubled)
        if not any(alive):
            break
    missing = len(marks) - len(fine)
    runs, doubled_runs = np.array(fine + [x] * missing), np.array(coarse + [doubled] * missing)
    # A blow-up may be caused by too long a step. If so, it comes sooner with the doubled step.
    rough = abs(lived[0] - lived[1]) > 0.05 * lived[0] or (lived[0] < 10 and np.isinf(x).any())
    if (both := np.isfinite(x).all(axis=1) & np.isfinite(doubled).all(axis=1)).sum() > 1:
        too_long = worst[both].mean(axis=0).max() > 2 * _TOLERANCE
        rough = rough or too_long or _is_biased(runs[:, both], doubled_runs[:, both])
    return _Runs(marks * 2 * dt, runs, emptied.sum(axis=0), bool(rough))


def _advance(
    context: Context, terms: list[Node], x: Floats, dt: float, shock: Floats
) -> tuple[Floats, Floats]:
    """The next point, and Heun's correction. Noise does not bring back a population that is gone."""
    drift, noise = context.rates(x), context.values(terms, x) * shock
    if not context.model.is_real:
        drift[(x == 0) & np.isnan(drift)], noise[x == 0] = 0, 0
    guess = x + drift * dt + noise
    correction = (context.rates(context.clip(guess)) - drift) * (dt / 2)
    correction[~np.isfinite(correction)] = 0
    following = context.clip(guess + correction)
    if not (np.abs(following) < HUGE).all():
        pole = ~np.isfinite(guess).all(axis=1) & (np.abs(x) < 100 * context.scale).all(axis=1)
        following[(np.abs(following) >= HUGE).any(axis=1) | np.isinf(x).any(axis=1)] = np.inf
        following[pole] = np.nan
    return following, correction


def _is_biased(runs: Floats, doubled_runs: Floats) -> bool:
    """Whether halving the step moves the mean or the spread by more than chance would."""
    centre, size = runs.mean(axis=1, keepdims=True), np.abs(runs).mean(axis=1).max(axis=0)
    return any(
        (np.abs(gap.mean(axis=1)) - 4 * gap.std(axis=1) / np.sqrt(gap.shape[1]) > _TOLERANCE * size).any()
        for gap in (runs - doubled_runs, np.abs(runs - centre) - np.abs(doubled_runs - centre))
    )
