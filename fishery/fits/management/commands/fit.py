"""The `subienda fit` command."""

import json
from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

import models_core
from fishery.fits import report
from fishery.fits.command import SeriesCommand
from fishery.sheets.command import BAD_INPUT, FAILED
from fishery.site.language import localized
from models_core import FitResult, fit, fitted_model
from models_core.fitting import GROWTH_LAWS, METHODS


def prior(text: str) -> tuple[str, dict[str, float]]:
    """Parse the value of `--prior` into a name and its lognormal prior."""
    name, _equals, numbers = text.partition("=")
    try:
        median, cv = (float(part.replace(",", ".")) for part in numbers.split(":"))
    except ValueError:
        raise ArgumentTypeError("write NAME=MEDIAN:CV, such as r=0.3:0.5") from None
    return name, {"median": median, "cv": cv}


class Command(SeriesCommand):
    help = "Fit a model to a series of catches and indices. Needs no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        method = "state-space also allows for errors in the dynamics and catches; default: observation-error"
        add("--method", choices=METHODS, type=str.lower, help=method)
        add("--growth", choices=GROWTH_LAWS, type=str.lower, help="default: schaefer")
        initial = "the first year's biomass; default: K, or free with the state-space method"
        add("--initial", choices=("K", "free"), help=initial)
        add("--prior", type=prior, action="append", default=[], metavar="NAME=MEDIAN:CV", help="lognormal")
        refits = "of the bootstrap; default: 1000, or 300 with another model"
        add("--refits", type=int, metavar="N", help=refits)
        add("--seed", type=int, metavar="N", help="of the bootstrap or the draws; default: 1")
        scenario = "also write a scenario that starts from the fit"
        add("--scenario", type=Path, metavar="OUT.json", help=scenario)
        super().add_arguments(parser)

    def run(self, options: dict[str, Any]) -> None:
        plan = self._plan(options)
        with self.computing(options):
            result = fit(plan)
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
        plan = self.plan(options)
        given = {key: options[key] for key in ("method", "growth", "initial", "refits", "seed")}
        given |= {"priors": dict(options["prior"]) or None}
        plan |= {key: value for key, value in given.items() if value is not None}
        is_state_space = plan.get("method") == "state-space"
        if options["index_time"] and not is_state_space:
            self.stop(BAD_INPUT, _("--index-time needs --method state-space."))
        if options["refits"] and is_state_space:
            self.stop(BAD_INPUT, _("A state-space fit makes no refits. Leave out --refits."))
        return plan | {
            "series": self.series(options, gaps=is_state_space, one_stock=not plan.get("scenario"))
        }

    def _scenario(self, path: Path, result: FitResult) -> bytes:
        try:
            model = fitted_model(result).model_dump(mode="json", exclude_defaults=True)
        except models_core.InvalidScenario as error:
            self.stop(FAILED, f"{path}: {localized(error.problems[0])}")
        return json.dumps({"name": result.plan.name, "model": model}).encode()


def _to_json(result: FitResult) -> dict[str, Any]:
    """The result as JSON, without the model's definition and the draws."""
    return result.model_dump(mode="json", exclude={"model": True, "present": {"draws"}})
