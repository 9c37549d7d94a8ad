"""`subienda prepare`: compiles the models ahead of time."""

from typing import Any

from django.core.management import BaseCommand

import models_core


class Command(BaseCommand):
    help = "Compile every model now, so that the first start is as fast as later ones."
    requires_system_checks = ()

    def handle(self, *args: Any, **options: Any) -> None:
        models_core.prepare()
