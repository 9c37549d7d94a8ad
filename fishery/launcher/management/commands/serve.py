"""`subienda serve`: the web server, with a worker process that is restarted if it ends."""

import logging
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from fishery.launcher.management.commands import web

log = logging.getLogger(__name__)


class Command(web.Command):
    help = "Run the whole service: web server and worker together."

    @contextmanager
    def in_background(self) -> Iterator[None]:
        stopping = threading.Event()
        thread = threading.Thread(target=_supervise, args=[stopping], name="supervisor")
        thread.start()
        try:
            yield
        finally:
            # A second Ctrl-C must not leave the worker behind.
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, signal.SIG_IGN)
            stopping.set()
            thread.join()


def _supervise(stopping: threading.Event) -> None:
    worker = _start_worker()
    while not stopping.wait(2):
        if worker.poll() is not None and not stopping.wait(1):
            log.warning("The worker ended with status %d; starting another", worker.returncode)
            worker = _start_worker()
    worker.terminate()
    try:
        worker.wait(3)
    except subprocess.TimeoutExpired:
        # Its job is still in the database, and runs again at the next start.
        worker.kill()
        worker.wait()


def _start_worker() -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "fishery", "worker", "--parent", str(os.getpid())]
    return subprocess.Popen(command, stdin=subprocess.DEVNULL)
