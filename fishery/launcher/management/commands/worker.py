import os
import sys
from typing import Any

from celery.signals import worker_process_init
from django.conf import settings
from django.core.management import BaseCommand

from fishery.jobs.queue import app
from fishery.launcher.database import migrate
from fishery.launcher.warmup import warm_up


class Command(BaseCommand):
    help = "Run a worker alone."
    requires_system_checks = ()

    def handle(self, *args: Any, **options: Any) -> None:
        migrate()
        worker_process_init.connect(warm_up)
        worker = app.Worker(
            # Only forked processes can be held to a time limit, and Windows cannot fork.
            pool_cls="prefork" if hasattr(os, "fork") else "solo",
            concurrency=settings.WORKER_PROCESSES,
            quiet=True,
            without_mingle=True,
            without_gossip=True,
            without_heartbeat=True,
        )
        worker.start()
        sys.exit(worker.exitcode)
