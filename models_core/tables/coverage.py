"""Pointing out the years whose catch may be too low or too high, for rows that are missing or repeated."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np
from babel.dates import get_month_names

from models_core.language import Text, format_ranges, say
from models_core.tables.variables import Choice, Options, Question, abridged

if TYPE_CHECKING:
    import pandas as pd

    from models_core.tables.yearly import Block, Yearly

_SAMPLE = 20_000
# A lasting change of the catch by this factor is more likely one from tonnes to kilograms.
_JUMP = 200


def ranges(years: Iterable[int]) -> list[Text]:
    """The first few runs of these years, for a message."""
    runs = format_ranges(sorted(map(int, years)))
    return abridged([Text(en=run, es=run) for run in runs], len(runs))


def warnings(block: "Block", catch: "Yearly") -> Iterator[Text]:
    """Warn of the years that lack months or rows which the others have, and of rows that are given twice."""
    import pandas as pd

    known = np.isfinite(catch.records)
    months, years = block.timing(catch.variable)[1].months[known], block.years[known]
    sizes = pd.Series(years).value_counts().sort_index()
    present = np.zeros((len(sizes), 13), dtype=bool)
    present[np.searchsorted(sizes.index, years), np.maximum(months, 0)] = True
    present, short = present[:, 1:], []
    if np.median(present.sum(axis=1)) > 1:
        lacking = present.any(axis=0) & ~present
        short = [(year, _months(row)) for year, row in zip(sizes.index, lacking, strict=True) if row.any()]
        if short:
            # The latest years come first, as they weigh most on advice.
            listed = [say("{year} ({months})", year=int(year), months=names) for year, names in short[::-1]]
            yield say(
                "“{name}” lacks months in {years}. Unless nothing was caught then, the catch of those "
                "years is too low.",
                name=catch.shown,
                years=abridged(listed, len(listed), 10),
            )
            is_short = (lacking & (present.mean(axis=0) > 0.5)).any(axis=1)
            block.outcome.incomplete |= set(sizes.index[is_short].tolist())
            if is_short[-1] and len(sizes) > 3:
                last = int(sizes.index[-1])
                choice = Choice(say("End in {year}", year=last - 1), options=Options(last_year=last - 1))
                block.outcome.offers.append(
                    Question(say("The last year, {year}, is incomplete.", year=last), [choice])
                )
        if not present.any(axis=0).all():
            yield say("No year has a catch in {months}.", months=_months(present.sum(axis=0) == 0))
    others = [one.filled for one in block.groups]
    empty = ~catch.variable.filled & np.all([block.kept, np.isin(block.years, sizes.index), *others], axis=0)
    # Where most rows are empty, that is only how the table is laid out.
    if 0 < empty.sum() < 0.2 * known.sum():
        yield say(
            "Some rows of {years} have nothing in “{name}” ({count} in all), and add nothing to the catch.",
            years=ranges(np.unique(block.years[empty])),
            name=catch.shown,
            count=int(empty.sum()),
        )
    usual = int(sizes.mode().max())
    if (sizes == usual).mean() > 0.5:
        if fewer := set(sizes.index[sizes < usual]) - {year for year, _names in short}:
            block.outcome.incomplete |= set(map(int, fewer))
            yield say(
                "Most years have {count} rows of “{name}”, but there are fewer in {years}. The "
                "catch may be too "
                "low there.",
                count=usual,
                name=catch.shown,
                years=ranges(fewer),
            )
        rows = pd.DataFrame({one.key: one.codes[known] for one in block.table.variables})
        twice = set(years[rows.duplicated().to_numpy()]) & set(sizes.index[sizes > usual])
        if twice:
            yield say("Some rows of {years} are given twice, and were counted twice.", years=ranges(twice))


def oddities(catch: "pd.Series", *, zeros: bool) -> Iterator[Text]:
    """Warn of a yearly catch that seems to change its unit, and with `zeros`, to have 0 for unknown."""
    caught = catch[catch > 0]
    if len(caught) < 6:
        return
    sizes = np.log(caught.to_numpy())
    place = int(np.abs(np.diff(sizes)).argmax()) + 1
    steps = (sizes[place] - sizes[place - 1], np.median(sizes[place:]) - np.median(sizes[:place]))
    if min(map(abs, steps)) > np.log(_JUMP):
        yield say(
            "The catch changes hundreds of times over in {year}. Check that all years are in the same unit.",
            year=int(caught.index[place]),
        )
    # A fishery that dwindles to nothing is believable, unlike one that stops from one year to the next.
    sudden = catch.index[(catch == 0) & (catch.shift() > 0.25 * caught.median())]
    if zeros and len(sudden):
        yield say(
            "The catch falls to 0 in {years}. If that stands for no data, give your best estimate, or "
            "end the series earlier.",
            years=ranges(sudden),
        )


def repeated_effort(block: "Block", effort: "Yearly") -> Iterator[Text]:
    """Warn of an effort that is written again for each value of a column, as a trip's is for each size."""
    import pandas as pd

    first = np.flatnonzero(np.isfinite(effort.records))[:_SAMPLE]
    rows = pd.DataFrame({one.key: one.codes[first] for one in (block.dates, *block.split)})
    for one in block.split:
        others = [rows[key] for key in rows if key != one.key]
        found = pd.Series(effort.records[first]).groupby(others).agg(["size", "nunique", "first"])
        several = found[found["size"] > 1]
        if len(several) > 9 and several["nunique"].max() == 1 and several["first"].nunique() > 2:
            yield say(
                "“{name}” is the same in rows that differ only in “{column}”. If that is one "
                "effort, repeated, "
                "then adding it up has made it too large.",
                name=effort.shown,
                column=one.name,
            )
            return


def _months(wanted: np.ndarray) -> Text:
    """The months that are true in this mask, with each run as a range."""
    runs = [
        [int(end) for end in run.split("–")] for run in format_ranges((np.flatnonzero(wanted) + 1).tolist())
    ]

    def written(language: str) -> str:
        names = get_month_names("abbreviated", locale=language)
        return ", ".join("–".join(names[month] for month in run) for run in runs)

    return Text(en=written("en"), es=written("es"))
