"""The criteria of the objective as a result meets them: the limit, overfishing and the wanted region."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from fishery.reports import catches, conditions, populations, words
from fishery.reports.rounding import DOWN, NEAREST, UP, Number, given_percent, number, percent
from fishery.reports.words import fill
from models_core import Model, Result
from models_core.definition import Option, ReferencePoints, Standing, rates_and_quotas

# Any other wanted region gives up a species, which may then be overfished.
_KEEP_EVERY_SPECIES = ("coexistence", "persistence", "algae-free")


def is_region_only(result: Result) -> bool:
    """Whether only the region is judged: the result has no objective, or no unfished level to go by."""
    if result.objective is None or result.standing:
        return result.objective is None or bool(result.standing and result.standing.region_only)
    model, values = result.model, result.parameters | result.initial
    formulas = [text for catch in catches.by_lever(model).values() for text in (catch.formula, catch.closed)]
    return not formulas or any(model.evaluate(text, values) is None for text in formulas)


def limit(result: Result) -> float:
    """The share of its unfished level that each species must keep; 0 where none is judged."""
    return result.objective.limit if result.objective and not is_region_only(result) else 0


def forbids_overfishing(result: Result) -> bool:
    if result.objective is None or result.objective.allow_overfishing or is_region_only(result):
        return False
    return result.target in _KEEP_EVERY_SPECIES


def standing(result: Result) -> Standing | None:
    """The standing, unless the equations break down or the fit is unusable, when it means nothing."""
    return None if conditions.breakdown(result) or conditions.is_unusable(result) else result.standing


def present(result: Result) -> Standing | Option | None:
    """How the scenario's own levers stand, from whichever analysis judged them."""
    own = (one for one in result.options or () if one.kind == "present" and one.verdict)
    return result.standing or next(own, None)


def holds(result: Result) -> bool:
    """Whether the scenario is in the wanted region with no species known to be under its limit."""
    now = present(result)
    return result.region == result.target and not (now and now.below_limit)


def event(result: Result) -> str:
    """What the result's probabilities are of, to follow "the probability of"."""
    template = (
        _("reaching “{region}” with no species under {limit} of its unfished level")
        if limit(result)
        else _("reaching “{region}”")
    )
    return fill(template, region=words.region(result.target), limit=given_percent(limit(result)))


def short_event(result: Result) -> str:
    """The same as `event`, short enough for a title or an axis."""
    template = _("“{region}” with the limit kept") if limit(result) else _("“{region}”")
    return fill(template, region=words.region(result.target))


def advised_name(result: Result) -> str:
    """What the recommendation's option is called. Without an objective it is not known to be safe."""
    status = result.recommendation.status if result.recommendation else "change"
    if status in ("unsure", "unreachable"):
        return _("Best available") if status == "unsure" else _("Best compromise")
    return _("Recommended") if result.objective else _("Enough for the region")


def closed_level(result: Result, lever: str) -> float | None:
    """The level at which a lever stops the catch; None if it has no catch or that level is not known."""
    catch = result.model.parameters[lever].catch
    level = result.model.evaluate(catch.closed, conditions.present(result)) if catch else None
    return None if level is None else float(level)


def harder(result: Result, lever: str) -> int:
    """The direction in which a lever fishes harder: DOWN for a protected share, an escapement or a tax."""
    if (closed := closed_level(result, lever)) is None:
        return UP
    points, ends = (result.reference_points or {}).get(lever), result.model.parameters[lever].range
    # A lever can lie at or past its closed level, so a level that does catch is the better guide.
    if points and points.F_msy is not None and points.F_msy != closed:
        return DOWN if points.F_msy < closed else UP
    return DOWN if closed > conditions.present(result)[lever] or (ends and closed >= ends[1]) else UP


def only_lowers_yield(result: Result, lever: str, points: ReferencePoints) -> bool:
    """Whether the yield peaks with this lever closed. That peak is another lever's catch, and no MSY."""
    if points.F_msy is None or points.msy is None:
        return False
    values, way = points.curve.values, harder(result, lever)
    end = 0 if way == UP else -1
    # Beside a peak the yield is flat, so one at the closed level can be found a hair away from it.
    is_flat = points.msy <= (1 + 1e-5) * points.curve.yields[end]
    return is_flat or way * (points.F_msy - values[end]) <= 1e-6 * (values[-1] - values[0])


def is_closed(result: Result, lever: str) -> bool:
    beyond = conditions.present(result)[lever] - (closed_level(result, lever) or 0)
    return beyond * harder(result, lever) <= 0


def added_to(result: Result, lever: str) -> list[str]:
    """The open levers to whose catch this one's is added, as a quota's is to that of a fishing rate."""
    if not any(lever in levers and levers[1:] for levers in result.model.fisheries):
        return []
    parts = (one.rates + one.quotas for one in rates_and_quotas(result.model, result.parameters))
    shared = next((levers for levers in parts if lever in levers), [])
    return [other for other in shared if other != lever and not is_closed(result, other)]


def is_spare(result: Result, lever: str) -> bool:
    """Whether a lever is a way of fishing that is not in use, like the quota of a stock fished by rate."""
    return bool(added_to(result, lever)) and is_closed(result, lever)


def direction_note(result: Result, lever: str) -> str:
    """A sentence for a lever that does not read as fishing does; empty for any other."""
    if lever in result.model.levers and lever not in result.model.managed:
        return fill(_("Nobody manages {lever}, so it is described and not advised."), lever=lever)
    if others := added_to(result, lever):
        template = _(
            "What {lever} takes comes on top of the catch of {others}, so it is not the total catch."
        )
        return fill(template, lever=lever, others=words.all_of(others))
    return fill(_("A higher {lever} means less fishing."), lever=lever) if harder(result, lever) < 0 else ""


def share_of_unfished(depletion: float | None) -> Number | None:
    """A depletion, rounded down so that a species under its limit never reads as on it."""
    return None if depletion is None else percent(depletion, DOWN)


def harvest_ratio(standing: Standing, lever: str) -> Number:
    """A harvest rate over that at MSY, which never reads as 1 where there is overfishing."""
    ratio = standing.harvest_ratio[lever]
    return number(ratio, side=UP if lever in standing.overfishing and ratio < 1.01 else NEAREST)


def most_depleted(depletion: Mapping[str, float | None]) -> str | None:
    known = {key: share for key, share in depletion.items() if share is not None}
    return min(known, key=known.__getitem__, default=None)


def failures(result: Result, judged: Standing | Option, region: str | None) -> str | None:
    """Which parts of the objective a setting misses, in a few words; None if it misses none."""
    if judged.verdict != "unsafe":
        return _("Risk too high") if judged.verdict == "at-risk" else None
    parts = [
        (region != result.target, _("not the wanted region")),
        (region == result.target and judged.below_limit, _("under the limit")),
        (judged.overfishing and forbids_overfishing(result), _("overfishing")),
    ]
    return words.capital("; ".join(text for missed, text in parts if missed)) or None


def valued_species(model: Model) -> list[str]:
    return populations.species(model, list(model.states))
