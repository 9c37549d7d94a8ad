"""The data as the advice uses them, and what looks wrong in them."""

from dataclasses import dataclass, field
from itertools import combinations, pairwise
from statistics import fmean, median

from models_core.catch_advice import oddities
from models_core.catch_advice.plan import AdvicePlan, known_catches
from models_core.fitting.series import MIN_INDEX_VALUES, Series, format_ranges
from models_core.language import Text, say

RECENT_YEARS = 3
# A year without fishing is fitted as this share of the median catch, since zero has no logarithm.
_CLOSED = 0.02
# A change of unit shows as a jump of this factor in one year, between two groups that lie this far apart.
_JUMP, _GAP = 300, 30
# A last catch under this share of the three before may be that of an unfinished year.
_UNFINISHED = 0.25


@dataclass
class StockData:
    """A series made ready for advice.

    Attributes:
        series: The series to fit, without the indices that say nothing, and with no catch at zero.
        catches: The total catch of each year that has one, as it was given.
        notes: What was changed or left out.
        warnings: Reasons for caution.
        faults: Reasons why no figure can be given, whatever the method.
        remedies: What to do about the warnings and the faults.
        bars_rise: Whether the latest state of the stock is too little known for the catch to rise.
        limits_rise: Whether the data or their fit are too doubtful for the catch to rise by much.
        spike: The year of a catch that may be wrong, and that no rise should count from.
    """

    series: Series
    catches: dict[int, float]
    notes: list[Text] = field(default_factory=list)
    warnings: list[Text] = field(default_factory=list)
    faults: list[Text] = field(default_factory=list)
    remedies: list[Text] = field(default_factory=list)
    bars_rise: bool = False
    limits_rise: bool = False
    spike: int | None = None

    @property
    def last_year(self) -> int:
        return max(self.catches)

    @property
    def last_catch(self) -> float:
        return self.catches[self.last_year]

    @property
    def recent_catch(self) -> float:
        return fmean(list(self.catches.values())[-RECENT_YEARS:])

    @property
    def credible_catches(self) -> list[float]:
        return [catch for year, catch in self.catches.items() if year != self.spike]

    @property
    def usual_catch(self) -> float:
        """The mean of the last three catches that are not in doubt."""
        return fmean(self.credible_catches[-RECENT_YEARS:])

    def index(self, name: str) -> dict[int, float]:
        """Return the values of an index, by year."""
        return {year: x for year, x in zip(self.series.years, self.series.indices[name], strict=True) if x}


def stock_data(plan: AdvicePlan) -> StockData:
    """Make ready the series of a plan that has been checked."""
    given = plan.series
    data = StockData(given.regularized(), known_catches(given))
    if not any(data.catches.values()):
        data.faults.append(say("Every catch is zero, so nothing shows what the stock can yield."))
        data.remedies.append(say("Check that the right column was read as the catch."))
    _choose_indices(data)
    _check_units(data, say("the catch"), {year: x for year, x in data.catches.items() if x})
    for name in data.series.indices:
        _check_units(data, say("“{name}”", name=name), data.index(name))
    if not data.faults:
        _check_latest(data, given)
        _check_dates(data, plan.year or data.last_year + 1)
        _check_oddities(data)
        _fill_closures(data)
    return data


def with_indices(series: Series, names: list[str]) -> Series:
    """Return a regularized series with only these of its indices, and no effort to make others from."""
    kept = {
        part: {name: values for name, values in getattr(series, part).items() if name in names}
        for part in ("indices", "times", "errors")
    }
    return series.model_copy(update={"efforts": {}, **kept})


def closure_catch(caught: list[float]) -> float:
    """Return the catch that stands for a year without fishing, given the catches above zero."""
    return min(_CLOSED * median(caught), *caught)


def _choose_indices(data: StockData) -> None:
    kept = []
    for name in data.series.indices:
        values = data.index(name).values()
        if len(values) < MIN_INDEX_VALUES:
            text = say(
                "“{name}” is left out, since it has fewer than {limit} values above zero.",
                name=name,
                limit=MIN_INDEX_VALUES,
            )
            data.notes.append(text)
        elif max(values) < min(values) * (1 + 1e-6):
            data.notes.append(say("“{name}” is left out, since it is the same in every year.", name=name))
        else:
            kept.append(name)
    data.series = with_indices(data.series, kept)


def _check_units(data: StockData, name: Text, values: dict[int, float]) -> None:
    """Look for values in another unit. A few old, small ones cannot move the advice much, and only warn."""
    for under, over in pairwise(sorted(values.values())):
        steps = (sorted(pair) for pair in pairwise(values.values()))
        if over < _GAP * under or not any(a <= under < b and b >= _JUMP * a for a, b in steps):
            continue
        small, large = (
            [year for year, x in values.items() if (x <= under) == side] for side in (True, False)
        )
        text = say(
            "In {years}, {name} is hundreds of times larger or smaller than in the other years. Those values "
            "may be in another unit.",
            years=format_ranges(min(small, large, key=len)),
            name=name,
        )
        is_minor = 4 * len(small) <= len(values) and small[-1] < list(values)[-RECENT_YEARS]
        (data.warnings if is_minor else data.faults).append(text)
        remedy = say(
            "Give every year of a column in the same unit. If the figures are right, give 0 for the years "
            "when the fishery was closed, or leave out the years before it began."
        )
        data.remedies.append(remedy)
        return


