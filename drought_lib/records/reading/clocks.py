"""The time of day, in a table that has several rows for a date."""

import re

import numpy as np
import pandas as pd

from drought_lib.records.reading.dates import CLOCK, SERIAL, whole, written
from drought_lib.records.reading.readings import at, shown
from drought_lib.records.reading.table import Table
from drought_lib.records.reading.words import plain, vocabulary, words

TIME = re.compile(
    r"(\d\d?):?(\d\d)?(?::(\d\d(?:\.\d+)?))? ?(?:([ap])m)? ?(?:z|utc|gmt|h|[+-][\d:]+)?"
)
HEADINGS = vocabulary(
    hour="hour hours hr hh hhmm hora heure stunde ora uur jam time zeit",
    minute="minute minutes minuto min mn mi",
)


def minutes_of(table: Table, dates: np.ndarray, used: set[int]) -> tuple[np.ndarray | None, set]:
    """Each row's minute of the day and the columns that give it, if that tells rows apart."""
    days = len(pd.unique(dates))
    if 1.5 * days > len(dates):
        return None, set()
    # A date and its time in two columns are two of the --date-columns, like a day and an hour.
    told = [place for place in table.dated if place not in used]
    for place in told[:1] or range(table.cells.shape[1]):
        if not (told or _may_tell(table, place, used)):
            continue
        codes, cells = pd.factorize(table.cells[:, place])
        # Where some hours are written 100, the 30 of 0030 is not an hour.
        wide = any(len(cell) > 2 for cell in cells) and all(map(str.isdigit, cells))
        numbers = [
            _within_date(cell) if place in used else _clock(cell.zfill(4 * wide)) for cell in cells
        ]
        if None in numbers:
            if told:
                code = numbers.index(None)
                line = table.lines[np.argmax(codes == code)]
                raise at(line, f"{shown(cells[code])} is not a time of day.")
            continue
        minutes, columns = np.array(numbers)[codes], {place}
        if (more := _minute_column(table, place, told)) is not None:
            minutes, columns = minutes + more, {place, (told[1:] or [place + 1])[0]}
        if told or len(pd.unique(dates * 2048 + minutes)) >= 1.5 * days:
            return minutes, columns
    return None, set()


def _named(heading: str) -> str:
    return HEADINGS.get((words(heading) or [""])[0], "")


def _may_tell(table: Table, place: int, used: set[int]) -> bool:
    heading, cells = table.headings[place], table.cells[:100, place]
    if place in used:
        return any(
            _within_date(cell) for cell in table.cells[:: len(table.cells) // 97 + 1, place]
        ) or any(map(_within_date, cells))
    if _named(heading) == "hour" or all(":" in cell for cell in cells):
        return True
    hours = {whole(cell) for cell in cells}
    every = [set(range(first, first + 24, step)) for step in (1, 3, 6) for first in (0, step)]
    return not heading and place - 1 in used and hours in every


def _minute_column(table: Table, hour: int, told: list[int]) -> np.ndarray | None:
    place = (told[1:] or [hour + 1])[0]
    if place >= len(table.headings) or not (told[1:] or _named(table.headings[place]) == "minute"):
        return None
    codes, cells = pd.factorize(table.cells[:, place])
    numbers = [whole(cell) for cell in cells]
    return np.array(numbers)[codes] if set(numbers) <= set(range(60)) else None


def _within_date(cell: str) -> int | None:
    if found := CLOCK.search(plain(cell)):
        return _clock(found[0].lstrip("t :"))
    if SERIAL.fullmatch(cell) and not written(cell):
        return round(float(cell.replace(",", ".")) % 1 * 1440)
    return 0


def _clock(cell: str) -> int | None:
    """The minute of the day, from 7, 0700, 07:00:00 or 7:00 AM."""
    if not (match := TIME.fullmatch(re.sub(r"^(\d+)\.0$", r"\1", plain(cell)))):
        return None
    hour = int(match[1]) % 12 + 12 * (match[4] == "p") if match[4] else int(match[1])
    minutes = round(60 * hour + int(match[2] or 0) + float(match[3] or 0) / 60)
    return minutes if minutes <= 1440 else None
