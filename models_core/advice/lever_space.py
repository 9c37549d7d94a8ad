"""The space of lever settings that a recommendation is sought in, and the tests that a setting must pass."""

from collections.abc import Iterator
from itertools import islice, product

import numpy as np
from numpy.typing import ArrayLike

from models_core.advice import fishing
from models_core.advice.draws import draws, share_needed
from models_core.advice.objective import ROUGHLY, health_at, limits_of, overfishes
from models_core.advice.options import present_levers, probability
from models_core.advice.study import Flags, Study
from models_core.definition.record import Values
from models_core.dynamics.outcomes import Records
from models_core.dynamics.system import Floats

_TRIAL_STEPS = 9e4
# These rounds of a trial take few draws, and turn away most of the settings that fail.
_EARLY_ROUNDS = 3
# A lever is advised to within this share of its level.
_CLOSE = 0.008


def rounded(values: ArrayLike, *, up: ArrayLike) -> Floats:
    """Round up or down to three significant digits, to give a figure that can go in a regulation."""
    values = np.asarray(values, dtype=float)
    unit = 10.0 ** (np.floor(np.log10(np.where(values != 0, np.abs(values), 1))) - 2)
    digits = np.where(up, np.ceil(values / unit - 1e-9), np.floor(values / unit + 1e-9)) * unit
    return np.array([float(f"{value:.3g}") for value in digits.ravel()]).reshape(values.shape) + 0.0


class LeverSpace:
    """The managed levers' ranges. A setting is a row, and its offset is its relative change from the present.

    A fishing lever counts the change in its amount of fishing, and stops at no fishing. A lever on a log axis
    counts the logarithm of its ratio, and one at zero counts in quarters of its range.
    """

    def __init__(self, study: Study) -> None:
        self.study, self.sample, self.limits = study, draws(study), limits_of(study)
        self.names, self.confidence = study.model.managed, study.case.confidence
        self.present = np.array([study.case.parameters[name] for name in self.names])
        self.axes = [fishing.search_axis(study, name, 2) for name in self.names]
        self.is_fishing = np.isin(self.names, list(study.fished))
        # Opening a second lever on a catch that is already being taken only complicates the advice.
        is_open = set(fishing.open_levers(study, study.case.parameters))
        shared = {name for group in study.fisheries if is_open & set(group) for name in group}
        self.is_spare = np.isin(self.names, list(shared - is_open))
        self.origin = np.array([fishing.origin(study, n) if n in study.fished else 0 for n in self.names])
        self.sign = np.array([fishing.direction(study, n) if n in study.fished else 0 for n in self.names])
        self.low, self.high = (
            np.array([getattr(axis, end) for axis in self.axes]) for end in ("low", "high")
        )
        self.low = np.where(
            self.sign > 0, np.maximum(self.low, self.origin), np.minimum(self.low, self.present)
        )
        self.high = np.where(
            self.sign < 0, np.minimum(self.high, self.origin), np.maximum(self.high, self.present)
        )
        self.log = np.array([axis.log for axis in self.axes], bool) & (self.origin == 0)
        size = np.abs(self.present - self.origin)
        self.unit = np.where(size != 0, size, np.maximum(self.high - self.origin, self.origin - self.low) / 4)
        self.trial_draws = self.sample.affordable(_TRIAL_STEPS, 1, least=100) if self.sample.spreads else 1
        self.needed = share_needed(self.confidence, self.sample.for_checks)
        self.overfishing_first = False
        self._overfishing: dict[bytes, bool] = {}

    def levers(self, row: Floats) -> Values:
        """Return every lever's level. Those that nobody manages stay as they are."""
        return present_levers(self.study) | dict(zip(self.names, row.tolist(), strict=True))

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

    def are_close(self, offsets: Floats, others: Floats) -> bool:
        """Return whether two changes give nearly the same levers, compared with what they leave of each."""
        left = np.where(self.log, 1, np.abs(self.moved(offsets) - self.origin) / self.unit)
        return bool(np.all(np.abs(offsets - others) <= _CLOSE * np.maximum(left, 0.02)))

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

    def overfishes(self, rows: Floats) -> Flags:
        return overfishes(self.study, self.columns(rows), ROUGHLY, len(rows))

    def _overfishes_at(self, row: Floats) -> bool:
        if (key := row.tobytes()) not in self._overfishing:
            self._overfishing[key] = bool(self.overfishes(row[None])[0])
        return self._overfishing[key]

    def passes_trial(self, row: Floats) -> bool:
        """Test a setting quickly, for overfishing and on some draws.

        Overfishing is tested before most of the draws, and before all of them if it failed the last setting.
        """
        if self.overfishing_first and self._overfishes_at(row):
            return False
        self.overfishing_first = False
        rounds = self._holds_in_draws(row)
        if not all(islice(rounds, _EARLY_ROUNDS)):
            return False
        self.overfishing_first = self._overfishes_at(row)
        return not self.overfishing_first and all(rounds)

    def _holds_in_draws(self, row: Floats) -> Iterator[bool]:
        """Test a setting on the first `trial_draws` draws, and yield after each round if it may yet pass.

        Two small random samples turn away a row that is far off. After them come the draws that
        have failed most lately, as a row that is nearly good enough fails on much the same ones.
        """
        required = self.needed if self.trial_draws == self.sample.for_checks else self.confidence
        levers, allowed = self.levers(row), (1 - required) * self.trial_draws + 1e-9
        order = np.r_[0:32, 32 + np.argsort(-self.sample.failed_at[32 : self.trial_draws], kind="stable")]
        ends = [8, 32, 36 + int(1.3 * allowed), 36 + int(3 * allowed), self.trial_draws]
        failures = done = 0
        for count in sorted({min(end, self.trial_draws) for end in ends}):
            failures += int(np.sum(~self.sample.hits_among(levers, order[done:count])))
            done = count
            margin = 2.5 * np.sqrt(self.confidence * (1 - self.confidence) / count)
            yield not (
                failures > allowed or (count <= 32 and failures / count > 1 - self.confidence + margin)
            )

    def passes_check(self, row: Floats) -> bool:
        """Test a setting in full: a thorough solve must meet the objective, and enough draws must hold."""
        levers, count = self.levers(row), self.sample.for_checks
        # A setting that is nearly good enough is turned away by the draws that have failed most lately.
        doubtful = np.argsort(-self.sample.failed_at[:count], kind="stable")
        failures = np.sum(~self.sample.hits_among(levers, doubtful[: int(1.5 * (1 - self.needed) * count)]))
        return bool(
            (count - failures) / count >= self.needed
            and health_at(self.study, levers).meets
            and probability(self.study, levers, count) >= self.needed
        )

    def holds(self, rows: Floats) -> Flags:
        """Flag the rows that are in the wanted region and keep the limit, at the scenario's own values."""
        return self.limits.hold_at(self.columns(rows))
