"""Real servers and real `subienda` processes, for the tests and the benchmark."""

import os
import re
import signal
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psycopg

from tests.fishery.forking import Forked

ROOT = Path(__file__).parents[2]
PASSWORD = "bocachico y bagre"
PATIENCE = 240


def wait_for(condition, what):
    """The first true value of `condition`. The limit only keeps a broken test from hanging."""
    start = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - start
        assert waited < PATIENCE, f"Gave up waiting for {what}"
        # Asking costs processor time, so a long wait asks less often.
        time.sleep(min(0.02 + waited / 10, 0.2))
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def living():
    """Every process but the zombies, as (id, parent's id, group's id)."""
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, parent, group = path.read_text().rpartition(")")[2].split()[:3]
            if state != "Z":
                yield int(path.parent.name), int(parent), int(group)


def descendants(pid):
    parents = {child: parent for child, parent, _group in living()}
    family = [pid]
    for member in family:
        family += [child for child, parent in parents.items() if parent == member]
    return family[1:]


def group_is_gone(process):
    return all(group != process.pid for _pid, _parent, group in living())


class Installation:
    """A data folder and settings, and the processes run on them.

    A `cold` one starts a new interpreter for each command. Otherwise the libraries are already imported.
    """

    def __init__(self, folder, *, cold=False, **settings):
        self.folder, self.cold = Path(folder), cold
        self.folder.mkdir(exist_ok=True)
        self.program = ROOT / "manage.py"
        self.environment = {**os.environ, "SUBIENDA_DATA": str(self.folder / "data"), **settings}
        self.log = self.folder / "log.txt"

    def command(self, *arguments):
        return [sys.executable, str(self.program), *map(str, arguments)]

    @property
    def first_password(self):
        """The administrator's password, which is in the log while the first web server runs."""
        return re.search(r"Password: (\S+)", self.log.read_text())[1]

    def connect(self):
        """A connection to its database, whether SQLite or PostgreSQL."""
        if url := self.environment.get("DATABASE_URL"):
            return closing(psycopg.connect(url, autocommit=True))
        return closing(sqlite3.connect(self.folder / "data" / "subienda.sqlite3", 60, isolation_level=None))

    def sql(self, statement):
        with self.connect() as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else []

    def start(self, arguments, settings, output, errors):
        """Start a command in a process group of its own, appending what it writes to two files."""
        command, environment = self.command(*arguments), self.environment | settings
        with output.open("a") as stdout, errors.open("a") as stderr:
            if not self.cold:
                return Forked(command, environment, output, errors)
            streams = {"stdin": subprocess.DEVNULL, "stdout": stdout, "stderr": stderr}
            return subprocess.Popen(command, env=environment, start_new_session=True, **streams)

    def run(self, *arguments, **settings):
        """Run a command to its end, and return what `subprocess.run` would."""
        with tempfile.TemporaryDirectory() as folder:
            files = Path(folder, "output"), Path(folder, "errors")
            status = self.start(arguments, {"SUBIENDA_PASSWORD": PASSWORD, **settings}, *files).wait()
            return subprocess.CompletedProcess(arguments, status, *(file.read_text() for file in files))

    @contextmanager
    def running(self, *arguments, **settings):
        """Run a command for as long as the block does, and then end every process that it started."""
        process = self.start(arguments, settings, self.log, self.log)
        try:
            yield process
        except BaseException:
            print(self.log.read_text())
            raise
        finally:
            process.kill()
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    @contextmanager
    def serving(self, command="serve", port=0):
        """Like `running`, once the web server listens. Its address is then in `url`."""
        self.log.write_text("")
        with self.running(command, "--port", port) as process:

            def address():
                assert process.poll() is None, self.log.read_text()
                return re.search(r"is at (http://\S+)/", self.log.read_text())

            self.url = wait_for(address, "the web server")[1]
            yield process
