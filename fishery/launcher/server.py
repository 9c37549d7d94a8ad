"""The web server: Waitress, with its limits and its trust in a proxy."""

from typing import Any

from django.conf import settings
from django.urls import reverse
from waitress import create_server
from waitress.task import ThreadedTaskDispatcher

PAGE_THREADS = 8
# Waitress stores a whole request before anything checks who sent it. Uploads have lower limits of their own.
MAX_REQUEST_BYTES = 100 * 2**20


class HealthAwareDispatcher(ThreadedTaskDispatcher):
    """Reserves threads for health checks, which must answer while every page waits on a frozen database."""

    def __init__(self) -> None:
        super().__init__()
        self.set_thread_count(PAGE_THREADS)
        self.health_path = reverse("health")
        self.health = ThreadedTaskDispatcher()
        self.health.set_thread_count(2)

    def add_task(self, channel: Any) -> None:
        if any(getattr(request, "path", "") == self.health_path for request in channel.requests[:1]):
            self.health.add_task(channel)
        else:
            super().add_task(channel)


def listen(host: str, port: int) -> Any:
    """A server that is bound to the address, and answers once its `run` is called."""
    from fishery.wsgi import application

    # Waitress drops these headers from every other sender, so no client can forge its address.
    forwarded = {"x-forwarded-for", "x-forwarded-proto"}
    proxy = {"trusted_proxy": settings.TLS_PROXY, "trusted_proxy_headers": forwarded}
    return create_server(
        application,
        _dispatcher=HealthAwareDispatcher(),
        host=host,
        port=port,
        connection_limit=500,
        max_request_body_size=MAX_REQUEST_BYTES,
        ident=None,
        **(proxy if settings.TLS_PROXY else {}),
    )
