"""The `subienda makemessages` command, which replaces Django's so that gettext need not be installed."""

from argparse import ArgumentParser
from typing import Any

from babel.messages import pofile
from django.core.management import BaseCommand

from fishery.site import extraction


class Command(BaseCommand):
    help = "For developers: add new strings to the Spanish catalogues."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        names = [folder.name for folder in extraction.app_folders()]
        parser.add_argument("--app", action="append", choices=names, help="only this app; may be repeated")

    def handle(self, *args: Any, **options: Any) -> None:
        for folder in extraction.app_folders():
            if options["app"] and folder.name not in options["app"]:
                continue
            catalogue = extraction.updated_catalogue(folder)
            if not len(catalogue):
                continue
            path = extraction.catalogue_path(folder)
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("wb") as file:
                pofile.write_po(file, catalogue, width=110, no_location=True, sort_output=True)
            self.stdout.write(f"{path}: {len(extraction.untranslated(catalogue))} to translate")
