"""Opening XLSX and ODS workbooks, which are both XML in a ZIP archive."""

import io
from zipfile import ZipFile

from django.utils.translation import gettext as _

from fishery.sheets import limits
from fishery.sheets.cells import Sheet
from fishery.sheets.errors import UnreadableFile, too_many_cells
from fishery.sheets.formats import ods, xlsx

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, OLD_OFFICE))


def read(data: bytes) -> tuple[str, list[Sheet]]:
    """The format's name, and the sheets that are not hidden."""
    if data.startswith(OLD_OFFICE):
        raise UnreadableFile(
            _("This is an old .xls workbook, or one with a password. Save it as .xlsx without a password.")
        )
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            # ZipFile never unpacks more than the size that an entry declares.
            if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_UNPACKED:
                message = _("Unpacked, the workbook is larger than %(limit)d MB. Keep only the table in it.")
                raise UnreadableFile(message % {"limit": limits.MAX_UNPACKED // limits.MEGABYTE})
            is_ods = "content.xml" in archive.namelist()
            sheets: list[Sheet] = []
            size = 0
            for sheet in ods.read(archive) if is_ods else xlsx.read(archive, data):
                sheets.append(sheet)
                if (size := size + sheet.size) > limits.MAX_CELLS:
                    raise too_many_cells()
    except UnreadableFile:
        raise
    except Exception as error:
        # A damaged archive surfaces as any of a dozen errors from the ZIP, XML and workbook layers.
        raise UnreadableFile(
            _("The file is damaged, or is not a spreadsheet. Open it and save it again as .xlsx or .ods.")
        ) from error
    return "ODS" if is_ods else "XLSX", sheets
