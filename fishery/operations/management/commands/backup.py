"""`subienda backup`: writes everything stored to one file."""

import os
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django import db
from django.core.management import BaseCommand, CommandError

from fishery.operations.archive import BackupError
from fishery.operations.backup import back_up


class Command(BaseCommand):
    help = "Write everything stored to one file. The service may be running."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="- for standard output")
        parser.add_argument("--replace", action="store_true", help="overwrite FILE if it exists")

    def handle(self, *args: Any, **options: Any) -> None:
        name = options["file"]
        try:
            if name == "-":
                back_up(sys.stdout.buffer)
            else:
                self.stdout.write(f"Wrote {_save(Path(name), options['replace'])} rows to {name}.")
        except (BackupError, OSError, db.Error) as error:
            raise CommandError(f"No backup was written to {name}. {error}", returncode=2) from error


def _save(path: Path, replace: bool) -> int:
    """Back up to a file that only its owner may read, and that gets its name only when it is whole."""
    if path.exists() and not (replace and path.is_file()):
        raise BackupError("It exists. Add --replace to overwrite a file.")
    handle, partial = tempfile.mkstemp(dir=path.parent, prefix=f"{path.name}.partial-")
    try:
        with os.fdopen(handle, "wb") as file:
            count = back_up(file)
            file.flush()
            os.fsync(handle)
        Path(partial).replace(path)
    finally:
        Path(partial).unlink(missing_ok=True)
    return count
