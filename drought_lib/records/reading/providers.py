"""Recognise a file's format by its content, and send it to the code that reads it."""

import io
import math
import re
from dataclasses import replace

import numpy as np

from drought_lib.errors import InputError
from drought_lib.records.monthly import month
from drought_lib.records.reading import ghcn_tables, limits, noaa, usgs
from drought_lib.records.reading.calendars import _season_shift
from drought_lib.records.reading.dates import is_year
from drought_lib.records.reading.layouts import table_readings
from drought_lib.records.reading.numbers import is_number
from drought_lib.records.reading.options import served
from drought_lib.records.reading.readings import Readings, Request, Row, showing_options
from drought_lib.records.reading.rows import rows_of
from drought_lib.records.reading.table import find_table
from drought_lib.records.reading.text import lines_of
from drought_lib.records.reading.workbook import workbook_rows

NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
# The Oceanic Niño Index and its relative form are means of three months.
ONI = re.compile(r"(?<![^\W_])r?oni(?![^\W_])|oceanic ni.{1,2}o index", re.IGNORECASE)


def readings_of(content: bytes, request: Request) -> list[Readings]:
    """The readings in a file of any format."""
    told = request.options.header_row is not None or request.options.date_columns
    if told and content.startswith((b"\x93NUMPY", *NETCDF)):
        raise InputError("It is not a table. Leave out --header-row and --date-columns.")
    if content.startswith(b"\x93NUMPY"):
        return _array_readings(content, request)
    if content.startswith(NETCDF):
        return _netcdf_readings(content, request)
    if content.startswith(b"PK\x03\x04"):
        return _row_readings(workbook_rows(content, request), request)
    lines = lines_of(content, request)
    if told:
        return _row_readings(rows_of(lines, request), request)
    first = next(line for line in lines if line.strip())
    if noaa.CLIMDIV.fullmatch(first):
        return noaa.climdiv_readings(lines, request)
    if noaa.GHCN.match(first):
        return noaa.ghcn_readings(lines, request)
    if noaa.GHCN_MONTHLY.match(first):
        return noaa.ghcn_monthly_readings(lines, request)
    if usgs.is_rdb(lines):
        return usgs.rdb_readings(lines, request)
    if first.startswith("xmlns:cpt"):
        rows = _cpt_rows(lines, request)
    elif len(first.split()) == 2 and all(map(is_year, first.split())):
        rows = _psl_rows(lines, request)
    else:
        rows = rows_of(lines, request)
    return _row_readings(rows, request)


def _row_readings(rows: list[Row], request: Request) -> list[Readings]:
    if (readings := ghcn_tables.unheaded_readings(rows, request)) is not None:
        return readings
    with showing_options():
        table = find_table(rows, request)
    if ghcn_tables.is_daily_table(table):
        return ghcn_tables.daily_readings(table, request)
    readings = table_readings(table, request)
    seasons = any(note.startswith("seasons dated") for note in request.notes)
    if request.variable != "index" or seasons:
        return readings
    # NOAA PSL puts each of the ONI's seasons under its middle month, and only its text says so.
    text = " ".join([*request.prose, *table.headings]) if len(readings) == 1 else ""
    named = [ONI.search(request.options.column or f"{each.site} {text}") for each in readings]
    shift = _season_shift(request) if any(named) else 0
    return [
        replace(each, months=each.months + shift) if is_oni else each
        for each, is_oni in zip(readings, named, strict=True)
    ]


def _netcdf_readings(content: bytes, request: Request) -> list[Readings]:
    try:
        from drought_lib.records.grids.series import netcdf_readings
    except ImportError as error:
        raise InputError(
            f"It is NetCDF, which needs {error.name}. Install the extra with: "
            "pip install 'forecasting-drought[grids]'"
        ) from None
    served("start", "min_coverage")
    return netcdf_readings(content, request)


def _psl_rows(lines: list[str], request: Request) -> list[Row]:
    """NOAA PSL: the first and last year, a year table, the missing code, then free text."""
    request.layout = "NOAA PSL"
    top = next(index for index, line in enumerate(lines) if line.strip())
    end = next(
        (index for index in range(top + 1, len(lines)) if len(lines[index].split()) == 1), None
    )
    table = [""] * (top + 1) + lines[top + 1 :]
    if end is not None and is_number(lines[end].strip()) and not is_year(lines[end].strip()):
        request.missing.append(lines[end].strip())
        if " ".join(lines[top + 1 : end]).split()[-13:][:1] == lines[top].split()[1:]:
            request.prose += lines[end + 1 :]
            table = table[:end]
        else:
            table[end] = ""
    return rows_of(table, request)


def _cpt_rows(lines: list[str], request: Request) -> list[Row]:
    """IRI's Climate Predictability Tool: tags, a row of stations, then a row for each date."""
    request.layout = "IRI CPT"
    tags = [line for line in lines if line.startswith("cpt:field")]
    if len(tags) != 1 or "row=T" not in tags[0]:
        raise InputError("Only a CPT file with one field of stations can be read.")
    request.prose += tags[0].replace("cpt:", "").split(",")
    table = ["" if line.startswith(("cpt:", "xmlns")) else line for line in lines]
    top = next((index for index, line in enumerate(table) if line.strip()), 0)
    table[top] = "date\t" + table[top].strip()
    return rows_of(table, request)


def _array_readings(content: bytes, request: Request) -> list[Readings]:
    """A NumPy array of consecutive months: a series, or a row for each year."""
    request.layout = "a NumPy array"
    if request.options.start is None:
        raise InputError("A NumPy array has no dates. Give its first month with --start YYYY-MM.")
    served("start")
    first = month(request.options.start).ordinal
    file = io.BytesIO(content)
    try:
        np.lib.format.read_magic(file)
        shape, _, kind = np.lib.format.read_array_header_1_0(file)
        if kind.kind not in "fiu" or shape[1:] not in ((), (12,)):
            raise ValueError
        limits.at_most(12 * limits.YEARS, math.prod(shape), "months")
        values = np.load(io.BytesIO(content), allow_pickle=False).ravel()
    except InputError:
        raise
    except Exception as error:
        # NumPy lets the errors of Python's own parser through for a damaged header.
        raise InputError("It is not an array of numbers, one for each month.") from error
    places = np.arange(len(values))
    cells = np.array([str(value) for value in values], dtype=object)
    site = request.keep([request.unnamed()])[0]
    return [Readings(site, cells, first + places, np.zeros_like(places), places + 1)]
