"""The base of the commands that read a file and write a report without a database."""

import io
import sys
from argparse import ArgumentParser
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

from django.conf import settings
from django.core.management import BaseCommand
from django.utils import translation
from django.utils.translation import gettext as _

from fishery.reports import FORMATS, Report
from fishery.sheets.errors import Fault, UnreadableFile, WhichSheet
from fishery.sheets.numbers import MARKS
from fishery.sheets.table import Reading

FAILED, BAD_INPUT = 1, 2


class FileCommand(BaseCommand):
    """Common options, messages and exit statuses. A subclass adds its own arguments and defines `run`."""

    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--json", action="store_true", help="print JSON and nothing else")
        parser.add_argument("--report", type=Path, metavar="OUT.pdf", help="also write a PDF, DOCX or XLSX")
        parser.add_argument("--language", choices=dict(settings.LANGUAGES), default="en", help="default: en")
        parser.add_argument("--decimal", choices=MARKS, help="the decimal mark, for a number such as 1.250")
        self.add_sheet_argument(parser)

    def add_sheet_argument(self, parser: ArgumentParser) -> None:
        parser.add_argument("--sheet", metavar="NAME", help="which sheet of a workbook to read")

    def sheet_hint(self) -> str:
        return _("Give its name with --sheet.")

    def handle(self, *args: Any, **options: Any) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A Windows console may lack a Greek letter.
            sys.stdout.reconfigure(errors="replace")
        with translation.override(options["language"]):
            if options["report"]:
                self._check_target(options["report"])
            self.run(options)

    def run(self, options: dict[str, Any]) -> None:
        raise NotImplementedError

    @contextmanager
    def reading(self, path: Path | str) -> Iterator[None]:
        """Turn an `UnreadableFile` raised within the block into an exit that names the file."""
        try:
            yield
        except WhichSheet as error:
            self.stop(BAD_INPUT, f"{path}: {error} " + self.sheet_hint())
        except UnreadableFile as error:
            self.stop(BAD_INPUT, f"{path}: {error}")

    def print_notes(self, path: Path, notes: Iterable[str]) -> None:
        for note in notes:
            self.stderr.write(f"{path}: {note}", style_func=str)

    def refuse(self, path: Path, reading: Reading, *more: str) -> NoReturn:
        """Exit with a line for each fault and ambiguous number in a table, and then any `more` lines."""
        lines = [*_fault_lines(path, [*reading.faults, *reading.questions]), *more]
        hint = _("Give the file's decimal mark with --decimal comma or --decimal point.")
        self.stop(BAD_INPUT, "\n".join([*lines, hint] if reading.questions else lines))

    def write_report(self, path: Path, report: Report) -> None:
        self.write(path, FORMATS[path.suffix.lower()[1:]](report))
        self.stderr.write(_("Report written to %(file)s") % {"file": path}, style_func=str)

    def write(self, path: Path, content: bytes) -> None:
        try:
            path.write_bytes(content)
        except OSError as error:
            message = _("It cannot be written: %(reason)s. Is it open in another program?")
            self.stop(BAD_INPUT, f"{path}: " + message % {"reason": error.strerror})

    def stop(self, status: int, message: str) -> NoReturn:
        self.stderr.write(message)
        sys.exit(status)

    def _check_target(self, target: Path) -> None:
        if target.suffix.lower()[1:] not in FORMATS:
            self.stop(BAD_INPUT, f"{target}: " + _("The report's name must end in .pdf, .docx or .xlsx."))
        if not target.parent.is_dir():
            self.stop(BAD_INPUT, f"{target}: " + _("That folder does not exist."))


def _fault_lines(path: Path, faults: Iterable[Fault]) -> list[str]:
    return [f"{path}, {fault.place}: {fault.message}" for fault in faults]
