"""The base of the commands that compute something from a series in one or more files."""

import re
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

from django.utils.translation import gettext as _

import models_core
from fishery.fits.reading import Answers, SeriesReading, read_series
from fishery.fits.reading.files import File, parse
from fishery.sheets import files
from fishery.sheets.command import BAD_INPUT, FAILED, FileCommand
from fishery.sheets.limits import LONG
from fishery.site.language import localized
from models_core.definition import MAX_NAME
from models_core.fitting import Series
from models_core.tables import Choice, Options, Question, Role, printable

FLAGS: dict[str, Role] = {
    "year": "year",
    "catch": "catch",
    "index": "index",
    "effort": "cpue",
    "error": "error",
    "ignore": "none",
}
MAX_LINES, MAX_HINTS = 6, 4


def condition(text: str) -> tuple[str, str]:
    """Parse the value of `--where` into a column and a value."""
    column, equals, value = text.partition("=")
    if not (equals and column.strip()):
        raise ArgumentTypeError("write COLUMN=VALUE, such as Species=hake")
    return column.strip(), value.strip()


class SeriesCommand(FileCommand):
    """The options that say how to read a series, and the messages about it."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add(
            "file",
            type=Path,
            metavar="FILE",
            help="CSV, TSV, XLSX, XLS or ODS, with the years down or across",
        )
        add(
            "more",
            type=Path,
            nargs="*",
            default=[],
            metavar="MORE",
            help="further files, to be joined by year",
        )
        add("--plan", type=Path, metavar="PLAN", help="further options, in JSON or TOML")
        for flag in FLAGS:
            text = (
                "a column that is not to be used"
                if flag == "ignore"
                else "its header or letter; default: guessed"
            )
            add(f"--{flag}", action="append", metavar="COLUMN", help=text)
        add("--where", type=condition, action="append", metavar="COLUMN=VALUE", help="keep only these rows")
        add("--by-year", action="store_true", help="add up the rows of each year")
        add("--first-year", type=int, metavar="YEAR", help="leave out the years before this one")
        add("--last-year", type=int, metavar="YEAR", help="leave out the years after this one")
        add("--empty-as-zero", action="store_true", help="an empty catch means that nothing was caught")
        unit = "of the catches, such as t; other weights are converted to it; default: the file's"
        add("--unit", metavar="TEXT", help=unit)
        time = "when the indices are measured, from 0 to 1; default: the file's dates, or else 0"
        add("--index-time", type=float, metavar="SHARE", help=time)
        super().add_arguments(parser)

    def add_sheet_argument(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--sheet", action="append", metavar="NAME", help="a sheet to read; repeat it to join several"
        )

    def sheet_hint(self) -> str:
        return _("Give its name with --sheet, or repeat --sheet to join several by year.")

    def plan(self, options: dict[str, Any]) -> dict[str, Any]:
        """The keys of the `--plan` file, if any, with the data file's name unless it gives another."""
        plan: dict[str, Any] = {}
        if path := options["plan"]:
            with self.reading(path):
                plan, *more = files.read_document(path.name, files.read_file(path))
            if more or not isinstance(plan, dict):
                self.stop(BAD_INPUT, f"{path}: " + _("The file must hold one object."))
        return {"name": options["file"].stem[:MAX_NAME].encode(errors="replace").decode()} | plan

    def series(
        self,
        options: dict[str, Any],
        *,
        gaps: bool = False,
        catches_alone: bool = False,
        one_stock: bool = True,
    ) -> Series:
        """Read the series and say how, or exit with its faults. See `read_series` for the keywords."""
        paths, time = [options["file"], *options["more"]], options["index_time"]
        if time is not None and not 0 <= time <= 1:
            self.stop(BAD_INPUT, _("--index-time is a share of the year, from 0 to 1."))
        parsed = []
        for path in paths:
            with self.reading(path):
                parsed.append(File(path.name, parse(files.read_file(path, LONG))))
        with self.reading(where := _named(options)):
            answers = replace(_answers(options), one_stock=one_stock)
            reading = read_series(parsed, answers, gaps=gaps, catches_alone=catches_alone)
        if reading.series is None:
            self._refuse(where, reading)
        warnings = [_("Warning: %(text)s") % {"text": text} for text in reading.warnings]
        for line in (*reading.notes, *reading.account, *warnings):
            self.stderr.write(line if options["more"] else f"{where}: {line}", style_func=str)
        return reading.series

    @contextmanager
    def computing(self, options: Mapping[str, Any]) -> Iterator[None]:
        """Turn the core's refusal or failure within the block into an exit that names the file at fault."""
        path = _named(options)
        try:
            yield
        except models_core.InvalidScenario as error:
            lines = [
                f"{path if problem.field.startswith('series') else options['plan'] or path}: "
                + localized(problem)
                for problem in error.problems
            ]
            if any(problem.field == "series.catches" for problem in error.problems):
                lines.append(_flags_hint())
            self.stop(BAD_INPUT, "\n".join(lines))
        except models_core.ComputationError as error:
            self.stop(FAILED, f"{path}: {localized(error.message)}")

    def _refuse(self, where: str, reading: SeriesReading) -> NoReturn:
        """Exit with a line for each kind of fault, and what to do next."""
        parts = [[f"{where}, {fault.place}: {fault.message}"] for fault in reading.faults]
        for fault in list(reading.questions)[:1]:
            hint = _("Give the file's decimal mark with --decimal comma or --decimal point.")
            parts.append([f"{where}, {fault.place}: {fault.message} {hint}"])
        parts += [[f"{where}: {localized(ask.message)}", *_hint(ask, reading)] for ask in reading.asks]
        lines: list[str] = []
        for part in parts:
            lines += part if len(lines) + len(part) <= MAX_LINES and part[0] not in lines else []
        self.stop(BAD_INPUT, "\n".join(lines))