def _check_latest(data: StockData, given: Series) -> None:
    """Warn of the latest values that may not mean what they seem to, since the advice leans on them most."""
    before = list(data.catches.values())[-RECENT_YEARS - 1 : -1]
    if data.last_year in given.incomplete:
        text = say(
            "The table lacks part of {year}. Unless nothing was caught then, the last catch is too low.",
            year=data.last_year,
        )
        data.warnings.append(text)
        data.remedies.append(say("Leave out the catch of a year until the year is complete."))
    elif before and data.last_catch < _UNFINISHED * min(before):
        text = say(
            "The catch of {year} is far below those before it. If that year is not complete, the advice is "
            "wrong.",
            year=data.last_year,
        )
        data.warnings.append(text)
        data.remedies.append(say("Leave out the catch of a year until the year is complete."))
    for name, values in given.indices.items():
        zeros = [year for year, x in zip(given.years, values, strict=True) if x == 0]
        if name in data.series.indices and (late := [year for year in zeros if year > max(data.index(name))]):
            text = say(
                "“{name}” is zero in {years}, which is read as not measured. If no fish were found, the "
                "stock is far worse off than this advice takes it to be.",
                name=name,
                years=format_ranges(late),
            )
            data.warnings.append(text)
            data.remedies.append(
                say(
                    "Leave an index empty where it was not measured, and give a small value where it found "
                    "none."
                )
            )
            data.bars_rise = True
        elif name in data.series.indices and zeros:
            text = say(
                "“{name}” is zero in {years}, which is read as not measured.",
                name=name,
                years=format_ranges(zeros),
            )
            data.notes.append(text)


def _check_dates(data: StockData, advised: int) -> None:
    last = max((max(data.index(name)) for name in data.series.indices), default=data.last_year)
    if last <= data.last_year - RECENT_YEARS:
        data.warnings.append(say("No index has measured the stock since {year}.", year=last))
        data.remedies.append(say("Add more years of the index, up to the present."))
        data.bars_rise = True
    elif last > advised:
        text = say("The index runs to {last}, so the advice is for a year that is over.", last=last)
        data.warnings.append(text)
        data.remedies.append(say("Add the catches of the latest years, or ask for a later year."))
    elif data.series.indices and advised - last > RECENT_YEARS:
        text = say(
            "The advice is for {year}, and no index has measured the stock since {last}.",
            year=advised,
            last=last,
        )
        data.warnings.append(text)
        data.remedies.append(say("Add more years of the index, up to the present."))


def _check_oddities(data: StockData) -> None:
    """Name the values that the model would bend to follow. Its own checks cannot say which they are."""
    found: list[tuple[Text, Text]] = []
    indices = {name: data.index(name) for name in data.series.indices}
    if (year := oddities.spike(data.catches)) is not None:
        data.spike, data.limits_rise = year, True
        text = say(
            "The catch of {year} is several times those around it. If it is wrong, so is the advice.",
            year=year,
        )
        found.append((text, say("Check the catch of {year}.", year=year)))
    for name, index in indices.items():
        if jumps := oddities.jumps(index):
            # A false fall can only lower the advice, so it need not hold back the recovery from a true one.
            data.limits_rise |= any(index[b] > index[a] for a, b in jumps)
            years = jumps[0]
            text = say(
                "“{name}” goes from {before} in {first} to {after} in {second}, a far larger change than "
                "usual. If the stock did not change so, the advice is wrong.",
                name=name,
                first=years[0],
                second=years[1],
                before=float(f"{index[years[0]]:.3g}"),
                after=float(f"{index[years[1]]:.3g}"),
            )
            remedy = say(
                "Check the index where it jumps. If the survey or the gear changed, give the years before "
                "and after as two indices."
            )
            found.append((text, remedy))
    for first, second in combinations(indices, 2):
        if oddities.are_opposed(indices[first], indices[second]):
            text = say(
                "“{first}” and “{second}” contradict each other: one rises as the other falls. It is "
                "unlikely that both follow this stock.",
                first=first,
                second=second,
            )
            remedy = say(
                "Leave out the index that is less to be believed. A survey is usually better than a catch "
                "per unit effort."
            )
            found.append((text, remedy))
            data.limits_rise = True
            break
    data.warnings += [text for text, _ in found]
    data.remedies += [remedy for _, remedy in found]


def _fill_closures(data: StockData) -> None:
    if not (closed := [year for year, catch in data.catches.items() if not catch]):
        return
    small = closure_catch([catch for catch in data.catches.values() if catch])
    name, column = next(iter(data.series.catches.items()))
    filled = [small if year in closed else x for year, x in zip(data.series.years, column, strict=True)]
    data.series = data.series.model_copy(update={"catches": data.series.catches | {name: filled}})
    text = say(
        "The catch is zero in {years}. The model needs a catch above zero, so it is given a very small one.",
        years=format_ranges(closed),
    )
    data.notes.append(text)
