"""Starts a Python program in a real process that is forked with the large libraries already imported.

Importing them is most of the time that `subienda` takes to start, and the tests start it dozens of times.
Nothing of `fishery` is imported beforehand, so each process reads its own settings.
"""

import multiprocessing
import os
import runpy
import sys

LIBRARIES = """
    models_core SALib.analyze.sobol scipy.ndimage matplotlib.figure matplotlib.backends.backend_svg
    babel.dates docx openpyxl xlsxwriter celery.app.base celery.apps.worker celery.concurrency.prefork
    kombu.transport.redis kombu.transport.sqlalchemy psycopg waitress django.core.management django.urls
    django.db.migrations.executor django.forms django.template.defaulttags django.views.generic"""

_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload(LIBRARIES.split())


class Forked(_context.Process):
    """Starts `python SCRIPT ARGUMENTS` in a session of its own, and is then used like a `subprocess.Popen`.

    Its output and its errors are appended to the two files named.
    """

    def __init__(self, command, environment, output, errors):
        super().__init__()
        self.command, self.environment, self.files = command, environment, (output, errors)
        self.start()

    def run(self):
        os.setsid()
        for stream, path in zip((sys.stdout, sys.stderr), self.files, strict=True):
            with path.open("a") as file:
                os.dup2(file.fileno(), stream.fileno())
        os.environ.clear()
        os.environ.update(self.environment)
        sys.argv = self.command[1:]
        runpy.run_path(sys.argv[0], run_name="__main__")

    def poll(self):
        return self.exitcode

    def wait(self):
        self.join()
        return self.exitcode
