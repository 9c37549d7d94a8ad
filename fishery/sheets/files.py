"""Reading a file from disk, and parsing JSON and TOML with messages for the user."""

import json
import logging
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from fishery.sheets import encodings
from fishery.sheets.errors import UnreadableFile, check_size
from fishery.sheets.limits import USUAL, Limits

log = logging.getLogger(__name__)


def read_file(path: Path, limits: Limits = USUAL) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limits.size + 1)
    except FileNotFoundError as error:
        raise UnreadableFile(_("There is no such file.")) from error
    except OSError as error:
        message = _("The file cannot be opened: %(reason)s.")
        raise UnreadableFile(message % {"reason": error.strerror}) from error
    check_size(len(data), limits)
    return data


def is_document(name: str, data: bytes) -> bool:
    """Whether the file is JSON or TOML rather than a table, judged by its name and first characters."""
    start = data[:1000].translate(None, b"\0\xef\xbb\xbf\xfe\xff \t\r\n")
    return name.lower().endswith((".json", ".toml")) or start.startswith((b"{", b"[{"))


def read_document(name: str, data: bytes) -> list[Any]:
    """The entries of a JSON or TOML file, not yet validated. Raises `UnreadableFile`.

    The file may hold one entry, a list of them, or a list under the key `scenarios`.
    """
    text, encoding = encodings.decode(data)
    for note in encodings.notes_for(encoding):
        log.warning(note)
    parse = _parse_toml if name.lower().endswith(".toml") else parse_json
    content = parse(text) if text.strip() else []
    if isinstance(content, dict) and list(content) == ["scenarios"]:
        content = content["scenarios"]
    if content == []:
        raise UnreadableFile(_("The file holds no scenario."))
    return content if isinstance(content, list) else [content]


def parse_json(text: str) -> Any:
    """Parse JSON, refusing a repeated key. Raises `UnreadableFile`."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        message = _("Line %(line)d, column %(column)d is not valid JSON (%(reason)s).")
        message %= {"line": error.lineno, "column": error.colno, "reason": error.msg}
        raise _syntax_error(message) from error
    except UnreadableFile:
        raise
    except (ValueError, RecursionError) as error:
        raise UnreadableFile(_("The file is nested too deeply, or has a number that is too long.")) from error


def _parse_toml(text: str) -> Any:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise _syntax_error(_("The file is not valid TOML: %(reason)s.") % {"reason": error}) from error


def _syntax_error(message: str) -> UnreadableFile:
    hint = _("In these files, numbers take a decimal point and text takes straight quotes.")
    return UnreadableFile(f"{message} {hint}")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _value in pairs).items():
        if count > 1:
            raise UnreadableFile(_("“%(key)s” is given more than once. Keep one.") % {"key": key})
    return dict(pairs)
