"""A worker that runs beside the web server."""

import logging
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger(__name__)


@contextmanager
def supervised_worker() -> Iterator[None]:
    """Keep a worker process running for as long as the block does."""
    stopping = threading.Event()
    thread = threading.Thread(target=_supervise, args=[stopping], name="supervisor")
    thread.start()
    try:
        yield
    finally:
        # An impatient second Ctrl-C must not leave the worker behind.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
        stopping.set()
        thread.join()


def _supervise(stopping: threading.Event) -> None:
    worker = _start()
    while not stopping.wait(2):
        if worker.poll() is not None and not stopping.wait(1):
            log.warning("The worker ended with status %d; starting another", worker.returncode)
            worker = _start()
    worker.terminate()
    try:
        worker.wait(3)
    except subprocess.TimeoutExpired:
        # Its job is still in the database, and runs again at the next start.
        worker.kill()
        worker.wait()


def _start() -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "fishery", "worker", "--parent", str(os.getpid())]
    return subprocess.Popen(command, stdin=subprocess.DEVNULL)
