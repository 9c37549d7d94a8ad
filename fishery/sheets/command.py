"""What the commands that read a file and write a report share. None needs a database."""

import io
import sys
from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

from django.conf import settings
from django.core.management import BaseCommand
from django.utils import translation
from django.utils.translation import gettext as _

from fishery.reports import FORMATS, Report
from fishery.sheets.errors import UnreadableFile, WhichSheet
from fishery.sheets.numbers import MARKS

FAILED, BAD_INPUT = 1, 2


class FileCommand(BaseCommand):
    """A subclass adds its own arguments and writes `run`."""

    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--json", action="store_true", help="print JSON and nothing else")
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
            self.run(options)

    def run(self, options: dict[str, Any]) -> None:
        raise NotImplementedError

    @contextmanager
    def reading(self, path: Path) -> Iterator[None]:
        """Stops with the file's name if it cannot be read."""
        try:
            yield
        except WhichSheet as error:
            self.stop(BAD_INPUT, f"{path}: {error} " + _("Give its name with --sheet."))
        except UnreadableFile as error:
            self.stop(BAD_INPUT, f"{path}: {error}")

    def refuse(self, lines: Sequence[str], *, asks_decimal: bool) -> NoReturn:
        hint = _("Give the file's decimal mark with --decimal comma or --decimal point.")
        self.stop(BAD_INPUT, "\n".join([*lines, hint] if asks_decimal else lines))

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
