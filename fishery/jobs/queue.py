"""The Celery application. Its one message names no job, so losing or repeating it does no harm."""

import logging
import os
import socket
from pathlib import Path
from typing import Any

from celery import Celery, bootsteps, signals
from django import db
from django.conf import settings
from kombu import Connection

from fishery.jobs.runner import TURN_SECONDS, take_turn

log = logging.getLogger(__name__)

# A tick is shorter than a turn, so that a busy worker always finds its next message waiting.
TICK_SECONDS = TURN_SECONDS / 2

app = Celery("subienda", fixups=[])
app.conf.update(
    broker_url=settings.REDIS_URL or "embedded://",
    broker_transport=None if settings.REDIS_URL else "fishery.jobs.embedded_broker:Transport",
    # An acknowledgement that Redis must record fails while it is down, and its message then keeps its place
    # among those prefetched for ever. With every place lost so, the worker would never read another.
    broker_transport_options={"global_keyprefix": settings.REDIS_PREFIX, "ack_emulation": False},
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_redirect_stdouts=False,
)


@app.task(name="subienda.work")
def work() -> None:
    db.close_old_connections()
    try:
        take_turn()
    except (db.OperationalError, db.InterfaceError) as error:
        log.warning("The database cannot be reached; the next turn tries again: %s", error)


def wake(processes: int = 1) -> None:
    """Tell workers to look for jobs. It never raises or waits long, as the next tick wakes them anyway."""
    try:
        with _short_timeout_connection() as connection:
            for _ in range(processes):
                work.apply_async(connection=connection, retry=False)
    except Exception as error:
        log.warning("The queue cannot be reached; jobs wait in the database: %s", error)


def is_reachable() -> bool:
    try:
        with _short_timeout_connection() as connection:
            connection.default_channel.queue_declare(app.conf.task_default_queue)
    except Exception:
        return False
    return True


def _short_timeout_connection() -> Connection:
    options = {"max_retries": 0, "socket_timeout": 0.5, "socket_connect_timeout": 0.5}
    return app.connection_for_write(transport_options=options)


@signals.worker_process_init.connect
def _close_inherited_connections(**_details: Any) -> None:
    """Close the worker's connections to Redis in a pool process that was forked with them.

    While a child holds one, closing it in the worker does not take it out of the event loop. After an
    outage the loop would then spin on the dead connection, and receive nothing on the new one.
    """
    if not (settings.REDIS_URL and hasattr(os, "fork")):
        return
    with Path(os.devnull).open("r+b") as null:
        for descriptor in filter(_is_network_socket, (int(path.name) for path in Path("/dev/fd").iterdir())):
            # The descriptor stays taken, as the object that owned it may still close it.
            os.dup2(null.fileno(), descriptor, inheritable=False)


def _is_network_socket(descriptor: int) -> bool:
    try:
        connection = socket.socket(fileno=descriptor)
    except OSError:
        return False
    family = connection.family
    connection.detach()
    return descriptor > 2 and family in (socket.AF_INET, socket.AF_INET6)


class Tick(bootsteps.StartStopStep):
    """Wakes the worker's processes regularly, which runs the sweep and makes up for lost messages."""

    requires = {"celery.worker.components:Timer", "celery.worker.components:Pool"}

    def start(self, worker: Any) -> None:
        wake(worker.concurrency)
        worker.timer.call_repeatedly(TICK_SECONDS, wake, (worker.concurrency,))


app.steps["worker"].add(Tick)
