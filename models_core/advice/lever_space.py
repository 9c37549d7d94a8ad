"""Settings of the levers, as rows, and whether each reaches the target surely enough."""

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
_STEPS_A_TRIAL = 9e4


def rounded(values: ArrayLike, *, up: ArrayLike) -> Floats:
    """To three significant digits, in a chosen direction: a figure that can go in a regulation."""
    values = np.asarray(values, dtype=float)
    unit = 10.0 ** (np.floor(np.log10(np.where(values != 0, np.abs(values), 1))) - 2)
    digits = np.where(up, np.ceil(values / unit - 1e-9), np.floor(values / unit + 1e-9)) * unit
    return np.array([float(f"{value:.3g}") for value in digits.ravel()]).reshape(values.shape) + 0.0


class Space:
    """The levers' ranges, with distance measured in relative change from the present values.

    A lever on a log axis counts the logarithm of its ratio, and one at zero counts in quarters of
    its range. A fishing lever goes no lower than no fishing.
    """

    def __init__(self, study: Study) -> None:
        self.study, self.sample = study, draws(study)
        self.names = study.model.levers
        self.confidence = study.case.scenario.confidence or DEFAULT_CONFIDENCE
        self.present = np.array(list(present_levers(study).values()))
        axes = [study.case.axis(name, 2) for name in self.names]
        self.low = np.array(
            [max(a.low, study.closed(a.name)) if a.name in study.fished else a.low for a in axes]
        )
        self.high, self.log = np.array([a.high for a in axes]), np.array([a.log for a in axes])
        self.unit = np.where(self.present != 0, np.abs(self.present), np.maximum(self.high, -self.low) / 4)
        self.trials = self.sample.affordable(_STEPS_A_TRIAL, 1, least=100) if self.sample.spreads else 1
        self.needed = share_needed(self.confidence, self.sample.for_checks)
        self.tried, self.failed_at = 0, np.zeros(self.trials, int)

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
        """The rows at some offsets, rounded away from the present and stopped at the ranges' ends."""
        rows = np.where(
            self.log, self.unit * np.exp(np.clip(offsets, -99, 99)), self.present + offsets * self.unit
        )
        rows = np.clip(
            rounded(np.maximum(rows, np.minimum(self.low, 0)), up=offsets > 0), self.low, self.high
        )
        return np.where(offsets == 0, self.present, rows)

    def directions(self) -> Floats:
        """Unit vectors all round, those along a single lever first."""
        size = len(self.names)
        steps = {1: 1, 2: 4, 3: 2}.get(size, 1)
        cube = np.array(list(product(range(-steps, steps + 1), repeat=min(size, 5))), dtype=float)
        shell = np.pad(cube[np.abs(cube).max(axis=1) == steps], ((0, 0), (0, size - cube.shape[1])))
        shell = np.vstack([np.eye(size), -np.eye(size), shell[np.count_nonzero(shell, axis=1) > 1]])
        return np.asarray(shell / np.linalg.norm(shell, axis=1, keepdims=True))

    def outcomes(self, rows: Floats) -> Records:
        """At the scenario's own values of the uncertain parameters."""
        return self.study.explore(self.columns(rows))

    def is_likely(self, row: Floats) -> bool:
        """A trial with the first `trials` draws, which stops as soon as they settle the question.

        Two small random samples turn away a row that is far off. After them come the draws that
        have failed most lately, as a row that is nearly good enough fails on much the same ones.
        """
        bar = self.needed if self.trials == self.sample.for_checks else self.confidence
        levers, allowed = self.levers(row), (1 - bar) * self.trials + 1e-9
        order = np.r_[0:32, 32 + np.argsort(-self.failed_at[32:], kind="stable")][: self.trials]
        failures = done = 0
        self.tried += 1
        for count in np.unique(np.minimum([8, 32, 36 + int(1.3 * allowed), self.trials], self.trials)):
            chosen = order[done:count]
            found = self.study.explore(self.sample.values(self.sample.quantiles[chosen], levers))
            failed = chosen[~self.study.on_target(found)]
            self.failed_at[failed] = self.tried
            failures, done = failures + len(failed), count
            doubt = 2.5 * np.sqrt(self.confidence * (1 - self.confidence) / count)
            if failures > allowed or (count <= 32 and failures / count > 1 - self.confidence + doubt):
                return False
        return True

    def is_safe(self, row: Floats) -> bool:
        """The full check: a thorough solve is on target, and so are enough of the draws."""
        levers, count = self.levers(row), self.sample.for_checks
        return self.study.at(levers).is_on_target and probability(self.study, levers, count) >= self.needed

    def on_target(self, rows: Floats) -> Flags:
        return self.study.on_target(self.outcomes(rows))
