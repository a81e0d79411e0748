"""From the weather records that a user holds to the tables that FAO-56's formulas take."""

import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any

import pandas as pd

from drought_lib.door.arrays import is_array
from drought_lib.door.held import Held, hold
from drought_lib.door.sites import latitudes_of, places_for
from drought_lib.errors import InputError, RecordWarning, unknown
from drought_lib.indices.reference_crop import METHODS, hargreaves, penman_monteith
from drought_lib.records.reading import weather, wind
from drought_lib.records.site import columns_for

EXTREMES = ("tmin", "tmax")
AIR = ("radiation", "wind", "humidity", "elevation", "wind_height")


def weather_for(method: str, given: Mapping[str, Any], **thornthwaite: Any) -> dict[str, Any]:
    """The keywords of ``dl.pet`` that its method uses. Any other gets an error or a warning."""
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    for name in sorted(set(given) - {*EXTREMES, *AIR}):
        raise unknown("keyword", name, [*EXTREMES, *AIR])
    given = {name: each for name, each in given.items() if each is not None}
    if method == "thornthwaite":
        if given:
            other = "penman-monteith" if given.keys() & {*AIR} else "hargreaves"
            raise InputError(f"To use {', '.join(given)}, add method={other!r}.")
        return {}
    if absent := [name for name in EXTREMES if name not in given]:
        raise InputError(f"method={method!r} needs {' and '.join(absent)}.")
    idle = [name for name, each in thornthwaite.items() if each is not None]
    idle += [name for name in AIR if name in given and method == "hargreaves"]
    if "wind_height" in given and "wind" not in given and method != "hargreaves":
        idle.append("wind_height")
    if idle:
        message = f"method={method!r} does not use {', '.join(idle)}."
        warnings.warn(message, RecordWarning, stacklevel=3)
    return {name: each for name, each in given.items() if name not in idle}


def reference_table(
    method: str,
    records: Mapping[str, pd.DataFrame],
    places: pd.DataFrame,
    wind_height: float | None = None,
) -> pd.DataFrame:
    """Evapotranspiration on the months of ``tmin``, at each row of ``places``.

    ``places`` has a latitude and an elevation. A record has a column for each site, or one for all.
    """
    months, tables = records["tmin"].index, {}
    for name, record in records.items():
        tables[name] = columns_for(record, places.index, what=name).reindex(months)
        if tables[name].isna().all(axis=None):
            raise InputError(f"{name} has no value from {months[0]} to {months[-1]}, as tmin has.")
    if method == "hargreaves":
        return hargreaves(tables["tmin"], tables["tmax"], places["latitude"])
    height = 2 if wind_height is None else wind_height
    return penman_monteith(tables, places["latitude"], places["elevation"], height)


def reference_pet(
    method: str, given: Mapping[str, Any], latitude: Any, units: str | None, listed: Any
) -> Any:
    """``dl.pet`` by one of FAO-56's formulas, in the form of ``tmin``."""
    options = {"units": units, "beside": given["tmin"], "takes_units": True}
    low, high = (hold(given[name], "temperature", what=name, **options) for name in EXTREMES)
    sites = list(low.table.dropna(axis=1, how="all"))
    if not sites:
        raise InputError("tmin has no values.")
    height = _wind_height(given.get("wind"), given.get("wind_height"))
    records = {"tmin": low.table, "tmax": high.table}
    records |= {name: _air(given[name], name, low) for name in weather.UNITS if name in given}
    north = latitudes_of(low.given, sites, latitude)
    metres = _elevations(low.given, sites, given.get("elevation"))
    places = pd.DataFrame({"latitude": north, "elevation": metres}, sites, dtype=float)
    if listed is not None:
        places = places_for(low.table[sites], listed, latitude).fillna(places)
    values = reference_table(method, records, places, height)
    return low.like(values, label="PET", units="mm")


def _air(record: Any, name: str, tmin: Held) -> pd.DataFrame:
    if isinstance(record, Real):
        return pd.DataFrame({name: float(record)}, tmin.table.index)
    stated = record.attrs.get("units") if is_array(record) else None
    return hold(record, name, beside=tmin.given).table * weather.unit_of(stated, name)[1]


def _wind_height(record: Any, asked: float | None) -> float | None:
    """The height that was asked for, or that the record states. A component is an error."""
    doubts: list[str] = []
    if is_array(record):
        stated = wind.height_of_array(record)
        doubts = wind.doubts_about([wind.title_of(record)])
        if stated is None and asked is None:
            doubts.append("The wind states no height, so 2 m is used. wind_height= gives another.")
    elif not isinstance(record, pd.Series | pd.DataFrame):
        stated = None
    elif (stated := wind.height_to_use(record, None)) is None:
        names = [str(name) for name in pd.DataFrame(record)]
        if found := wind.components(names):
            raise wind.not_a_speed(found)
        stated, doubts = wind.height_in(names), wind.doubts_about(names)
    for doubt in doubts:
        warnings.warn(doubt, RecordWarning, stacklevel=4)
    return wind.settled(stated, asked)


def _elevations(record: Any, sites: list[str], elevation: Any) -> Mapping[str, float | None]:
    if elevation is None:
        return dict.fromkeys(sites)
    try:
        return latitudes_of(record, sites, elevation)
    except InputError as error:
        message = str(error).replace("latitude", "elevation").replace("degrees north", "metres")
        raise InputError(message) from None
