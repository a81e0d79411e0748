"""From a table in any layout to each site's readings."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.records.reading.calendars import Calendar, calendar_of, check_lengths
from drought_lib.records.reading.columns import Purposes, purposes, rows_by_site
from drought_lib.records.reading.dates import days_in
from drought_lib.records.reading.gauges import candidates, check_alike
from drought_lib.records.reading.legends import explained, usual_legend
from drought_lib.records.reading.numbers import is_number, quantity
from drought_lib.records.reading.readings import Readings, Request, shown
from drought_lib.records.reading.table import Table
from drought_lib.records.reading.units import unit_stated
from drought_lib.records.reading.variables import Column, choose, column_of


def table_readings(table: Table, request: Request) -> list[Readings]:
    """The readings of the sites that were asked for."""
    calendar = calendar_of(table, request)
    used = calendar.used | set(calendar.across)
    found = purposes(table, used, calendar.months * 32 + calendar.days, request)
    if not found.values and not calendar.across:
        raise InputError("It has dates, but no column of numbers beside them.")
    check_lengths(table, calendar, list(calendar.across) or found.values, request)
    _void_flagged(table, found)
    _void_absent_days(table, calendar)
    request.layout = request.layout or calendar.layout + (
        " with a site column" if found.site is not None else ""
    )
    columns = _columns(table, found, calendar, request)
    if found.site is None:
        columns = _name_sites(columns, request)
        groups = {"": np.arange(len(table.lines))}
    else:
        groups = rows_by_site(table, found.site, request)
    readings = []
    for site, all_rows in groups.items():
        for column in columns:
            rows = all_rows
            if found.element is not None:
                rows = rows[table.cells[rows, found.element] == column.heading]
            named = replace(column, name=site or column.name)
            for units, part in _by_units(table, found.units, rows).items():
                stated = replace(named, units=units or named.units)
                readings.append(_readings(table, calendar, stated, part))
    return readings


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
    by_site = found.site is not None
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
        columns = candidates(columns, table.cells, request)
    if found.element is None:
        if not calendar.across:
            columns = choose(columns, request, by_site=by_site)
        if all(each.name or not each.heading for each in columns):
            check_alike(columns, table.cells, calendar.months, request)
        return columns
    elements = [
        column(columns[0].position, each) for each in pd.unique(table.cells[:, found.element])
    ]
    if len(columns) > 1:
        raise InputError(
            f"It has a column {shown(headings[found.element])} and several columns of numbers. "
            "Keep one column of values."
        )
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
        raise InputError(f"Column {position} has numbers but no site name. Give it a heading.")
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} columns are headed {shown(name)}. Give each site its own name.")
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
    )
