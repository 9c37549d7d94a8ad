"""The base of the commands that compute something from a series in a file."""

from argparse import ArgumentParser
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

import models_core
from fishery.fits import columns
from fishery.fits.columns import Variable
from fishery.fits.reading import read_series
from fishery.fits.roles import Role
from fishery.sheets import files
from fishery.sheets.command import BAD_INPUT, FAILED, FileCommand
from fishery.sheets.errors import UnreadableFile
from fishery.site.folding import fold
from fishery.site.language import localized
from models_core.definition import MAX_NAME
from models_core.fitting import Series

FLAGS: dict[str, Role] = {"year": "year", "catch": "catch", "index": "index", "effort": "cpue"}


class SeriesCommand(FileCommand):
    """The options that say how to read a series, and the messages about it."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("file", type=Path, metavar="FILE", help="CSV, TSV, XLSX or ODS, with the years down or across")
        add("--plan", type=Path, metavar="PLAN", help="further options, in JSON or TOML")
        for flag in FLAGS:
            add(f"--{flag}", action="append", metavar="COLUMN", help="its header or letter; default: guessed")
        add("--unit", metavar="TEXT", help="of the catches, such as t; default: the one in their header")
        time = "when the indices are measured, from 0 to 1; default: the file's dates, or else 0"
        add("--index-time", type=float, metavar="SHARE", help=time)
        super().add_arguments(parser)

    def plan(self, options: dict[str, Any]) -> dict[str, Any]:
        """The keys of the `--plan` file, if any, with the data file's name unless it gives another."""
        plan: dict[str, Any] = {}
        if path := options["plan"]:
            with self.reading(path):
                plan, *more = files.read_document(path.name, files.read_file(path))
            if more or not isinstance(plan, dict):
                self.stop(BAD_INPUT, f"{path}: " + _("The file must hold one object."))
        return {"name": options["file"].stem[:MAX_NAME].encode(errors="replace").decode()} | plan

    def series(self, options: dict[str, Any], *, gaps: bool = False, catches_alone: bool = False) -> Series:
        """Read the series, or exit with its faults. `gaps` and `catches_alone` are as in `read_series`."""
        path, time = options["file"], options["index_time"]
        if time is not None and not 0 <= time <= 1:
            self.stop(BAD_INPUT, _("--index-time is a share of the year, from 0 to 1."))
        with self.reading(path):
            reading = read_series(
                files.read_file(path),
                sheet=options["sheet"],
                decimal=options["decimal"],
                assign=partial(_assign_roles, options),
                gaps=gaps,
                catches_alone=catches_alone,
            )
        self.print_notes(path, reading.notes, reading.warnings)
        if (series := reading.series) is None:
            header = _("row %(row)d") % {"row": reading.table.header.number}
            lines = [f"{path}, {header}: {message}" for message in reading.lacks]
            self.refuse(path, reading, *lines, *([_flags_hint()] if lines else []))
        times = series.times if time is None else dict.fromkeys(series.abundance_indices(), time)
        return series.model_copy(update={"unit": (options["unit"] or series.unit)[:MAX_NAME], "times": times})

    @contextmanager
    def computing(self, options: Mapping[str, Any]) -> Iterator[None]:
        """Turn the core's refusal or failure within the block into an exit that names the file at fault."""
        path = options["file"]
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


def _assign_roles(options: dict[str, Any], variables: Sequence[Variable]) -> dict[str, Role]:
    """The role of each column. A flag replaces the guesses of its kind; `--effort` also gives an index."""
    roles = columns.guess(variables)
    if options["index"]:
        roles = {key: "effort" if role == "cpue" else role for key, role in roles.items()}
    replaced = {role for flag, role in FLAGS.items() if options[flag]}
    if options["effort"]:
        replaced.add("effort")
    roles = {key: "none" if role in replaced else role for key, role in roles.items()}
    for flag, role in FLAGS.items():
        roles |= {_find_column(name, variables).key: role for name in options[flag] or ()}
    return roles


def _find_column(name: str, variables: Sequence[Variable]) -> Variable:
    named = [one for one in variables if fold(one.name) == fold(name)]
    if found := named or [one for one in variables if one.key == name.upper()]:
        return found[0]
    message = _("There is no column “%(name)s”. The file has: %(names)s.")
    raise UnreadableFile(message % {"name": name, "names": ", ".join(one.name for one in variables)})


def _flags_hint() -> str:
    return _("To say which column is which, use --year, --catch, --index and --effort.")
