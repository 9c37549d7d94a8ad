"""A yearly series of catches, efforts and indices of abundance, and the faults that one can have."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, ValidationError

from models_core.definition.errors import InvalidScenario, Problem, unknown
from models_core.definition.frames import by_time
from models_core.definition.inputs import MAX_NAME, Input, Signed
from models_core.definition.pydantic_errors import problem_of
from models_core.language import Text, format_ranges, say
from models_core.tables.frames import is_frame, read_frame

if TYPE_CHECKING:
    import pandas as pd

MAX_YEARS, MAX_COLUMNS, MIN_INDEX_VALUES = 300, 12, 3
MAX_READING = 200
_KINDS = ("catches", "efforts", "indices")

Line = Annotated[str, Field(max_length=MAX_NAME)]
Columns = dict[str, list[Signed | None]]
TimeOfYear = Annotated[float, Field(strict=True, ge=0, le=1)]


class Series(Input):
    """Named columns of data, each with a value or null for every year. `unit` is that of the catches.

    The state-space method also reads `times` and `errors`, both by the name of an index.

    Attributes:
        times: When an index is measured, as a share of the year: one for all years, or one for each. Without
            one, it is the start of the year.
        errors: An index's error in each year, as a coefficient of variation or a standard error of its
            logarithm. They weigh the years against each other; the size of the error is still estimated.
        incomplete: The years whose catch may lack some months. Advice is cautious if the last is one.
        reading: How the series was read from its tables: what was used as what. A report's annex repeats it.
    """

    years: list[Annotated[int, Field(strict=True, ge=0, le=9999)]]
    catches: Columns = {}
    efforts: Columns = {}
    indices: Columns = {}
    unit: Line = ""
    times: dict[str, TimeOfYear | list[TimeOfYear | None]] = {}
    errors: Columns = {}
    incomplete: Annotated[list[int], Field(max_length=MAX_YEARS)] = []
    reading: Annotated[list[Text], Field(max_length=MAX_READING)] = []

    @classmethod
    def from_frame(
        cls,
        frame: "pd.DataFrame",
        *,
        year: str | None = None,
        catch: str | Sequence[str] = (),
        index: str | Sequence[str] = (),
        effort: str | Sequence[str] = (),
        error: str | Sequence[str] = (),
        where: Mapping[str, Any] | None = None,
        by_year: bool = False,
        unit: str = "",
    ) -> Self:
        """Read a series from a DataFrame, as `subienda fit` reads one from a file.

        What should be checked, such as a year with missing months, is given as a `UserWarning`.

        Args:
            frame: A row for each year, month or landing. The years may be in its index.
            year, catch, index, effort, error: The columns that have each role. By default they are guessed.
            where: For some columns, the value or the list of values whose rows are kept.
            by_year: Whether to add up the rows of each year.
            unit: That of the catches. Catches in another known unit of weight are converted to it.

        Raises:
            InvalidScenario: If a cell is at fault, or if the frame could be read in more than one way.

        Example:
            >>> import pandas as pd
            >>> frame = pd.DataFrame({"year": [2020, 2020, 2021], "catch (kg)": [500, 700, 900]})
            >>> Series.from_frame(frame, by_year=True, unit="t").catches
            {'catch (t)': [1.2, 0.9]}
        """
        named = {"year": year or (), "catch": catch, "index": index, "effort": effort, "error": error}
        series, problems = cls.checked(
            read_frame(frame, named, where or {}, by_year, unit), gaps=True, catches_alone=True
        )
        if series is None or problems:
            raise InvalidScenario(problems)
        return series

    @classmethod
    def checked(
        cls, data: Mapping[str, Any], *, gaps: bool, catches_alone: bool
    ) -> tuple[Self | None, list[Problem]]:
        """Return the series that has these keys, if their types are right, and its `problems`."""
        try:
            series = cls.model_validate(data)
        except ValidationError as error:
            return None, [problem_of(fault, cls) for fault in error.errors()]
        return series, series.problems(gaps=gaps, catches_alone=catches_alone)

    def to_frame(self) -> "pd.DataFrame":
        """Return the catches, efforts and indices, with the years as the index."""
        return by_time("year", self.years, self.catches | self.efforts | self.indices)

    def problems(self, *, gaps: bool = False, catches_alone: bool = False) -> list[Problem]:
        """Return the reasons why this cannot be used. A number in a field's path indexes `years`.

        Args:
            gaps: Whether years may lack their catch, as in a state-space fit.
            catches_alone: Whether there may be no index, or a very short one, as for catch advice.
        """
        if faults := [*_shape_problems(self)] or [*_sampling_problems(self)]:
            return faults
        faults = [*_year_problems(self, gaps), *_value_problems(self, gaps)]
        return faults if catches_alone else [*faults, *_index_problems(self)]

    def zero_index_warnings(self) -> list[Problem]:
        """Return a warning for each index with values of zero, which a fit treats as missing."""
        warnings = []
        for name, values in self.indices.items():
            if places := [place for place, value in enumerate(values) if value == 0]:
                message = say(
                    "“{name}” is zero in {years}. A zero has no logarithm, so it is treated as missing.",
                    name=name,
                    years=format_ranges([self.years[place] for place in places]),
                )
                warnings.append(Problem(f"series.indices.{name}.{places[0]}", message))
        return warnings

    def regularized(self) -> Self:
        """Return the series as it is fitted: with no year skipped, with indices, and with none at zero.

        Example:
            >>> series = Series(years=[2001, 2002], catches={"t": [10, 30]}, efforts={"days": [5, 20]})
            >>> series.regularized().indices
            {'t / days': [2.0, 1.5]}
        """
        years = list(range(self.years[0], self.years[-1] + 1))

        def filled(columns: Columns) -> Columns:
            by_year = {name: dict(zip(self.years, values, strict=True)) for name, values in columns.items()}
            return {name: [values.get(year) for year in years] for name, values in by_year.items()}

        indices = {name: [x or None for x in values] for name, values in self.abundance_indices().items()}
        columns = {"catches": filled(self.catches), "efforts": filled(self.efforts)}
        times = self.times | filled({name: t for name, t in self.times.items() if isinstance(t, list)})
        of_indices = {"indices": filled(indices), "errors": filled(self.errors), "times": times}
        return self.model_copy(update={"years": years, **columns, **of_indices})

    def abundance_indices(self) -> Columns:
        """Return the indices that were given or, if there are none, the catch per unit of each effort."""
        return self.indices or self.catch_per_effort(list(self.efforts))

    def catch_per_effort(self, efforts: Sequence[str]) -> Columns:
        """Return the catch per unit of each named effort.

        With as many efforts as catches, they are paired in order. Otherwise the total catch is used.
        """
        paired = len(self.catches) == len(self.efforts)
        indices = {}
        for effort in efforts if self.catches else ():
            names = [list(self.catches)[list(self.efforts).index(effort)]] if paired else list(self.catches)
            pairs = zip(self.total_catch(names), self.efforts[effort], strict=True)
            indices[f"{' + '.join(names)} / {effort}"] = [c / e if c and e else None for c, e in pairs]
        return indices

    def total_catch(self, names: Sequence[str]) -> list[float | None]:
        """Return the yearly sum of the named catches, or `None` in a year that lacks one of them."""
        rows = zip(*(self.catches[name] for name in names), strict=True)
        return [None if None in row else sum(value or 0 for value in row) for row in rows]


def with_frame_read(plan: Any) -> Any:
    """Return the keys of a plan with its `series` read, if the plan or its series is a DataFrame."""
    if is_frame(plan):
        return {"series": Series.from_frame(plan)}
    if isinstance(plan, Mapping) and is_frame(plan.get("series")):
        return {**plan, "series": Series.from_frame(plan["series"])}
    return plan


def _shape_problems(series: Series) -> Iterator[Problem]:
    if not series.years:
        yield Problem("series.years", say("The series has no years."))
    elif max(series.years) - min(series.years) >= MAX_YEARS or len(series.years) > MAX_YEARS:
        message = say(
            "The years run from {first} to {last}, and a series may have up to {limit}.",
            first=min(series.years),
            last=max(series.years),
            limit=MAX_YEARS,
        )
        yield Problem("series.years", message)
    if not all(
        text.isprintable() and len(text) < 5000 for line in series.reading for text in (line.en, line.es)
    ):
        yield Problem("series.reading", say("Each line must be short, and have no control characters."))
    seen = set()
    for kind in _KINDS:
        columns: Columns = getattr(series, kind)
        if len(columns) > MAX_COLUMNS:
            yield Problem(f"series.{kind}", say("Give at most {limit} columns.", limit=MAX_COLUMNS))
        for name, values in columns.items():
            if name in seen or not (name.isprintable() and 0 < len(name) <= 500):
                yield Problem(f"series.{kind}", say("Each column needs a short name of its own."))
            elif len(values) != len(series.years):
                yield Problem(f"series.{kind}.{name}", say("Give one value, or null, for each year."))
            seen.add(name)


def _sampling_problems(series: Series) -> Iterator[Problem]:
    """Yield the faults in the indices' times and errors."""
    indices = series.abundance_indices()
    for kind, columns in (("times", series.times), ("errors", series.errors)):
        for name, values in columns.items():
            if name not in indices:
                yield unknown(f"series.{kind}.{name}", name, indices)
            elif isinstance(values, list) and len(values) != len(series.years):
                yield Problem(f"series.{kind}.{name}", say("Give one value, or null, for each year."))
    for name, errors in series.errors.items():
        for place, error in enumerate(errors):
            if error is not None and error < 0:
                yield Problem(f"series.errors.{name}.{place}", _negative())


