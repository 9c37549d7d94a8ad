import os
import shutil
import uuid
from urllib.parse import urlsplit

import psycopg
import pytest
from django.utils import translation

from fishery.accounts.models import User
from tests.fishery.processes import PASSWORD, Installation
from tests.fishery.servers import Redis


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
    from playwright.sync_api import sync_playwright

    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-quic"])
        page = browser.new_page(locale="en-GB")
        faults = []
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        yield page
        browser.close()
    assert faults == []
