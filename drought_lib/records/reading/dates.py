"""Dates as people write them. One order of day and month holds for a whole column."""

import calendar
import datetime
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.records.monthly import month as month_period
from drought_lib.records.reading import limits
from drought_lib.records.reading.options import served
from drought_lib.records.reading.readings import AdvisedError, Request, at, shown
from drought_lib.records.reading.words import FILLERS, MONTHS, SEASONS, SUMMARY, plain, words

CLOCK = re.compile(
    r"[t ]\s*\d\d?:\d\d(:\d\d(\.\d+)?)?\s*([ap]m)?\s*(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$"
    # 1980-07-31T06, 19800731:0600 and 1980073106
    r"|(?:(?<=\d\d)t|(?<=^(?:19|20)\d\d[01]\d[0-3]\d)[ :]?)[0-2]\d([0-5]\d)?z?$"
)
PADDING = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |(?<=\d)(st|nd|rd|th)\b|\b(de|of) ")
FORMS = [
    re.compile(form.replace("~", r"[-/. _]").replace("NAME", r"(?P<name>[a-z]{3,10})\.?"), re.ASCII)
    for form in (
        r"(?P<year>\d{4})(?:[-/ _]|-?m|\.(?=\d\d))(?P<month>\d\d?)",
        r"(?P<year>\d{4})~(?P<month>\d\d?)~(?P<day>\d\d?)",
        r"(?P<year>\d{4})~?(?P<month>\d\d)~?d(?P<dekad>[123])",
        r"(?P<year>[12]\d{3})(?P<month>\d\d)(?P<day>\d\d)?",
        r"(?P<year>\d{4})年(?P<month>\d\d?)月(?:(?P<day>\d\d?)日)?",
        r"(?P<month>\d\d?)[-/.](?P<year>[12]\d{3})",
        r"(?P<either>\d\d?)(?P<mark>[-/.]) ?(?P<other>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)",
        r"NAME,?~?(?P<year>\d{4}|\d\d)",
        r"(?P<year>\d{4})~?NAME(?:~(?P<day>\d\d?))?",
        r"(?P<day>\d\d?)\.?~?NAME,?~?(?P<year>\d{4}|\d\d)",
        r"NAME~(?P<day>\d\d?),?~(?P<year>\d{4})",
    )
]
YEAR = re.compile(r"(\d{4})(?:[.,]0+)?", re.ASCII)
WHOLE = re.compile(r"(\d{1,6})(?:[.,]0+)?", re.ASCII)
SERIAL = re.compile(r"(\d{1,5})(?:[.,]\d+)?", re.ASCII)
# Day zero of a spreadsheet's dates, for every date from March 1900.
SERIAL_ORIGIN = datetime.date(1899, 12, 30)


Cells = Sequence[str] | np.ndarray


class Written(NamedTuple):
    """A date's numbers. If ``unordered``, month and day may be the other way round."""

    year: int
    month: int
    day: int | None
    unordered: bool = False


def written(cell: str) -> Written | None:
    """The numbers of a date, or None if the cell is not written like one.

    Examples
    --------
    >>> written("3rd Feb. 1981")
    Written(year=1981, month=2, day=3, unordered=False)
    """
    if not 5 <= len(cell) <= 50:
        return None
    text = PADDING.sub("", CLOCK.sub("", " ".join(plain(cell).replace("–", "-").split())))
    for form in FORMS:
        if match := form.fullmatch(text.lstrip("'")):
            parts = match.groupdict()
            year = int(parts["year"])
            if year < 100 and len(parts["year"]) == 4:
                return None
            if "either" in parts:
                return Written(year, int(parts["other"]), int(parts["either"]), unordered=True)
            month = MONTHS.get(parts["name"]) if "name" in parts else int(parts["month"])
            day = int(parts["day"]) if parts.get("day") else None
            day = 10 * int(parts["dekad"]) - 9 if "dekad" in parts else day
            return None if month is None else Written(year, month, day)
    return None


def is_date(cell: str) -> bool:
    """Whether a cell is written like a date, with a month that exists."""
    date = written(cell)
    return date is not None and (date.unordered or 1 <= date.month <= 12)


