"""Redis and PostgreSQL servers of a test's own, which it may stop, freeze or flush."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import pytest
import redis

from tests.fishery.processes import descendants, free_port, wait_for


class Server:
    """Runs for as long as its `with` block. Its address is in `url`."""

    stop_signal = signal.SIGKILL
    user = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_error):
        self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.process = subprocess.Popen(self.command, cwd=self.folder, user=self.user, **quiet)

        def ready():
            assert self.process.poll() is None, f"{self.command[0]} ended"
            with suppress(redis.ConnectionError, psycopg.OperationalError):
                return self.ping()

        wait_for(ready, self.command[0])

    def stop(self):
        self.send_signal(signal.SIGCONT)
        self.process.send_signal(self.stop_signal)
        self.process.wait()

    def send_signal(self, number):
        """To all its processes."""
        if self.process.poll() is None:
            self.process.send_signal(number)
            for pid in descendants(self.process.pid):
                with suppress(ProcessLookupError):
                    os.kill(pid, number)

    @contextmanager
    def stopped(self):
        self.stop()
        try:
            yield
        finally:
            self.start()

    @contextmanager
    def frozen(self):
        self.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.send_signal(signal.SIGCONT)


class Redis(Server):
    def __init__(self):
        if not shutil.which("redis-server"):
            pytest.skip("redis-server is not installed")
        self.folder, self.port = tempfile.mkdtemp(prefix="subienda-redis-"), free_port()
        self.command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def client(self):
        return redis.Redis.from_url(self.url, retry=None)

    def ping(self):
        with self.client() as client:
            return client.ping()


class Postgres(Server):
    # Ends every connection at once, as a crash would, but leaves no shared memory behind.
    stop_signal = signal.SIGQUIT

    def __init__(self, role="subienda"):
        initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
        if not initdb:
            pytest.skip("The PostgreSQL server is not installed")
        self.folder, self.port = tempfile.mkdtemp(prefix="subienda-postgres-"), free_port()
        if os.geteuid() == 0:
            self.user = "nobody"
            shutil.chown(self.folder, self.user)
        create = [
            initdb,
            "--no-sync",
            "--auth=trust",
            "--encoding=UTF8",
            "--locale=C",
            "-U",
            role,
            "-D",
            "data",
        ]
        subprocess.run(create, cwd=self.folder, user=self.user, check=True, stdout=subprocess.DEVNULL)
        program = Path(initdb).resolve().with_name("postgres")
        self.command = [program, "-D", "data", "-F", "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        self.url = f"postgresql://{role}@127.0.0.1:{self.port}/postgres"

    def connect(self):
        return psycopg.connect(self.url, autocommit=True, connect_timeout=5)

    def ping(self):
        with self.connect():
            return True
