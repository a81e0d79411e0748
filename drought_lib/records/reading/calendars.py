"""How a table lays out time: down its rows, and perhaps across its columns as well."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.records.reading import dates
from drought_lib.records.reading.clocks import minutes_of
from drought_lib.records.reading.options import served
from drought_lib.records.reading.readings import Request, at
from drought_lib.records.reading.table import Table
from drought_lib.records.reading.words import (
    ENGLISH,
    MONTHS,
    SEASONS,
    counted_columns,
    month_columns,
    plain,
    role,
)

# How many of each make a month.
PARTS = {"dekad": 3, "pentad": 6}


@dataclass(frozen=True)
class Calendar:
    """Each row's ordinal month and day, and the columns that gave them.

    ``across`` holds, for each column of a year or month table, the months and days to add.
    """

    layout: str
    months: np.ndarray
    days: np.ndarray
    used: set[int]
    across: dict[int, tuple[int, int]] = field(default_factory=dict)
    minutes: np.ndarray | None = None

    @property
    def keys(self) -> np.ndarray:
        """A number for each row, which grows with its time."""
        return (self.months * 32 + self.days) * 2048 + (0 if self.minutes is None else self.minutes)


def calendar_of(table: Table, request: Request) -> Calendar:
    """The dates of a table's cells, and their times if it has several rows for a day."""
    calendar = _told(table, request) or _guessed(table, request)
    if not calendar.days.all() or calendar.across:
        return calendar
    minutes, columns = minutes_of(table, calendar.months * 32 + calendar.days, calendar.used)
    if minutes is None:
        return calendar
    calendar = replace(calendar, minutes=minutes, used=calendar.used | columns)
    times = calendar.keys
    if (
        calendar.days[times.argmin()] == 1
        and minutes[times.argmin()]
        and not minutes[times.argmax()]
    ):
        # From 01:00 on the first of a month to some midnight: each time ends its step.
        request.notes.append("each time taken as the end of its step")
        months = calendar.months - ((calendar.days == 1) & (minutes == 0))
        days = np.where(
            months < calendar.months, dates.days_in(months), calendar.days - (minutes == 0)
        )
        return replace(calendar, months=months, days=days, minutes=np.where(minutes, minutes, 1440))
    return calendar


def _told(table: Table, request: Request) -> Calendar | None:
    """The dates in two or more --date-columns, before any that give the time of day."""
    if len(table.dated) < 2:
        return None
    first, *rest = table.dated
    cells, lines = table.cells, table.lines
    if dates.written(cells[0, first]):
        calendar = Calendar("dates", *dates.date_column(cells[:, first], lines, request), {first})
        if len(pd.unique(calendar.days)) > 1:
            return calendar
        days = dates.day_column(cells[:, rest[0]], lines)
        return replace(calendar, days=days, used={first, rest[0]})
    january = dates.ordinals(dates.year_column(cells[:, first], lines, request.options.start), 1)
    calendar = Calendar("years", january, 0 * january, {first})
    second = role(table.headings[rest[0]])
    if second == "day" and (columns := month_columns(table.headings)):
        return _year_table(calendar, table, columns, rest[0], request)
    counts = {dates.whole(cell) or 0 for cell in pd.unique(cells[:, rest[0]])}
    if second in (*PARTS, "doy") or max(counts) in (360, 365, 366):
        named = {second if second in PARTS else "doy": rest[0]}
        return _within_years(calendar, table, named, request)
    named = {role(table.headings[place]): place for place in rest[1:2]}
    named = named if set(named) <= set(PARTS) else {"day": rest[1]}
    return _by_month(calendar, table, rest[0], named, request)


