"""Monte Carlo draws of the uncertain parameters, which every analysis of risk shares."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from models_core.advice.fishing import search_axis
from models_core.advice.noisy_runs import LUCK, SEQUENCES
from models_core.advice.objective import limits_of
from models_core.advice.study import Flags, Study, once_per_study
from models_core.definition.case import Case, fitted_noise
from models_core.definition.inputs import MAX_CV
from models_core.definition.record import Values
from models_core.definition.scenario import Spread, UncertaintySettings
from models_core.dynamics.outcomes import Records
from models_core.dynamics.system import Floats

# Handling one draw costs as much as this many solver steps.
_OVERHEAD = 30


@dataclass
class Draws:
    """A sample of a scenario's uncertain values, as `quantiles` [draw, factor].

    The values in `joint` come from a fit, and are drawn together, a row at a time. They are in `spreads`
    too, where the CV only describes their column.
    """

    study: Study
    settings: UncertaintySettings
    spreads: dict[str, Spread]
    joint: dict[str, Floats]
    quantiles: Floats
    _known_hits: dict[tuple[float, ...], NDArray[np.int8]] = field(default_factory=dict)

    @property
    def factors(self) -> list[list[str]]:
        """The groups that are drawn independently: each parameter alone, then all of `joint` together."""
        single = [[name] for name in self.spreads if name not in self.joint]
        return [*single, list(self.joint)] if self.joint else single

    def __len__(self) -> int:
        return len(self.quantiles)

    def values(self, quantiles: Floats, levers: Mapping[str, ArrayLike]) -> dict[str, ArrayLike]:
        """Return drawn values at some levers' settings. An uncertain lever keeps its relative error."""
        own = self.study.case.parameters | self.study.case.initial
        values = dict(levers)
        for names, quantile in zip(self.factors, quantiles.T, strict=True):
            for name in names:
                drawn = self._drawn(name, own[name], quantile)
                centre = np.asarray(levers.get(name, own[name]))
                values[name] = drawn * (centre / own[name]) if own[name] else drawn + centre
        return values

    def trials(self, quantiles: Floats, levers: Mapping[str, ArrayLike]) -> dict[str, ArrayLike]:
        """Return the `values` and, under a fit's process noise, each draw's own good and bad years."""
        values = self.values(quantiles, levers)
        if fitted_noise(self.study.case.scenario, self.study.case.estimate) and self.factors:
            # The last digits of a quantile are as good as independent of the value that it gives.
            values[LUCK] = np.floor(quantiles[:, -1] * 2**28) % SEQUENCES
        return values

    def _drawn(self, name: str, own: float, quantile: Floats) -> Floats:
        if (column := self.joint.get(name)) is not None:
            return np.asarray(column[(quantile * len(column)).astype(int)])
        spread = self.spreads[name]
        if spread.low is not None and spread.high is not None:
            return spread.low + quantile * (spread.high - spread.low)
        return np.asarray(own * np.exp(np.sqrt(np.log1p((spread.cv or 0) ** 2)) * ndtri(quantile)))

    def at(self, levers: Mapping[str, ArrayLike], count: int) -> dict[str, ArrayLike]:
        """Return the values [setting, draw] for settings of the levers, with the same draws for each."""
        return self.trials(self.quantiles[:count], {n: np.reshape(x, (-1, 1)) for n, x in levers.items()})

    def outcomes(self, levers: Mapping[str, ArrayLike], count: int) -> Records:
        """Return the outcomes [setting, draw] of settings of the levers."""
        return self._by_setting(self.study.explore(self.at(levers, count)), levers, count)

    def hits(self, levers: Mapping[str, ArrayLike], count: int) -> Flags:
        """Flag the outcomes [setting, draw] that are in the wanted region and keep the limit."""
        return self._by_setting(limits_of(self.study).hold_at(self.at(levers, count)), levers, count)

    def hits_among(self, levers: Values, chosen: NDArray[np.intp]) -> Flags:
        """Flag the hits among some draws, at one setting of every lever. No draw is solved twice."""
        known = self._known_at(levers)
        if len(new := chosen[known[chosen] < 0]):
            known[new] = limits_of(self.study).hold_at(self.trials(self.quantiles[new], levers))
        self.failed_at[chosen[known[chosen] == 0]] = self.failed_at.max() + 1
        return np.asarray(known[chosen] > 0)

    def hits_of_each(self, settings: list[Values], count: int) -> Flags:
        """Like `hits_among`, for the first `count` draws at several settings, as [setting, draw]."""
        known = np.array([self._known_at(levers)[:count] for levers in settings])
        rows, new = np.nonzero(known < 0)
        if len(new):
            columns = {name: np.array([levers[name] for levers in settings])[rows] for name in settings[0]}
            known[rows, new] = limits_of(self.study).hold_at(self.trials(self.quantiles[new], columns))
        for levers, hits in zip(settings, known, strict=True):
            self._known_at(levers)[:count] = hits
        return np.asarray(known > 0)

    def _known_at(self, levers: Values) -> NDArray[np.int8]:
        """Return each draw's record at a setting: 1 for a hit, 0 for a miss, and -1 if it is not solved."""
        setting = tuple(levers[name] for name in self.study.model.levers)
        return self._known_hits.setdefault(setting, np.full(len(self), -1, np.int8))

    @cached_property
    def failed_at(self) -> NDArray[np.int64]:
        """When each draw last failed in `hits_among`: a greater number is later, and zero is never."""
        return np.zeros(len(self), np.int64)

    def _by_setting(self, rows: NDArray[Any], levers: Mapping[str, ArrayLike], count: int) -> NDArray[Any]:
        settings = max(map(np.size, levers.values()), default=1)
        return np.broadcast_to(rows.reshape(settings, -1), (settings, min(count, len(self))))

    @cached_property
    def present_hits(self) -> Flags:
        """Every draw's `hits` at the scenario's own levers."""
        if not self.spreads:
            return self.hits({}, len(self))[0]
        return limits_of(self.study).hold(self.present, self.at({}, len(self)))

    @cached_property
    def present(self) -> Records:
        """Every draw's outcome at the scenario's own levers."""
        return self.outcomes({}, len(self))[0]

    @cached_property
    def cost(self) -> float:
        """The mean number of solver steps that one draw takes, over the levers' ranges."""
        names = self.study.model.levers
        shares = np.random.default_rng(0).random((len(names), 16))
        axes = [search_axis(self.study, name, 2) for name in names]
        levers = {axis.name: [axis.at(x) for x in column] for axis, column in zip(axes, shares, strict=True)}
        steps = self.outcomes(levers, 4)["work"].mean(), self.present["work"][:64].mean()
        return float(_OVERHEAD + np.mean(steps))

    @property
    def for_checks(self) -> int:
        """The number of draws that check a recommendation: all, unless that would take minutes."""
        return self.affordable(5e6, 1, least=UncertaintySettings().draws)

    def affordable(self, steps: float, runs_each: float, least: int = 20) -> int:
        """Return how many draws fit in a budget of solver steps, which unlike seconds is repeatable."""
        return int(min(max(steps / (self.cost * runs_each), least), len(self)))


