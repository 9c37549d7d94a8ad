"""`subienda worker`: a Celery worker, without the web server."""

import logging
import os
import signal
import sys
from argparse import SUPPRESS, ArgumentParser
from contextlib import suppress
from typing import Any

from celery.platforms import set_pdeathsig
from django import db
from django.conf import settings
from django.core.management import BaseCommand

from fishery.jobs.models import Heartbeat
from fishery.jobs.queue import TICK_SECONDS, app
from fishery.launcher.warmup import warm_up
from fishery.site.database import migrate

log = logging.getLogger(__name__)


class Command(BaseCommand):
    help = "Run a worker alone."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--parent", type=int, help=SUPPRESS)

    def handle(self, *args: Any, **options: Any) -> None:
        if options["parent"]:
            _exit_with_parent(options["parent"])
        # There is nothing to finish until Celery sets its own handlers.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: os._exit(0))
        migrate()
        _load_models()
        worker = app.Worker(
            pool_cls="prefork" if hasattr(os, "fork") else "solo",
            concurrency=settings.WORKER_PROCESSES,
            quiet=True,
            without_mingle=True,
            without_gossip=True,
            without_heartbeat=True,
        )
        log.info("The worker is ready, with %d processes", settings.WORKER_PROCESSES)
        worker.start()
        sys.exit(worker.exitcode)


def _exit_with_parent(parent: int) -> None:
    """Have Linux end this process when `serve` ends, even by SIGKILL. Celery does so for the pool."""
    if sys.platform == "linux":
        set_pdeathsig("SIGKILL")
        if os.getppid() != parent:
            sys.exit(1)


def _load_models() -> None:
    """Load the models before the pool forks, so that no job spends its time limit on compiling."""
    loading = warm_up()
    while loading.is_alive():
        with suppress(db.Error):
            Heartbeat.beat()
        db.connection.close()
        loading.join(TICK_SECONDS)
