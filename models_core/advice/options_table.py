"""The options table: the settings that a manager would ask about."""

from itertools import pairwise

from models_core.advice.options import option, present_levers, rounded
from models_core.advice.profiles import stretches, sweep
from models_core.advice.recommendation import recommendation
from models_core.advice.reference_points import reference_points
from models_core.advice.study import Study
from models_core.definition.sections import Option

# These scale all the fishing together or, where nothing is fished, the first lever.
_FACTORS = (0.75, 0.9, 1.1, 1.25)


def options(study: Study) -> list[Option] | None:
    if not study.model.levers:
        return None
    present = present_levers(study)
    closed = {lever: study.closed(lever) for lever in study.fished}
    rows = [option(study, closed, kind="no-fishing")] if closed else []
    rows.append(option(study, {}, kind="present"))
    scaled = closed or {study.model.levers[0]: 0.0}
    only = None if closed else study.model.levers[0]
    for factor in _FACTORS if any(present[name] != zero for name, zero in scaled.items()) else ():
        levers = {name: zero + factor * (present[name] - zero) for name, zero in scaled.items()}
        rows.append(option(study, levers, kind="scaled", factor=factor, lever=only))
    for lever, points in reference_points(study).items():
        if points.F_msy is not None and not points.at_edge:
            # Where yield peaks just as another species goes, the row must show that loss.
            corner = points.F_loss and abs(points.F_loss - points.F_msy) < 1e-4 * points.F_loss
            # Without equilibria to continue, that level is known less exactly.
            past = 1 + (2e-4 if study.system.period else 1e-9)
            best = points.F_loss * past if points.F_loss and corner else points.F_msy
            rows.append(option(study, {lever: best}, kind="msy", lever=lever))
    for lever in study.model.levers:
        if (level := _limit(study, lever)) is not None:
            rows.append(option(study, {lever: level}, kind="limit", lever=lever))
    advice = recommendation(study)
    return [*rows, advice.option] if advice and advice.option.levers != present else rows


def _limit(study: Study, lever: str) -> float | None:
    """Return the nearest edge of the target region along a lever, rounded into the region."""
    own, along = study.case.parameters[lever], sweep(study, lever, None)
    parts = stretches(study, along)
    edges = [
        (below.high, below.region == study.case.target)
        for below, above in pairwise(parts)
        if (below.region == study.case.target) != (above.region == study.case.target)
    ]
    if not edges:
        return None
    value, inside_below = min(edges, key=lambda edge: along.gap(edge[0], own))
    return float(rounded(value + abs(value) * (-2e-4 if inside_below else 2e-4), up=not inside_below))
