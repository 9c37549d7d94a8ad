"""The management objective: the wanted region, every valued species above its limit, and no overfishing.

A species' depletion is its long-run mean over the same without fishing. A limit of a fifth of the unfished
level is the usual default.

References:
    Beddington, J. R. and Cooke, J. G. (1983). The potential yield of fish stocks. FAO Fisheries Technical
    Paper 242.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from models_core.advice import fishing
from models_core.advice.msy import LongRunYield, find_msy, long_run_yield
from models_core.advice.noisy_runs import LUCK, emptied, noisy_ends
from models_core.advice.study import Flags, Study, once_per_study
from models_core.definition.record import Values, finite
from models_core.definition.regions import VALUED_ROLES
from models_core.definition.schedule import long_run_timetable
from models_core.dynamics.outcomes import UNKNOWN, Records, losses
from models_core.dynamics.system import Floats

Changes = Mapping[str, ArrayLike]

# A harvest rate within this share of that at MSY counts as being at it.
AT_MSY = 1e-3
# A fishery's MSY is looked for at these multiples of its own fishing. With 1 and its neighbour among them,
# the scan alone says on which side of a single peak the fishery is.
_MULTIPLES = np.r_[
    0, 1 - 2 * AT_MSY, 2.0 ** np.array([-20, -14, -9, -6, -4, -3, -2, -1, -0.5, 0, 0.5, 1, 2, 4])
]
_FURTHER_SCANS = 2
# The multiples to scan, and how many times to halve the gaps beside the best.
Precision = tuple[Floats, int]
ROUGHLY: Precision = np.sort(_MULTIPLES), 0
EXACTLY: Precision = np.union1d(_MULTIPLES, 2.0 ** (np.arange(-18, 10) / 6)), 7


@dataclass
class Limits:
    """Judges outcomes against the wanted region and the limit, for a study or any variation of it."""

    study: Study
    _known: dict[tuple[str, ...], dict[bytes, Floats]] = field(default_factory=dict)

    @cached_property
    def species(self) -> dict[str, list[int]]:
        """The columns of each valued species' stages."""
        model, states = self.study.model, self.study.system.states
        return {
            name: columns
            for name, members in model.members.items()
            if (columns := [states.index(s) for s in members if model.states[s].role in VALUED_ROLES])
        }

    @cached_property
    def apply(self) -> bool:
        """Whether there is a state of no fishing to measure against."""
        study = self.study
        return bool(study.fished) and all(
            study.model.parameters[name].catch is None or name in study.fished for name in study.model.levers
        )

    @cached_property
    def unfished_study(self) -> Study:
        """The study with every fishing lever closed, and without the schedule's changes to them."""
        study, case = self.study, self.study.case
        changes = [change for change in case.changes if change.parameter not in study.fished]
        timetable = long_run_timetable(changes, case.model, case.given)[0] if changes else None
        closed = {lever: study.closed(lever) for lever in study.fished}
        return Study(replace(case, parameters=case.parameters | closed, timetable=timetable))

    def totals(self, means: Floats) -> Floats:
        """Add up the stages of each species: [row, state] becomes [row, species]."""
        return (
            np.array([means[:, columns].sum(axis=1) for columns in self.species.values()])
            .reshape(-1, len(means))
            .T
        )

    def unfished(self, changes: Mapping[str, Floats], count: int) -> Floats:
        """Return each species' long-run mean without fishing, for `count` rows of changes.

        The same rows come back for every setting of the fishing levers, so each is solved only once.
        """
        names = tuple(sorted(changes.keys() - self.study.fished.keys() - {LUCK}))
        table = np.column_stack([np.zeros(count), *(changes[name] for name in names)])
        keys, known = table.view(f"V{8 * table.shape[1]}").ravel().tolist(), self._known.setdefault(names, {})
        if new := {key: row for row, key in enumerate(keys) if key not in known}:
            values: dict[str, Any] = dict(zip(names, table[list(new.values()), 1:].T, strict=True))
            given = self.study.case.parameters | values
            values |= {
                v: self.study.model.evaluate(catch.closed, given) for v, catch in self.study.fished.items()
            }
            found = self.unfished_study.explore(values)
            levels = np.where((losses(found) == UNKNOWN)[:, None], np.nan, self.totals(found["mean"]))
            if names:
                # Where a variation cannot be followed without fishing, the scenario's own level stands in.
                levels = np.where(np.isnan(levels), self.unfished({}, 1), levels)
            known.update(zip(new, np.broadcast_to(levels, (len(new), len(self.species))), strict=True))
        return np.array([known[key] for key in keys]).reshape(count, len(self.species))

    def depletion(self, means: Floats, changes: Mapping[str, Floats]) -> Floats:
        """Return the depletions [row, species]. One that is absent or unbounded when unfished gets NaN."""
        unfished = self.unfished(changes, len(means))
        with np.errstate(all="ignore"):
            return np.where((unfished > 0) & np.isfinite(unfished), self.totals(means) / unfished, np.nan)

    def are_below(self, depletion: Floats) -> Flags:
        """Return which species are under the limit. One that the wanted region itself gives up is not."""
        below = depletion < self.study.case.objective.limit * (1 - 1e-9)
        return np.asarray(below & (depletion > 0) if self.gives_up_species else below)

    @cached_property
    def gives_up_species(self) -> bool:
        return self.study.case.target not in ("coexistence", "persistence", "algae-free")

    def hold(self, found: Records, changes: Changes, scheduled: Study | None = None) -> Flags:
        """Return which outcomes are in the wanted region with no species under the limit.

        `found` has a record for each row that `changes` broadcast to. A row with a `LUCK` must also hold at
        the end of its noisy run, which follows the schedule of `scheduled` if that is another study.
        """
        held, shape = self.study.on_target(found), np.broadcast_shapes(*map(np.shape, changes.values()))

        def kept() -> dict[str, Floats]:
            return {name: np.broadcast_to(x, shape).ravel()[held] for name, x in changes.items()}

        has_limit = self.apply and self.study.case.objective.limit
        if has_limit and held.any():
            held[held] = ~self.are_below(self.depletion(found["mean"][held], kept())).any(axis=1)
        if LUCK in changes and held.any():
            ends = noisy_ends(scheduled or self.study, rows := kept())
            lasts = self.study.on_target(emptied(found[held], ends))
            if has_limit:
                lasts &= ~self.are_below(self.depletion(ends, rows)).any(axis=1)
            held[held] = lasts
        return held

    def hold_at(self, changes: Changes) -> Flags:
        return self.hold(self.study.explore(changes), changes)


