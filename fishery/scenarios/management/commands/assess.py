"""The `subienda assess` command."""

import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.timezone import localdate
from django.utils.translation import gettext as _

import models_core
from fishery import reports
from fishery.scenarios.sheets.reading import read_sheet
from fishery.sheets import files
from fishery.sheets.command import BAD_INPUT, FAILED, FileCommand
from fishery.site.language import localized


class Command(FileCommand):
    help = "Assess the scenarios in a spreadsheet, JSON or TOML file. Needs no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="CSV, TSV, XLSX, ODS, JSON or TOML")
        super().add_arguments(parser)
        parser.add_argument("--brief", action="store_true", help="make the report a two-page brief")

    def run(self, options: dict[str, Any]) -> None:
        if options["brief"] and not options["report"]:
            self.stop(BAD_INPUT, _("With --brief, name the file to write with --report."))
        scenarios, target = self._read(options["file"], options), options["report"]
        results = [self._assess(place, scenario) for place, scenario in scenarios.items()]
        for number, result in enumerate(results if target else (), 1):
            path = target.with_stem(f"{target.stem}-{number}") if len(results) > 1 else target
            report = reports.build(result, date=localdate())
            self.write_report(path, reports.brief(report) if options["brief"] else report)
        if options["json"]:
            self.stdout.write(json.dumps([r.model_dump(mode="json") for r in results], allow_nan=False))
        else:
            self.stdout.write("\n\n".join(reports.to_text(result) for result in results))

    def _read(self, path: Path, options: dict[str, Any]) -> dict[str, models_core.Scenario]:
        """The file's scenarios, by their place in it. Exits unless all of them are valid."""
        with self.reading(path):
            data = files.read_file(path)
            if files.is_document(path.name, data):
                return self._from_document(path, files.read_document(path.name, data))
            reading = read_sheet(data, sheet=options["sheet"], decimal=options["decimal"])
        self.print_notes(path, reading.notes)
        if not reading.is_sound:
            self.refuse(path, reading)
        return {
            f"{path}, " + _("row %(row)d") % {"row": row}: models_core.validate(scenario)
            for row, scenario in reading.scenarios.items()
        }

    def _from_document(self, path: Path, entries: list[Any]) -> dict[str, models_core.Scenario]:
        scenarios, faults = {}, []
        for number, entry in enumerate(entries, 1):
            place = _("%(file)s, scenario %(number)d") % {"file": path, "number": number}
            try:
                scenarios[place] = models_core.validate(entry)
            except models_core.InvalidScenario as error:
                faults += [f"{place}: {localized(problem)}" for problem in error.problems]
        if faults:
            self.stop(BAD_INPUT, "\n".join(faults))
        return scenarios

    def _assess(self, place: str, scenario: models_core.Scenario) -> models_core.Result:
        try:
            return models_core.assess(scenario)
        except models_core.ComputationError as error:
            self.stop(FAILED, f"{place}: {localized(error.message)}")
