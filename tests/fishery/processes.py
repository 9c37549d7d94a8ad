"""Real servers and real `subienda` processes, for the tests and the benchmark."""

import os
import re
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psycopg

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
    """A data folder and settings, and the processes run on them."""

    def __init__(self, folder, **settings):
        self.folder = Path(folder)
        self.folder.mkdir(exist_ok=True)
        self.program = ROOT / "manage.py"
        self.environment = {**os.environ, "SUBIENDA_DATA": str(self.folder / "data"), **settings}
        self.log = self.folder / "log.txt"

    def command(self, *arguments):
        return [sys.executable, str(self.program), *map(str, arguments)]

    @property
    def first_password(self):
        """The administrator's, while the first web server runs."""
        return re.search(r"Password: (\S+)", self.log.read_text())[1]

    def connect(self):
        """To its database, of either kind."""
        if url := self.environment.get("DATABASE_URL"):
            return closing(psycopg.connect(url, autocommit=True))
        return closing(sqlite3.connect(self.folder / "data" / "subienda.sqlite3", 60, isolation_level=None))

    def sql(self, statement):
        with self.connect() as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else []

    def run(self, *arguments, **settings):
        environment = {**self.environment, "SUBIENDA_PASSWORD": PASSWORD, **settings}
        return subprocess.run(
            self.command(*arguments),
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )

    @contextmanager
    def running(self, *arguments, **settings):
        """A command in a process group of its own, all of which is ended afterwards."""
        with self.log.open("a") as log:
            process = subprocess.Popen(
                self.command(*arguments),
                env=self.environment | settings,
                stdout=log,
                stderr=log,
                start_new_session=True,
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
    def serving(self, command="serve", port=0):
        """Like `running`, once the web server listens. Its address is then in `url`."""
        self.log.write_text("")
        with self.running(command, "--port", port) as process:

            def address():
                assert process.poll() is None, self.log.read_text()
                return re.search(r"is at (http://\S+)/", self.log.read_text())

            self.url = wait_for(address, "the web server")[1]
            yield process
