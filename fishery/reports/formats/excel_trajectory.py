"""The workbook's sheet of the trajectory: its numbers, beside native charts that follow them."""

import math
from collections.abc import Sequence
from typing import Any

from fishery.reports import palette, words
from fishery.reports.figures.canvas import series
from fishery.reports.trajectory import Column, TrajectoryTable

HEADER_ROW, WIDTH = 3, 16
# A chart's size is in pixels, and it covers so many rows.
CHART_SIZE, CHART_ROWS = {"width": 720, "height": 380}, 20
DASHES = ("solid", "dash", "round_dot", "dash_dot")


def write_trajectory(book: Any, name: str, table: TrajectoryTable) -> None:
    """Add the sheet. Text goes in by `write_string`, so it is never a formula."""
    sheet = book.add_worksheet(name)
    columns = [*table.of_kind("year"), *(one for one in table.columns if one.kind != "year")]
    heading = book.add_format({"bold": True, "font_size": 13, "font_color": palette.ACCENT})
    sheet.write_string(0, 0, table.title, heading)
    sheet.write_string(1, 0, table.note, book.add_format({"font_color": palette.MUTED}))
    header = book.add_format(
        {"bold": True, "bg_color": palette.WASH, "text_wrap": True, "align": "right", "valign": "top"}
    )
    for place, column in enumerate(columns):
        sheet.write_string(HEADER_ROW, place, column.title, header)
        pattern = book.add_format({"num_format": _pattern(column)})
        for row, value in enumerate(column.values, HEADER_ROW + 1):
            if value is not None:
                sheet.write_number(row, place, value, pattern)
    sheet.set_column(0, len(columns) - 1, WIDTH)
    sheet.set_row(HEADER_ROW, 15 * max(len(column.title) // (WIDTH - 3) + 1 for column in columns) + 2)
    sheet.freeze_panes(HEADER_ROW + 1, 0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    charts = [(table.level_axis, table.of_kind("level", "interval", "limit"))]
    for unit in dict.fromkeys(column.unit for column in table.of_kind("catch")):
        alike = [column for column in table.of_kind("catch") if column.unit == unit]
        charts.append((words.in_unit(table.catch_axis, unit), alike))
    for index, (axis, drawn) in enumerate(charts):
        chart = _chart(book, name, columns, drawn, axis)
        sheet.insert_chart(
            HEADER_ROW + 1 + CHART_ROWS * index, len(columns) + 1, chart, {"description": axis}
        )


def _pattern(column: Column) -> str:
    """A number format that shows the greatest value of a column to about four digits."""
    top = max((abs(value) for value in column.values if value), default=1)
    if column.kind in ("year", "time") or not 1e-4 < top < 1e12:
        return "General"
    return f"#,##{0:.{max(0, 3 - math.floor(math.log10(top)))}f}"


def _chart(book: Any, sheet: str, columns: Sequence[Column], drawn: Sequence[Column], axis: str) -> Any:
    """A chart of some columns against the first."""
    chart, times = book.add_chart({"type": "scatter", "subtype": "straight"}), columns[0]
    first, last = HEADER_ROW + 1, HEADER_ROW + len(times.values)
    lines = [column for column in drawn if column.kind in ("level", "catch")]
    for column in drawn:
        line: dict[str, Any] = {"color": palette.ARROW, "width": 1}
        if column.kind == "limit":
            line = {"color": palette.DANGER, "width": 1.25, "dash_type": "long_dash"}
        elif column in lines:
            index = lines.index(column)
            line = {"color": series(index)["color"], "width": 2, "dash_type": DASHES[index % len(DASHES)]}
        place = columns.index(column)
        chart.add_series(
            {
                "name": [sheet, HEADER_ROW, place],
                "categories": [sheet, first, 0, last, 0],
                "values": [sheet, first, place, last, place],
                "line": line,
            }
        )
    ends = {"min": times.values[0], "max": times.values[-1]} if first < last else {}
    chart.set_x_axis(
        {"name": _literal(times.title), "num_format": "General", "label_position": "low", **ends}
    )
    grid = {"visible": True, "line": {"color": palette.LINE}}
    chart.set_y_axis({"name": _literal(axis), "num_format": "General", "major_gridlines": grid})
    chart.set_title({"none": True})
    chart.set_legend({"position": "bottom"})
    chart.set_size(CHART_SIZE)
    return chart


def _literal(title: str) -> str:
    """An axis title that XlsxWriter cannot take for a reference to a cell, as it would "t!A1"."""
    return title.replace("!", "\N{FULLWIDTH EXCLAMATION MARK}")
