"""Real servers and real `subienda` processes, for the tests and the benchmark."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).parents[2]
PASSWORD = "bocachico y bagre"
PATIENCE = 240


def wait_for(condition, what):
    """The first true value of `condition`. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.05)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Installation:
    """A data folder and settings, and the processes run on them."""

    def __init__(self, folder, **settings):
        self.folder = Path(folder)
        self.environment = {**os.environ, "SUBIENDA_DATA": str(self.folder / "data"), **settings}
        self.log = self.folder / "log.txt"

    def run(self, *arguments, **settings):
        environment = {**self.environment, "SUBIENDA_PASSWORD": PASSWORD, **settings}
        return subprocess.run(
            _command(arguments), env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
        )

    @contextmanager
    def running(self, *arguments):
        """A command in a process group of its own, all of which is ended afterwards."""
        with self.log.open("a") as log:
            process = subprocess.Popen(
                _command(arguments), env=self.environment, stdout=log, stderr=log, start_new_session=True
            )
        try:
            yield process
        except BaseException:
            print(self.log.read_text())
            raise
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    @contextmanager
    def serving(self, command="serve"):
        """Like `running`, once the web server listens. Its address is then in `url`."""
        self.log.write_text("")
        with self.running(command, "--port", "0") as process:

            def address():
                assert process.poll() is None, self.log.read_text()
                return re.search(r"is at (http://\S+)/", self.log.read_text())

            self.url = wait_for(address, "the web server")[1]
            yield process


def _command(arguments):
    return [sys.executable, str(ROOT / "manage.py"), *map(str, arguments)]
