"""Whether each heading stands over its own column. One that does not is never trusted."""

from collections import Counter

from drought_lib.errors import InputError
from drought_lib.records.reading.numbers import is_number, is_remark
from drought_lib.records.reading.readings import AdvisedError, Request, Row, listed
from drought_lib.records.reading.start import TIME_ROLES, cell_of, is_units
from drought_lib.records.reading.variables import kind_of
from drought_lib.records.reading.words import counted_columns, month_columns, role, words


def _heights(body: list[Row]) -> Counter[int]:
    return Counter(place for row in body for place, cell in enumerate(row.cells) if cell)


def mended(rows: list[Row], first: int, last: int, request: Request) -> list[Row]:
    """The rows, with the heading moved over its columns if a doubled delimiter displaced it."""
    tops = (top for top in reversed(range(max(first - 3, 0), first)) if not is_units(rows[top]))
    top, body = next(tops, None), rows[first : last + 1]
    if top is None or request.delimiter in ("", " "):
        return rows
    heading = rows[top].cells
    if len(heading) == max(len(row.cells) for row in body):
        return rows
    named, heights = [place for place, cell in enumerate(heading) if cell], _heights(body)
    used = sorted(heights)
    if (
        len(named) != len(used)
        or named == used
        or any(2 * heights[p] < len(body) for p in {*used} - {*named})
    ):
        return rows
    if named[0] != used[0] and role(heading[named[0]]) not in TIME_ROLES:
        return rows
    rows, source = list(rows), dict(zip(used, named, strict=True))
    for index in range(top, first):
        if len(cells := rows[index].cells) == len(heading):
            moved = [cells[source[p]] if p in source else "" for p in range(used[-1] + 1)]
            rows[index] = Row(rows[index].line, moved if any(moved) else cells)
    request.notes.append("headings matched to columns in order, since a delimiter is doubled")
    return rows


def lines_up(names: list[str], length: int, body: list[Row], request: Request) -> bool:
    """Whether a heading of ``length`` cells has as many columns as the rows, in the same places."""
    longer = [row for row in body if any(row.cells[length:]) and not is_remark(row.cells, length)]
    if 2 * len(longer) > len(body) > 1:
        return False
    # Editors drop the empty cells at the end of a row, such as flags and the months to come.
    needed = [place for place, name in enumerate(names) if name and not role(name)]
    if across := month_columns(names) or counted_columns(names, 31, r"[^\W\d_]+"):
        # Rows of a single year, or of a single month, may all end early.
        dates = [place for place, name in enumerate(names) if role(name) in TIME_ROLES] or [0]
        several = len({tuple(cell_of(row, place) for place in dates) for row in body}) > 1
        needed = list(across) if several else []
    few = request.delimiter == "\t" and len(body) < 12 and not variables_in(names)
    if max(needed, default=0) >= max(len(row.cells) for row in body) and not few:
        return False
    if not needed or all(names[1:]):
        return True
    # Numbers under no heading, and a heading over nothing, at either end of the row.
    heights = _heights(body)
    empty = [place for place in needed if not heights[place]]
    unheaded = [
        place
        for place in range(1, len(names))
        if not names[place]
        and 2 * sum(is_number(cell_of(row, place)) for row in body[:99]) > len(body[:99])
    ]
    if not (empty and unheaded):
        return True
    return empty[0] > 0 and empty[-1] != needed[-1] and unheaded[-1] != max(heights)


def variables_in(cells: list[str]) -> set[str]:
    """The variables that the cells of a heading name beyond doubt."""
    kinds = (kind_of(word) for cell in cells[:100] for word in words(cell[:100]))
    return {kind for kind, certain in kinds if certain}


def misaligned(heading: Row, first: Row, request: Request) -> InputError:
    """The error for a heading that cannot say which column is which."""
    cells = [f"{number}: {cell or 'empty'}" for number, cell in enumerate(first.cells, 1)]
    longer = request.delimiter == "," and len(first.cells) > len(heading.cells)
    return AdvisedError(
        f"line {heading.line}: the heading does not line up with the rows. It has "
        f"{len(heading.cells)} cells, and line {first.line} has {len(cells)} "
        f"({listed(cells, most=12)}). "
        f"{'A decimal comma needs quotes or semicolons. ' * longer}Give each column one heading, "
        "or give the number of the column to read with --column, and its --units.",
    )
