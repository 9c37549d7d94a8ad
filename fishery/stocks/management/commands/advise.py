"""The `subienda advise` command."""

import json
from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from fishery.fits.command import SeriesCommand
from fishery.fits.management.commands.fit import prior
from fishery.reports import words
from fishery.sheets.command import BAD_INPUT
from fishery.site.language import localized
from fishery.site.numbers import UnreadableNumber, read_number
from fishery.stocks import sheet
from models_core import InvalidScenario, advise
from models_core.catch_advice import MAX_ADVISED_YEARS, AdvicePlan, validate_advice
from models_core.fitting import GROWTH_LAWS

# The help of the flag for each term of the rule.
TERMS = {
    "target": "the fishing mortality of a healthy stock, as a share of F_MSY",
    "trigger": "the stock under which fishing is lowered, as a share of B_MSY",
    "limit": "the stock at which fishing stops, as a share of B_MSY",
    "ceiling": "the most to advise, as a share of MSY, or none",
    "max_change": "the greatest change from one year to the next, or none",
}
# The option that sets each key of the plan.
OPTIONS = {
    "name": "name",
    "year": "for_year",
    "years": "years",
    "assumed_catch": "assumed_catch",
    "previous_advice": "previous_advice",
    "options": "option",
    "growth": "growth",
    "priors": "prior",
}


class Command(SeriesCommand):
    help = "Say how much may be caught, from a series of catches and indices. Needs no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument_group("the advice").add_argument
        add("--name", metavar="TEXT", help="of the stock; default: the file's name")
        add("--author", default="", metavar="TEXT", help="who prepared the report")
        add("--for-year", type=int, metavar="YEAR", help="default: the year after the last catch")
        add("--years", type=int, metavar="N", help=f"how many to advise on, up to {MAX_ADVISED_YEARS}")
        add("--assumed-catch", metavar="CATCH", help="in each year before --for-year; default: the last")
        add("--previous-advice", metavar="CATCH", help="for the year before, to compare with and cap from")
        add("--option", action="append", metavar="CATCH", help="a further catch whose effect is wanted")
        add("--growth", choices=GROWTH_LAWS, type=str.lower, help="default: between fox and schaefer")
        add("--prior", type=prior, action="append", metavar="NAME=MEDIAN:CV", help="lognormal")
        add = parser.add_argument_group("the control rule (a share is written 0.8 or 80%)").add_argument
        add("--rule", choices=("default", "ices"), type=str.lower, help="the flags below change the default")
        for term, text in TERMS.items():
            add(_flag(term), metavar="SHARE", help=text)
        super().add_arguments(parser)

    def run(self, options: dict[str, Any]) -> None:
        plan = self._plan(options)
        with self.computing(options):
            advice = advise(self._checked(plan, options))
        if target := options["report"]:
            self.write_report(target, sheet.build(advice, words.read(options["author"])))
        if options["json"]:
            printed = advice.model_dump(mode="json", exclude={"fit": {"model": True, "present": {"draws"}}})
            self.stdout.write(json.dumps(printed, allow_nan=False))
        else:
            self.stdout.write(sheet.to_text(advice))

    def _plan(self, options: dict[str, Any]) -> dict[str, Any]:
        """The `--plan` file, if any, overridden by the other options."""
        for text in options["year"] or ():
            if len(text) == 4 and text.isdigit():
                message = _("--year names the column of years. To advise on %(year)s, use --for-year.")
                self.stop(BAD_INPUT, message % {"year": text})
        plan, given = self.plan(options), {key: options[name] for key, name in OPTIONS.items()}
        for key in ("assumed_catch", "previous_advice"):
            given[key] = None if given[key] is None else self._number(key, given[key])
        given["options"] = [self._number("option", text) for text in given["options"] or ()] or None
        given["priors"] = dict(given["priors"] or ()) or None
        given["rule"] = self._rule(plan.get("rule"), options)
        given["series"] = self.series(options, gaps=True, catches_alone=True)
        return plan | {key: value for key, value in given.items() if value is not None}

    def _rule(self, planned: Any, options: dict[str, Any]) -> Any:
        terms = {term: self._share(term, options[term]) for term in TERMS if options[term] is not None}
        rule = {"ices": "ices", "default": {}}.get(options["rule"], planned)
        if terms and isinstance(rule, str) and rule.lower() == "ices":
            message = _("The ICES rule is fixed, so it cannot be given %(flags)s.")
            self.stop(BAD_INPUT, message % {"flags": ", ".join(map(_flag, terms))})
        return (rule or {}) | terms if isinstance(rule, dict | None) else rule

    def _share(self, term: str, text: str) -> float | None:
        if term in ("ceiling", "max_change") and text.lower() == "none":
            return None
        if text.endswith("%"):
            return self._number(term, text[:-1]) / 100
        return self._number(term, text, (0, 10))

    def _number(self, option: str, text: str, usual: tuple[float, float] | None = None) -> float:
        try:
            return read_number(text, usual)
        except UnreadableNumber as error:
            self.stop(BAD_INPUT, f"{_flag(option)}: {error}")

    def _checked(self, plan: dict[str, Any], options: dict[str, Any]) -> AdvicePlan:
        """The valid plan. A fault in a value that came from a flag is reported under that flag."""
        try:
            return validate_advice(plan)
        except InvalidScenario as error:
            flags = [_flag_at(problem.field, options) for problem in error.problems]
            if not all(flags):
                raise
            lines = [f"{flag}: {localized(x.message)}" for flag, x in zip(flags, error.problems, strict=True)]
            self.stop(BAD_INPUT, "\n".join(lines))


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _flag_at(field: str, options: dict[str, Any]) -> str | None:
    """The flag that was given for a field of the plan, if one was."""
    key, _dot, rest = field.partition(".")
    option = rest if key == "rule" and rest in TERMS else OPTIONS.get(key)
    return _flag(option) if option and options[option] is not None else None
