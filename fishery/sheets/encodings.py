"""From bytes to text, as people's programs save it."""

import codecs
import re
from contextlib import suppress

from django.utils.translation import gettext as _

from fishery.sheets.errors import UnreadableFile

MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
# What Excel writes for "CSV", "CSV (Macintosh)" and "CSV (MS-DOS)". None of them says which it is.
LEGACY = ("Windows-1252", "Mac-Roman", "CP850")
MIXED = "UTF-8 + Windows-1252"
STRAY = re.compile("[\udc80-\udcff]")
SPANISH = re.compile("[áéíóúüñ]|[ÁÉÍÓÚÑ](?<![a-z].)|[µ–—](?<![a-z].)")


def decode(data: bytes) -> tuple[str, str]:
    """The text, with plain line ends, and the name of its encoding."""
    marked = next((name for mark, name in MARKS.items() if data.startswith(mark)), None)
    unmarked = "UTF-16-BE" if data[:1] == b"\0" else "UTF-16-LE" if data[1:2] == b"\0" else "UTF-8"
    readings = _readings(data, marked or unmarked) or (
        {} if b"\0" in data else _mixed(data) or _readings(data, *LEGACY)
    )
    encoding = max(readings, key=lambda name: len(SPANISH.findall(readings[name][:100_000])), default="")
    if not encoding or "\0" in (text := readings[encoding].rstrip("\x1a\0")):
        raise UnreadableFile(_("This is not a text file that can be read. Save it as UTF-8."))
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), encoding


def notes_for(encoding: str) -> list[str]:
    message = _("The file is not UTF-8 and was read as %(encoding)s. Check any accents in names.")
    return [message % {"encoding": encoding}] if encoding in (*LEGACY, MIXED) else []


def _mixed(data: bytes) -> dict[str, str]:
    """UTF-8 into which another program has put a few letters of its own."""
    text = data.decode("utf-8", "surrogateescape")
    if len(re.findall("[\u00a0-\u00ff\ufeff]", text)) < len(STRAY.findall(text)):
        return {}
    return {MIXED: STRAY.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)}


def _readings(data: bytes, *encodings: str) -> dict[str, str]:
    readings = {}
    for encoding in encodings:
        with suppress(UnicodeDecodeError):
            readings[encoding] = data.decode(encoding)
    return readings
