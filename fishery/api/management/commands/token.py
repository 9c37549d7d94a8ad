from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from fishery.accounts.models import User
from fishery.api import tokens
from fishery.site.database import migrate


class Command(BaseCommand):
    help = "Print a new API token for an analyst."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME")
        parser.add_argument("--label", default="", help="what it is for, as the profile page will show")

    def handle(self, *args: Any, **options: Any) -> None:
        migrate()
        if (user := User.objects.filter(username=options["name"], is_active=True).first()) is None:
            raise CommandError(f"There is no active account called {options['name']}.", returncode=2)
        self.stdout.write(tokens.create(user, options["label"][:100]))
