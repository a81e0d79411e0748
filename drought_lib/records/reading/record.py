"""The reader itself."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from drought_lib.errors import InputError, RecordWarning, unknown
from drought_lib.records.reading import weather
from drought_lib.records.reading.amounts import checked_amounts
from drought_lib.records.reading.codes import without_codes
from drought_lib.records.reading.doubts import doubts_about
from drought_lib.records.reading.months import (
    DAILY,
    MONTHLY,
    check_extent,
    label,
    monthly_record,
    step_name,
    step_of,
)
from drought_lib.records.reading.numbers import values_of
from drought_lib.records.reading.options import ReadOptions
from drought_lib.records.reading.providers import readings_of
from drought_lib.records.reading.readings import (
    ClimateIndexError,
    LineError,
    Readings,
    Request,
)
from drought_lib.records.reading.stated import units_note, with_units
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
    if variable not in VARIABLES:
        raise unknown("variable", variable, VARIABLES)
    file = Path(path).expanduser()
    extreme = variable if variable in ("tmin", "tmax") else ""
    variable = "temperature" if extreme else variable
    request = Request(file.stem, variable, options or ReadOptions(), extreme=extreme)
    request.blank = {} if allow_empty else None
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
        kind = ClimateIndexError if isinstance(error, ClimateIndexError) else InputError
        raise kind(f"{file.name or path}{joint}{error}") from None
    stated = None if request.options.units else readings[0].units
    doubts = doubts_about(record, variable, assumed, stated=stated, monthly=step == MONTHLY)
    for doubt in request.doubts + doubts:
        warnings.warn(f"{file.name}: {doubt}", RecordWarning, stacklevel=2)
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
    if allow_empty:
        record.attrs["reading"]["blank"] = request.blank
    return record


def one_or_all(units: Iterable[str | None]) -> str | list[str | None] | None:
    """The unit that all the sites share, or else a list of them. None is an assumed one."""
    distinct = list(dict.fromkeys(units))
    return distinct[0] if len(distinct) == 1 else distinct


def _weather_units(readings: list[Readings], request: Request) -> tuple[list[Readings], float, str]:
    """The readings without their one unit, its factor to the library's, and a note of it."""
    asked = request.options.units
    stated = {asked} if asked else {each.units for each in readings if each.units}
    (name, factor), *others = {weather.unit_of(each, request.variable) for each in stated or [None]}
    if others:
        raise InputError(f"It has both {name} and {others[0][0]}. Convert one of them.")
    bare = [replace(each, units=None) for each in readings]
    return bare, factor, name if stated else f"{name} assumed"