@once_per_study
def draws(study: Study) -> Draws:
    """Draw every parameter that is listed as uncertain, or is neither measured nor a lever."""
    case = study.case
    settings = case.scenario.uncertainty or UncertaintySettings()
    defaults = {
        name: Spread(cv=settings.default_cv)
        for name in study.system.parameters
        if case.provenance[name] != "measured" and name not in case.model.levers
    }
    joint = {name: column for name, column in _fitted(case).items() if name not in settings.parameters}
    described = {n: Spread(cv=min(c.std() / (np.abs(c).mean() or 1), MAX_CV)) for n, c in joint.items()}
    chosen = defaults | settings.parameters | described
    spreads = {
        name: spread
        for name in case.parameters
        if (spread := chosen.get(name)) and (spread.cv is None or spread.cv * case.parameters[name] != 0)
    }
    # Every parameter has a column, so that making one uncertain leaves the others' draws alone.
    names = list(case.model.parameters)
    random = np.random.default_rng(settings.seed)
    quantiles = random.uniform(1e-12, 1 - 1e-12, (settings.draws, len(names)))
    columns = [quantiles[:, names.index(name)] for name in spreads if name not in joint]
    columns += [random.random(settings.draws)] if joint else []
    return Draws(study, settings, spreads, joint, np.reshape(columns, (-1, settings.draws)).T)


def _fitted(case: Case) -> dict[str, Floats]:
    """Return a fit's draws of whatever the analyst left as estimated, scaled by any lasting change."""
    if not case.preset or not case.estimate:
        return {}
    preset, own = case.model.presets[case.preset], case.parameters | case.initial
    fitted = {name: parameter.value or 0 for name, parameter in case.model.parameters.items()}
    fitted |= {name: state.initial for name, state in case.model.states.items()}
    fitted |= preset.parameters | preset.initial
    given = case.given | case.initial
    # An estimated lever keeps its relative error wherever it is set.
    kept = [name for name in own if name in case.model.levers or given[name] == fitted[name]]
    return {
        name: np.array(column) * (own[name] / fitted[name] if fitted[name] else 1)
        for name in kept
        if (column := case.estimate.draws.get(name))
    }


def standard_error(share: float, count: int) -> float:
    """Return the binomial standard error, kept above zero when no draw or every draw agrees."""
    share = float(np.clip(share, 1 / (count + 2), 1 - 1 / (count + 2)))
    return float(np.sqrt(share * (1 - share) / count))


def share_needed(confidence: float, count: int) -> float:
    """Return the confidence plus one standard error, since a search favours settings with lucky draws."""
    return min(confidence + standard_error(confidence, count), 1)