def _guessed(table: Table, request: Request) -> Calendar:
    time, cells = table.time, table.cells
    named: dict[str, int] = {}
    for place, heading in enumerate(table.headings):
        named.setdefault(role(heading), place)
    if table.dated and role(table.headings[time]) != "year":
        named.pop("year", None)
    if named.get("date") == time and "year" in named and not dates.is_time(cells[0, time]):
        # "Date" beside "Year" and "Month" is the day of the month.
        named["day"], time = time, named["year"]
    for place in (named[kind] for kind in ("day", "month") if kind in named and not table.dated):
        # A spreadsheet shows "Jan", and stores a whole date. Its year may be a stand-in.
        years = {
            date.year for cell in pd.unique(cells[:, place])[:400] if (date := dates.written(cell))
        }
        if dates.is_year(cells[0, time]) and dates.is_date(cells[0, place]):
            if len(years) == 1 < len(set(cells[:, time])):
                months = dates.date_column(cells[:, place], table.lines, request)[0] % 12 + 1
                cells[:, place] = months.astype(str)
            else:
                time = place
    in_years = role(table.headings[time]) == "year" or all(map(dates.is_year, cells[:50, time]))
    if dates.written(cells[0, time]) or not in_years:
        if "year" in named and named.get("month") == time and not dates.written(cells[0, time]):
            time = named["year"]
        else:
            dated = dates.date_column(cells[:, time], table.lines, request)
            calendar = Calendar("dates", *dated, {time})
            if len(pd.unique(calendar.days)) > 4:
                return calendar
            return _within_months(calendar, table, named, request) or calendar
    january = dates.ordinals(
        dates.year_column(cells[:, time], table.lines, request.options.start), 1
    )
    no_days = np.zeros(len(january), dtype=int)
    calendar = Calendar("years", january, no_days, {time})
    columns = month_columns(table.headings)
    # A column of months after all twelve of them belongs to another table.
    if "month" in named and not (columns and named["month"] > max(columns)):
        return _by_month(calendar, table, named["month"], named, request)
    if columns := columns or counted_columns(table.headings, 12, "[a-z]+"):
        return _year_table(calendar, table, columns, named.get("day"), request)
    if within := _within_years(calendar, table, named, request):
        return within
    if _months_follow(table, time):
        return _by_month(calendar, table, time + 1, named, request)
    for place in range(cells.shape[1]):
        names = pd.unique(cells[:, place])
        if all(not dates.whole(name) and dates.month_number(name) for name in names):
            return _by_month(calendar, table, place, named, request)
    return _year_table(calendar, table, _unnamed_months(table, time), None, request)


