"""The containers' commands, run natively. Each process has its own folder, as on its own machine."""

import json
import re
import subprocess
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
import yaml

from tests.fishery.processes import ROOT, Installation, free_port, wait_for
from tests.fishery.servers import Postgres, Redis
from tests.fishery.visitor import VERDICT_ONLY, Visitor, health

SERVICES = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()


def test_the_image_runs_as_an_ordinary_user_and_copies_only_what_exists():
    assert re.findall(r"^USER (\S+)", DOCKERFILE, re.M) == ["subienda"]
    sources = [name for line in re.findall(r"^COPY (.+)", DOCKERFILE, re.M) for name in line.split()[:-1]]
    assert {"fishery", "models_core"} <= set(sources)
    assert [name for name in sources if not (ROOT / name).exists()] == []


def test_only_the_web_server_is_published_and_only_on_loopback():
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert published == {"web": ["127.0.0.1:8000:8000"]}


@pytest.mark.slow
def test_the_four_services_work_together_sharing_only_redis_and_postgres(tmp_path):
    account = SERVICES["postgres"]["environment"]
    postgres, redis, web_port = Postgres(account["POSTGRES_USER"]), Redis(), free_port()

    def native(words, web_port=web_port):
        """With loopback and free ports in place of the containers' names and ports."""
        places = {"5432": postgres.port, "6379": redis.port, "8000": web_port, "0.0.0.0": "127.0.0.1"}
        places |= {"postgres:": "127.0.0.1:", "redis:6379": f"127.0.0.1:{redis.port}"}
        pattern = "|".join(map(re.escape, sorted(places, key=len, reverse=True)))
        words = [re.sub(r"\$\{POSTGRES_PASSWORD.*?\}", "secret", word) for word in words]
        return [re.sub(pattern, lambda found: str(places[found[0]]), word) for word in words]

    def machine(name, service, port=web_port):
        environment = SERVICES[service]["environment"]
        installation = Installation(
            tmp_path / name, **dict(zip(environment, native(environment.values()), strict=True))
        )
        program, *arguments = native(SERVICES[service]["command"], port)
        assert program == "subienda"
        stack.enter_context(installation.running(*arguments))
        return installation

    redis.command = [*native(SERVICES["redis"]["command"]), "--bind", "127.0.0.1"]
    with ExitStack() as stack:
        for name, server in (("postgres", postgres), ("redis", redis)):
            stack.enter_context(server)
            subprocess.run(native(SERVICES[name]["healthcheck"]["test"][1:]), check=True)
        with postgres.connect() as connection:
            connection.execute(f"CREATE DATABASE {account['POSTGRES_DB']}")
        other_port = free_port()
        webs = [machine("web", "web"), machine("other web", "web", other_port)]
        worker = machine("worker", "worker")
        wait_for(lambda: all("is at" in web.log.read_text() for web in webs), "the web servers")
        (password,) = re.findall(r"Password: (\S+)", "".join(web.log.read_text() for web in webs))

        visitor = Visitor(f"http://127.0.0.1:{web_port}", "admin", password)
        wait_for(lambda: health(visitor.url)[0] == 200, "health")
        _python, *probe = json.loads(re.search(r"^HEALTHCHECK .*CMD (.+)", DOCKERFILE, re.M)[1])
        subprocess.run([worker.command()[0], *native(probe)], check=True, env={})

        visitor.url = f"http://127.0.0.1:{other_port}"
        page, _content = visitor.post("/scenarios/new/logistic/", VERDICT_ONLY)
        assert visitor.ending(page) == "done"
        assert f"{urlsplit(page).path.split('/')[2]}: submission started" in worker.log.read_text()
    assert list(tmp_path.glob("*/data/*")) == []
