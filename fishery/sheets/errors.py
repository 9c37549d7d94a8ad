"""The errors of reading a file or a cell. Their messages are in the active language."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.utils.translation import gettext as _

from fishery.sheets.limits import MAX_COLUMNS, MEGABYTE, USUAL, Limits


class UnreadableFile(ValueError):
    """The file as a whole cannot be read."""


class WhichSheet(UnreadableFile):
    """The workbook has several tables, so the user must choose one of the sheets in `names`."""

    def __init__(self, message: str, names: Iterable[str]) -> None:
        super().__init__(message)
        self.names = list(names)


class BadCell(ValueError):
    """One cell cannot be read."""


@dataclass(frozen=True)
class Fault:
    """An error in a row of a table. `letter` and `header` name the column, if it is about one.

    `source` names the file or the sheet, where several are read together.
    """

    row: int
    message: str
    letter: str = ""
    header: str = ""
    source: str = ""

    @property
    def cell(self) -> str:
        return f"{self.letter}{self.row}" if self.letter else ""

    @property
    def place(self) -> str:
        if self.letter and self.header:
            text = _("row %(row)d, column %(header)s (cell %(cell)s)")
        else:
            text = _("row %(row)d (cell %(cell)s)") if self.letter else _("row %(row)d")
        text %= {"row": self.row, "header": self.header, "cell": self.cell}
        return f"{self.source}, {text}" if self.source else text


def check_size(size: int, limits: Limits = USUAL) -> None:
    if size > limits.size:
        message = _("The file is larger than the limit of %(limit)d MB. Split it into smaller files.")
        raise UnreadableFile(message % {"limit": limits.size // MEGABYTE})


def too_many_rows(limits: Limits) -> UnreadableFile:
    message = _("The table has more than %(limit)d rows, which is the limit. Split it into smaller files.")
    return UnreadableFile(message % {"limit": limits.rows})


def too_many_cells(limits: Limits) -> UnreadableFile:
    message = _("The file has more than %(columns)d columns or %(cells)d cells. Keep only the table.")
    return UnreadableFile(message % {"columns": MAX_COLUMNS, "cells": limits.cells})