def is_year(cell: str) -> bool:
    """Whether a cell could be the year of a record."""
    match = YEAR.fullmatch(cell)
    return match is not None and limits.FIRST_YEAR <= int(match[1]) <= limits.LAST_YEAR


def is_time(cell: str) -> bool:
    """Whether a cell could be a date, a year, or a spreadsheet's number for a date."""
    return is_year(cell) or is_date(cell) or bool(re.fullmatch(r"[1-7]\d{4}([.,]0+)?", cell))


def whole(cell: str) -> int | None:
    """A whole number, which a spreadsheet may have written as 12.0."""
    match = WHOLE.fullmatch(cell)
    return int(match[1]) if match else None


def month_number(cell: str) -> int | None:
    """1 to 12, from a month's number or name, or the middle of a season such as DJF."""
    name = plain(cell).rstrip(".")
    number = MONTHS.get(name) or SEASONS.get(name) or whole(name.removeprefix("m"))
    if (
        not number
        and len(name) < 30
        and len(found := [w for w in words(name) if w not in FILLERS]) == 2
    ):
        # "Jan Average" and "01-Jan".
        named = [MONTHS[word] for word in found if word in MONTHS]
        rest = [word for word in found if word not in MONTHS]
        if len(named) == 1 and (SUMMARY.fullmatch(rest[0]) or whole(rest[0]) == named[0]):
            return named[0]
    return number if number and number <= 12 else None


def ordinals(years: np.ndarray, months: np.ndarray | int) -> np.ndarray:
    """Months counted from January 1970, as pandas counts them."""
    return (years - 1970) * 12 + months - 1


def days_in(months: np.ndarray) -> np.ndarray:
    """The length of each month, given by its ordinal."""
    first = months.astype("datetime64[M]")
    following = first + np.timedelta64(1, "M")
    return (following.astype("datetime64[D]") - first.astype("datetime64[D]")).astype(int)


def has_360_days(months: np.ndarray, days: np.ndarray) -> bool:
    """Whether daily dates are those of a climate model that gives every month 30 days."""
    february = set(days[months % 12 == 1].tolist())
    return february >= {28, 29, 30} and days.max() == 30


def year_column(cells: Cells, lines: np.ndarray, start: str | None = None) -> np.ndarray:
    """The years in a column. They may have two digits if the ``start`` is known."""
    if start and all(len(cell) <= 2 for cell in cells):
        served("start")
        first = month_period(start).year
        return first + (_column(cells, lines, whole, "a year") - first) % 100
    wanted = f"a year from {limits.FIRST_YEAR} to {limits.LAST_YEAR}"
    return _column(cells, lines, lambda cell: whole(cell) if is_year(cell) else None, wanted)


def month_column(cells: Cells, lines: np.ndarray) -> np.ndarray:
    """The months in a column, from 1 to 12."""
    return _column(cells, lines, month_number, "a month")


def day_column(cells: Cells, lines: np.ndarray) -> np.ndarray:
    """The days in a column, from 1 to 31."""
    return _column(cells, lines, lambda cell: whole(cell) or None, "a day of the month")


def count_column(cells: Cells, lines: np.ndarray, last: int, what: str) -> np.ndarray:
    """The numbers of days, dekads or pentads in a column, from 1 to ``last``."""

    def read(cell: str) -> int | None:
        number = whole(cell.lower().removeprefix("d"))
        return number if number and number <= last else None

    return _column(cells, lines, read, f"a {what} from 1 to {last}")


def _column(
    cells: Cells, lines: np.ndarray, read: Callable[[str], int | None], wanted: str
) -> np.ndarray:
    codes, distinct = pd.factorize(np.asarray(cells, dtype=object))
    numbers = []
    for code, cell in enumerate(distinct):
        if (number := read(cell)) is None:
            raise at(lines[np.argmax(codes == code)], f"{shown(cell)} is not {wanted}.")
        numbers.append(number)
    return np.array(numbers, dtype=int)[codes]