def _named(options: Mapping[str, Any]) -> str:
    return ", ".join(str(path) for path in (options["file"], *options["more"]))


def _answers(options: Mapping[str, Any]) -> Answers:
    sheets = options["sheet"] or []
    chosen = Options(
        where=options["where"] or (),
        by_year=options["by_year"],
        zeros=options["empty_as_zero"],
        first_year=options["first_year"],
        last_year=options["last_year"],
        unit=printable(options["unit"] or "", MAX_NAME),
        index_time=options["index_time"],
    )
    named = {role: options[flag] or () for flag, role in FLAGS.items()}
    return Answers(
        [sheets] if isinstance(sheets, str) else sheets, options["decimal"], named=named, options=chosen
    )


def _hint(ask: Question, reading: SeriesReading) -> Iterator[str]:
    """The line that gives the flags for the first few answers to a question, and for the last."""
    choices = [*ask.choices[:-1][: MAX_HINTS - 1], *ask.choices[-1:]]
    if answers := [f"{localized(choice.label)}: {_flags(choice, ask, reading)}" for choice in choices]:
        yield "  " + "  |  ".join(answers)
    elif ask.role:
        yield _flags_hint()


def _flags(choice: Choice, ask: Question, reading: SeriesReading) -> str:
    options = choice.options
    words = [f"--where {_quoted(f'{name}={value}')}" for name, value in options.where]
    words += ["--by-year"] * options.by_year + ["--empty-as-zero"] * options.zeros
    words += [
        f"--{end}-year {year}" for end in ("first", "last") if (year := getattr(options, f"{end}_year"))
    ]
    given = set(choice.roles.values()) - {"none"}
    for flag, role in FLAGS.items() if choice.roles else ():
        if role in ({ask.role} & given or given or {"none"}):
            # A flag replaces the guesses of its kind, so those that stand are named too.
            roles = choice.roles if role in ("none", "year") else {**reading.roles, **choice.roles}
            names = [one.name for one in reading.variables]
            words += [
                f"--{flag} {_quoted(one.name if names.count(one.name) == 1 else one.key)}"
                for one in reading.variables
                if roles.get(one.key) == role
            ]
    return " ".join(words)


def _quoted(text: str) -> str:
    """The text as one word of a command line. Double quotation marks serve on Windows too."""
    text = printable(text)
    if re.fullmatch(r"[\w.:=/-]+", text):
        return text
    return "'{}'".format(text.replace("'", "'\\''")) if re.search(r'["$`\\!]', text) else f'"{text}"'


def _flags_hint() -> str:
    return _("To say which column is which, use --year, --catch, --index and --effort.")
