"""Which of the columns that are headed as catches make up the catch, so that nothing is counted twice."""

import re
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from models_core.language import Text, say
from models_core.tables import headers
from models_core.tables.units import tonnes_in, unit_in
from models_core.tables.variables import Variable, fold

_BARE = r"catch(es)?|capturas?|tc(best)?"
_ROUNDING, _FEW = 0.005, 8


def unit_of(one: Variable) -> str:
    """The unit of a catch: its unit of weight if it names one, and otherwise whatever is in its brackets."""
    unit = one.unit if tonnes_in(one.unit) else unit_in(one.header) or one.unit
    return unit if unit.strip("-–— ") else ""


def additive(catches: Sequence[Variable]) -> list[Variable]:
    """The catches to add up: the total if there is one, and otherwise the parts."""
    weighed = [one for one in catches if not headers.is_count(one.header)]
    catches = weighed or list(catches)
    if any(tonnes_in(unit_of(one)) for one in catches):
        # Beside a weight, "catch_n" is the same catch in numbers.
        weights = {headers.subject(one.header) for one in catches if tonnes_in(unit_of(one))}
        catches = [one for one in catches if headers.subject(one.header) not in {f"{w} n" for w in weights}]
    subjects = {one: headers.subject(one.header) for one in catches}
    # The total of the landings lacks the discards, so the catch comes before it.
    for whole in (rf"total( ?({_BARE}))?|({_BARE}) total", _BARE, r"total ?\w*|\w+ total"):
        if chosen := [one for one in catches if re.fullmatch(whole, subjects[one])]:
            # Names that differ only in a number belong to different fleets.
            stems = {one: re.sub(r"\d", "", one.header) for one in chosen}
            chosen = [one for one in chosen if stems[one] == stems[chosen[0]]]
            break
    else:
        chosen = [one for one in catches if re.search(r"\btotal", subjects[one])] or catches
    # The same catch is often given in two units.
    units = {(frozenset(headers.terms(one.header)), tonnes_in(unit_of(one))): one for one in chosen[::-1]}
    chosen = [
        one
        for one in chosen
        if not any(
            terms == headers.terms(one.header)
            and size not in (None, tonnes_in(unit_of(one)))
            and tonnes_in(unit_of(one))
            and chosen.index(other) < chosen.index(one)
            for (terms, size), other in units.items()
        )
    ]
    for one in chosen:
        others = [other for other in chosen if other is not one]
        if len(others) > 1 and is_sum(one, others) and not _are_fixed_shares(one, others):
            return [one]
    return chosen


def kind_of(one: Variable) -> str:
    """What a header is compared by, to tell whether a column continues another. Weights can be converted."""
    return " ".join(sorted(headers.terms(one.header))) if tonnes_in(unit_of(one)) else fold(one.header)


def is_whole(one: Variable) -> bool:
    """Whether the header is that of all that was caught, and not of the landings or of one fleet."""
    said = headers.subject(one.header)
    return bool(re.fullmatch(rf"(total ?)?({_BARE}|removals|ct?)( total(es)?)?|total", said))


def doubt_about(catches: Sequence[Variable]) -> Text | None:
    """Why these columns may not be parts of one catch, if there is a reason."""
    if len(catches) < 2:
        return None
    sizes = [tonnes_in(unit_of(one)) for one in catches]
    if any(sizes) and not all(sizes):
        return say("Only some of them are given as a weight.")
    if subtotals(catches):
        return say("One of them is the sum of some of the others.")
    for one, other in combinations(catches, 2):
        first, second = headers.qualifiers(one.header), headers.qualifiers(other.header)
        is_told_apart = first and second and first != second
        if fold(one.unit) != fold(other.unit) and not any(sizes):
            is_told_apart = is_told_apart and not headers.VERSION.search(
                headers.words(f"{one.unit} {other.unit}")
            )
        versions = any(headers.VERSION.search(headers.words(each.header)) for each in (one, other))
        if versions or not is_told_apart or (not any(sizes) and _differ_only_in_scale(one, other)):
            return say("They may be the same catch, measured in different ways.")
    return None


def subtotals(catches: Sequence[Variable]) -> list[Variable]:
    """Those that are the sum of a run of the others. Among many columns, it must be the run beside them."""
    found = set()
    for size in range(2, len(catches) - 1):
        for start in range(len(catches) - size + 1):
            parts = catches[start : start + size]
            beside = [*catches[max(start - 1, 0) : start], *catches[start + size : start + size + 1]]
            if len(catches) <= _FEW:
                beside = [one for one in catches if one not in parts]
            found |= {one for one in beside if is_sum(one, parts) and not _are_fixed_shares(one, parts)}
    return [one for one in catches if one in found]


def is_sum(total: Variable, parts: Sequence[Variable]) -> bool:
    """Whether one variable is the sum of others in nearly every record, but for rounding."""
    whole = total.values
    added = np.nansum([part.values for part in parts], axis=0)
    known = whole > 0
    slack = _ROUNDING * whole[known] + np.minimum(len(parts) / 2, 0.05 * whole[known])
    return bool(known.any() and np.mean(np.abs(whole - added)[known] <= slack) >= 0.9)


def _are_fixed_shares(total: Variable, parts: Sequence[Variable]) -> bool:
    """Whether the parts keep their shares, as in a catch split by a key. A sum then proves nothing."""
    whole = total.values
    shares = [np.nan_to_num(part.values[whole > 0]) / whole[whole > 0] for part in parts]
    return all(np.ptp(share) < 0.02 for share in shares)


def _differ_only_in_scale(one: Variable, other: Variable) -> bool:
    """Whether two variables move together at very different sizes, as a weight and its price would."""
    both = (one.values > 0) & (other.values > 0)
    ratios = np.log(one.values[both] / other.values[both])
    return bool(both.sum() > 3 and abs(ratios.mean()) > np.log(100) and ratios.std() < 0.5)
