"""Writing results as CF NetCDF, a window at a time."""

from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd

from drought_lib.records.grids.grid import Grid, Window

TIME = {"units": "days since 1900-01-01", "calendar": "proleptic_gregorian"}
# For a grid of latitudes and longitudes that names no datum.
WGS_84 = {
    "grid_mapping_name": "latitude_longitude",
    "geographic_crs_name": "WGS 84",
    "horizontal_datum_name": "World Geodetic System 1984",
    "reference_ellipsoid_name": "WGS 84",
    "prime_meridian_name": "Greenwich",
    "semi_major_axis": 6378137.0,
    "inverse_flattening": 298.257223563,
    "longitude_of_prime_meridian": 0.0,
}


def _days(months: pd.PeriodIndex) -> np.ndarray:
    first_days = months.asi8.astype("datetime64[M]").astype("datetime64[D]")
    return (first_days - np.datetime64("1900-01-01")).astype(float)


class GridFile:
    """A new file on the cells of ``grid``. A month is dated by its first day, and has bounds."""

    def __init__(self, path: Path, grid: Grid, months: pd.PeriodIndex, **attributes: str):
        self.file = netCDF4.Dataset(path, "w")
        self.file.setncatts({"Conventions": "CF-1.8", **attributes})
        self.dimensions = ("time", *map(str, grid.values.dims[1:]))
        self._links: dict[str, str] = {}
        _, north, east = self.dimensions
        for name, size in zip(self.dimensions, (len(months), *grid.values.shape[1:]), strict=True):
            self.file.createDimension(name, size)
        self.file.createDimension("bounds", 2)
        self._add("time", _days(months), standard_name="time", bounds="time_bounds", **TIME)
        ends = np.column_stack([_days(months), _days(months + 1)])
        self.file.createVariable("time_bounds", "f8", ("time", "bounds"))[:] = ends
        if grid.is_plane:
            self._add_plane(grid)
        else:
            self._add(north, grid.latitudes, standard_name="latitude", units="degrees_north")
            self._add(east, grid.longitudes, standard_name="longitude", units="degrees_east")
            self._add_datum(grid)

    def _add_datum(self, grid: Grid) -> None:
        """Without it, GDAL and so QGIS report no coordinate system."""
        own = grid.values.coords.get(grid.values.attrs.get("grid_mapping"))
        stated = {} if own is None else {k: v for k, v in own.attrs.items() if k[0] != "_"}
        crs = self.file.createVariable("crs", "i4")
        crs.setncatts(stated if stated.keys() & {"grid_mapping_name", "crs_wkt"} else WGS_84)
        crs[...] = 0
        self._links["grid_mapping"] = "crs"
        self._mark_as_coordinates("crs")

    def _mark_as_coordinates(self, names: str) -> None:
        """For the whole file, where xarray looks too. CDO warns if a variable lists these."""
        before = self.file.__dict__.get("coordinates", "")
        self.file.setncattr("coordinates", f"{before} {names}".strip())

    def _add_plane(self, grid: Grid) -> None:
        """Copy the axes, the projection and the true places, without which no tool can map it."""
        mapping = grid.values.attrs.get("grid_mapping")
        for name, each in grid.values[0].coords.items():
            if each.dtype.kind in "fiu" and (each.ndim or name == mapping):
                variable = self.file.createVariable(str(name), each.dtype, [*map(str, each.dims)])
                variable.setncatts({k: v for k, v in each.attrs.items() if k != "bounds"})
                variable[...] = each.to_numpy()
                if name == mapping:
                    self._links["grid_mapping"] = str(name)
                elif each.ndim == 2:
                    self._link_to(str(name))

    def _link_to(self, names: str) -> None:
        self._links["coordinates"] = f"{self._links.get('coordinates', '')} {names}".strip()

    def _add(self, name: str, values: np.ndarray, **attributes: str) -> None:
        variable = self.file.createVariable(name, values.dtype, (name,))
        variable.setncatts(attributes)
        variable[:] = values

    def set_origin(self, origin: pd.Period) -> None:
        """Mark the months as forecasts, issued with data to the end of ``origin``."""
        issued = self.file.createVariable("forecast_reference_time", "f8")
        issued.setncatts({"standard_name": "forecast_reference_time", **TIME})
        issued[...] = _days(pd.PeriodIndex([origin + 1]))[0]
        lead = self.file.createVariable("lead", "i4", ("time",))
        # By this standard name, CDO keeps it in what it writes.
        lead.setncatts({"standard_name": "forecast_period", "units": "months"})
        lead.long_name = "months after the origin"
        lead[:] = np.arange(1, len(lead) + 1)
        self.file.origin = str(origin)
        self._mark_as_coordinates("lead forecast_reference_time")

    def write(self, name: str, window: Window, values: np.ndarray, long_name: str) -> None:
        """Store a window's values, given as month by latitude by longitude."""
        if name not in self.file.variables:
            variable = self.file.createVariable(
                name, "f4", self.dimensions, fill_value=np.nan, contiguous=True
            )
            variable.setncatts({"long_name": long_name, "units": "1", **self._links})
        self.file[name][(slice(None), *window)] = values

    def close(self) -> None:
        """Finish the file."""
        self.file.close()
