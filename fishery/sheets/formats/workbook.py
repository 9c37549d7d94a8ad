"""Opening workbooks: XLSX and ODS, which are XML in a ZIP archive, and the older binary XLS."""

import io
from collections.abc import Iterable
from zipfile import BadZipFile, ZipFile

from django.utils.translation import gettext as _

from fishery.sheets.cells import Progress, Sheet
from fishery.sheets.errors import UnreadableFile, too_many_cells
from fishery.sheets.formats import ods, xls, xlsx
from fishery.sheets.limits import MEGABYTE, Limits

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, OLD_OFFICE))


def unpacked_size(data: bytes) -> int:
    """The size of a file's content. ZipFile never unpacks more than the size that an entry declares."""
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            return sum(entry.file_size for entry in archive.infolist())
    except (BadZipFile, ValueError, NotImplementedError):
        return len(data)


def read(data: bytes, limits: Limits, progress: Progress) -> tuple[str, list[Sheet]]:
    """The format's name, and the sheets that are not hidden."""
    if unpacked_size(data) > limits.unpacked:
        message = _("Unpacked, the workbook is larger than %(limit)d MB. Keep only the table in it.")
        raise UnreadableFile(message % {"limit": limits.unpacked // MEGABYTE})
    try:
        if data.startswith(OLD_OFFICE):
            return "XLS", _within(limits, xls.read(data, limits, progress))
        with ZipFile(io.BytesIO(data)) as archive:
            if "content.xml" in archive.namelist():
                return "ODS", _within(limits, ods.read(archive, limits, progress))
            return "XLSX", _within(limits, xlsx.read(archive, data, limits, progress))
    except UnreadableFile:
        raise
    except Exception as error:
        # A damaged archive surfaces as any of a dozen errors from the ZIP, XML and workbook layers.
        if data.startswith(OLD_OFFICE):
            message = _("The workbook has a password, or is damaged. Save it as .xlsx without a password.")
        else:
            message = _(
                "The file is damaged, or is not a spreadsheet. Open it and save it again as .xlsx or .ods."
            )
        raise UnreadableFile(message) from error


def _within(limits: Limits, sheets: Iterable[Sheet]) -> list[Sheet]:
    found, size = [], 0
    for sheet in sheets:
        found.append(sheet)
        if (size := size + sheet.size) > limits.cells:
            raise too_many_cells(limits)
    return found