def _year_problems(series: Series, gaps: bool) -> Iterator[Problem]:
    for place, (before, year) in enumerate(pairwise(series.years), 1):
        field = f"series.years.{place}"
        if year == before:
            yield Problem(field, say("The year {year} is repeated. Give each year once.", year=year))
        elif year < before:
            yield Problem(field, say("The years must be in ascending order."))
        elif year > before + 1 and series.catches and not gaps:
            yield Problem(field, _missing_catch(range(before + 1, year)))


def _value_problems(series: Series, gaps: bool) -> Iterator[Problem]:
    for kind in _KINDS:
        for name, values in getattr(series, kind).items():
            for place, value in enumerate(values):
                field = f"series.{kind}.{name}.{place}"
                if value is not None and value < 0:
                    yield Problem(field, _negative())
                # The last survey often comes before that year's catch is known.
                elif value is None and kind == "catches" and place < len(values) - 1 and not gaps:
                    yield Problem(field, _missing_catch([series.years[place]]))


def _index_problems(series: Series) -> Iterator[Problem]:
    if not (indices := series.abundance_indices()):
        yield Problem("series.indices", say("A fit needs an index of abundance, or both catch and effort."))
    for name, values in indices.items():
        if sum(map(bool, values)) < MIN_INDEX_VALUES:
            message = say(
                "“{name}” needs at least {limit} values above zero.", name=name, limit=MIN_INDEX_VALUES
            )
            yield Problem(f"series.indices.{name}", message)


def _negative() -> Text:
    return say("Must be zero or more. Leave it empty if it is not known.")


def _missing_catch(years: Sequence[int]) -> Text:
    return say(
        "There is no catch for {years}. Give 0 if nothing was caught, or else your best estimate.",
        years=format_ranges(years),
    )
