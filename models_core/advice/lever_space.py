"""The space of lever settings that a recommendation is sought in, and the tests that a setting must pass."""

from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from models_core.advice.draws import draws, share_needed
from models_core.advice.options import present_levers, probability
from models_core.advice.study import Flags, Study
from models_core.definition.record import Values
from models_core.dynamics.outcomes import Records
from models_core.dynamics.system import Floats

DEFAULT_CONFIDENCE = 0.9
_TRIAL_STEPS = 9e4


def rounded(values: ArrayLike, *, up: ArrayLike) -> Floats:
    """Round up or down to three significant digits, to give a figure that can go in a regulation."""
    values = np.asarray(values, dtype=float)
    unit = 10.0 ** (np.floor(np.log10(np.where(values != 0, np.abs(values), 1))) - 2)
    digits = np.where(up, np.ceil(values / unit - 1e-9), np.floor(values / unit + 1e-9)) * unit
    return np.array([float(f"{value:.3g}") for value in digits.ravel()]).reshape(values.shape) + 0.0


class LeverSpace:
    """The levers' ranges, where a setting is a row and its offset is its relative change from the present.

    A lever on a log axis counts the logarithm of its ratio, and one at zero counts in quarters of
    its range. A fishing lever goes no lower than no fishing.
    """

    def __init__(self, study: Study) -> None:
        self.study, self.sample = study, draws(study)
        self.names = study.model.levers
        self.confidence = study.case.scenario.confidence or DEFAULT_CONFIDENCE
        self.present = np.array(list(present_levers(study).values()))
        axes = [study.case.axis(name, 2) for name in self.names]
        lows = [max(a.low, study.closed(a.name)) if a.name in study.fished else a.low for a in axes]
        self.low, self.high = np.array(lows), np.array([axis.high for axis in axes])
        self.log = np.array([axis.log for axis in axes])
        self.unit = np.where(self.present != 0, np.abs(self.present), np.maximum(self.high, -self.low) / 4)
        self.trial_draws = self.sample.affordable(_TRIAL_STEPS, 1, least=100) if self.sample.spreads else 1
        self.needed = share_needed(self.confidence, self.sample.for_checks)
        self.tried, self.failed_at = 0, np.zeros(self.trial_draws, int)

    def levers(self, row: Floats) -> Values:
        return dict(zip(self.names, row.tolist(), strict=True))

    def columns(self, rows: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, rows.T, strict=True))

    def offsets(self, rows: Floats) -> Floats:
        ratios = np.log(np.where(self.log, rows / self.unit, 1))
        return np.where(self.log, ratios, (rows - self.present) / self.unit)

    def distance(self, rows: Floats) -> Floats:
        return np.asarray(np.linalg.norm(self.offsets(rows), axis=-1))

    def moved(self, offsets: Floats) -> Floats:
        """Return the rows at some offsets, rounded away from the present and kept within the ranges."""
        scaled, shifted = self.unit * np.exp(np.clip(offsets, -99, 99)), self.present + offsets * self.unit
        rows = np.maximum(np.where(self.log, scaled, shifted), np.minimum(self.low, 0))
        rows = np.clip(rounded(rows, up=offsets > 0), self.low, self.high)
        return np.where(offsets == 0, self.present, rows)

    def directions(self) -> Floats:
        """Return unit vectors in all directions, first those along a single lever."""
        size = len(self.names)
        steps = {1: 1, 2: 4, 3: 2}.get(size, 1)
        cube = np.array(list(product(range(-steps, steps + 1), repeat=min(size, 5))), dtype=float)
        shell = np.pad(cube[np.abs(cube).max(axis=1) == steps], ((0, 0), (0, size - cube.shape[1])))
        shell = np.vstack([np.eye(size), -np.eye(size), shell[np.count_nonzero(shell, axis=1) > 1]])
        return np.asarray(shell / np.linalg.norm(shell, axis=1, keepdims=True))

    def outcomes(self, rows: Floats) -> Records:
        """Return each row's outcome at the scenario's own values of the uncertain parameters."""
        return self.study.explore(self.columns(rows))

    def passes_trial(self, row: Floats) -> bool:
        """Test a setting quickly on the first `trial_draws` draws, stopping as soon as they decide.

        Two small random samples turn away a row that is far off. After them come the draws that
        have failed most lately, as a row that is nearly good enough fails on much the same ones.
        """
        required = self.needed if self.trial_draws == self.sample.for_checks else self.confidence
        levers, allowed = self.levers(row), (1 - required) * self.trial_draws + 1e-9
        order = np.r_[0:32, 32 + np.argsort(-self.failed_at[32:], kind="stable")][: self.trial_draws]
        failures = done = 0
        self.tried += 1
        for count in np.unique(np.minimum([8, 32, 36 + int(1.3 * allowed), len(order)], len(order))):
            chosen = order[done:count]
            found = self.study.explore(self.sample.values(self.sample.quantiles[chosen], levers))
            failed = chosen[~self.study.on_target(found)]
            self.failed_at[failed] = self.tried
            failures, done = failures + len(failed), count
            margin = 2.5 * np.sqrt(self.confidence * (1 - self.confidence) / count)
            if failures > allowed or (count <= 32 and failures / count > 1 - self.confidence + margin):
                return False
        return True

    def passes_check(self, row: Floats) -> bool:
        """Test a setting in full: a thorough solve must be on target, and so must enough of the draws."""
        levers, count = self.levers(row), self.sample.for_checks
        return self.study.at(levers).is_on_target and probability(self.study, levers, count) >= self.needed

    def on_target(self, rows: Floats) -> Flags:
        return self.study.on_target(self.outcomes(rows))
