"""Where a table begins: its heading, its first dated row, and the column of its dates."""

import re
from dataclasses import dataclass

from drought_lib.records.reading import limits
from drought_lib.records.reading.dates import is_date, is_year, month_number, written
from drought_lib.records.reading.numbers import is_number, is_value
from drought_lib.records.reading.readings import Row
from drought_lib.records.reading.units import unit_named, unit_stated
from drought_lib.records.reading.words import DATE_PATTERN, month_columns, plain, role, words

TIME_ROLES = ("date", "year", "month")


@dataclass(frozen=True)
class Start:
    """The positions of the heading row, if any, of the first dated row, and of its date."""

    heading: int | None
    first: int
    time: int


def cell_of(row: Row, position: int) -> str:
    """A row's cell, or "" beyond its end."""
    return row.cells[position] if position < len(row.cells) else ""


def guessed_start(rows: list[Row], delimiter: str) -> Start | None:
    """The start under a heading that names a time column, or else by the look of the rows."""
    named = _named_start(rows)
    if named is None or named.heading is None:
        return bare_start(rows, delimiter)
    if delimiter and len(rows[named.heading].cells) != len(rows[named.first].cells):
        # "Monthly data for Lamar" is a title, if a heading in unknown words stands under it.
        bare = bare_start(rows[: named.first + 6], delimiter)
        if bare and bare.first == named.first and (bare.heading or 0) > named.heading:
            return bare if rows[bare.heading or 0].cells[bare.time] else named
    return named


def time_columns(cells: list[str]) -> list[int]:
    """The columns that would date the rows below, if this row is a heading."""
    if len(cells) < 2 or cells[0].endswith(":") or any(map(is_date, cells[:3])) and len(cells) < 3:
        return []
    roles = [role(cell) for cell in cells]
    named = [place for kind in TIME_ROLES for place, found in enumerate(roles) if found == kind]
    if all(plain(cells[place]).strip("()[]") == "mm" for place in named):
        # Without a year beside it, "mm" is millimetres.
        named = []
    months = month_columns(cells) if len(cells) >= 12 else {}
    if months and "year" not in roles:
        return list(range(max(min(months) - 1, 0), -1, -1))
    return named


def _named_start(rows: list[Row]) -> Start | None:
    """The last row that names a time column before a row that has a time in it."""
    heading = None
    columns: list[int] = []
    for index, row in enumerate(rows[: limits.TITLE_LINES]):
        if not row.cells[0].startswith("#") or len(row.cells) > 1:
            for place in columns:
                if heading is not None and _is_dated(row, place, rows[heading]):
                    return Start(heading, index, place)
        under_heading = heading == index - 1 and len(rows[index - 1].cells) == len(row.cells)
        if under_heading and _is_legend(row):
            continue
        if found := time_columns(row.cells):
            heading, columns = index, found
        elif (
            heading is None
            and index > 30
            and all(bare_time(r) is not None for r in rows[index - 30 : index])
        ):
            break
    return None


def _is_legend(row: Row) -> bool:
    """Whether a row has only units and date patterns, such as ``yyyy, mm, inches``, or hashtags."""
    return all(cell.startswith("#") for cell in row.cells if cell) or all(
        not cell or unit_stated(cell) or DATE_PATTERN.fullmatch("".join(words(cell)))
        for cell in row.cells
    )


def _is_dated(row: Row, place: int, heading: Row) -> bool:
    if len(heading.cells) < 4 and len(row.cells) >= 13 and row.cells[-1]:
        # A title such as "Rain by month", over a wider table.
        return False
    return is_dated(cell_of(row, place))


def is_dated(cell: str) -> bool:
    """Whether a cell can stand in a column of dates, years or months."""
    return bool(re.fullmatch(r"\d{1,5}([.,]0+)?|\d{5}[.,]\d+", cell)) or written(cell) is not None


def bare_time(row: Row) -> int | None:
    """Where a row has its date or year, if it looks like a row of a table."""
    cells = row.cells
    if len(cells) < 2 or cells[0].startswith("#") or cells[0].endswith(":"):
        return None
    for place, cell in enumerate(cells[:8]):
        after = cells[place + 1 :]
        if is_year(cell) and not (after and is_year(after[0]) and len(after) in (13, 14)):
            if len(after) >= 12 and all(map(is_value, after[:6])):
                return place
            if len(after) >= 2 and month_number(after[0]) and is_value(after[1]):
                return place
    for place, cell in enumerate(cells):
        if is_date(cell) and (place == 0 or not is_number(cell) or cell.isdigit()):
            others = cells[:place] + cells[place + 1 :]
            return place if any(map(is_value, others)) else None
    return None


def bare_start(rows: list[Row], delimiter: str, skip: int = 0) -> Start | None:
    """The first row that looks like data, when no heading names a time column."""
    times = [bare_time(row) for row in rows[skip : limits.TITLE_LINES]]
    for index, time in enumerate(times):
        following = [each for each in times[index + 1 : index + 6] if each is not None]
        if time is not None and (not following or time in following):
            return under_heading(rows, skip + index, time, delimiter)
    return None


def under_heading(rows: list[Row], first: int, time: int, delimiter: str) -> Start:
    """The start at a known row, with the row above it if that is a heading in unknown words."""
    for above in range(first - 1, max(first - 3, -1), -1):
        if not is_units(rows[above]):
            cells, data = rows[above].cells, rows[first].cells
            if not delimiter and sum(map(bool, cells)) > 1:
                # A workbook's rows end at their last value.
                width = max(len(cells), len(data))
                cells, data = (each + [""] * (width - len(each)) for each in (cells, data))
            headed = _is_heading(cells, data, time, aligned=delimiter == " ")
            return Start(above if headed else None, first, time)
    return Start(None, first, time)


def _is_heading(cells: list[str], data: list[str], time: int, *, aligned: bool) -> bool:
    """Whether a row in unknown words is the heading, and not a title or a spoilt row of data."""
    if len(cells) != len(data) or re.search(r"\d\d", cells[time]):
        return False
    values = len(data) - (1 if is_date(data[time]) else 2)
    if not all(cells[time + 1 :]) and sum(map(bool, cells)) < 2 and values > 1:
        return False
    if cells[time] and all(map(is_value, cells[time + 1 :])):
        return False
    return values > 1 or (is_date(data[time]) and not aligned)


def is_units(row: Row) -> bool:
    """Whether at least half of a row's cells are units."""
    filled = [cell for cell in row.cells if cell]
    return 2 * sum(unit_named(cell) is not None for cell in filled[:50]) >= len(filled[:50])
