import io
import json
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any, NoReturn

from django.conf import settings
from django.core.management import BaseCommand
from django.utils import translation
from django.utils.timezone import localdate
from django.utils.translation import gettext as _

import models_core
from fishery import reports
from fishery.scenarios.exports import REPORTS
from fishery.sheets import files
from fishery.sheets.errors import UnreadableFile, WhichSheet
from fishery.sheets.numbers import MARKS
from fishery.sheets.scenarios import Reading, read_sheet

FAILED, BAD_INPUT = 1, 2


class Command(BaseCommand):
    help = "Assess the scenarios in a spreadsheet, JSON or TOML file. Needs no database."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="CSV, TSV, XLSX, ODS, JSON or TOML")
        parser.add_argument("--json", action="store_true", help="print an array of results and nothing else")
        parser.add_argument("--report", type=Path, metavar="OUT.pdf", help="also write a PDF, DOCX or XLSX")
        parser.add_argument("--language", choices=dict(settings.LANGUAGES), default="en", help="default: en")
        parser.add_argument("--decimal", choices=MARKS, help="the decimal mark, for a number such as 1.250")
        parser.add_argument("--sheet", metavar="NAME", help="which sheet of a workbook to read")

    def handle(self, *args: Any, **options: Any) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A Windows console may lack a Greek letter.
            sys.stdout.reconfigure(errors="replace")
        with translation.override(options["language"]):
            if options["report"]:
                self._check_target(options["report"])
            scenarios = self._read(options["file"], options)
            results = [self._assess(place, scenario) for place, scenario in scenarios.items()]
            if options["report"]:
                self._write_reports(options["report"], results)
            if options["json"]:
                self.stdout.write(json.dumps([r.model_dump(mode="json") for r in results], allow_nan=False))
            else:
                self.stdout.write("\n\n".join(reports.to_text(result) for result in results))

    def _read(self, path: Path, options: dict[str, Any]) -> dict[str, models_core.Scenario]:
        """Every scenario by its place in the file. Nothing is computed unless all are valid."""
        try:
            data = files.read_file(path)
            if files.is_document(path.name, data):
                return self._from_document(path, files.read_document(path.name, data))
            return self._from_sheet(
                path, read_sheet(data, sheet=options["sheet"], decimal=options["decimal"])
            )
        except WhichSheet as error:
            self._stop(BAD_INPUT, f"{path}: {error} " + _("Give its name with --sheet."))
        except UnreadableFile as error:
            self._stop(BAD_INPUT, f"{path}: {error}")

    def _from_sheet(self, path: Path, reading: Reading) -> dict[str, models_core.Scenario]:
        for note in reading.notes:
            self.stderr.write(f"{path}: {note}", style_func=str)
        if not reading.is_sound:
            lines = [
                f"{path}, {fault.place}: {fault.message}" for fault in (*reading.faults, *reading.questions)
            ]
            if reading.questions:
                lines.append(_("Give the file's decimal mark with --decimal comma or --decimal point."))
            self._stop(BAD_INPUT, "\n".join(lines))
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
                faults += [
                    f"{place}: {problem.into(translation.get_language())}" for problem in error.problems
                ]
        if faults:
            self._stop(BAD_INPUT, "\n".join(faults))
        return scenarios

    def _assess(self, place: str, scenario: models_core.Scenario) -> models_core.Result:
        try:
            return models_core.assess(scenario)
        except models_core.ComputationError as error:
            self._stop(FAILED, f"{place}: {error.message.into(translation.get_language())}")

    def _check_target(self, target: Path) -> None:
        if target.suffix.lower()[1:] not in REPORTS:
            self._stop(BAD_INPUT, f"{target}: " + _("The report's name must end in .pdf, .docx or .xlsx."))
        if not target.parent.is_dir():
            self._stop(BAD_INPUT, f"{target}: " + _("That folder does not exist."))

    def _write_reports(self, target: Path, results: list[models_core.Result]) -> None:
        render = REPORTS[target.suffix.lower()[1:]]
        for number, result in enumerate(results, 1):
            path = target.with_stem(f"{target.stem}-{number}") if len(results) > 1 else target
            content = render(reports.build(result, date=localdate()))
            try:
                path.write_bytes(content)
            except OSError as error:
                message = _("The report cannot be written: %(reason)s. Is it open in another program?")
                self._stop(BAD_INPUT, f"{path}: " + message % {"reason": error.strerror})
            self.stderr.write(_("Report written to %(file)s") % {"file": path}, style_func=str)

    def _stop(self, status: int, message: str) -> NoReturn:
        self.stderr.write(message)
        sys.exit(status)
