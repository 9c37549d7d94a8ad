"""The backup file: gzipped lines of JSON, written and read one row at a time.

    {"format": "subienda-backup", "version": 1, "migrations": [["accounts", "0001_initial"], …]}
    {"model": "accounts.user", "fields": ["id", "password", …]}
    [1, "pbkdf2_sha256$…", …]
    …
    {"rows": 1234}

Django's own fixtures are not used: they cut times to milliseconds, and fit only the version that wrote them.
"""

import base64
import gzip
import json
import zlib
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import groupby
from typing import IO, Any, NamedTuple
from uuid import UUID

from django.utils.duration import duration_iso_string

FORMAT, VERSION = "subienda-backup", 1

Migration = tuple[str, str]


class BackupError(Exception):
    """A backup cannot be made or restored. The message tells the administrator why."""


class Table(NamedTuple):
    model: str
    fields: list[str]
    rows: Iterable[Sequence[Any]]


def write(file: IO[bytes], migrations: list[Migration], tables: Iterable[Table]) -> int:
    """Write a backup of the tables, and return the number of rows."""
    count = 0
    with gzip.open(file, "wt", compresslevel=3, encoding="ascii") as lines:

        def write_line(entry: object) -> None:
            lines.write(json.dumps(entry, default=_as_text, separators=(",", ":")) + "\n")

        write_line({"format": FORMAT, "version": VERSION, "migrations": migrations})
        for table in tables:
            write_line({"model": table.model, "fields": table.fields})
            for row in table.rows:
                write_line(row)
                count += 1
        write_line({"rows": count})
    return count


def read(file: IO[bytes]) -> tuple[list[Migration], Iterator[Table]]:
    """A backup's migrations and, lazily, its tables. Damage raises `BackupError` only once it is reached."""
    entries = _entries(file)
    header = next(entries, None)
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise BackupError("This is not a Subienda backup.")
    if header["version"] > VERSION:
        raise BackupError("This backup is from a newer Subienda. Upgrade first.")
    groups = groupby(_rows(entries), key=lambda pair: pair[0])
    tables = (Table(head["model"], head["fields"], (row for _, row in pairs)) for head, pairs in groups)
    return [(app, name) for app, name in header["migrations"]], tables


def _rows(entries: Iterator[Any]) -> Iterator[tuple[dict[str, Any], list[Any]]]:
    """Each row, with the heading that it comes under."""
    heading: dict[str, Any] = {}
    count = 0
    for entry in entries:
        if isinstance(entry, dict):
            heading = entry
        else:
            count += 1
            yield heading, entry
    if heading != {"rows": count}:
        raise BackupError("The backup is incomplete.")


def _entries(file: IO[bytes]) -> Iterator[Any]:
    try:
        with gzip.open(file, "rt", encoding="ascii") as lines:
            yield from map(json.loads, lines)
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise BackupError(f"This is not a Subienda backup, or it is damaged: {error}.") from error


def _as_text(value: object) -> str:
    """A value that JSON lacks, as the text that its field's `to_python` reads."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    if isinstance(value, UUID | Decimal):
        return str(value)
    raise TypeError(f"A backup cannot hold a {type(value).__name__}")
