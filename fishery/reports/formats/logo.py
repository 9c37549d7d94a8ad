"""The institution's logo, in a form that every format takes."""

import io
import logging
from pathlib import Path

import typst
from PIL import Image

from fishery.reports.document import Report

logger = logging.getLogger(__name__)
_PAGE = b"""#set page(width: auto, height: auto, margin: 0pt, fill: none)
#image(bytes(sys.inputs.svg), height: 1in)"""


def logo_file(report: Report) -> bytes:
    """The logo as a small PNG. It is empty if the logo cannot be read, which must not stop a report."""
    if not report.logo:
        return b""
    path = Path(report.logo)
    try:
        data = path.read_bytes()
        if path.suffix.lower() == ".svg":
            data = typst.compile(_PAGE, format="png", ppi=200, sys_inputs={"svg": data.decode()})
        picture = Image.open(io.BytesIO(data)).convert("RGBA")
    except (OSError, ValueError, typst.TypstError) as error:
        logger.warning("The logo %s is left out: %s", path, error)
        return b""
    picture.thumbnail((640, 160))
    picture.save(png := io.BytesIO(), "PNG")
    return png.getvalue()