def _within_years(
    calendar: Calendar, table: Table, named: dict[str, int], request: Request
) -> Calendar | None:
    """The dates, where a year goes with the number of a day, a dekad or a pentad."""
    for name, step in PARTS.items():
        if name in named:
            count = dates.count_column(table.cells[:, named[name]], table.lines, 12 * step, name)
            months, days = calendar.months + (count - 1) // step, _first_days(count, step)
            return Calendar(f"year and {name} columns", months, days, calendar.used | {named[name]})
    place = named.get("doy", named.get("day", min(table.time + 1, table.cells.shape[1] - 1)))
    numbers = {dates.whole(cell) for cell in pd.unique(table.cells[:, place])}
    if "doy" not in named and numbers not in [set(range(1, n + 1)) for n in (360, 365, 366)]:
        return None
    count = dates.count_column(table.cells[:, place], table.lines, 366, "day of the year")
    layout, used = "year and day-of-year columns", calendar.used | {place}
    if count.max() == 360:
        if calendar.months[count == 360].min() < calendar.months.max():
            return Calendar(layout, calendar.months + (count - 1) // 30, (count - 1) % 30 + 1, used)
        request.doubts.append(
            "It ends on day 360, and was read in the ordinary calendar. If its months have 30 days "
            "each, write its dates as YYYY-MM-DD."
        )
    leap = dates.days_in(calendar.months + 1) == 29
    short = count.max() == 365 and len(set(calendar.months[leap & (count == 365)])) > 1
    if short and not _is_daymet(table, place, request):
        count = count + (leap & (count >= 60))
    days = calendar.months.astype("datetime64[M]") + (count - 1).astype("timedelta64[D]")
    months = days.astype("datetime64[M]")
    # Day 366 of a common year is left as 32 December, to be refused if it has a value.
    late = months.astype(int) - calendar.months == 12
    in_month = np.where(late, 32, (days - months).astype(int) + 1)
    return Calendar(layout, months.astype(int) - late, in_month, used)


def _is_daymet(table: Table, place: int, request: Request) -> bool:
    """Whether leap years of 365 days lack 31 December, as Daymet's do, and not 29 February."""
    if "daymet" in f"{request.stem} {table.caption}".lower():
        return True
    if plain(table.headings[place]) != "yday":
        return False
    if not re.search(r"prcp\W+mm.day|deg.c\b|srad|dayl", " ".join(table.headings)):
        request.doubts.append(
            "Its leap years have 365 days, and were read as Daymet's, which lack 31 December. If "
            "they lack 29 February, change the heading 'yday' to 'doy'."
        )
    return True


def _first_days(count: np.ndarray, step: int) -> np.ndarray:
    return (count - 1) % step * (30 // step) + 1


def _within_months(
    calendar: Calendar, table: Table, named: dict[str, int], request: Request
) -> Calendar | None:
    """The dates, where a month goes with a column for each day, or the number of a dekad."""
    if columns := _days_across(calendar, table, request):
        across = {position: (0, number) for position, number in columns.items()}
        return Calendar(
            "a month-by-day table", calendar.months, 0 * calendar.days, calendar.used, across
        )
    for name, step in PARTS.items():
        cells = table.cells[:, named.get(name, 0)]
        if name in named and not calendar.days.any() and not dates.is_time(cells[0]):
            days = _first_days(dates.count_column(cells, table.lines, 12 * step, name), step)
            return Calendar(
                f"months and {name}s", calendar.months, days, calendar.used | {named[name]}
            )
    return None


def _days_across(calendar: Calendar, table: Table, request: Request) -> dict[int, int]:
    """The 31 columns of a month's days, unless --column asks for another, such as their total."""
    columns = counted_columns(table.headings, 31, r"[^\W\d_]+")
    asked = (request.options.column or "").casefold()
    if not columns or asked and asked in map(str.casefold, table.headings):
        return {}
    last = max(columns, key=columns.__getitem__)
    if re.fullmatch(r"(d|day|dia|val|value)[ _]?31", plain(table.headings[last])):
        return columns
    # A 31st gauge would have readings in the short months too.
    long = dates.days_in(calendar.months) == 31
    padding, rest = set(table.cells[~long, last]), set(table.cells[long][:, [*columns]].ravel())
    return columns if 0 < len(padding) <= min(2, (~long).sum() - 1, len(rest) - 1) else {}


def _months_follow(table: Table, time: int) -> bool:
    """Whether the column after the year is the month, and not January's value."""
    if time + 2 >= table.cells.shape[1]:
        return False
    numbers = [dates.month_number(cell) for cell in table.cells[:, time + 1]]
    if table.cells.shape[1] - time < 13:
        return any(numbers) and plain(table.headings[time + 1]) not in MONTHS
    pairs = set(zip(table.cells[:, time], numbers, strict=True))
    return all(numbers) and len(pairs) > 3 * len(set(table.cells[:, time]))


def _by_month(
    calendar: Calendar, table: Table, place: int, named: dict[str, int], request: Request
) -> Calendar:
    cells = table.cells[:, place]
    months = calendar.months + dates.month_column(cells, table.lines) - 1
    if plain(cells[0]) in SEASONS:
        months = months + _season_shift(request)
    calendar = Calendar("year and month columns", months, calendar.days, calendar.used | {place})
    day = named.get("day")
    numbered = named.get("day", named.get("date"))
    if numbered is not None and set(table.cells[:, numbered]) == {"1", "2", "3"}:
        # A "period" of the month that counts to three is a dekad.
        named, day = named | {"dekad": numbered}, None
    if day is None and (within := _within_months(calendar, table, named, request)):
        return within
    if day is None and _days_follow(table, place, months):
        day = place + 1
    if day is None:
        return calendar
    days = dates.day_column(table.cells[:, day], table.lines)
    return Calendar("year, month and day columns", months, days, calendar.used | {day})


def _days_follow(table: Table, month: int, months: np.ndarray) -> bool:
    if month + 2 >= table.cells.shape[1] or len(months) < 2 * len(pd.unique(months)):
        return False
    distinct = pd.unique(table.cells[:, month + 1])
    return not role(table.headings[month + 1]) and (
        {dates.whole(cell) for cell in distinct} >= set(range(1, 29))
        and all(0 < (dates.whole(cell) or 0) <= 31 for cell in distinct)
    )


def _season_shift(request: Request) -> int:
    served("season_month")
    if request.options.season_month is None:
        request.doubts.append(
            "Each three-month season is dated by its middle month, so its value is not known "
            "until a month later. For forecasting give --season-month last."
        )
    request.notes.append(f"seasons dated by their {request.options.season_month or 'middle'} month")
    return int(request.options.season_month == "last")


def _unnamed_months(table: Table, time: int) -> dict[int, int]:
    """The twelve columns after the year, if nothing but their total or mean follows them."""
    after = table.cells[:, time + 1 :]
    width = max((place + 1 for place in range(after.shape[1]) if after[:, place].any()), default=0)
    width = max(width, min(after.shape[1], 12))
    if width == 12 and not any(table.headings[time + 1 :]) or width == 13 and _is_total(after):
        return {time + number: number for number in range(1, 13)}
    raise InputError(
        f"Each year is followed by {width} cell{'s' * (width != 1)}, which are not plainly its "
        "months. A monthly record needs a month column, or twelve columns headed Jan to Dec."
    )


def _is_total(cells: np.ndarray) -> bool:
    texts = pd.DataFrame(cells[:200, :13]).map(lambda cell: cell.replace(",", "."))
    values = texts.apply(pd.to_numeric, errors="coerce").dropna().to_numpy()
    values = values[(values > -99).all(axis=1) & np.isfinite(values).all(axis=1)]
    total, last = values[:, :12].sum(axis=1), values[:, 12]
    agree = np.isclose(total, last, rtol=0.02, atol=0.1) | np.isclose(total / 12, last, atol=0.51)
    return 2 * agree.sum() >= len(agree)


def _year_table(
    calendar: Calendar, table: Table, columns: dict[int, int], day: int | None, request: Request
) -> Calendar:
    order = list(columns.values())
    first = order[0]
    shifts = dict.fromkeys(order, 0)
    if first != 1 and order == [(first - 1 + step) % 12 + 1 for step in range(12)]:
        served("water_year")
        label = request.options.water_year
        if label is None:
            raise InputError(
                f"Its rows run from {ENGLISH[first - 1]} to {ENGLISH[first - 2]}. Say whether a "
                "row carries the year of its start or its end: --water-year start, end or calendar."
            )
        if label != "calendar":
            shifts = {month: 12 * ((month < first) - (label == "end")) for month in order}
    seasons = plain(table.headings[next(iter(columns))]) in SEASONS
    lag = _season_shift(request) if seasons else 0
    across = {place: (month - 1 + shifts[month] + lag, 0) for place, month in columns.items()}
    if day is None:
        return replace(calendar, layout="a year-by-month table", across=across)
    days = dates.day_column(table.cells[:, day], table.lines)
    return Calendar("a day-by-month table", calendar.months, days, calendar.used | {day}, across)


def check_lengths(table: Table, calendar: Calendar, needed: list[int], request: Request) -> None:
    """Refuse a row that ends early, since there is no telling which of its cells was dropped."""
    if request.delimiter in ("", "\t"):
        # Spreadsheets and editors drop the empty cells at the end of a row.
        return
    short = table.lengths <= max(needed)
    if calendar.across and not calendar.days.any():
        # The current year, or a month with fewer days.
        by_day = max(day for _, day in calendar.across.values()) > 0
        ends = min(needed) + dates.days_in(calendar.months)
        short &= table.lengths < ends if by_day else calendar.months < calendar.months.max()
    if short.any():
        row = int(np.argmax(short))
        raise at(
            table.lines[row],
            f"the row has {table.lengths[row]} cells where the table has "
            f"{table.cells.shape[1]}. Write NA for each value that is missing.",
        )
