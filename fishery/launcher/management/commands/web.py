"""`subienda web`: the web server, without a worker."""

import os
import signal
import sys
from argparse import ArgumentParser
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from django.core.management import BaseCommand, CommandError

from fishery.accounts.actions import create_first_administrator
from fishery.launcher.server import listen
from fishery.launcher.warmup import warm_up
from fishery.site.database import migrate, startup_lock


class Command(BaseCommand):
    help = "Run the web server alone."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: 8000; 0 picks a free one")
        parser.add_argument("--host", default="127.0.0.1", help="address to listen on; default: 127.0.0.1")

    def in_background(self) -> AbstractContextManager[None]:
        """Keep anything else running for as long as the web server does. `serve` overrides this."""
        return nullcontext()

    def handle(self, *args: Any, **options: Any) -> None:
        host = options["host"]
        server = _listen(host, options["port"])
        migrate()
        with startup_lock():
            account = create_first_administrator()
        if account:
            self.stdout.write("An administrator was created. This is the only time its password is shown.")
            self.stdout.write(f"  User: {account[0]}\n  Password: {account[1]}")
        port = getattr(server, "effective_port", options["port"])
        # A shell starts a background command with SIGINT ignored.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.default_int_handler)
        warm_up()
        with self.in_background():
            self.stdout.write(f"Subienda is at http://{host}:{port}/ (Ctrl-C stops it)")
            self.stdout.flush()
            server.run()
        # An ordinary exit would unload the compiler while the warm-up thread may still be using it.
        sys.stderr.flush()
        os._exit(0)


def _listen(host: str, port: int) -> Any:
    if not 0 <= port <= 65535:
        raise CommandError(f"--port must be between 0 and 65535, not {port}.", returncode=2)
    try:
        return listen(host, port)
    except (OSError, ValueError) as error:
        advice = "Choose another with --port or --host."
        raise CommandError(f"Cannot listen on {host}:{port}: {error}. {advice}", returncode=2) from error
