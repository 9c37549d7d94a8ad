import os
import shutil
import signal
import uuid
from urllib.parse import urlsplit

import psycopg
import pytest
from django.utils import translation

from fishery.accounts.models import User
from tests.fishery.processes import PASSWORD, PATIENCE, Installation
from tests.fishery.servers import Redis
from tests.fishery.visitor import Visitor

# The headless shell has the same engine and no user interface, and takes a third of the processor time.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser")


@pytest.fixture(autouse=True)
def _forget_language():
    yield
    translation.deactivate()


@pytest.fixture
def analyst(db, client):
    """A user, who is logged in on `client`."""
    user = User.objects.create_user("analyst", password=PASSWORD)
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return user


@pytest.fixture
def postgres_url():
    """An empty database of its own, on the server in TEST_DATABASE_URL or else the local one."""
    server = os.environ.get("TEST_DATABASE_URL", "postgresql://127.0.0.1/postgres")
    name = f"subienda_test_{uuid.uuid4().hex}"
    try:
        connection = psycopg.connect(server, autocommit=True, connect_timeout=5)
    except psycopg.OperationalError as error:
        pytest.skip(f"PostgreSQL is not available: {error}")
    with connection:
        connection.execute(f"CREATE DATABASE {name}")
        yield urlsplit(server)._replace(path=f"/{name}").geturl()
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def redis_server():
    """A Redis process of its own, which a test may freeze, flush or stop. Its address is in `url`."""
    with Redis() as server:
        yield server


@pytest.fixture
def embedded(tmp_path):
    return Installation(tmp_path)


@pytest.fixture
def on_servers(tmp_path, postgres_url, redis_server):
    return Installation(tmp_path, DATABASE_URL=postgres_url, REDIS_URL=redis_server.url)


@pytest.fixture(params=["embedded", "on_servers"])
def installation(request):
    """Runs a test twice: on SQLite with the embedded broker, and on PostgreSQL with Redis."""
    return request.getfixturevalue(request.param)


@pytest.fixture
def page():
    """A Chromium page. The test fails on a script error or a breach of the content security policy."""
    from playwright.sync_api import expect, sync_playwright

    if not (program := next(filter(None, map(shutil.which, BROWSERS)), None)):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-quic"])
        page = browser.new_page(locale="en-GB")
        page.set_default_timeout(PATIENCE * 1000)
        expect.set_options(timeout=PATIENCE * 1000)
        faults = []
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        yield page
        browser.close()
    assert faults == []


@pytest.fixture
def log_in(page):
    """Opens an address in `page`, and logs in on the way."""

    def log_in(address, name):
        page.goto(address)
        page.get_by_label("Username").fill(name)
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")

    return log_in


@pytest.fixture(scope="session")
def _shared_service(tmp_path_factory):
    installation = Installation(tmp_path_factory.mktemp("service"))
    with installation.serving() as process:
        yield installation, process, Visitor(installation.url, "admin", installation.first_password)


@pytest.fixture
def visit(_shared_service, log_in):
    """Opens a path as a new analyst, on a service with a real worker that several tests share."""
    service, process, administrator = _shared_service
    os.killpg(process.pid, signal.SIGCONT)
    name = f"analyst-{uuid.uuid4().hex[:8]}"
    administrator.post("/analysts/new/", {"username": name, "password1": PASSWORD, "password2": PASSWORD})
    yield lambda path: log_in(service.url + path, name)
    # An idle worker polls its queue, which would slow the rest of the run.
    os.killpg(process.pid, signal.SIGSTOP)
    print(service.log.read_text())
