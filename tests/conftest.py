"""Points Django at a throwaway installation, and refuses skipped tests under CI."""

import atexit
import gc
import os
import shutil
import tempfile

import django
import pytest
from django.conf import settings

from tests.published import PUBLISHED

gc.set_threshold(50_000)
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


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test process takes a file at a time, and all the tests of the shared service as one.

    The service's tests are the slow ones, and are collected first, so that the processes end together.
    """
    for item in items:
        group = (
            "service" if "visit" in item.fixturenames else str(item.path.relative_to(item.config.rootpath))
        )
        item.add_marker(pytest.mark.xdist_group(group))
        if _lacks_its_data(item):
            item.add_marker(pytest.mark.skip(reason="The published data is not in ../shared/data"))
