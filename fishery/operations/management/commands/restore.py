"""`subienda restore`: fills the database from a backup."""

import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django import db
from django.core.management import BaseCommand, CommandError

from fishery.operations.archive import BackupError
from fishery.operations.restore import restore


class Command(BaseCommand):
    help = "Fill the database from a backup. Stop the service first."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="- for standard input")
        parser.add_argument("--replace", action="store_true", help="discard what the database holds")

    def handle(self, *args: Any, **options: Any) -> None:
        name = options["file"]
        try:
            with sys.stdin.buffer if name == "-" else Path(name).open("rb") as file:
                count = restore(file, replace=options["replace"])
        except (BackupError, OSError, db.Error) as error:
            raise CommandError(f"{name} was not restored. {error}", returncode=2) from error
        self.stdout.write(f"Restored {count} rows from {name}.")
