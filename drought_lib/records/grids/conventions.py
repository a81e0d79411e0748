"""What a CF NetCDF file says of its variables and their axes."""

import re

import xarray as xr

from drought_lib.errors import InputError, unknown
from drought_lib.records.reading import weather, wind
from drought_lib.records.reading.readings import listed
from drought_lib.records.reading.variables import kind_of

AXES = {
    "time": (("time", "t", "date", "valid_time"), r".+ since .+"),
    "latitude": (("lat", "latitude"), r"degrees?_?n(orth)?"),
    "longitude": (("lon", "long", "longitude"), r"degrees?_?e(ast)?"),
}
# The axes of a rotated or projected grid.
PLANE = {
    "latitude": ("y", "rlat", "grid_latitude", "projection_y_coordinate"),
    "longitude": ("x", "rlon", "grid_longitude", "projection_x_coordinate"),
}
# The short names of CRU and of the climate models, beside the words that a table may use.
SHORT_NAMES = {"pre": "rain", "tp": "rain", "prect": "rain", "prate": "rain", "pev": "pet"}
SHORT_NAMES |= {"tmp": "temperature", "air": "temperature"}
CRU_EXTREMES = {"tmn": "tmin", "tmx": "tmax"}
STANDARD_NAMES = {"precipitation": "rain", "rainfall": "rain", "air_temperature": "temperature"}


def is_axis(coordinate: xr.DataArray, axis: str) -> bool:
    """Whether a coordinate is the time, or the true latitude or longitude."""
    names, units = AXES[axis]
    standard = coordinate.attrs.get("standard_name")
    return standard not in PLANE.get(axis, ()) and bool(
        str(coordinate.name).lower() in names
        or standard == axis
        or re.fullmatch(units, str(coordinate.attrs.get("units", "")).lower())
    )


def axis_of(variable: xr.DataArray, axis: str) -> str | None:
    """The name of the dimension that is one of the ``AXES``, or stands in for it on a plane."""
    given = [variable[name] for name in variable.dims if name in variable.coords]
    matches = [each for each in given if is_axis(each, axis)] or [
        each
        for each in given
        if {str(each.name).lower(), each.attrs.get("standard_name")} & {*PLANE.get(axis, ())}
    ]
    return str(matches[0].name) if len(matches) == 1 else None


def axes_of(variable: xr.DataArray) -> tuple[str, ...] | None:
    """The names of the time, latitude and longitude dimensions, if it has all three."""
    found = tuple(filter(None, (axis_of(variable, axis) for axis in AXES)))
    return found if len(set(found)) == len(AXES) else None


def over_time(dataset: xr.Dataset) -> dict[str, xr.DataArray]:
    """The variables that are numbers on a time axis, other than its bounds."""
    bounds = {each.attrs.get("bounds") for each in dataset.variables.values()}
    return {
        str(name): each
        for name, each in dataset.data_vars.items()
        if each.dtype.kind in "fiu"
        and axis_of(each, "time")
        and not (name in bounds or str(name).endswith(("_bnds", "_bounds")))
    }


def _measures(variable: xr.DataArray) -> str:
    name, standard = str(variable.name), str(variable.attrs.get("standard_name", ""))
    named = (kind for word, kind in STANDARD_NAMES.items() if word in standard)
    return SHORT_NAMES.get(name.lower()) or kind_of(name)[0] or next(named, "")


def pick(candidates: dict[str, xr.DataArray], variable: str, column: str | None) -> xr.DataArray:
    """The one that ``column`` names, or that measures the variable."""
    if column and column not in candidates:
        raise unknown("variable", column, candidates)
    kinds = {name: _measures(each) for name, each in candidates.items()}
    if variable in ("tmin", "tmax"):
        kinds |= {name: kind for name, kind in CRU_EXTREMES.items() if name in kinds}
    if variable in weather.UNITS:
        kinds |= {name: variable for name in kinds if weather.names(name, variable)}
    if variable == "wind":
        titles = {wind.title_of(each): name for name, each in candidates.items()}
        parts = [titles[title] for title in wind.components(list(titles))]
        kinds = {name: kind for name, kind in kinds.items() if name not in parts}
        if column in parts or (parts and not column and variable not in kinds.values()):
            raise wind.not_a_speed(parts)
    names = [column] if column else [name for name in kinds if kinds[name] == variable]
    if not names and len(kinds) == 1:
        names = [name for name in kinds if not kinds[name] or variable == "index"]
    if len(names) != 1:
        raise InputError(
            f"It is not clear which variable holds {variable}: it has {listed(list(kinds))}. "
            "Name it with --column."
        )
    if not candidates[names[0]].size:
        raise InputError(f"{names[0]} holds no values.")
    return candidates[names[0]]


def choose(dataset: xr.Dataset, variable: str, column: str | None) -> xr.DataArray:
    """The variable, on the dimensions time, latitude and longitude in that order."""
    grids = {name: each for name, each in over_time(dataset).items() if axes_of(each)}
    if not grids:
        raise InputError(
            "No variable in it has time, latitude and longitude as its dimensions. A single "
            "month needs a time axis too, of length one."
        )
    chosen = pick(grids, variable, column)
    axes = axes_of(chosen) or ()
    others = [str(name) for name in chosen.dims if name not in axes]
    if extra := [name for name in others if chosen.sizes[name] != 1]:
        raise InputError(f"{chosen.name} also varies along {listed(extra)}. Save one level of it.")
    return chosen.squeeze(others, drop=True).transpose(*axes)
