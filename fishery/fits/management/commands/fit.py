"""The `subienda fit` command."""

import json
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

import models_core
from fishery.fits import columns, report
from fishery.fits.columns import Variable
from fishery.fits.reading import read_series
from fishery.fits.roles import Role
from fishery.sheets import files
from fishery.sheets.command import BAD_INPUT, FAILED, FileCommand
from fishery.sheets.errors import UnreadableFile
from fishery.site.folding import fold
from fishery.site.language import localized
from models_core import FitResult, fit, fitted_model
from models_core.definition import MAX_NAME
from models_core.fitting import GROWTH_LAWS, Series

FLAGS: dict[str, Role] = {"year": "year", "catch": "catch", "index": "index", "effort": "cpue"}


def prior(text: str) -> tuple[str, dict[str, float]]:
    """Parse the value of `--prior` into a name and its lognormal prior."""
    name, _equals, numbers = text.partition("=")
    try:
        median, cv = (float(part.replace(",", ".")) for part in numbers.split(":"))
    except ValueError:
        raise ArgumentTypeError("write NAME=MEDIAN:CV, such as r=0.3:0.5") from None
    return name, {"median": median, "cv": cv}


class Command(FileCommand):
    help = "Fit a model to a series of catches and indices. Needs no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("file", type=Path, metavar="FILE", help="CSV, TSV, XLSX or ODS, with the years down or across")
        add("--growth", choices=GROWTH_LAWS, type=str.lower, help="default: schaefer")
        add("--initial", choices=("K", "free"), help="the first year's biomass; default: K")
        add("--prior", type=prior, action="append", default=[], metavar="NAME=MEDIAN:CV", help="lognormal")
        plan = "further options in JSON or TOML, such as another model"
        add("--plan", type=Path, metavar="PLAN", help=plan)
        refits = "of the bootstrap; default: 1000, or 300 with another model"
        add("--refits", type=int, metavar="N", help=refits)
        add("--seed", type=int, metavar="N", help="of the bootstrap; default: 1")
        for flag in FLAGS:
            add(f"--{flag}", action="append", metavar="COLUMN", help="its header or letter; default: guessed")
        add("--unit", metavar="TEXT", help="of the catches, such as t; default: the one in their header")
        scenario = "also write a scenario that starts from the fit"
        add("--scenario", type=Path, metavar="OUT.json", help=scenario)
        super().add_arguments(parser)

    def run(self, options: dict[str, Any]) -> None:
        result = self._fit(options["file"], self._plan(options), options["plan"])
        if target := options["report"]:
            self.write_report(target, report.build(result))
        if target := options["scenario"]:
            self.write(target, self._scenario(target, result))
            self.stderr.write(_("Written to %(file)s") % {"file": target}, style_func=str)
        if options["json"]:
            self.stdout.write(json.dumps(_to_json(result), allow_nan=False))
        else:
            self.stdout.write(report.to_text(result))

    def _plan(self, options: dict[str, Any]) -> dict[str, Any]:
        """The plan of the fit: the `--plan` file, if any, overridden by the other options."""
        plan: dict[str, Any] = {}
        if path := options["plan"]:
            with self.reading(path):
                plan, *more = files.read_document(path.name, files.read_file(path))
            if more or not isinstance(plan, dict):
                self.stop(BAD_INPUT, f"{path}: " + _("The file must hold one object."))
        given = {key: options[key] for key in ("growth", "initial", "refits", "seed")}
        given |= {"priors": dict(options["prior"]) or None, "series": self._series(options["file"], options)}
        plan = {"name": options["file"].stem[:MAX_NAME].encode(errors="replace").decode()} | plan
        return plan | {key: value for key, value in given.items() if value is not None}

    def _series(self, path: Path, options: dict[str, Any]) -> Series:
        with self.reading(path):
            data, assign = files.read_file(path), partial(_assign_roles, options)
            reading = read_series(data, sheet=options["sheet"], decimal=options["decimal"], assign=assign)
        self.print_notes(path, reading.notes, reading.warnings)
        if reading.series is None:
            header = _("row %(row)d") % {"row": reading.table.header.number}
            lines = [f"{path}, {header}: {message}" for message in reading.lacks]
            self.refuse(path, reading, *lines, *([_flags_hint()] if lines else []))
        return reading.series.model_copy(update={"unit": (options["unit"] or reading.series.unit)[:MAX_NAME]})

    def _fit(self, path: Path, plan: dict[str, Any], source: Path | None) -> FitResult:
        try:
            return fit(plan)
        except models_core.InvalidScenario as error:
            lines = [
                f"{path if problem.field.startswith('series') else source or path}: {localized(problem)}"
                for problem in error.problems
            ]
            if any(problem.field == "series.catches" for problem in error.problems):
                lines.append(_flags_hint())
            self.stop(BAD_INPUT, "\n".join(lines))
        except models_core.ComputationError as error:
            self.stop(FAILED, f"{path}: {localized(error.message)}")

    def _scenario(self, path: Path, result: FitResult) -> bytes:
        try:
            model = fitted_model(result).model_dump(mode="json", exclude_defaults=True)
        except models_core.InvalidScenario as error:
            self.stop(FAILED, f"{path}: {localized(error.problems[0])}")
        return json.dumps({"name": result.plan.name, "model": model}).encode()


def _to_json(result: FitResult) -> dict[str, Any]:
    """The result as JSON, without the model's definition and the bootstrap's draws."""
    return result.model_dump(mode="json", exclude={"model": True, "present": {"draws"}})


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
