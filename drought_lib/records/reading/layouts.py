"""From a table in any layout to each site's readings."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.records.reading.calendars import Calendar, calendar_of, check_lengths
from drought_lib.records.reading.columns import Purposes, purposes, rows_by_site
from drought_lib.records.reading.dates import days_in, is_date, is_time
from drought_lib.records.reading.gauges import (
    candidates,
    check_alike,
    check_annual,
    check_left_out,
    check_percentiles,
)
from drought_lib.records.reading.headings import check_title, misaligned, variables_in
from drought_lib.records.reading.legends import explained, usual_legend
from drought_lib.records.reading.numbers import is_number, quantity
from drought_lib.records.reading.rates import without_false_rate
from drought_lib.records.reading.readings import Readings, Request, Row, showing_options, shown
from drought_lib.records.reading.series import one_each
from drought_lib.records.reading.table import Table
from drought_lib.records.reading.units import unit_stated
from drought_lib.records.reading.variables import Column, choose, column_of

HOUR = re.compile(r"(?i)(h|hr|hour|hora)?[ _]?(?P<hour>\d\d?)(:?00(:00)?)? ?(h|z|utc)?")


def table_readings(table: Table, request: Request) -> list[Readings]:
    """The readings of the sites that were asked for."""
    with showing_options():
        calendar = calendar_of(table, request)
    used, dates = calendar.used | set(calendar.across), calendar.months * 32 + calendar.days
    found = purposes(table, used, dates, request, calendar.minutes)
    _check_one_table(table, calendar, found)
    _check_sites(table, calendar, found, request)
    if not found.values and not calendar.across:
        raise InputError("It has dates, but no column of numbers beside them.")
    with showing_options():
        check_lengths(table, calendar, list(calendar.across) or found.values, request)
    _void_flagged(table, found)
    _void_absent_days(table, calendar)
    request.layout = request.layout or calendar.layout + (
        " with a site column" if found.sites else ""
    )
    columns = _columns(table, found, calendar, request)
    if not found.sites:
        columns = _name_sites(columns, request)
        groups = {"": np.arange(len(table.lines))}
    else:
        groups = rows_by_site(table, found.sites, request)
    readings = []
    for site, all_rows in groups.items():
        for column in columns:
            rows = all_rows
            if found.element is not None:
                rows = rows[table.cells[rows, found.element] == column.heading]
            named = replace(column, name=site or column.name)
            # Sites that are read at different hours may still have one value a day.
            timed = calendar.minutes is not None and 1.5 * len(pd.unique(dates[rows])) <= len(rows)
            own = calendar if timed else replace(calendar, minutes=None)
            for units, part in _by_units(table, found.units, rows).items():
                stated = replace(named, units=units or named.units)
                stated = without_false_rate(stated, table, calendar, part, request)
                readings.append(_readings(table, own, stated, part))
    return readings


def _check_one_table(table: Table, calendar: Calendar, found: Purposes) -> None:
    """Refuse a second column of dates that dates the values after it in another way."""
    first = table.headings[table.time]
    for place in range(table.time + 2, max(found.values, default=0)):
        again = first and table.headings[place] == first or not table.cells[:, place - 1].any()
        cells = table.cells[:, place]
        differs = again and is_time(cells[0]) and (cells != table.cells[:, table.time]).any()
        dated = place not in found.values or is_date(cells[0])
        if differs and dated and place not in calendar.used and not table.dated:
            raise InputError(
                f"Columns {table.time + 1} and {place + 1} hold different dates, as if two tables "
                "stood side by side. Give the numbers of one table's columns with --date-columns "
                "and --column."
            )


def _check_sites(table: Table, calendar: Calendar, found: Purposes, request: Request) -> None:
    """Refuse to take dates, or the hours of a day, for sites."""
    if request.options.site_column or request.options.sites:
        return
    if found.site is not None and all(
        is_date(cell) and not is_number(cell) for cell in table.cells[:50, found.site]
    ):
        raise InputError(
            f"Columns {table.time + 1} and {found.site + 1} both hold dates. Give the one that "
            "dates the values with --date-columns."
        )
    hours = [HOUR.fullmatch(table.headings[place]) for place in found.values[:30]]
    counted = sorted(int(each["hour"]) for each in hours if each)
    if counted in ([*range(24)], [*range(1, 25)]) and calendar.days.all():
        problem = (
            "Its 24 columns look like the hours of a day, which are read only with a row for each "
            "hour. Add a column of daily totals and name it with --column."
        )
        if all(each[0].isdigit() for each in hours if each) and not request.options.column:
            request.doubts.append(f"{problem} They were read as sites.")
        elif not request.options.column:
            raise InputError(problem)


def _void_flagged(table: Table, found: Purposes) -> None:
    """Empty the cells whose flag column says "missing", since they often hold a zero."""
    for value, flag in found.flags.items():
        if value in found.values:
            void = pd.Series(table.cells[:, flag]).str.lower().isin(["m", "missing"]).to_numpy()
            table.cells[void, value] = ""


def _void_absent_days(table: Table, calendar: Calendar) -> None:
    """Empty the zeros, or the one code, with which a table of 31 days pads its shorter months."""
    if not calendar.across:
        return
    places = np.array([*calendar.across])
    months, days = np.array([*calendar.across.values()]).T
    absent = calendar.days[:, None] + days > days_in(calendar.months[:, None] + months)
    cells = table.cells[:, places]
    for cell, count in Counter(cells[absent]).items():
        if not cell.strip("0.,") or count > max(1, absent.sum() / 2):
            cells[absent & (cells == cell)] = ""
    table.cells[:, places] = cells


def _stated(table: Table, place: int) -> str:
    """A column's cell in the units row, or the unit that all its first numbers carry."""
    if table.units[place]:
        return table.units[place]
    units = set()
    for cell in table.cells[:100, place]:
        if cell.strip("0.,") and is_number(cell) and not cell.startswith("-9"):
            number, unit = quantity(cell)
            if unit is None:
                return ""
            units.add(cell[len(number) :].strip())
    # A lone letter may be a flag, which is judged on the whole column.
    return units.pop() if len(units) == 1 and len(min(units)) > 1 else ""


