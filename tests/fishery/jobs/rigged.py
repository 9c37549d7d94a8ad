"""`subienda`, but a scenario's name can make its computation misbehave, and only verdicts are computed."""

import ctypes
import json
import os
import signal
import time
from pathlib import Path

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "fishery.settings"
django.setup()

from fishery.cli import main  # noqa: E402
from fishery.scenarios.models import Submission  # noqa: E402

GATES = Path(os.environ["GATES"])
run = Submission.run


def hold(job):
    """Say which process has the job, and wait until the test opens its gate."""
    with (GATES / f"{job.pk}.pids").open("a") as file:
        print(os.getpid(), file=file)
    while not (GATES / f"{job.pk}.open").exists():
        time.sleep(0.02)


def stall(library):
    """Stay in C, deaf to signals, as compiled code does."""
    signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    while True:
        library.sleep(1000)


TRICKS = {
    "held": hold,
    "fatal": lambda job: os.kill(os.getpid(), signal.SIGKILL),
    "endless": lambda job: stall(ctypes.CDLL(None)),
    "endless with the interpreter's lock": lambda job: stall(ctypes.PyDLL(None)),
}


def rigged_run(self, lease):
    if self.name in TRICKS:
        TRICKS[self.name](self)
    self.scenario_json = json.dumps({**self.scenario, "analyses": []})
    run(self, lease)


Submission.run = rigged_run
main()
