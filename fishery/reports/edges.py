"""Edges: the levels of each lever at which a part of the objective starts or stops being met."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import conditions, criteria, populations, words
from fishery.reports.margins import advised_at_msy, boundaries, limit_change, msy_level, option_setting
from fishery.reports.rounding import Number
from models_core import Result
from models_core.definition import Option

# An option is rounded to three digits, so levels within this share of each other may be one edge.
SAME_EDGE = 0.011
# At the edge of the limit, that rounding leaves a species up to this many times its limit.
ON_ITS_LIMIT = 1.1


class Edge(NamedTuple):
    """A level of a lever, rounded to its safe side, with the clause that says what happens past it.

    `distance` is a share of the present value, which is infinite from zero.
    """

    lever: str
    level: Number
    change: Number | None
    effect: str
    distance: float


def edges(result: Result) -> list[Edge]:
    """The edges of the wanted region, of the limit and of overfishing, nearest first."""
    found = [
        Edge(one.lever, one.level(), one.change(), one.outcome(result), one.distance)
        for one in boundaries(result)
    ]
    found += [*_of_the_limit(result), *_of_overfishing(result)]
    # The edges of a quota that is added to a fishing rate would be read as total catches.
    spare = [lever for lever in result.model.levers if criteria.is_spare(result, lever)]
    found, present = [edge for edge in found if edge.lever not in spare], conditions.present(result)
    return sorted(found, key=lambda edge: (edge.distance, abs(edge.level.value - present[edge.lever])))


def nearest_edge(result: Result) -> Edge | None:
    """The nearest edge that a manager can reach."""
    return next((edge for edge in edges(result) if edge.lever in result.model.managed), None)


def _distance(result: Result, lever: str, value: float) -> float:
    present = conditions.present(result)[lever]
    return abs(value / present - 1) if present else math.inf


def _is_region_edge(result: Result, lever: str, value: float) -> bool:
    profile = (result.profiles or {}).get(lever)
    stretches = profile.stretches[1:] if profile else []
    return any(math.isclose(stretch.low, value, rel_tol=SAME_EDGE) for stretch in stretches)


def _of_the_limit(result: Result) -> Iterator[Edge]:
    """The `limit` options, apart from those at which the region ends first."""
    for option in (result.options or ()) if criteria.limit(result) else ():
        if option.kind != "limit" or not (lever := option.lever):
            continue
        value, species = option.levers[lever], _on_their_limit(result, option)
        profile = (result.profiles or {}).get(lever)
        examined = profile and profile.low <= value <= profile.high
        if species or (examined and not _is_region_edge(result, lever, value)):
            level, change = option_setting(result, option, lever)
            yield Edge(lever, level, change, _limit_effect(result, species), _distance(result, lever, value))


def _on_their_limit(result: Result, option: Option) -> list[str]:
    most = ON_ITS_LIMIT * criteria.limit(result)
    return [key for key, share in option.depletion.items() if share and share <= most]


def _limit_effect(result: Result, species: list[str]) -> str:
    if not criteria.holds(result):
        return _("no species is under its limit")
    if not species:
        return _("a species falls under its limit")
    count = populations.plural_count(result.model, species)
    template = ngettext("{species} falls under the limit", "{species} fall under the limit", count)
    return words.fill(template, species=populations.names(result.model, species))


def _of_overfishing(result: Result) -> Iterator[Edge]:
    """The level at MSY of each fishing lever, where it agrees with how its fishery was judged."""
    if not (standing := result.standing) or not criteria.forbids_overfishing(result):
        return
    for levers in result.model.fisheries:
        over = any(lever in standing.overfishing for lever in levers)
        for lever in levers:
            points = (result.reference_points or {}).get(lever)
            if not points or points.F_msy is None or points.at_edge or not points.from_start:
                continue
            if criteria.only_lowers_yield(result, lever, points) or _is_region_edge(
                result, lever, points.F_msy
            ):
                continue
            present, harder = conditions.present(result)[lever], criteria.harder(result, lever)
            is_past = harder * (present - points.F_msy) > 0
            if is_past != over and (over or not math.isclose(present, points.F_msy, rel_tol=SAME_EDGE)):
                continue
            # A fishery within the tolerance past its MSY has no room left, and is not told to come back.
            value = advised_at_msy(result, lever, points.F_msy) if is_past == over else present
            level, change = msy_level(result, lever, points.F_msy), limit_change(value, present, -harder)
            effect = (
                _("overfishing ends in this fishery") if over else _("overfishing begins in this fishery")
            )
            yield Edge(lever, level, change, effect, _distance(result, lever, value))


def edge_note(result: Result) -> str:
    """What an edge does not tell."""
    caution = _("An edge takes the parameters as exact and leaves no room for error, so it is not a target.")
    if not criteria.forbids_overfishing(result) or not result.model.levers[1:]:
        return caution
    scope = _(
        "A fishery's overfishing is followed only along its own levers; another can bring it on sooner."
    )
    return words.sentences(caution, scope)
