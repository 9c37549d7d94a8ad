"""Values that stand out from the rest of a series, and indices that contradict each other."""

import math
from itertools import pairwise
from statistics import correlation, median

from scipy.special import stdtr

# A jump is a change by this factor, and by so many times the index's usual change, within so many years.
_JUMP, _USUAL_CHANGES, _MAX_GAP = 2.5, 6, 3
# A spike is the largest catch, if it is this many times each of the nearest ones.
_SPIKE, _NEAREST = 4, 3
_MIN_VALUES, _SIGNIFICANCE = 5, 0.01


def jumps(index: dict[int, float]) -> list[tuple[int, int]]:
    """Return the two years of each change that is far larger than the usual one, with the largest first."""
    steps = {(a, b): abs(math.log(index[b] / index[a])) for a, b in pairwise(index) if b - a <= _MAX_GAP}
    if len(steps) < _MIN_VALUES - 1:
        return []
    least = max(math.log(_JUMP), _USUAL_CHANGES * median(steps.values()))
    return sorted((years for years in steps if steps[years] > least), key=lambda years: -steps[years])


def spike(catches: dict[int, float]) -> int | None:
    """Return the year of a catch that stands far above those around it, as one with a digit too many does."""
    caught = {year: catch for year, catch in catches.items() if catch}
    if len(caught) < _MIN_VALUES:
        return None
    values = list(caught.values())
    place = values.index(max(values))
    around = values[max(place - _NEAREST, 0) : place] + values[place + 1 : place + 1 + _NEAREST]
    return list(caught)[place] if values[place] > _SPIKE * max(around) else None


def are_opposed(first: dict[int, float], second: dict[int, float]) -> bool:
    """Whether, in the years that they share, one index is high when the other is low, beyond chance."""
    years = [year for year in first if year in second]
    logs = [[math.log(index[year]) for year in years] for index in (first, second)]
    if len(years) < _MIN_VALUES or any(min(values) == max(values) for values in logs):
        return False
    r, freedom = correlation(*logs), len(years) - 2
    return bool(stdtr(freedom, r * math.sqrt(freedom / max(1 - r * r, 1e-12))) < _SIGNIFICANCE)
