"""Find a table's start from what the user says, and from the table's shape for the rest."""

from collections.abc import Sequence
from dataclasses import replace

from drought_lib.errors import InputError, unknown
from drought_lib.records.reading import limits
from drought_lib.records.reading.dates import is_time
from drought_lib.records.reading.headings import mended
from drought_lib.records.reading.numbers import is_number
from drought_lib.records.reading.readings import Request, Row, at
from drought_lib.records.reading.start import (
    TIME_ROLES,
    Start,
    bare_start,
    bare_time,
    cell_of,
    guessed_start,
    is_dated,
    time_columns,
    under_heading,
)
from drought_lib.records.reading.surroundings import (
    Outline,
    is_text,
    outline_of,
    without_below,
    without_beside,
)
from drought_lib.records.reading.transposed import upright
from drought_lib.records.reading.words import role


def located(rows: list[Row], request: Request) -> tuple[list[Row], Start, tuple[int, ...]]:
    """The rows without their surroundings, the table's start, and the --date-columns."""
    top = _told_heading(rows, request)
    request.prose += [" ".join(row.cells) for row in rows[: top or 0]]
    rows = rows[top or 0 :]
    dated = _told_columns([] if top is None else rows[0].cells, request)
    rows = rows if dated else upright(rows)
    if top is not None:
        rows = _to_next_heading(rows, dated or time_columns(rows[0].cells), request)
    if outline := outline_of(rows, dated[0] if dated else None):
        rows = without_below(mended(rows, outline.first, outline.last, request), outline, request)
        rows = without_beside(rows, outline, request)
        outline = outline_of(rows, outline.time)
    start = guessed_start(rows, request.delimiter)
    while top is None and start and outline and _is_note(rows, start, outline):
        cut = start.first + 1
        request.notes.append("dated lines above the table left out")
        request.prose += [" ".join(row.cells) for row in rows[:cut]]
        rows, outline = rows[cut:], outline._replace(first=outline.first - cut)
        start = guessed_start(rows, request.delimiter)
    unheaded = request.options.header_row == 0
    if top is not None:
        guesses = [each.time for each in (start, outline) if each]
        start = _told_start(rows, True, [*dated[:1]] or time_columns(rows[0].cells) + guesses)
    elif dated and not (start and start.time in dated and start.heading is not None):
        skip = outline.first if outline else 0
        start = _told_start(rows[skip:], False, [dated[0]])
        start = start and under_heading(rows, skip + start.first, dated[0], request.delimiter)
    elif start and dated:
        start = replace(start, time=dated[0])
    elif start and unheaded:
        start = bare_start(rows, request.delimiter, outline.first if outline else start.first)
    if start is None:
        raise InputError(
            "No dated rows were found. A table needs a column of dates such as 1980-07, "
            "columns for year and month, or a year followed by its twelve months."
        )
    return rows, replace(start, heading=None) if unheaded else start, dated


def _is_note(rows: list[Row], start: Start, outline: Outline) -> bool:
    """Whether what looked like the table is a dated note, or a smaller table, above it."""
    if start.first >= min(outline.first, limits.TITLE_LINES):
        return False
    row, between = rows[start.first], rows[start.first + 1 : outline.first]
    elsewhere = not is_time(cell_of(row, outline.time)) and start.time != outline.time
    return any(is_text(each, outline.time) for each in between) or (
        elsewhere and any(map(is_time, row.cells)) and sum(map(is_number, row.cells)) < 2
    )


def _to_next_heading(rows: list[Row], times: Sequence[int], request: Request) -> list[Row]:
    """The rows of the table that the user named, without the notes among them."""
    kept, begun = rows[:1], False
    for row in rows[1:]:
        dated = not times or any(is_dated(cell_of(row, time)) for time in times)
        if dated or not begun or not is_text(row, times[0]) or row.cells == rows[0].cells:
            kept.append(row)
        elif time_columns(row.cells) and not any(cell.endswith(":") for cell in row.cells):
            request.doubts.append(f"Another table begins on line {row.line}. It was not read.")
            break
        else:
            request.prose.append(" ".join(row.cells))
        begun = begun or dated
    return kept


def _told_heading(rows: list[Row], request: Request) -> int | None:
    """The position of the row that --header-row names, or that has the --date-columns."""
    line, asked = request.options.header_row, request.options.date_columns
    if line:
        found = next((index for index, row in enumerate(rows) if row.line == line), None)
        if found is None:
            raise at(line, "there is no heading here. --header-row counts every line, from 1.")
        time = bare_time(rows[found])
        named = any(role(cell) in TIME_ROLES for cell in rows[found].cells)
        if time is not None and not named and time in map(bare_time, rows[found + 1 : found + 2]):
            raise at(line, "this is a row of values, and not a heading.")
        return found
    if line == 0 or not (names := {each.casefold() for each in asked if not each.isdecimal()}):
        return None
    for index, row in enumerate(rows[: limits.TITLE_LINES]):
        if names <= {cell.casefold() for cell in row.cells}:
            return index
    raise InputError(f"No row has the headings {', '.join(asked)}. Give the columns by number.")


def _told_columns(heading: list[str], request: Request) -> tuple[int, ...]:
    """The positions of the --date-columns."""
    folded, places = [cell.casefold() for cell in heading], []
    for name in request.options.date_columns:
        if name.isdecimal() and int(name) > 0:
            places.append(int(name) - 1)
        elif name.casefold() in folded:
            places.append(folded.index(name.casefold()))
        elif not heading:
            raise InputError("With no heading to go by, give --date-columns as numbers, from 1.")
        else:
            raise unknown("date column", name, filter(None, heading))
    return tuple(places)


def _told_start(rows: list[Row], headed: bool, times: list[int]) -> Start | None:
    """The first row with a date in one of ``times``. If ``headed``, row 0 is the heading."""
    for first in range(headed, min(len(rows), limits.TITLE_LINES)):
        for time in times:
            if is_dated(cell_of(rows[first], time)):
                return Start(0 if headed else None, first, time)
    return None
