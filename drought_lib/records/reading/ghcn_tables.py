"""The Global Historical Climatology Network's three kinds of CSV."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from drought_lib.errors import InputError
from drought_lib.records.reading import dates, ghcn
from drought_lib.records.reading.coverage import whole_months
from drought_lib.records.reading.options import served
from drought_lib.records.reading.readings import Readings, Request, Row, at, shown
from drought_lib.records.reading.table import Table

ELEMENT = r"[A-Z][A-Z\d*]{3}"
# A row of each format that has no heading, with its cells joined by tabs.
WHOLE = r"-?\d+(\.0)?"
BY_STATION = re.compile(rf"{ghcn.STATION}\t\d{{8}}\t{ELEMENT}\t{WHOLE}(\t.?){{0,3}}(\t[\d.]*)?\t*")
MONTHLY = re.compile(
    rf"[^\t]+\t.*(\t[-\d.,]*){{3}}\t[12]\d{{3}}[01]\d\t{WHOLE}\t[A-E]?\t[A-Z]?\t[A-Z]?\t\w*"
)
# A month after a name and a place marks GHCN-Monthly, even where the rest has been altered.
LIKE_MONTHLY = re.compile(
    rf"(\t?{ghcn.STATION})?(\t[^\t]*){{4,6}}\t[12]\d{{3}}[01]\d(\t[^\t]*){{5,7}}"
)
HEAT = ("TMAX", "TMIN", "TAVG", "TOBS")


def unheaded_readings(rows: list[Row], request: Request) -> list[Readings] | None:
    """The readings of a ``by_station``, ``by_year`` or GHCN-Monthly file, if this is one."""
    # Some copies have a heading. A spoilt first row has a date, and must not pass for one.
    dated = (top for top, row in enumerate(rows[:5]) if re.search(r"\t[12]\d{5}", _joined(row)))
    body = rows[next(dated, 0) :]
    if any(BY_STATION.fullmatch(_joined(row)) for row in rows[:5]):
        pattern, read = BY_STATION, _by_station
    elif any(LIKE_MONTHLY.fullmatch(_joined(row)) for row in rows[:1]) or any(
        MONTHLY.fullmatch(_joined(row)) and len(row.cells) in (11, 12) and row.cells[-2]
        for row in rows[:5]
    ):
        pattern, read = MONTHLY, _monthly
    else:
        return None
    first = [row for row in rows[: len(rows) - len(body)] if re.match(ghcn.STATION, row.cells[0])]
    for row in (body := first + body):
        if not pattern.fullmatch(_joined(row)):
            text = shown(",".join(row.cells))
            raise at(row.line, f"{text} is not a row of GHCN as NOAA writes it.")
    return read(body, request)


def _joined(row: Row) -> str:
    return "\t".join(row.cells[:20])[:300]


def _grouped(keys: list[np.ndarray], days: ghcn.Days) -> dict[tuple[str, str], ghcn.Days]:
    groups = pd.DataFrame(dict(enumerate(keys))).groupby([0, 1], sort=False).indices
    return {key: ghcn.Days(*(each[rows] for each in days)) for key, rows in groups.items()}


def _by_station(rows: list[Row], request: Request) -> list[Readings]:
    """Station, date, element, value, three flags and the time of observation."""
    request.layout = "GHCN-Daily"
    elements, needed = ghcn.elements_for({row.cells[2] for row in rows}, request)
    rows = [row for row in rows if row.cells[2] in needed]
    lines = np.array([row.line for row in rows])
    table = np.array([(row.cells + ["", ""])[:6] for row in rows], dtype=object)
    cells = np.where([ghcn.is_usable(*flags) for flags in table[:, 4:]], table[:, 3], "")
    days = ghcn.Days(cells, *dates.date_column(table[:, 1], lines, request), lines)
    return ghcn.station_readings(_grouped([table[:, 0], table[:, 2]], days), elements, request)


def _monthly(rows: list[Row], request: Request) -> list[Readings]:
    """Version 4's rain: station, name, place, month, tenths of a mm, three flags and a source."""
    request.layout = "GHCN-Monthly"
    elements, _ = ghcn.elements_for(["PRCP"], request)
    request.traces.append("-1")
    lines = np.array([row.line for row in rows])
    table = np.array([[row.cells[0], "PRCP", *row.cells[-6:-2]] for row in rows], dtype=object)
    months, no_days = dates.date_column(table[:, 2], lines, request)
    # The flags A to E count the days that the total lacks.
    lacking = np.array([" ABCDE".index(flag or " ") for flag in table[:, 4]])
    length = dates.days_in(months)
    cells = np.where(table[:, 5] == "", table[:, 3], "")
    days = ghcn.Days(whole_months(cells, length - lacking, length, request), months, no_days, lines)
    return ghcn.station_readings(_grouped([table[:, 0], table[:, 1]], days), elements, request)


