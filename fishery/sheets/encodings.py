"""Detecting the encoding of a text file, and decoding it."""

import codecs
import re
from contextlib import suppress

from django.utils.translation import gettext as _

from fishery.sheets.errors import UnreadableFile

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
# What Excel writes for "CSV", "CSV (Macintosh)" and "CSV (MS-DOS)". No such file names its encoding.
LEGACY = ("Windows-1252", "Mac-Roman", "CP850")
MIXED = "UTF-8 + Windows-1252"
STRAY_BYTE = re.compile("[\udc80-\udcff]")
SPANISH = re.compile("[áéíóúüñ]|[ÁÉÍÓÚÑ](?<![a-z].)|[µ–—](?<![a-z].)")


def decode(data: bytes) -> tuple[str, str]:
    """The text, with Unix line ends, and the name of its encoding.

    Where several legacy encodings fit, the one that gives the most Spanish letters is chosen.
    """
    marked = next((name for mark, name in BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    unmarked = "UTF-16-BE" if data[:1] == b"\0" else "UTF-16-LE" if data[1:2] == b"\0" else "UTF-8"
    texts = _decode_each(data, marked or unmarked)
    if not texts and b"\0" not in data:
        texts = _decode_mixed(data) or _decode_each(data, *LEGACY)
    encoding = max(texts, key=lambda name: len(SPANISH.findall(texts[name][:100_000])), default="")
    if not encoding or "\0" in (text := texts[encoding].rstrip("\x1a\0")):
        raise UnreadableFile(_("This is not a text file that can be read. Save it as UTF-8."))
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), encoding


def notes_for(encoding: str) -> list[str]:
    """A note for the user if the encoding was a guess, and otherwise none."""
    message = _("The file is not UTF-8 and was read as %(encoding)s. Check any accents in names.")
    return [message % {"encoding": encoding}] if encoding in (*LEGACY, MIXED) else []


def _decode_mixed(data: bytes) -> dict[str, str]:
    """Decode UTF-8 that holds a few Windows-1252 bytes. Empty if those outnumber its own accents."""
    if not any(start in data for start in (b"\xc2", b"\xc3", codecs.BOM_UTF8)):
        return {}
    text = data.decode("utf-8", "surrogateescape")
    if len(re.findall("[\u00a0-\u00ff\ufeff]", text)) < len(STRAY_BYTE.findall(text)):
        return {}
    text = STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)
    return {MIXED: text}


def _decode_each(data: bytes, *encodings: str) -> dict[str, str]:
    texts = {}
    for encoding in encodings:
        with suppress(UnicodeDecodeError):
            texts[encoding] = data.decode(encoding)
    return texts
