"""Between an xarray DataArray and a table with a column for each of its cells."""

import sys
import warnings
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from drought_lib.errors import InputError, RecordWarning

# The names that a grid's two axes go by.
_ROLES = dict.fromkeys(["lat", "latitude", "y"], "north")
_ROLES |= dict.fromkeys(["lon", "longitude", "x"], "east")


def is_array(record: object) -> bool:
    """Whether this is an xarray DataArray. Whoever holds one has imported xarray."""
    return isinstance(record, getattr(sys.modules.get("xarray"), "DataArray", ()))


def _time_of(array: Any, what: str) -> str:
    for name in array.dims:
        index = array.indexes.get(name)
        if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) or hasattr(index, "calendar"):
            return name
    raise InputError(
        f"The {what} has no dimension of dates among {', '.join(map(str, array.dims))}. "
        "If it was opened with decode_times=False, decode them."
    )


def flattened(array: Any, what: str) -> pd.DataFrame:
    """A column for each cell, named by its coordinates."""
    time = _time_of(array, what)
    array = array.transpose(time, ...)
    places = [array[name].to_numpy().astype(str) for name in array.dims[1:]]
    names = [f"cell ({', '.join(place)})" for place in product(*places)]
    if len(places) < 2:
        names = list(places[0]) if places else [array.name or "site"]
    values = array.to_numpy().reshape(array.shape[0], -1)
    return pd.DataFrame(values, array.indexes[time], names, copy=False)


def array_like(given: Any, rows: np.ndarray, axis: pd.Index) -> Any:
    time = _time_of(given, "record")
    pattern = given.transpose(time, ...)
    coords = dict(pattern.coords)
    if len(axis) != pattern.shape[0]:
        coords = {name: c for name, c in coords.items() if time not in c.dims} | {time: axis}
    values = rows.reshape(len(axis), *pattern.shape[1:])
    return type(given)(values, coords, pattern.dims).transpose(*given.dims)


def aligned(array: Any, beside: Any, what: str) -> Any:
    """The array with its dimensions of place in the order of those of ``beside``."""
    own, wanted = ([x for x in each.dims if x != _time_of(each, what)] for each in (array, beside))
    if len(own) < 2 or len(own) != len(wanted):
        return array
    by_role = {_ROLES.get(str(name).lower(), name): name for name in own}
    roles = [_ROLES.get(str(name).lower(), name) for name in wanted]
    if set(roles) == set(by_role) and len(by_role) == len(own):
        return array.transpose(..., *(by_role[role] for role in roles))
    warnings.warn(
        f"The {what} has the dimensions {', '.join(map(str, own))}. They are taken, in that order, "
        f"for {', '.join(map(str, wanted))}. Use its .rename() to say which is which.",
        RecordWarning,
        stacklevel=5,
    )
    return array


def refilled(array: Any, table: pd.DataFrame) -> Any:
    ordered = array.transpose(_time_of(array, "record"), ...)
    return ordered.copy(data=table.to_numpy().reshape(ordered.shape)).transpose(*array.dims)
