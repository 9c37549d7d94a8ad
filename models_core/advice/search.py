"""Settings of the levers, as rows, and whether each reaches the target surely enough."""

from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from models_core.advice.draws import draws, standard_error
from models_core.advice.harvest import Flags
from models_core.advice.options import present_levers, probability
from models_core.advice.study import Study
from models_core.definition.record import Values
from models_core.dynamics.outcomes import Records
from models_core.dynamics.system import Floats

DEFAULT_CONFIDENCE = 0.9
_STEPS_A_TRIAL = 3e4


def rounded(values: ArrayLike, *, up: ArrayLike) -> Floats:
    """To three significant digits, in a chosen direction: a figure that can go in a regulation."""
    values = np.asarray(values, dtype=float)
    unit = 10.0 ** (np.floor(np.log10(np.where(values > 0, values, 1))) - 2)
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
        self.unit = np.where(self.present > 0, self.present, self.high / 4)
        self.trials = self.sample.affordable(_STEPS_A_TRIAL, 1, least=100) if self.sample.spreads else 1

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
        rows = np.clip(rounded(np.maximum(rows, 0), up=offsets > 0), self.low, self.high)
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
        """A quick trial, which stops as soon as the draws so far settle the question."""
        hits = done = 0
        while done < self.trials:
            count = min(max(3 * done, 8), self.trials)
            hits += int(self.sample.hits(self.levers(row), count, done).sum())
            done, doubt = count, 2.5 * np.sqrt(self.confidence * (1 - self.confidence) / count)
            if abs(hits / done - self.confidence) > doubt:
                break
        return hits / done >= self.confidence

    def is_safe(self, row: Floats) -> bool:
        """The full check: assessed, it is on target, and the draws leave a standard error to spare."""
        levers, count = self.levers(row), self.sample.for_checks
        if not self.study.at(levers).is_on_target:
            return False
        share = probability(self.study, levers, count)
        return share == 1 or share - standard_error(share, count) >= self.confidence

    def on_target(self, rows: Floats) -> Flags:
        return self.study.on_target(self.outcomes(rows))