def _columns(table: Table, found: Purposes, calendar: Calendar, request: Request) -> list[Column]:
    by_site = bool(found.sites)
    headings = list(table.headings)
    for place, heading in enumerate(headings):
        # The Climate Prediction Center heads each region's anomaly just ANOM.
        if heading == "ANOM" and place and table.headings.count("ANOM") > 1:
            headings[place] = f"{headings[place - 1]} ANOM"
    legend = request.prose + usual_legend(headings, table.cells)

    def column(place: int, heading: str, stated: str = "") -> Column:
        return explained(column_of(place, heading, stated, request.variable), legend, request)

    if calendar.across:
        place = next(iter(calendar.across))
        columns = [Column(place, "", "", column(place, headings[place], table.units[place]).units)]
    else:
        columns = [column(place, headings[place], _stated(table, place)) for place in found.values]
    if found.element is not None:
        return _elements(table, found.element, columns, column, request)
    if calendar.across:
        if request.options.column:
            request.doubts.append("Its months or days run across, so --column was not used.")
        check_title(f"{table.caption} {' '.join(headings)}", [], request)
        if calendar.layout == "a year-by-month table":
            check_annual(headings, table.cells, list(calendar.across), request)
        return columns
    if len(columns) == 1 or not request.options.column:
        check_title(table.caption, headings + table.units, request)
    every, columns = columns, candidates(one_each(columns, request), table.cells, request)
    guessing = (
        len(columns) > 1 and not request.options.column and request.options.header_row is None
    )
    if guessing and table.title and len(variables_in(table.title.cells)) > 1:
        raise misaligned(table.title, Row(table.lines[0], list(table.cells[0])), request)
    columns = choose(columns, request, by_site=by_site)
    if all(each.name or not each.heading for each in columns):
        check_percentiles(columns, table.cells, request)
        check_alike(columns, table.cells, calendar.months, request)
        check_left_out(every, columns, table.cells, calendar.months, request)
    return columns


def _elements(
    table: Table, place: int, columns: list[Column], column: Callable, request: Request
) -> list[Column]:
    """What to read where a column names each row's variable. --column names one, or the values."""
    names, asked = list(pd.unique(table.cells[:, place])), (request.options.column or "").casefold()
    own = [c for c in columns if asked and asked in (c.heading.casefold(), str(c.position + 1))]
    if own and asked not in map(str.casefold, names):
        columns, request = own, replace(request, options=replace(request.options, column=None))
    elif len(columns) > 1:
        unasked = replace(request, options=replace(request.options, column=None))
        columns = candidates(columns, table.cells, unasked)
    if len(columns) > 1:
        raise InputError(
            f"It has a column {shown(table.headings[place])} and several columns of numbers. "
            "Name the one that holds the values with --column."
        )
    elements = one_each([column(columns[0].position, name) for name in names], request)
    chosen = choose(elements, request, by_site=True)
    return [replace(each, name="", units=each.units or columns[0].units) for each in chosen]


def _name_sites(columns: list[Column], request: Request) -> list[Column]:
    """The columns that were asked for, each under its site's name."""
    if all(column.kind in ("tmax", "tmin") and not column.name for column in columns):
        return [replace(column, name=request.keep([request.unnamed()])[0]) for column in columns]
    if len(columns) == 1:
        names = [columns[0].name or request.unnamed()]
    elif any(column.heading for column in columns):
        names = [column.name for column in columns]
    else:
        names = [f"{request.stem} {number}" for number in range(1, len(columns) + 1)]
    if "" in names:
        position = columns[names.index("")].position + 1
        raise InputError(
            f"Column {position} has numbers but no site name. Give it a heading, or name the "
            "column to read with --column."
        )
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(
            f"{count} columns are headed {shown(name)}. Give each site its own name, or give the "
            "number of one with --column."
        )
    named = dict(zip(names, columns, strict=True))
    return [replace(named[name], name=name, kind="") for name in request.keep(names)]


def _by_units(table: Table, place: int | None, rows: np.ndarray) -> dict[str | None, np.ndarray]:
    if place is None or not len(rows):
        return {None: rows}
    cells = table.cells[rows, place]
    # A column headed "units" holds nothing else, so what is not known is refused by name later.
    units = {cell: unit_stated(cell) or cell or None for cell in pd.unique(cells)}
    known = set(units.values()) - {None}
    fallback = next(iter(known)) if len(known) == 1 else None
    names = np.array([units[cell] or fallback for cell in cells], dtype=object)
    return {unit: rows[names == unit] for unit in dict.fromkeys(names)}


def _readings(table: Table, calendar: Calendar, column: Column, rows: np.ndarray) -> Readings:
    across = calendar.across or {column.position: (0, 0)}
    months, days = np.array(list(across.values())).T
    return Readings(
        column.name,
        table.cells[np.ix_(rows, np.array([*across]))].ravel(),
        (calendar.months[rows, None] + months).ravel(),
        (calendar.days[rows, None] + days).ravel(),
        np.repeat(table.lines[rows], len(across)),
        column.units,
        column.kind if column.kind in ("tmax", "tmin") else "",
        None if calendar.minutes is None else calendar.minutes[rows],
    )