@once_per_study
def limits_of(study: Study) -> Limits:
    return Limits(study)


def harvest_ratios(study: Study, levers: Changes, precision: Precision) -> Iterator[tuple[list[str], Floats]]:
    """Yield each fishery with its long-run harvest rate over that at its MSY, for each row of levers.

    The MSY is searched by scaling all the fishery's levers together, with the other levers as in that row.
    The ratio is NaN where the fishery is closed, or has no MSY.
    """
    given = {name: study.case.parameters[name] for name in study.model.levers} | dict(levers)
    rows = dict(zip(given, np.broadcast_arrays(*map(np.atleast_1d, given.values())), strict=True))
    own = study.explore(rows)
    for group in study.fisheries:
        yield group, _harvest_ratio(study, group, rows, own, precision)


def _harvest_ratio(
    study: Study, group: list[str], rows: dict[str, Floats], own: Records, precision: Precision
) -> Floats:
    lever, catch = group[0], study.fished[group[0]]
    ratios = np.full(len(own), np.nan)
    is_open = np.any([fishing.amount(study, name, rows[name]) > 0 for name in group], axis=0)
    if not is_open.any():
        return ratios
    rows, own = {name: column[is_open] for name, column in rows.items()}, own[is_open]
    columns = {name: column[:, None] for name, column in rows.items()}

    def yield_at(multiples: Floats) -> LongRunYield:
        levels = fishing.scaled(study, {name: columns[name] for name in group}, multiples)
        return long_run_yield(study, lever, columns | levels)

    grid, halvings = precision
    msy, _scan = find_msy(yield_at, grid, halvings)
    # A lightly fished stock has its MSY beyond the grid. A rough test needs to know no more than that.
    for _ in range(_FURTHER_SCANS if halvings else 0):
        if msy.at_edge.all():
            msy, _scan = find_msy(yield_at, grid := grid * precision[0][-1], halvings)
    stock = own["mean"][:, study.system.states.index(catch.state)]
    # The harvest rate of a stock that is lost is what its last remnant would bear.
    remnant = 1e-9 * msy.biomass
    values = study.case.parameters | rows | dict(zip(study.system.states, own["mean"].T, strict=False))
    with np.errstate(all="ignore"):
        at_msy = msy.yields / msy.biomass
        last = study.model.evaluate(catch.formula, values | {catch.state: remnant}) / remnant / at_msy
        ratio = np.where(
            stock > 0, study.yields(lever, own, rows) / stock / at_msy, np.fmax(last, 1 / msy.level)
        )
    ratios[is_open] = np.where((losses(own) == UNKNOWN) | msy.at_edge, np.nan, ratio)
    return ratios


