import os
import signal
import socket
import stat

from filelock import FileLock

from models_core.dynamics import cache_folder
from tests.fishery.jobs.service import LEASE
from tests.fishery.processes import descendants, group_is_gone, wait_for
from tests.fishery.visitor import VERDICT_ONLY, Visitor, health


def test_the_first_run_makes_an_administrator_and_a_key_that_later_runs_keep(embedded):
    embedded.cold = True
    with embedded.serving() as service:
        visitor = Visitor(embedded.url, "admin", embedded.first_password)
        page, _content = visitor.post("/scenarios/new/logistic/", {})
        assert visitor.ending(page) == "done"
        os.killpg(service.pid, signal.SIGINT)
        assert service.wait() == 0
        wait_for(lambda: group_is_gone(service), "Ctrl-C to stop every process")
        assert "Traceback" not in embedded.log.read_text()
    assert stat.S_IMODE((embedded.folder / "data" / "secret-key").stat().st_mode) == 0o600

    with embedded.serving("web"):
        assert "Password" not in embedded.log.read_text()
        visitor.url = embedded.url
        assert b"Add an analyst" in visitor.get("/analysts/")


def test_the_service_takes_work_while_the_models_are_being_compiled(embedded):
    with FileLock(cache_folder() / "prepare.lock") as compiling, embedded.serving():
        wait_for(lambda: health(embedded.url)[0] == 200, "health")
        visitor = Visitor(embedded.url, "admin", embedded.first_password)
        page, content = visitor.post("/scenarios/new/logistic/", VERDICT_ONLY)
        assert b'data-status="queued"' in content
        compiling.release()
        assert visitor.ending(page) == "done"


def test_killing_the_service_leaves_no_process_and_its_job_is_done_after_a_restart(installation):
    installation.environment["SUBIENDA_LEASE"] = str(LEASE)
    with installation.serving() as server:
        visitor = Visitor(installation.url, "admin", installation.first_password)
        page, _content = visitor.post("/scenarios/new/logistic/", {})
        wait_for(lambda: "started, attempt 1" in installation.log.read_text(), "the job to start")
        assert len(descendants(server.pid)) >= 3
        server.kill()
        wait_for(lambda: group_is_gone(server), "the workers to end with the server")
    assert installation.sql("SELECT status FROM scenarios_submission") == [("running",)]
    with installation.serving(port=installation.url.rpartition(":")[2]):
        assert visitor.ending(page) == "done"
    assert installation.sql("SELECT count(*) FROM scenarios_submission WHERE attempts > 1") == [(1,)]


def test_a_port_in_use_is_named(embedded):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        run = embedded.run("serve", "--port", port)
    assert run.returncode == 2
    assert f"Cannot listen on 127.0.0.1:{port}" in run.stderr


def test_a_bad_setting_is_named(embedded):
    run = embedded.run("worker", REDIS_URL="localhost:6379")
    assert (run.returncode, run.stderr) == (2, "subienda: REDIS_URL must start with redis://\n")
