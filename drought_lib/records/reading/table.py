"""Find the table among titles, units rows and footers, without losing any of its rows."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from drought_lib.errors import InputError
from drought_lib.records.reading import limits
from drought_lib.records.reading.dates import is_year
from drought_lib.records.reading.headings import lines_up, misaligned
from drought_lib.records.reading.locating import located
from drought_lib.records.reading.numbers import is_number, is_remark, is_value
from drought_lib.records.reading.readings import Request, Row, at, shown
from drought_lib.records.reading.start import (
    TIME_ROLES as TIME_ROLES,
    Start as Start,
    cell_of,
    guessed_start,
    is_dated,
    is_units,
)
from drought_lib.records.reading.transposed import upright
from drought_lib.records.reading.units import unit_named, unit_stated
from drought_lib.records.reading.words import SUMMARY, plain, role

RULE = re.compile(r"[-=_+:*~ ]*|```\w*")
LABEL_ROLES = ("site", "code", "area", "element", "units", "position", "remark")


@dataclass(frozen=True)
class Table:
    """Cells in a rectangle. Headings and units are "" where a column has none.

    ``time`` is a column that dates the rows, and ``lengths`` how many cells each row really had.
    """

    headings: list[str]
    units: list[str]
    cells: np.ndarray
    lines: np.ndarray
    lengths: np.ndarray
    time: int
    # The columns that the user says date the rows.
    dated: tuple[int, ...] = ()
    # The row over a table that has no heading.
    title: Row | None = None
    # All the text over the heading.
    caption: str = ""


def holds_table(rows: list[Row]) -> bool:
    """Whether these rows have dated values in them, and are not just notes."""
    rows = upright(rows)
    start = guessed_start(rows, "")
    return start is not None and sum(map(is_number, rows[start.first].cells)) > 0


def find_table(rows: list[Row], request: Request) -> Table:
    """The table. The text around it goes to ``request.prose``, where units may be stated."""
    rows = [row for row in rows if not all(map(RULE.fullmatch, row.cells))]
    opening = rows[: limits.TITLE_LINES]
    rows, start, dated = located(rows, request)
    top = start.first if start.heading is None else start.heading
    heading = [] if start.heading is None else rows[top].cells
    above, between = rows[max(top - 1, 0) : top], rows[top + 1 : start.first]
    body = _body(rows[start.first :], start.time, heading, request)
    neighbours = [*between[:1], *above] if heading else []
    width = max(len(row.cells) for row in body)
    names = _headings(_padded(heading, max(width, len(heading))), neighbours, start.time)
    if (
        heading
        and request.delimiter
        and not lines_up(names, len(heading), body, start.time, request)
    ):
        if not (request.options.column or "").isdecimal():
            raise misaligned(rows[top], body[0], request)
        request.notes.append(f"the heading on line {rows[top].line} not used")
        request.options = replace(request.options, header_row=0)
        return find_table(rows, request)
    unheaded = [row for row in above if not heading and len(row.cells) == len(body[0].cells)]
    for row in between + unheaded:
        if _may_be_data(row, start.time):
            if request.options.header_row is None:
                raise _undated(row, start.time)
            request.doubts.append(f"Line {row.line} has numbers but no date, and was not read.")
    request.prose += [" ".join(row.cells) for row in rows[:top]]
    cells = _rectangle(body, heading, request)
    if max(dated, default=0) >= cells.shape[1]:
        raise InputError(f"It has {cells.shape[1]} columns, fewer than --date-columns names.")
    return Table(
        _padded(names, cells.shape[1]),
        _units(between, above, cells.shape[1], request),
        cells,
        np.array([row.line for row in body]),
        np.array([len(row.cells) for row in body]),
        start.time,
        dated,
        above[0] if above and not heading else None,
        " ".join(" ".join(row.cells)[:300] for row in opening if row.line < rows[top].line),
    )


def _padded(cells: list[str], width: int) -> list[str]:
    return cells[:width] + [""] * (width - len(cells))


def _is_summary(row: Row, time: int) -> bool:
    label = cell_of(row, time) or next(cell for cell in row.cells if cell)
    return SUMMARY.search(plain(label[:100])) is not None


def _may_be_data(row: Row, time: int) -> bool:
    """Whether a row next to the table could be data with a spoilt date."""
    label = next(cell for cell in row.cells if cell)
    cell = cell_of(row, time)
    if label.startswith("#") or label.endswith(":") or role(label) in LABEL_ROLES:
        return False
    if _is_summary(row, time) or is_units(row):
        return False
    others = row.cells[:time] + row.cells[time + 1 :]
    numbers = sum(map(is_number, others))
    return bool(
        numbers and 2 * sum(map(is_value, others)) >= len(others) and numbers >= _words(others)
    ) or bool(re.fullmatch(r"\d[-\d/. ]*", cell) and not _words(others))


def _words(cells: list[str]) -> int:
    return sum(not is_value(cell) for cell in cells[1:])


def _undated(row: Row, time: int) -> InputError:
    cell = cell_of(row, time)
    problem = f"{shown(cell)} is not a date" if cell else "the date is missing"
    text = shown(" ".join(cell for cell in row.cells if cell))
    return at(row.line, f"{problem} in the row {text}. Correct the row or remove it.")


def _body(rows: list[Row], time: int, heading: list[str], request: Request) -> list[Row]:
    """The dated rows. Any other row before the last of them must be harmless."""
    cells = [cell_of(row, time) for row in rows]
    dated = {cell: is_dated(cell) for cell in set(cells)}
    kept = [dated[cell] for cell in cells]
    if time > 0 or request.delimiter == " ":
        # "Printed in 2020" has a year where the table has one.
        for index in range(len(rows) - 1, 0, -1):
            if kept[index] and not _is_sentence(rows[index], time, len(rows[0].cells)):
                break
            kept[index] = False
    last = max(index for index, keep in enumerate(kept) if keep)
    body, summaries = [], 0
    for index, (row, keep) in enumerate(zip(rows, kept, strict=True)):
        if keep and not cell_of(row, time + 1).isalpha() or keep and not _is_annual(row, time):
            body.append(row)
        elif keep or _is_summary(row, time):
            summaries += 1
        elif index > last or row.cells[0].startswith("#"):
            if _may_be_data(row, time):
                if not request.options.header_row or index < last:
                    raise _undated(row, time)
                request.doubts.append(f"Line {row.line} has numbers but no date, and was not read.")
            request.prose.append(" ".join(row.cells))
        elif row.cells != heading:
            raise _undated(row, time)
    if summaries:
        request.notes.append(f"{summaries} row{'s' * (summaries > 1)} of totals or means left out")
    return body


def _is_annual(row: Row, time: int) -> bool:
    """Whether a row has "Annual" or "Total" where the others have a month."""
    return is_year(row.cells[time]) and plain(row.cells[time + 1]) in ("annual", "total", "ann")


def _is_sentence(row: Row, time: int, width: int) -> bool:
    others = row.cells[:time] + row.cells[time + 1 :]
    return len(row.cells) != width and any(others) and not any(map(is_value, others))


def _filled_width(cells: list[str]) -> int:
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def _rectangle(body: list[Row], heading: list[str], request: Request) -> np.ndarray:
    if heading and request.delimiter:
        width = len(heading)
    elif request.delimiter:
        counts = np.bincount([len(row.cells) for row in body])
        width = int(np.flatnonzero(counts == counts.max())[-1])
    else:
        width = max(len(heading), *(len(row.cells) for row in body))
    limits.at_most(limits.CELLS, width * len(body), "cells")
    cells = np.full((len(body), width), "", dtype=object)
    remarks: Counter[str] = Counter()
    # Whatever follows the columns that the user names does not matter.
    told = request.options.date_columns and request.options.column
    for index, row in enumerate(body):
        beyond = row.cells[width:]
        if is_remark(row.cells, width):
            remarks[" ".join(beyond).strip()] += 1
        elif any(beyond) and not (told and (request.delimiter != "," or not beyond[0].isdigit())):
            hint = " A decimal comma needs quotes or semicolons." * (request.delimiter == ",")
            raise at(
                row.line,
                f"the row has {_filled_width(row.cells)} cells where the table has {width}, "
                f"ending in {shown(row.cells[_filled_width(row.cells) - 1])}.{hint}",
            )
        cells[index, : len(row.cells)] = row.cells[:width]
    for remark, count in remarks.most_common(3):
        request.notes.append(f"{count:,} row{'s' * (count > 1)} marked {shown(remark)} kept")
    return cells


def _units(below: list[Row], above: list[Row], width: int, request: Request) -> list[str]:
    """Each column's cell in a units row, if there is one that lines up with the columns."""
    for row in below + above:
        lined_up = len(row.cells) == width or (row in below and request.delimiter != " ")
        named = {unit_stated(cell) for cell in row.cells[1:]} - {None}
        if named and lined_up and (row in below or is_units(row)):
            units = _padded(row.cells, width)
            if len(named) == 1:
                request.prose += [cell for cell in units[1:] if unit_named(cell)][:1]
            return units
    for row in below:
        request.prose += [f"Units: {cell}" if unit_stated(cell) else cell for cell in row.cells]
    return [""] * width


def _headings(heading: list[str], neighbours: list[Row], time: int) -> list[str]:
    """The headings, completed from the row next to them if they do not tell columns apart."""
    heading = [" ".join(cell.split()) for cell in heading]
    names = [cell for place, cell in enumerate(heading) if place != time and role(cell) != "flag"]
    filled = [name for name in names if name]
    if filled and len(set(filled)) == len(filled) and len(names) - len(filled) < len(filled):
        return heading
    for row in neighbours:
        other = _padded(row.cells, len(heading))
        if is_units(row) or len(row.cells) > len(heading) or not any(other[time + 1 :]):
            continue
        joined, group, name = [], "", ""
        for place, (mine, theirs) in enumerate(zip(heading, other, strict=True)):
            if place == time or role(mine):
                joined.append(mine)
                continue
            group, name = theirs or group, mine or name
            joined.append(name if unit_named(group) else f"{group} {name}".strip())
        if len(set(joined)) == len(joined):
            return joined
    return heading
