"""Follows curves of equilibria along one parameter, by pseudo-arclength continuation.

A curve keeps one set of present states. Its points are their logarithms followed by the parameter's position
in its range, so a curve that loses a state runs off to minus infinity instead of turning negative. For the
method, see Allgower and Georg (1990), Numerical Continuation Methods, Springer.
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from models_core.definition.record import Axis
from models_core.dynamics.system import Floats, System

# In arc length, the parameter's whole range counts as this many e-folds of a population.
LENGTH = 20.0
MAX_STEP, MAX_PARAMETER_STEP = 1.0, LENGTH / 80
MIN_ALIGNMENT = np.cos(0.15)
MAX_POINTS = 3000


@dataclass
class Curve:
    system: System
    base: Floats
    axis: Axis
    present: list[int]
    points: list[Floats] = field(default_factory=list)

    def value(self, point: Floats) -> float:
        return self.axis.at(point[-1] / LENGTH)

    def parameters(self, point: Floats) -> Floats:
        parameters = self.base.copy()
        parameters[self.system.parameters.index(self.axis.name)] = self.value(point)
        return parameters

    def logs(self, point: Floats) -> Floats:
        u = np.full(len(self.system.states), -np.inf)
        u[self._columns] = point[:-1]
        return u

    def log_jacobian(self, point: Floats) -> tuple[Floats, Floats]:
        """The per-capita rates of the present states, and their Jacobian in the logarithms."""
        rates, slopes = self.system.log_jacobian(self.logs(point), self.parameters(point))
        return rates[self._columns], slopes[self._block]

    @cached_property
    def _columns(self) -> NDArray[np.intp]:
        """`present` as an array, which is a far quicker index than a list."""
        return np.array(self.present, np.intp)

    @cached_property
    def _block(self) -> tuple[NDArray[np.intp], ...]:
        return np.ix_(self._columns, self._columns)

    def _bordered(self, point: Floats, direction: Floats) -> tuple[Floats, Floats]:
        """The rates, and their Jacobian in all the point's coordinates with `direction` as a last row."""
        u, parameters = self.logs(point), self.parameters(point)
        rates, slopes = self.system.log_jacobian(u, parameters)
        parameters[self.system.parameters.index(self.axis.name)] = self.axis.at((point[-1] + 1e-7) / LENGTH)
        ahead = self.system.log_jacobian(u, parameters)[0][self._columns]
        rates, matrix = rates[self._columns], np.empty((len(point), len(point)))
        matrix[:-1, :-1], matrix[:-1, -1], matrix[-1] = slopes[self._block], (ahead - rates) / 1e-7, direction
        return rates, matrix

    def correct(self, guess: Floats, direction: Floats) -> Floats | None:
        """The point of the curve in the plane through `guess` normal to `direction`, by Newton's method."""
        point, residual, previous = guess.copy(), np.zeros(len(guess)), np.inf
        for _ in range(12):
            residual[:-1], matrix = self._bordered(point, direction)
            try:
                step = np.linalg.solve(matrix, residual)
            except np.linalg.LinAlgError:
                return None
            size = np.abs(step).max()
            if not size < 2:
                return None
            point -= step
            if size < 1e-8 or previous <= size < 1e-6:
                return point
            previous = size
        return None

    def tangent(self, point: Floats, like: Floats) -> Floats:
        matrix = self._bordered(point, np.zeros(len(point)))[1]
        if not np.isfinite(matrix).all():
            return like
        matrix /= np.abs(matrix).max(axis=1, keepdims=True) + 1e-300
        tangent = np.linalg.svd(matrix)[2][-1]
        return np.asarray(tangent if tangent @ like >= 0 else -tangent)

    def between(self, start: Floats, end: Floats, share: float) -> Floats:
        guess = start + share * (end - start)
        point = self.correct(guess, end - start) if 0 < share < 1 else None
        return guess if point is None else point

    def holds(self, point: Floats) -> bool:
        """Whether a point is on this curve."""
        if len(self.points) < 2:
            return False
        starts, chords = np.array(self.points[:-1]), np.diff(self.points, axis=0)
        shares = np.clip(((point - starts) * chords).sum(axis=1) / ((chords**2).sum(axis=1) + 1e-300), 0, 1)
        gaps = np.linalg.norm(starts + shares[:, None] * chords - point, axis=1)
        near = (self.between(starts[k], starts[k] + chords[k], shares[k]) for k in np.argsort(gaps)[:2])
        return gaps.min() < 0.1 and any(np.abs(other - point).max() < 1e-4 for other in near)

    def follow(self, seed: Floats) -> None:
        """Fill `points`, going both ways from the seed."""
        tangent = self.tangent(seed, np.eye(len(seed))[-1])
        forward = self._walk(seed, tangent)
        closed = len(forward) > 2 and forward[-1] is seed
        backward = [] if closed else self._walk(seed, -tangent)
        points = [*reversed(backward), seed, *forward]
        self.points = points[:1] + [b for a, b in pairwise(points) if np.any(a != b)]

    def _walk(self, seed: Floats, tangent: Floats) -> list[Floats]:
        points: list[Floats] = []
        here, step, vertical = seed, 0.05, 0
        # A curve along which the parameter has stopped moving is running off to zero or to infinity.
        while len(points) < MAX_POINTS and vertical < 3 and np.abs(here).max() < 200:
            step = min(step, MAX_STEP, MAX_PARAMETER_STEP / (abs(tangent[-1]) + 1e-300))
            moved = self._step(here, tangent, step) if step > 1e-8 else self._round_corner(here, tangent)
            if moved is None and step <= 1e-8:
                break
            if moved is None:
                step /= 3
                continue
            (here, tangent), step = moved, max(1.6 * step, 1e-6)
            points.append(here)
            vertical = vertical + 1 if abs(tangent[-1]) < 1e-6 else 0
            if not 0 < here[-1] < LENGTH:
                break
            if len(points) > 10 and 0 < (seed - here) @ tangent > 0.98 * np.linalg.norm(seed - here) < step:
                return [*points, seed]
        return points

    def _step(self, here: Floats, tangent: Floats, step: float) -> tuple[Floats, Floats] | None:
        guess, plane = here + step * tangent, tangent
        if not 0 <= guess[-1] <= LENGTH:
            end = float(np.clip(guess[-1], 0, LENGTH))
            guess, plane = here + (end - here[-1]) / tangent[-1] * tangent, np.eye(len(here))[-1]
            guess[-1] = end
        point = self.correct(guess, plane)
        if point is None or np.linalg.norm(point - guess) > 0.15 * step + 1e-9:
            return None
        if plane is not tangent:
            point[-1] = guess[-1]
        onward = self.tangent(point, tangent)
        return (point, onward) if onward @ tangent >= MIN_ALIGNMENT and 0 <= point[-1] <= LENGTH else None

    def _round_corner(self, here: Floats, tangent: Floats) -> tuple[Floats, Floats] | None:
        """Step past a corner that `min` or `max` puts in the curve, along the tangent of its far side."""
        beyond = self.tangent(here + 1e-6 * tangent, tangent)
        if beyond @ tangent > MIN_ALIGNMENT:
            return None
        return self._step(here, beyond, 1e-5) or self._step(here, -beyond, 1e-5)
