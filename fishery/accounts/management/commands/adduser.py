"""The `subienda adduser` command."""

import os
import sys
from argparse import ArgumentParser
from getpass import getpass
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils import translation

from fishery.accounts import actions
from fishery.accounts.forms import NewAnalystForm
from fishery.site.database import migrate


class Command(BaseCommand):
    help = "Add an analyst. The password comes from SUBIENDA_PASSWORD, or is asked for."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME")
        parser.add_argument("--admin", action="store_true", help="may also manage the accounts")

    @translation.override("en")
    def handle(self, *args: Any, **options: Any) -> None:
        password, again = _passwords()
        migrate()
        name = options["name"]
        data = {"username": name, "is_staff": options["admin"], "password1": password, "password2": again}
        form = NewAnalystForm(data)
        if not form.is_valid():
            reasons = " ".join(str(error) for errors in form.errors.values() for error in errors)
            raise CommandError(f"{name} was not added. {reasons}", returncode=2)
        self.stdout.write(f"Added {actions.add(None, form).username}.")


def _passwords() -> tuple[str, str]:
    if password := os.environ.get("SUBIENDA_PASSWORD"):
        return password, password
    if not sys.stdin.isatty():
        raise CommandError("There is no terminal to ask for a password. Set SUBIENDA_PASSWORD.", returncode=2)
    return getpass("Password: "), getpass("Password again: ")