def is_overfished(ratios: Floats) -> Flags:
    return np.asarray(ratios > 1 + AT_MSY)


def _forbidden_ratios(study: Study, levers: Changes, precision: Precision) -> Iterator[Floats]:
    """Yield the harvest ratios of each fishery, unless the objective allows overfishing."""
    limits = limits_of(study)
    if limits.apply and not (study.case.objective.allow_overfishing or limits.gives_up_species):
        yield from (ratios for _group, ratios in harvest_ratios(study, levers, precision))


def worst_ratios(study: Study, levers: Changes, precision: Precision, count: int = 1) -> Floats:
    """Return the highest harvest ratio in each of `count` rows of levers, or zero where none counts."""
    return np.asarray(np.fmax.reduce([np.zeros(count), *_forbidden_ratios(study, levers, precision)]))


def overfishes(study: Study, levers: Changes, precision: Precision, count: int = 1) -> Flags:
    """Return which of `count` rows of levers fail the objective by overfishing."""
    failed = np.zeros(count, bool)
    for ratios in _forbidden_ratios(study, levers, precision):
        if (failed := failed | is_overfished(ratios)).all():
            break
    return failed


@dataclass(frozen=True)
class Health:
    """How one setting of the levers stands against the objective, at the scenario's own values.

    `meets` is None where that cannot be told: the outcome is undetermined, or grows without limit.
    """

    meets: bool | None
    depletion: dict[str, float | None]
    unfished: dict[str, float | None]
    below_limit: list[str]
    overfishing: list[str]
    harvest_ratio: Values


def health(
    study: Study, levers: Values, *, lost: int, means: Floats, bounded: bool, precision: Precision
) -> Health:
    """Judge the outcome of some levers, which loses the mask `lost` and has these long-run means."""
    limits, in_region = limits_of(study), study.region(lost) == study.case.target
    if lost == UNKNOWN or not limits.apply:
        meets = None if lost == UNKNOWN or (in_region and not bounded) else in_region
        return Health(meets, {}, {}, [], [], {})
    changes = {name: np.array([value]) for name, value in levers.items()}
    depletion, unfished = limits.depletion(means[None], changes)[0], limits.unfished(changes, 1)[0]
    below = [name for name, under in zip(limits.species, limits.are_below(depletion), strict=True) if under]
    is_open = fishing.open_levers(study, study.case.parameters | levers)
    ratios = {
        lever: float(ratio[0])
        for group, ratio in harvest_ratios(study, levers, precision)
        for lever in group
        if lever in is_open and np.isfinite(ratio[0])
    }
    overfishing = [lever for lever, ratio in ratios.items() if is_overfished(np.array(ratio))]
    forbidden = overfishing and not (study.case.objective.allow_overfishing or limits.gives_up_species)
    meets = in_region and not below and not forbidden
    return Health(
        meets=None if meets and not bounded else meets,
        depletion=dict(zip(limits.species, map(finite, depletion), strict=True)),
        unfished=dict(zip(limits.species, map(finite, unfished), strict=True)),
        below_limit=below,
        overfishing=overfishing,
        harvest_ratio=ratios,
    )


def health_at(study: Study, levers: Values) -> Health:
    """Judge a setting of the levers by a thorough solve."""
    return _health_at(study, tuple((study.case.parameters | levers)[name] for name in study.model.levers))


@once_per_study
def _health_at(study: Study, row: tuple[float, ...]) -> Health:
    levers = dict(zip(study.model.levers, row, strict=True))
    outcome = study.at(levers).outcome
    lost = UNKNOWN if outcome.behaviour == "undetermined" else outcome.lost
    return health(
        study, levers, lost=lost, means=outcome.mean, bounded=study.has_long_run(outcome), precision=EXACTLY
    )
