"""Whether each heading stands over its own column. One that does not is never trusted."""

import re
from collections import Counter

from drought_lib.errors import InputError
from drought_lib.records.reading import weather
from drought_lib.records.reading.dates import is_time
from drought_lib.records.reading.numbers import is_number, is_remark, is_value
from drought_lib.records.reading.readings import AdvisedError, Request, Row, listed
from drought_lib.records.reading.start import TIME_ROLES, cell_of, is_units
from drought_lib.records.reading.variables import NAMES, VARIABLES, kind_of
from drought_lib.records.reading.words import counted_columns, month_columns, plain, role, words

# Variables that a title may name, besides those of ``NAMES``.
OTHERS = re.compile(r"soil moisture|wind speed|humidity|radiation|sunshine (hours|duration)")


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


def lines_up(names: list[str], length: int, body: list[Row], time: int, request: Request) -> bool:
    """Whether a heading of ``length`` cells has as many columns as the rows, in the same places."""
    longer = [row for row in body if any(row.cells[length:]) and not is_remark(row.cells, length)]
    if 2 * len(longer) > len(body) > 1:
        return False
    if request.delimiter == " " and _has_slipped(names, body, time):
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


def _has_slipped(names: list[str], body: list[Row], time: int) -> bool:
    """Whether names in two words have left a variable over dates or text, or "Date" off them."""
    for place, name in enumerate(names):
        cells = [cell_of(row, place) for row in body[:99]]
        # "Rain" in the corner of a table of sites or months is its title.
        variable = kind_of(name)[0] in VARIABLES and (place or len(variables_in(names)) > 1)
        if variable and (place == time or not any(map(is_value, cells))):
            return True
        elsewhere = role(name) in ("date", "year") and role(names[time]) not in TIME_ROLES
        if elsewhere and not any(map(is_time, cells)):
            return True
    return False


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


def check_title(title: str, headings: list[str], request: Request) -> None:
    """Warn if the text over a table names another variable, and nothing names the wanted one."""
    wanted, text = request.variable, " ".join([title, *headings])
    # TAS is also Tasmania, and a Soil Conservation Service measures rain.
    named = (word for word in words(title) if word not in ("tas", "soil"))
    others = [word for word in named if NAMES.get(word, "other") not in ("other", "index")]
    others += [match[0] for match in OTHERS.finditer(plain(title))]
    if not others or wanted == "index" or wanted in weather.UNITS and weather.names(text, wanted):
        return
    kinds = {NAMES.get(word) for word in words(text)}
    kinds |= {kind_of(word)[0] for word in words(" ".join(headings))}
    if wanted not in kinds and not (wanted == "temperature" and kinds & {"tmin", "tmax"}):
        request.doubts.append(
            f"Its title speaks of {others[0]!r}, but it was read as {wanted}. Check that this is "
            f"the right file. If it is, add the word {wanted!r} to its title."
        )
