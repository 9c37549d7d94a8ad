from contextlib import AbstractContextManager

from fishery.launcher.management.commands import web
from fishery.launcher.worker_process import supervised_worker


class Command(web.Command):
    help = "Run the whole service: web server and worker together."

    def alongside(self) -> AbstractContextManager[None]:
        return supervised_worker()
