"""Set aside what stands beside or below a table: notes, and other tables.

The table is the tallest thing in the file, so its dates are the column that most rows date.
"""

import re
from collections import Counter
from itertools import groupby
from typing import NamedTuple

from drought_lib.records.reading import limits
from drought_lib.records.reading.dates import is_date, is_time, is_year
from drought_lib.records.reading.numbers import is_number, is_value
from drought_lib.records.reading.readings import Request, Row, listed
from drought_lib.records.reading.start import TIME_ROLES, bare_time, cell_of, is_units, time_columns
from drought_lib.records.reading.words import role

# A column that fills less than this share of the table's rows may belong to something else.
TALL = 0.75


class Outline(NamedTuple):
    """A column of dates or years, and the positions of the first and last row of its table."""

    time: int
    first: int
    last: int


def outline_of(rows: list[Row], time: int | None = None) -> Outline | None:
    """Where the tallest table is, if most rows of the file are in it."""
    sample = rows[:: len(rows) // 40 + 1]
    if time is None:
        times = Counter(p for row in sample for p, c in enumerate(row.cells[:30]) if is_time(c))
        time = min(times, key=lambda place: (-times[place], place), default=0)
    dated = [row for row in sample if is_time(cell_of(row, time)) and _has_number(row, time)]
    if 3 * len(dated) < len(sample) or not dated:
        return None
    shapes = Counter(_shape(row, time) for row in dated)
    widths = {len(row.cells) for row in dated if shapes[_shape(row, time)] > len(dated) / 4}

    def belongs(index: int) -> bool:
        row = rows[index]
        if not is_time(cell_of(row, time)) or not _has_number(row, time):
            return False
        shape, usual = _shape(row, time), shapes.most_common(1)[0][0]
        return (
            shape == usual or shape[0] == usual[0] and len(row.cells) in widths and all(row.cells)
        )

    first = next(filter(belongs, range(len(rows))))
    last = next(filter(belongs, reversed(range(len(rows)))))
    for index in range(first + 1, min(first + (last - first) // 5, limits.TITLE_LINES)):
        # A small table about other things, such as a station's history, may stand above.
        if is_text(rows[index], time) and time in time_columns(rows[index].cells):
            theirs = {*rows[max(first - 1, 0)].cells[time + 1 :]} - {""}
            own = {*rows[index].cells[time + 1 :]} - {""}
            if len(own) != len(theirs) and own.isdisjoint(theirs) and belongs(index + 1):
                first = index + 1
    # Rows without a value, or with a spoilt date, are in the table as far as the nearest text.
    while first and is_time(cell_of(rows[first - 1], time)):
        first -= 1
    while last + 1 < len(rows) and not is_text(rows[last + 1], time):
        last += 1
    return Outline(time, first, last)


def _has_number(row: Row, time: int) -> bool:
    return any(is_number(cell) for place, cell in enumerate(row.cells) if place != time)


def _shape(row: Row, time: int) -> tuple[bool, bool]:
    """Whether a row is dated by its year, and if so whether months follow."""
    by_year = is_year(row.cells[time])
    return by_year, by_year and bare_time(row._replace(cells=row.cells[time:][:14])) is not None


def is_text(row: Row, time: int) -> bool:
    """Whether a row is a title, a note or a heading, and cannot be data with a spoilt date."""
    cell = cell_of(row, time)
    return not re.search(r"\d\d", cell) and (role(cell) in TIME_ROLES or not _has_number(row, time))


def without_below(rows: list[Row], outline: Outline, request: Request) -> list[Row]:
    """The rows, without another table that stands under this one with a heading of its own."""
    for index in range(outline.last + 1, min(len(rows) - 1, outline.last + limits.TITLE_LINES)):
        heading, under = (list(filter(None, row.cells)) for row in rows[index : index + 2])
        if is_text(rows[index], outline.time) and len(heading) >= len(under) > 1:
            if any(map(is_number, under)) and not any(map(is_date, heading)):
                texts = (row for row in rows[index + 1 :] if is_text(row, outline.time))
                request.notes.append(f"the table from line {rows[index].line} on left out")
                return [*rows[:index], *texts]
        elif is_time(cell_of(rows[index], outline.time)):
            break
    return rows


def without_beside(rows: list[Row], outline: Outline, request: Request) -> list[Row]:
    """The rows, with empty cells in place of the short columns that stand apart from the table."""
    body = rows[outline.first : outline.last + 1]
    above = reversed(rows[max(outline.first - 3, 0) : outline.first])
    heading = next((row for row in above if _may_head(row, outline.time)), Row(0, []))
    covered = all(heading.cells) and max(len(row.cells) for row in body) <= len(heading.cells)
    if covered and not any(role(cell) in TIME_ROLES for cell in heading.cells[outline.time + 1 :]):
        return rows
    apart = _apart(body, heading, outline.time)
    if not apart:
        return rows
    request.notes.append(
        f"beside the table, left out: column {listed([str(p + 1) for p in apart])}"
    )
    aside, kept = set(apart), []
    for row in rows:
        if aside.isdisjoint(place for place, cell in enumerate(row.cells) if cell):
            cells = list(row.cells)
        else:
            cells = ["" if place in aside else cell for place, cell in enumerate(row.cells)]
            request.prose.append(" ".join(c for p, c in enumerate(row.cells) if p in aside).strip())
        while len(cells) - 1 in aside:
            cells.pop()
        if any(cells):
            kept.append(Row(row.line, cells))
    return kept


def _may_head(row: Row, time: int) -> bool:
    return any(row.cells[time : time + 3]) and not is_units(row)


def _apart(body: list[Row], heading: Row, time: int) -> list[int]:
    """The columns of each short block that begins with words, or with no heading after a gap."""
    heights = Counter(place for row in body for place, cell in enumerate(row.cells) if cell)
    top = body[: limits.TITLE_LINES]

    def is_short(place: int) -> bool:
        return place != time and heights[place] < TALL * len(body)

    def begins(place: int) -> bool:
        name = cell_of(heading, place)
        if not heights[place]:
            return False
        gap = place > 0 and not heights[place - 1] and not cell_of(heading, place - 1)
        after = not heights[place + 1] and not cell_of(heading, place + 1)
        if role(name) in TIME_ROLES:
            return bool(heights[place + 1]) and is_short(place + 1)
        worded = not all(is_value(cell_of(row, place)) for row in top)
        if name:
            return worded and (gap or place < time) and role(name) not in ("flag", "remark")
        return worded and (gap or after or is_short(place + 1)) or gap and bool(heading.cells)

    apart: list[int] = []
    for short, group in groupby(range(max(heights) + 1), is_short):
        block = list(group)
        first = next(filter(begins, block), None) if short else None
        if first is None:
            continue
        while first > block[0] and not heights[first - 1] and not cell_of(heading, first - 1):
            first -= 1
        ends = [p for p in block if p >= first and not heights[p] and not cell_of(heading, p)]
        if block[-1] == max(heights):
            apart += range(first, max(len(row.cells) for row in (heading, *body)))
        elif ends:
            # Between two tall columns, only a gap shows that a block is no part of the table.
            apart += range(first, ends[-1] + 1)
    return apart
