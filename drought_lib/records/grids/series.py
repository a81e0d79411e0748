"""A NetCDF file of one place, or of stations, as readings for ``read_record``."""

from pathlib import Path

import numpy as np
import xarray as xr

from drought_lib.errors import InputError
from drought_lib.records.grids import conventions, files
from drought_lib.records.grids.measures import gaps_of, scale_in, scale_of, stated_unit
from drought_lib.records.grids.times import Steps, steps_of
from drought_lib.records.reading import limits, weather, wind
from drought_lib.records.reading.dates import days_in
from drought_lib.records.reading.readings import GridError, Readings, Request, listed
from drought_lib.records.reading.units import LIBRARY


def netcdf_readings(content: bytes, request: Request) -> list[Readings]:
    """The readings of each place. A step's number stands in for its line."""
    request.layout = "NetCDF"
    with files.opened(content) as dataset:
        if not (candidates := conventions.over_time(dataset)):
            raise InputError("No variable in it has time as a dimension.")
        values = _by_place(conventions.pick(candidates, request.wanted, request.options.column))
        steps = steps_of(values[values.dims[0]], dataset, start=request.options.start)
        if request.variable == "wind":
            request.wind_height = wind.height_of_array(values)
            request.doubts += wind.doubts_about([wind.title_of(values)])
        history = str(dataset.attrs.get("history", ""))
        names = _names(values, dataset) if values.ndim > 1 else [request.unnamed()]
        raw, gaps = values.to_numpy().reshape(len(values), -1), gaps_of(values, history)
    request.notes.append(f"{request.wanted} from {values.name}")
    request.doubts += gaps.doubts(raw[gaps.outside(raw)])
    unit, factors = _unit(values, steps, history, request)
    numbers = gaps.voided(raw, files.missing_codes(request.options)) * factors[:, None]
    # Single precision is written with its own digits, so that 0.1 stays 0.1.
    cells = numbers.astype("f4" if raw.dtype == "f4" else "f8").astype(str).astype(object)
    when = steps.months.asi8, steps.day, np.arange(1, len(cells) + 1)
    columns = dict(zip(names, cells.T, strict=True))
    return [Readings(name, columns[name], *when, unit) for name in request.keep(names)]


def _by_place(values: xr.DataArray) -> xr.DataArray:
    """The variable by time, and by station if it has several."""
    time = conventions.axis_of(values, "time")
    spread = [str(name) for name in values.dims if name != time and values.sizes[name] > 1]
    if len(spread) > 1:
        raise GridError(
            f"It is a grid along {listed(spread)}, and not a table of sites. Save one cell of it, "
            "or give it whole to drought index, drought forecast or, opened with xarray, to spi()."
        )
    limits.at_most(limits.CELLS, values.size, "values")
    return values.squeeze([name for name in values.dims if name not in (time, *spread)]).transpose(
        time, *spread
    )


def _names(values: xr.DataArray, dataset: xr.Dataset) -> list[str]:
    """The stations' own names, if the file has a distinct one for each."""
    along = values.dims[1]
    labels = [each for each in dataset.variables.values() if each.dims == (along,)]
    labels = [each for each in labels if "cf_role" in each.attrs or each.dtype.kind in "OSU"]
    for each in sorted(labels, key=lambda each: "cf_role" not in each.attrs):
        texts = [t.decode(errors="replace") if isinstance(t, bytes) else t for t in each.values]
        if len(set(names := [str(text).strip() for text in texts]) - {""}) == len(names):
            return names
    places = [str(each) for each in values[along].to_numpy()]
    distinct = places if len(set(places)) == len(places) else range(len(places))
    return [f"{along} {each}" for each in distinct]


def _unit(
    values: xr.DataArray, steps: Steps, history: str, request: Request
) -> tuple[str | None, np.ndarray]:
    """The unit to read the values in, and the factors that leave them in it."""
    variable, ordinals = request.variable, steps.months.asi8
    if variable in weather.UNITS:
        return values.attrs.get("units"), np.ones(len(ordinals))
    by_day = len(np.unique(32 * ordinals + steps.day)) == len(ordinals)
    if steps.months.has_duplicates and by_day and (steps.days == days_in(ordinals)).all():
        # Days of the real calendar make months as they do in a table.
        known = variable in LIBRARY and not request.options.units
        return stated_unit(values, variable) if known else None, np.ones(len(ordinals))
    scale = scale_of(values, variable, steps, request.options, history)
    request.notes += scale.notes
    request.doubts += scale.doubts
    plain = scale_in(scale.unit, days_in(ordinals)).factors if scale.unit else 1
    return scale.unit, scale.factors / plain


def layout_of(path: Path) -> tuple[int, float | None]:
    """The most cells of any variable, or 0 for series; and the latitude of a lone place."""
    with files.opened(path) as dataset:
        timed = conventions.over_time(dataset).values()
        cells = [
            each.size // max(each.sizes[axes[0]], 1)
            for each in timed
            if (axes := conventions.axes_of(each))
        ]
        # What is neither is left to the reader of grids, which says what it lacks.
        series = bool(timed) and all(each.ndim <= 2 for each in timed)
        places = (dataset[name] for name in dataset.variables if dataset[name].size == 1)
        north = [float(each.item()) for each in places if conventions.is_axis(each, "latitude")]
    return max(cells, default=0 if series else 2), north[0] if north else None
