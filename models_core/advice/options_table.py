"""The options table: the settings that a manager would ask about."""

import numpy as np

from models_core.advice import fishing
from models_core.advice.lever_space import rounded
from models_core.advice.msy import bisect
from models_core.advice.objective import limits_of
from models_core.advice.options import option, present_levers
from models_core.advice.recommendation import recommendation
from models_core.advice.reference_points import reference_points
from models_core.advice.study import Study
from models_core.advice.sweep import sweep
from models_core.definition.frames import Rows
from models_core.definition.sections import Option
from models_core.dynamics.outcomes import UNKNOWN, losses

# These scale all the fishing together or, where nothing is fished, the first lever that is managed.
_FACTORS = (0.75, 0.9, 1.1, 1.25)


def options(study: Study) -> Rows[Option] | None:
    if not study.model.levers:
        return None
    present = present_levers(study)
    fished = {lever: present[lever] for lever in study.fished if lever in study.model.managed}
    closed = {lever: study.closed(lever) for lever in fished}
    rows = [option(study, closed, kind="no-fishing")] if closed else []
    rows.append(option(study, {}, kind="present"))
    only = None if fished else next(iter(study.model.managed), None)
    settings = [present]
    for factor in _FACTORS:
        levers = {only: factor * present[only]} if only else fishing.scaled(study, fished, factor)
        # Nothing changes for a closed lever, or for one that can go no further.
        if (setting := present | {name: float(x) for name, x in levers.items()}) not in settings:
            settings.append(setting)
            rows.append(option(study, setting, kind="scaled", factor=factor, lever=only))
    for lever, points in reference_points(study).items():
        if points.F_msy is not None and not points.at_edge and lever in fished:
            best, loss = points.F_msy, points.F_loss
            # Where yield peaks just as another species goes, the row must show that loss.
            if loss and abs(loss - best) < 1e-4 * loss:
                # Without equilibria to continue, that level is known less exactly.
                best = loss * (1 + fishing.direction(study, lever) * (2e-4 if study.system.period else 1e-9))
            rows.append(option(study, {lever: best}, kind="msy", lever=lever))
    for lever in study.model.managed:
        if (level := _limit(study, lever)) is not None:
            rows.append(option(study, {lever: level}, kind="limit", lever=lever))
    advice = recommendation(study)
    return Rows([*rows, advice.option] if advice and advice.option.levers != present else rows)


def _limit(study: Study, lever: str) -> float | None:
    """Return the nearest level of a lever at which the wanted region or the limit ends, rounded inwards."""
    own, limits = study.case.parameters[lever], limits_of(study)
    along = sweep(
        study, fishing.fishing_axis(study, lever) if lever in study.fished else study.case.axis(lever, 2)
    )
    known = losses(along.outcomes[:, 0]) != UNKNOWN
    values = along.values[known]
    holds = limits.hold(along.outcomes[known, 0], {lever: values})
    if not len(gaps := np.flatnonzero(holds[1:] != holds[:-1])):
        return None
    gap = min(gaps, key=lambda k: along.gap(values[k : k + 2].mean(), own))
    inside, outside = values[[gap, gap + 1] if holds[gap] else [gap + 1, gap], None]
    halvings = 0 if along.is_tight(inside[0], outside[0]) else 12
    edge = bisect(lambda levels: limits.hold_at({lever: levels}), inside, outside, halvings)[0]
    return float(rounded(edge + abs(edge) * (-2e-4 if holds[gap] else 2e-4), up=not holds[gap]))