def date_column(cells: Cells, lines: np.ndarray, request: Request) -> tuple[np.ndarray, np.ndarray]:
    """The ordinal month and the day (0 if none) of each cell."""
    codes, distinct = pd.factorize(np.asarray(cells, dtype=object))
    first_lines = lines[np.unique(codes, return_index=True)[1]]
    serials = all(SERIAL.fullmatch(cell) and not written(cell) for cell in distinct)
    if serials:
        _check_serials(distinct, request)
    dates = []
    for cell, line in zip(distinct, first_lines, strict=True):
        if (date := _serial(cell) if serials else written(cell)) is None:
            raise at(line, f"{shown(cell)} is not a date. Write it as YYYY-MM or YYYY-MM-DD.")
        dates.append(date)
    month_first = _month_first(dates, distinct, first_lines, request)
    base = _century_start(dates, request)
    dates = [
        Written(each.year, each.day or 0, each.month, True)
        if each.unordered and month_first
        else each
        for each in dates
    ]
    model = has_360_days(*np.array([(each.month - 1, each.day or 0) for each in dates]).T)
    parts = []
    for (year, month, day, unordered), cell, line in zip(dates, distinct, first_lines, strict=True):
        year = year if year >= 100 else base + (year - base) % 100
        if problem := _impossible(year, month, None if model and day else day):
            hint = " Check --date-order." if unordered else ""
            raise at(line, f"{shown(cell)} {problem}.{hint}")
        parts.append((year, month, day or 0))
    years, months, days = np.array(parts)[codes].T
    return ordinals(years, months), days


def _impossible(year: int, month: int, day: int | None) -> str:
    if not limits.FIRST_YEAR <= year <= limits.LAST_YEAR:
        return f"is outside the years {limits.FIRST_YEAR} to {limits.LAST_YEAR}, the limit"
    if not 1 <= month <= 12:
        return "is not a date that exists"
    if day is not None and not 1 <= day <= calendar.monthrange(year, month)[1]:
        leap = " (a calendar with 29 February in every year cannot be read)"
        return "is not a date that exists" + leap * ((month, day) == (2, 29))
    return ""


def _serial(cell: str) -> Written:
    number = int(re.split("[.,]", cell)[0])
    # Spreadsheets count a 29 February 1900, which never was.
    date = SERIAL_ORIGIN + datetime.timedelta(days=number + (number < 60))
    return Written(date.year, date.month, date.day)


def _check_serials(cells: Cells, request: Request) -> None:
    if all(_serial(cell).year < 1928 for cell in cells):
        raise InputError(
            f"Its dates are plain numbers such as {shown(cells[0])}, which name no month. "
            "Write them as YYYY-MM, or add a month column."
        )
    request.notes.append("dates are a spreadsheet's day numbers, counted from 1900")


def _month_first(dates: list[Written], cells: Cells, lines: np.ndarray, request: Request) -> bool:
    if any(date.unordered for date in dates):
        served("date_order")
    if request.options.date_order:
        return request.options.date_order == "mdy"
    open_ = [(index, date) for index, date in enumerate(dates) if date.unordered]
    firsts, seconds = {date.day or 0 for _, date in open_}, {date.month for _, date in open_}
    differing = [index for index, date in open_ if date.day != date.month]
    if not differing:
        return False
    years = {date.year for _, date in open_}
    if len(years) > 1 and len(firsts) == 1 and len(seconds) > 1:
        month_first = False
    elif len(years) > 1 and len(seconds) == 1 and len(firsts) > 1:
        # The same day of every month, year after year, is a monthly record.
        month_first = True
    elif max(firsts | seconds) > 12:
        # The more common order decides; a date in the other is then an error on its own line.
        month_first = sum(date.month > 12 for _, date in open_) > sum(
            (date.day or 0) > 12 for _, date in open_
        )
    else:
        raise AdvisedError(
            f"line {lines[differing[0]]}: {shown(cells[differing[0]])} could have the day or the "
            "month first, and no other date settles it. Give --date-order dmy or --date-order mdy.",
        )
    request.notes.append(f"dates have the {'month' if month_first else 'day'} first")
    return month_first


def _century_start(dates: list[Written], request: Request) -> int:
    if short := any(date.year < 100 for date in dates):
        served("start")
    if request.options.start:
        return month_period(request.options.start).year
    base = datetime.date.today().year - 99
    if short:
        request.doubts.append(
            f"Its years have two digits, and were placed in {base} to {base + 99}. "
            "If it begins at another time, give --start YYYY-MM."
        )
    return base
