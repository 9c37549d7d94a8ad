"""Reading scenarios from JSON and TOML files, as people's editors save them."""

import codecs
import json
import logging
import tomllib
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

log = logging.getLogger(__name__)

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class UnreadableFile(ValueError):
    """Says why, in the active language."""


def read_scenarios(path: Path) -> list[Any]:
    """The scenarios in a file, not yet validated: one, a list, or a list under the key `scenarios`."""
    try:
        text = decode(path.read_bytes())
    except FileNotFoundError as error:
        raise UnreadableFile(_("There is no such file.")) from error
    except OSError as error:
        raise UnreadableFile(
            _("The file cannot be opened: %(reason)s.") % {"reason": error.strerror}
        ) from error
    content = _parser(path, text)(text) if text.strip() else []
    if isinstance(content, dict) and list(content) == ["scenarios"]:
        content = content["scenarios"]
    if content == []:
        raise UnreadableFile(_("The file holds no scenario."))
    return content if isinstance(content, list) else [content]


def decode(data: bytes) -> str:
    """Text with plain line ends, from UTF-8, UTF-16, UTF-32 or, with a warning, Windows' Western page."""
    marked = next((name for mark, name in MARKS.items() if data.startswith(mark)), None)
    unmarked = "utf-16-be" if data[:1] == b"\0" else "utf-16-le" if data[1:2] == b"\0" else "utf-8"
    try:
        try:
            text = data.decode(marked or unmarked)
        except UnicodeDecodeError:
            if b"\0" in data:
                raise
            text = data.decode("cp1252")
            log.warning(_("The file is not UTF-8 and was read as Windows-1252. Check any accents in names."))
    except UnicodeDecodeError as error:
        raise UnreadableFile(_("This is not a text file that can be read. Save it as UTF-8.")) from error
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _parser(path: Path, text: str) -> Callable[[str], Any]:
    if known := {".json": _json, ".toml": _toml}.get(path.suffix.lower()):
        return known
    if "".join(text[:1000].split()).startswith(("{", "[{")):
        return _json
    raise UnreadableFile(_("The file must be JSON or TOML, with a name that ends in .json or .toml."))


def _json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        message = _("Line %(line)d, column %(column)d is not valid JSON (%(reason)s).")
        raise _syntax(message % {"line": error.lineno, "column": error.colno, "reason": error.msg}) from error
    except UnreadableFile:
        raise
    except (ValueError, RecursionError) as error:
        raise UnreadableFile(_("The file is nested too deeply, or has a number that is too long.")) from error


def _toml(text: str) -> Any:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise _syntax(_("The file is not valid TOML: %(reason)s.") % {"reason": error}) from error


def _syntax(message: str) -> UnreadableFile:
    hint = _("In these files, numbers take a decimal point and text takes straight quotes.")
    return UnreadableFile(f"{message} {hint}")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _value in pairs).items():
        if count > 1:
            raise UnreadableFile(_("“%(key)s” is given more than once. Keep one.") % {"key": key})
    return dict(pairs)
