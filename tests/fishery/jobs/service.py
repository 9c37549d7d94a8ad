"""A web server and a rigged worker that several tests share, as starting them takes seconds."""

import re
from contextlib import ExitStack
from pathlib import Path

from tests.fishery.processes import PASSWORD, Installation, wait_for
from tests.fishery.servers import Postgres, Redis
from tests.fishery.visitor import Visitor, health

LEASE = 3


class Service(ExitStack):
    def start(self, folder, on_servers):
        settings = {"SUBIENDA_LEASE": str(LEASE), "GATES": str(folder)}
        self.postgres = self.redis = self.worker_settings = None
        if on_servers:
            self.postgres, self.redis = self.enter_context(Postgres()), self.enter_context(Redis())
            settings |= {"DATABASE_URL": self.postgres.url, "REDIS_URL": self.redis.url}
        self.installation = Installation(folder, **settings)
        self.installation.program = Path(__file__).with_name("rigged.py")
        self.enter_context(self.installation.serving("web"))
        self.analyst = Visitor(self.installation.url, "admin", self.installation.first_password)
        self.analyst.post(
            "/analysts/new/", {"username": "second", "password1": PASSWORD, "password2": PASSWORD}
        )
        self.second = Visitor(self.installation.url, "second")
        self.workers = self.enter_context(ExitStack())

    def need_worker(self, **settings):
        """Keep the running worker if it has these settings; else replace it."""
        if settings != self.worker_settings:
            self.stop_worker()
            ready = self.count("The worker is ready")
            self.worker = self.workers.enter_context(self.installation.running("worker", **settings))
            self.worker_settings = settings
            wait_for(lambda: self.count("The worker is ready") > ready, "the worker")

    def stop_worker(self):
        self.workers.close()
        self.worker_settings = None

    def submit(self, name="", visitor=None):
        """The new scenario's id."""
        page, _content = (visitor or self.analyst).post("/scenarios/new/logistic/", {"name": name})
        return re.search(r"[0-9a-f-]{36}", page)[0]

    def holders(self, job):
        """The processes that have taken a job named `held`, once one has."""
        path = self.installation.folder / f"{job}.pids"
        return wait_for(lambda: path.exists() and [int(pid) for pid in path.read_text().split()], "a worker")

    def release(self, job):
        (self.installation.folder / f"{job}.open").touch()

    def stored(self, job, column):
        query = f"SELECT {column} FROM scenarios_submission WHERE id = '{job.replace('-', '')}'"
        return self.installation.sql(query)[0][0]

    def ending(self, job):
        wait_for(lambda: self.stored(job, "finished_at"), f"{job} to end")
        return self.stored(job, "status")

    def results(self, job):
        """How many times a worker has stored its final result, once one has."""
        assert self.ending(job) == "done"
        assert self.stored(job, "region") == "persistence"
        return wait_for(lambda: self.count(f"{job}: done"), "the log")

    def count(self, text):
        return self.installation.log.read_text().count(text)

    def health(self):
        return health(self.installation.url)