def is_daily_table(table: Table) -> bool:
    """Whether a table has GHCN-Daily's stations, days and elements."""
    headings = [heading.upper() for heading in table.headings]
    if not ({"STATION", "DATE"} <= {*headings} and {"PRCP", *HEAT} & {*headings}):
        return False
    stations, days = (table.cells[:, headings.index(each)] for each in ("STATION", "DATE"))
    # The monthly summaries have the same heading, and other units and flags.
    written = [date for date in map(dates.written, days[:40]) if date]
    by_day = len({date.day for date in written}) > 12 or len({date.month for date in written}) > 12
    serials = [dates.whole(cell) or 0 for cell in days[:40]]
    by_day = by_day or (not written and 1 in np.abs(np.diff(serials)))
    return by_day and all(re.fullmatch(ghcn.STATION, each) for each in pd.unique(stations))


def daily_readings(table: Table, request: Request) -> list[Readings]:
    """A row for each station and day, and a column for each element and perhaps for its flags."""
    request.layout = "GHCN-Daily"
    columns = dict(zip(map(str.upper, table.headings), table.cells.T, strict=True))
    present = [name for name in columns if re.fullmatch(ELEMENT, name)]
    elements, needed = ghcn.elements_for({*present} - {"DATE", "NAME"}, request)
    when = dates.date_column(columns["DATE"], table.lines, request)
    if request.delimiter in (",", ";") and (short := table.lengths < len(table.headings)).any():
        raise at(table.lines[np.argmax(short)], "the row ends early. The file may be incomplete.")
    sites = _site_names(columns, request)
    found: dict[tuple[str, str], ghcn.Days] = {}
    for element in needed:
        codes, flags = pd.factorize(columns.get(f"{element}_ATTRIBUTES", np.full(len(sites), "")))
        usable = np.array([ghcn.is_usable(*f"{each},".split(",")[:2]) for each in flags])
        days = ghcn.Days(np.where(usable[codes], columns[element], ""), *when, table.lines)
        found |= _grouped([sites, np.full(len(sites), element, dtype=object)], days)
    units = None if request.options.units else _units(columns, elements[0])
    return ghcn.station_readings(found, elements, request, lambda _: units)


def _site_names(columns: dict[str, np.ndarray], request: Request) -> np.ndarray:
    """The stations' names where each has its own, unless they are asked for by their codes."""
    stations = columns["STATION"]
    if (asked := (request.options.site_column or "").upper()) in columns:
        served("site_column")
        return columns[asked]
    names = columns.get("NAME", columns.get("STATION_NAME", stations))
    distinct = len({*zip(stations, names, strict=True)}) == len({*stations}) == len({*names} - {""})
    return names if distinct and not {*request.options.sites} & {*stations} else stations


def _units(columns: dict[str, np.ndarray], element: str) -> str:
    """The units, which only the way that the numbers are written shows.

    The archive has whole tenths. Climate Data Online has mm and °C with one decimal, or inches
    with two and whole °F.
    """
    heat = element in HEAT
    cells = [cell.replace(",", ".") for cell in pd.unique(columns[element]) if cell != "-9999"]
    numbers = pd.to_numeric(pd.Series(cells), errors="coerce").dropna()
    rain = _decimals(columns["PRCP"]) if "PRCP" in columns else None
    own = _decimals(columns[element])
    # A program that saved the file again may have written every whole number with ".0".
    pointed = any("." in cell for cell in cells)
    ordered = list(columns).index("DATE") > 1 or any(_decimals(columns.get(e, [])) for e in HEAT)
    if heat:
        if own or (rain == 1 and pointed):
            return "C"
        if numbers.abs().max() > 135 or (rain == 0 and not pointed):
            return "tenths"
        if rain == 2:
            return "F"
    elif 2 in (own, rain):
        return "inches"
    elif own == 1 or (own == 0 and pointed and ordered):
        return "mm"
    elif own == 0 and not pointed:
        return ghcn.tenths(element)
    choices = "tenths, C or F" if heat else "tenths, mm or inches"
    raise InputError(
        f"NOAA gives {element} in {choices} under one heading. Say which with --units."
    )


def _decimals(cells: Iterable[str]) -> int:
    """The most decimals that a number has. A lone zero after the point is none."""
    found = (re.search(r"[.,](?!0$)(\d+)", cell) for cell in set(cells))
    return max((len(each[1]) for each in found if each), default=0)
