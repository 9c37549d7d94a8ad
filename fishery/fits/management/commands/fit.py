import json
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

import models_core
from fishery.fits import columns, report
from fishery.fits.columns import Variable
from fishery.fits.reading import SeriesReading, read_series
from fishery.fits.roles import Role
from fishery.sheets import files
from fishery.sheets.command import BAD_INPUT, FAILED, FileCommand
from fishery.sheets.errors import UnreadableFile
from fishery.site.folding import fold
from models_core import FitResult, fit, fitted_model
from models_core.definition import MAX_NAME
from models_core.fitting import GROWTH_LAWS, Series

FLAGS: dict[str, Role] = {"year": "year", "catch": "catch", "index": "index", "effort": "cpue"}


def prior(text: str) -> tuple[str, dict[str, float]]:
    name, _equals, belief = text.partition("=")
    try:
        median, cv = (float(part.replace(",", ".")) for part in belief.split(":"))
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
        add(
            "--plan", type=Path, metavar="PLAN", help="further options in JSON or TOML, such as another model"
        )
        add(
            "--refits",
            type=int,
            metavar="N",
            help="of the bootstrap; default: 1000, or 300 with another model",
        )
        add("--seed", type=int, metavar="N", help="of the bootstrap; default: 1")
        for flag in FLAGS:
            add(f"--{flag}", action="append", metavar="COLUMN", help="its header or letter; default: guessed")
        add(
            "--scenario", type=Path, metavar="OUT.json", help="also write a scenario that starts from the fit"
        )
        super().add_arguments(parser)

    def run(self, options: dict[str, Any]) -> None:
        result = self._fit(options["file"], self._plan(options), options["plan"])
        if target := options["report"]:
            self.write_report(target, report.build(result))
        if target := options["scenario"]:
            self.write(target, self._scenario(target, result))
            self.stderr.write(_("Written to %(file)s") % {"file": target}, style_func=str)
        if options["json"]:
            self.stdout.write(json.dumps(_brief(result), allow_nan=False))
        else:
            self.stdout.write(report.to_text(result))

    def _plan(self, options: dict[str, Any]) -> dict[str, Any]:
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
            data, assign = files.read_file(path), partial(_assign, options)
            reading = read_series(data, sheet=options["sheet"], decimal=options["decimal"], assign=assign)
        notes = [f"{path}: {note}" for note in reading.notes]
        for line in [*notes, *(f"{path}, {one.place}: {one.message}" for one in reading.warnings)]:
            self.stderr.write(line, style_func=str)
        if reading.series is None:
            self.refuse(_refusal(path, reading), asks_decimal=bool(reading.questions))
        return reading.series

    def _fit(self, path: Path, plan: dict[str, Any], source: Path | None) -> FitResult:
        language = translation.get_language()
        try:
            return fit(plan)
        except models_core.InvalidScenario as error:
            lines = [
                f"{path if problem.field.startswith('series') else source or path}: {problem.into(language)}"
                for problem in error.problems
            ]
            if any(problem.field == "series.catches" for problem in error.problems):
                lines.append(_flags_hint())
            self.stop(BAD_INPUT, "\n".join(lines))
        except models_core.ComputationError as error:
            self.stop(FAILED, f"{path}: {error.message.into(language)}")

    def _scenario(self, path: Path, result: FitResult) -> bytes:
        try:
            model = fitted_model(result).model_dump(mode="json", exclude_defaults=True)
        except models_core.InvalidScenario as error:
            self.stop(FAILED, f"{path}: {error.problems[0].into(translation.get_language())}")
        return json.dumps({"name": result.plan.name, "model": model}).encode()


def _brief(result: FitResult) -> dict[str, Any]:
    return result.model_dump(mode="json", exclude={"model": True, "present": {"draws"}})


def _assign(options: dict[str, Any], variables: Sequence[Variable]) -> dict[str, Role]:
    """A flag replaces the guesses of its own kind. An effort that is named also gives an index."""
    roles = columns.guess(variables)
    if options["index"]:
        roles = {key: "effort" if role == "cpue" else role for key, role in roles.items()}
    replaced = {role for flag, role in FLAGS.items() if options[flag]} | (
        {"effort"} if options["effort"] else set()
    )
    roles = {key: "none" if role in replaced else role for key, role in roles.items()}
    for flag, role in FLAGS.items():
        roles |= {_find(name, variables).key: role for name in options[flag] or ()}
    return roles


def _find(name: str, variables: Sequence[Variable]) -> Variable:
    named = [one for one in variables if fold(one.name) == fold(name)]
    if found := named or [one for one in variables if one.key == name.upper()]:
        return found[0]
    message = _("There is no column “%(name)s”. The file has: %(names)s.")
    raise UnreadableFile(message % {"name": name, "names": ", ".join(one.name for one in variables)})


def _flags_hint() -> str:
    return _("To say which column is which, use --year, --catch, --index and --effort.")


def _refusal(path: Path, reading: SeriesReading) -> list[str]:
    lines = [f"{path}, {fault.place}: {fault.message}" for fault in (*reading.faults, *reading.questions)]
    header = _("row %(row)d") % {"row": reading.table.header.number}
    lines += [f"{path}, {header}: {lack}" for lack in reading.lacks]
    if reading.lacks:
        lines.append(_flags_hint())
    return lines
