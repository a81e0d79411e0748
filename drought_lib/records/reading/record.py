"""The reader itself."""

import json
import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from drought_lib.errors import InputError, RecordWarning, unknown
from drought_lib.records.reading import weather
from drought_lib.records.reading.amounts import checked_amounts
from drought_lib.records.reading.codes import without_codes
from drought_lib.records.reading.doubts import doubts_about
from drought_lib.records.reading.legends import weather_unit_in
from drought_lib.records.reading.months import check_extent, label, monthly_record
from drought_lib.records.reading.numbers import values_of
from drought_lib.records.reading.options import ReadOptions
from drought_lib.records.reading.providers import readings_of
from drought_lib.records.reading.readings import (
    ClimateIndexError,
    GridError,
    LineError,
    Readings,
    Request,
)
from drought_lib.records.reading.stated import units_note, with_units
from drought_lib.records.reading.steps import DAILY, MONTHLY, step_name, step_of
from drought_lib.records.reading.text import load
from drought_lib.records.reading.variables import VARIABLES


def read_record(
    path: str | os.PathLike[str],
    *,
    variable: str = "rain",
    options: ReadOptions | None = None,
    allow_empty: bool = False,
) -> pd.DataFrame:
    """Read a file into a column for each site, on a gap-free monthly index.

    The layout is recognised from the content. Values come back in mm, °C or m³/s, with NaN for
    a missing month, from the first month that has a value to the last. Daily rain and PET are
    summed and need every day of the month; other daily values are averaged and need 80% of them.

    Parameters
    ----------
    path
        A text file or an .xlsx workbook.
    variable
        "rain", "pet", "temperature", "flow", "soil", or "index" for signed values without units.
        Or "tmin", "tmax", "radiation" (in MJ/m² a day), "wind" (m/s) or "humidity" (percent).
    options
        What the file leaves open.
    allow_empty
        Keep the empty months at both ends, even if there is no value at all, and list in
        ``attrs["reading"]["blank"]`` each site's months that the file itself marks as missing.

    Raises
    ------
    InputError
        If the file is ambiguous or wrong. An implausible value gives a ``RecordWarning`` instead.
    """
    record, blank = read_with_blanks(path, variable, options or ReadOptions(), allow_empty)
    record.attrs["reading"] |= gaps_of(record, blank, allow_empty)
    return record


def gaps_of(record: pd.DataFrame, blank: dict[str, np.ndarray], allow_empty: bool) -> dict:
    """Why months are missing: the file leaves them ``blank``, or else rows are ``absent``.

    ``absent`` is JSON, because pandas copies ``attrs`` at every step. It gives each site's runs
    of such months, as ``[first, last]``. A daily file's month may lack only some of its rows.
    """
    months, absent = pd.PeriodIndex(record.index).asi8, {}
    for site, missing in zip(record, record.isna().to_numpy().T, strict=True):
        rowless = np.r_[False, missing & ~np.isin(months, blank[site]), False]
        runs = np.flatnonzero(np.diff(rowless)).reshape(-1, 2) - [0, 1]
        absent[site] = [[label(first), label(last)] for first, last in months[runs].tolist()]
    if not allow_empty:
        return {"absent": json.dumps(absent)}
    blanks = {site: list(map(label, blank[site])) for site in record}
    return {"absent": json.dumps(absent), "blank": blanks}


def read_with_blanks(
    path: str | os.PathLike[str], variable: str, options: ReadOptions, allow_empty: bool
) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
    """The record, and each site's months that the file marks as missing, even beyond its ends."""
    if variable not in VARIABLES:
        raise unknown("variable", variable, VARIABLES)
    file = Path(path).expanduser()
    extreme = variable if variable in ("tmin", "tmax") else ""
    variable = "temperature" if extreme else variable
    request = Request(file.stem, variable, options, extreme=extreme, allow_empty=allow_empty)
    try:
        readings = readings_of(load(file), request)
        check_extent(readings)
        if variable in weather.UNITS:
            readings, factor, units = _weather_units(readings, request)
        else:
            readings = with_units(readings, request)
            factor, units = 1.0, units_note(readings, variable)
        step = step_of(readings)
        numbers = values_of(readings, request)
        numbers = without_codes(readings, numbers, request, daily=step == DAILY)
        record = factor * monthly_record(readings, numbers, request)
        assumed = list(dict.fromkeys(each.site for each in readings if each.units is None))
        record, notes = checked_amounts(record, variable, assumed=bool(assumed))
    except InputError as error:
        joint = ", " if isinstance(error, LineError) else ": "
        kind = type(error) if isinstance(error, ClimateIndexError | GridError) else InputError
        raise kind(f"{file.name or path}{joint}{error}") from None
    stated = None if request.options.units else readings[0].units
    doubts = doubts_about(record, variable, assumed, stated=stated, monthly=step == MONTHLY)
    for doubt in request.doubts + doubts:
        warnings.warn(f"{file.name}: {doubt}", RecordWarning, stacklevel=3)
    record.attrs["reading"] = {
        "source": f"{file.name}: {request.wanted}, read as {request.layout}",
        "last": label(max(each.months.max() for each in readings if len(each.months))),
        "units": units,
        "named": request.named,
        "notes": "; ".join(dict.fromkeys(request.notes + notes)),
        "step": step_name(readings, step),
        "stated_units": one_or_all(each.units for each in readings),
    }
    if variable in weather.UNITS and not units.endswith("assumed"):
        record.attrs["reading"]["stated_units"] = units
    if request.wind_height is not None:
        record.attrs["reading"]["wind_height"] = request.wind_height
    return record, request.blank


def one_or_all(units: Iterable[str | None]) -> str | list[str | None] | None:
    """The unit that all the sites share, or else a list of them. None is an assumed one."""
    distinct = list(dict.fromkeys(units))
    return distinct[0] if len(distinct) == 1 else distinct


def _weather_units(readings: list[Readings], request: Request) -> tuple[list[Readings], float, str]:
    """The readings without their one unit, its factor to the library's, and a note of it."""
    asked = request.options.units
    stated = {asked} if asked else {each.units for each in readings if each.units}
    if not stated and (around := weather_unit_in(request.prose, request.variable)):
        stated = {around}
    (name, factor), *others = {weather.unit_of(each, request.variable) for each in stated or [None]}
    if others:
        raise InputError(f"It has both {name} and {others[0][0]}. Convert one of them.")
    bare = [replace(each, units=None) for each in readings]
    return bare, factor, name if stated else f"{name} assumed"
