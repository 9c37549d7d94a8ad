"""The broker used without Redis: Kombu's SQLAlchemy transport on a SQLite file in the data folder."""

from contextlib import suppress
from queue import Empty
from typing import Any

from django.conf import settings
from kombu.transport import sqlalchemy
from sqlalchemy import URL, Engine, NullPool, create_engine


class EmbeddedChannel(sqlalchemy.Channel):
    def _engine_from_config(self) -> Engine:
        url = URL.create("sqlite", database=str(settings.DATA_FOLDER / "queue.sqlite3"))
        return create_engine(url, poolclass=NullPool, connect_args={"timeout": 5})

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        message = super()._get(queue)
        # Kombu only hides a delivered message, and the file would grow for ever.
        self.session.query(self.message_cls).filter_by(visible=False).delete()
        self.session.commit()
        return message

    def close(self) -> None:
        super().close()
        if self._session is not None:
            self._session.close()


class Transport(sqlalchemy.Transport):
    Channel = EmbeddedChannel
    cycle: Any
    polling_interval = 0.1
    # Celery gives each process its own pipe only if the transport is asynchronous. Otherwise they share
    # one, and an idle process that is killed never releases its lock.
    implements = sqlalchemy.Transport.implements.extend(asynchronous=True)

    def register_with_event_loop(self, connection: Any, loop: Any) -> None:
        loop.call_repeatedly(self.polling_interval, self._deliver_waiting)

    def _deliver_waiting(self) -> None:
        with suppress(Empty):
            while True:
                self.cycle.get(self._deliver)
