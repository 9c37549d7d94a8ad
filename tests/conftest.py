"""Points Django at a throwaway installation, marks and orders the tests, and refuses skips under CI."""

import atexit
import gc
import os
import shutil
import tempfile

import django
import pytest
from django.conf import settings

from tests.published import PUBLISHED

PROCESS_FIXTURES = {"embedded", "installation", "page", "postgres_url", "redis_server"}
LONGEST_WAIT = "test_failures.py"

gc.set_threshold(50_000)
# The matrices are small, and idle BLAS threads spin on the cores that the other test processes need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
for name in list(os.environ):
    if name in ("DATABASE_URL", "REDIS_URL") or (name.startswith("SUBIENDA_") and name != "SUBIENDA_CACHE"):
        del os.environ[name]
data = tempfile.mkdtemp(prefix="subienda-tests-")
atexit.register(shutil.rmtree, data, ignore_errors=True)
os.environ.update(DJANGO_SETTINGS_MODULE="fishery.settings", SUBIENDA_DATA=data, SUBIENDA_LANGUAGE="en")
# A file, as in real use: threads cannot share a database in memory.
settings.DATABASES["default"]["TEST"] = {"NAME": f"{data}/test.sqlite3"}
settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
django.setup()
# Inherited, it would have a parallel test process load Django before choosing its own data folder.
del os.environ["DJANGO_SETTINGS_MODULE"]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    return report if _lacks_its_data(item) else _fail_if_skipped(report)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))


def _lacks_its_data(item):
    return item.get_closest_marker("published_data") and not PUBLISHED.is_dir()


def _fail_if_skipped(report):
    if report.skipped and not hasattr(report, "wasxfail") and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"Only tests of published data may skip under CI. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    """Mark the tests, and put first the files that start processes, so that the run does not end on a wait.

    A parallel test process takes a file at a time, and all the tests of the shared service as one.
    """
    waiting = set()
    for item in items:
        fixtures = set(getattr(item, "fixturenames", ()))
        group = "service" if "visit" in fixtures else str(item.path.relative_to(item.config.rootpath))
        item.add_marker(pytest.mark.xdist_group(group))
        if fixtures & PROCESS_FIXTURES:
            item.add_marker(pytest.mark.slow)
            waiting.add(item.path)
        if _lacks_its_data(item):
            item.add_marker(pytest.mark.skip(reason="The published data is not in ../shared/data"))
    yield
    # The reference cases are one long file, which would otherwise run last and alone.
    early = waiting | {item.path for item in items if item.path.parent.name == "reference"}
    items.sort(key=lambda item: (item.path.name != LONGEST_WAIT, item.path not in early))
